//! The dense form and the short deviance against the filter, which `kalman/tests.rs` checks against a covariance matrix.

use super::{Dense, Precisions};
use crate::model::CoefficientPrior;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::{Outcome, Panel, Pools, Prior};
use crate::panel::kalman::components::COURSES;
use crate::panel::kalman::filter::Smoothed;
use crate::panel::model::columns::Columns;
use crate::panel::model::deviance::{block_deviances, whole_deviances};
use crate::panel::model::latents::Latents;
use crate::panel::model::shocks::Room;
use crate::panel::model::state::Parameters;
use crate::panel::model::variances::Variances;
use crate::random::{normal, quick_stream, uniform, Purpose, QuickStream};
use crate::statistics::tests::assert_mean;

const GROUPS: usize = 38;
const PERIODS: usize = 11;

/// Blocks of every span, with cells missing before their ends, and a last group that is never seen. `rich` adds doses
/// and sampling error that lasts.
fn example(rich: bool, rng: &mut QuickStream) -> Panel {
    let cells = GROUPS * PERIODS;
    let is_fitted = |cell: usize| {
        let (group, period) = (cell % GROUPS, cell / GROUPS);
        group + 1 < GROUPS && period < 2 + group / 4 && (period == 0 || cell % 5 > 0)
    };
    let mut each = |draw: fn(&mut QuickStream) -> f64, wanted: bool| -> Vec<f64> {
        (0..cells).map(|_| f64::from(wanted) * draw(rng)).collect()
    };
    let pools = Pools { of_cell: vec![None; cells], df: Vec::new(), squares: Vec::new() };
    let prior = Prior {
        coefficients: CoefficientPrior::default(),
        step: 1.0,
        course: 1.0,
        slope: 1.0,
        movement: 1.0,
        level: 1e6,
        randomised: false,
        least_df: 3.0,
        first_period: 0.0,
        period_step: 1e6,
        effect: [0.0, 1.0],
    };
    Panel {
        groups: GROUPS,
        gaps: (0..PERIODS).map(|period| if period == 0 { 0.0 } else { 0.5 + (period % 2) as f64 }).collect(),
        outcome: Outcome::Gaussian { pools, known: each(uniform, true) },
        n: vec![1.0; cells],
        mean: each(normal, true),
        weights: vec![1.0; cells],
        lasting: each(uniform, rich),
        fitted: (0..cells).map(is_fitted).collect(),
        effects: usize::from(rich),
        effect_of_cell: vec![rich.then_some(0); cells],
        dose: each(normal, rich),
        fixed: Vec::new(),
        varying: Vec::new(),
        column_term: Vec::new(),
        rules: Vec::new(),
        exposure: None,
        prior,
    }
}

fn observed(panel: &Panel) -> Observations {
    let mut seen = Observations::new(panel);
    Variances::new(panel, &mut seen);
    seen
}

fn parameters(panel: &Panel, rng: &mut QuickStream) -> Parameters {
    let mut parameters = Parameters::dispersed(panel, &Columns::new(panel), rng);
    parameters.paths.of_shocks.skew.values[1..].fill_with(|| normal(rng));
    parameters
}

#[test]
fn the_short_deviance_differs_from_the_filters_by_a_constant() {
    let rng = &mut quick_stream(1, Purpose::Simulating, 0);
    let panel = example(false, rng);
    let (seen, states) = (observed(&panel), [parameters(&panel, rng), parameters(&panel, rng)]);
    let short = states.each_ref().map(|state| block_deviances(&state.process(&panel), &seen, &seen.values));
    let whole = states.each_ref().map(|state| whole_deviances(&state.process(&panel), &seen, &seen.values));
    for group in 0..GROUPS {
        let rise = short[1][group / 4].above(&short[0][group / 4], group % 4);
        assert!((rise - (whole[1][group] - whole[0][group])).abs() < 1e-7, "group {group}");
    }
}

#[test]
fn the_precisions_are_the_smoothers() {
    for rich in [false, true] {
        let rng = &mut quick_stream(1, Purpose::Simulating, 0);
        let panel = example(rich, rng);
        let (seen, state) = (observed(&panel), parameters(&panel, rng));
        let (process, mut dense) = (state.process(&panel), Precisions::new(&panel, &seen));
        let (mut found, mut expected) = (seen.values.clone(), seen.values.clone());
        dense.prepare(&process, &seen).unwrap();
        dense.solve(&mut found);
        process.solve(&seen, &mut expected, &mut Smoothed::new(PERIODS));
        for (_, group, period) in panel.each_cell() {
            assert!((found[(group, period)] - expected[(group, period)]).abs() < 1e-8, "{group} in {period}");
        }
    }
}

#[test]
fn both_forms_draw_the_same_shocks_and_sampling_errors() {
    let rng = &mut quick_stream(1, Purpose::Simulating, 0);
    let panel = example(true, rng);
    let (seen, state) = (observed(&panel), parameters(&panel, rng));
    let (process, mut dense) = (state.process(&panel), Precisions::new(&panel, &seen));
    let (mut latents, mut shocks) = (Latents::zeros(&panel), seen.values.clone());
    let mut room = Room::new(&panel);
    // In the first period, a missing one, a fitted one, and one after the last that is fitted.
    let measure = |shocks: &Grid, latents: &Latents| -> Vec<f64> {
        let of_cell = |period: usize| [shocks[(21, period)], latents.errors()[(21, period)]];
        let values = [0, 3, 6, 10].into_iter().flat_map(of_cell).chain([latents.deviation(21)]);
        values.flat_map(|value| [value, value * value]).collect()
    };
    let mut differences = Vec::new();
    for _ in 0..20_000 {
        dense.prepare(&process, &seen).unwrap();
        dense.start_from(&process, &seen.values);
        (0..COURSES).for_each(|course| dense.draw_loadings(course, GROUPS, &mut latents, rng));
        dense.draw_shocks(GROUPS, (process.volatility, &seen), &mut latents, rng);
        process.add_common(&latents, &mut dense.shocks);
        let found = measure(&dense.shocks, &latents);

        latents.draw(&panel, true, rng);
        process.condition(&seen, &seen.values, &mut latents, &mut room);
        process.write_shocks(&seen.lasting, &latents, &mut shocks);
        let expected = measure(&shocks, &latents);
        differences
            .push(found.iter().zip(expected).map(|(found, expected)| found - expected).collect::<Vec<_>>());
    }
    for quantity in 0..differences[0].len() {
        assert_mean(&differences.iter().map(|draw| draw[quantity]).collect::<Vec<_>>(), 0.0);
    }
}

#[test]
fn a_group_that_enters_late_rules_the_dense_form_out() {
    let mut panel = example(false, &mut quick_stream(1, Purpose::Simulating, 0));
    assert!(Dense::new(&panel, &observed(&panel), PERIODS - 1).is_none());
    panel.fitted[20] = false;
    assert!(Dense::new(&panel, &observed(&panel), PERIODS).is_none());
}
