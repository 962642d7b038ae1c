//! The variables of which every draw is kept, and their names in R.

use crate::panel::covariates::selection::Selection;
use crate::panel::kalman::components::OF_LEVEL;
use crate::panel::kalman::jumps::JumpKind;
use crate::panel::updates::chain::Chain;

/// A component, and which of its effects, columns or terms.
pub type Variable = (&'static str, Option<usize>);

/// Gives each variable and its value to `write`, and so defines their order.
pub fn each_variable(chain: &Chain, mut write: impl FnMut(Variable, f64)) {
    let (panel, columns, parameters) = (chain.panel, chain.columns, &chain.state.parameters);
    let common = &parameters.coefficients.as_slice()[..panel.effects];
    common.iter().enumerate().for_each(|(effect, &value)| write(("common", Some(effect)), value));
    for (fixed, path) in columns.fixed.iter().zip(&parameters.paths.fixed) {
        write(("change", Some(fixed.column)), path.values[panel.periods() - 1] - path.values[0]);
    }
    let varying = columns.regression.slopes(&parameters.coefficients);
    varying.for_each(|(column, value)| write(("change", Some(column)), value));
    if let Some(exposure) = &chain.exposure {
        let slopes = exposure.regression.slopes(&exposure.coefficients);
        slopes.for_each(|(column, value)| write(("exposure", Some(column)), value));
    }
    for (component, selection) in ["in_change", "in_exposure"].into_iter().zip(selections(chain)) {
        for (position, term) in selection.terms.iter().enumerate().filter(|(_, term)| term.is_selected()) {
            write((component, Some(position)), f64::from(term.included));
        }
    }

    let (scales, courses) = (parameters.scales, &parameters.paths.courses);
    let of_courses = courses.each_ref().map(|course| {
        course.values.windows(2).map(|pair| (pair[1] - pair[0]).powi(2)).sum::<f64>()
            / (panel.periods() - 1) as f64
    });
    let of_all: f64 = of_courses.iter().sum();
    // That of a typical group, which the data fix better than they fix its parts.
    let volatility = parameters.volatility.sums().typical();
    write(("tau_step", None), volatility * (scales.step_variance() + of_all).sqrt());
    write(("tau_walk", None), scales.walk);
    write(("tau_passing", None), scales.passing);
    write(("rho", None), scales.rho);
    write(("tau_course", None), of_all.sqrt());
    write(("tail_df", None), parameters.volatility.df());
    write(("momentum", None), scales.momentum);
    write(("tau_level", None), courses[OF_LEVEL].values[0].abs());
    if let Some(drift) = &parameters.drift {
        let own = drift.scales(panel, &scales);
        let of_courses: f64 = of_courses.iter().zip(own.loadings).map(|(square, sd)| square * sd * sd).sum();
        write(
            ("tau_cluster", None),
            drift.volatility.sums().typical() * (own.step_variance() + of_courses).sqrt(),
        );
        write(("tau_cluster_walk", None), own.walk);
        write(("tau_cluster_passing", None), own.passing);
    }
    if panel.learns_noise() {
        write(("tau_noise", None), scales.noise);
    }
    if panel.prior.jumps {
        write(("break_rate", None), parameters.jumps.share(JumpKind::Break));
        write(("wild_rate", None), parameters.jumps.share(JumpKind::Wild));
    }
    if panel.effects > 0 {
        write(("tau_effect", None), scales.deviation);
    }
}

/// The outcome's, and then the exposure model's if there is one.
pub fn selections<'a>(chain: &'a Chain) -> impl Iterator<Item = &'a Selection> {
    [&chain.state.selection].into_iter().chain(chain.exposure.iter().map(|exposure| &exposure.selection))
}
