//! The filter, the smoother and the places of jumps, against a covariance matrix.

use nalgebra::{DMatrix, DVector};

use super::components::Disturbance::{Lasting, Noise, Passing, Walk};
use super::components::{ByDisturbance, COURSES};
use super::deviance::Deviance;
use super::filter::{add_deviance, cross_products, smooth, Regressed, Series, Smoothed, Transition};
use super::jumps::{score_impulses, weigh_places, ByJump, Impulses, JumpKind, Places};
use super::template::{self, Copies, Template};
use crate::kernels::lanes::{Lanes, Portable, WIDTH};
use crate::panel::data::grid::splat;
use crate::panel::data::observations::MISSING;
use crate::random::{normal, stream, uniform, Purpose, Stream};

const PERIODS: usize = 19;
const SQUARE: f64 = 2.25;

struct Example {
    transitions: Vec<Transition>,
    added: Vec<ByDisturbance<Lanes>>,
    courses: [Vec<f64>; COURSES],
    /// The lasting variances, the noise variances, one more column and the values.
    series: [Vec<Lanes>; 4],
    variances: [Lanes; COURSES + 1],
}

fn drawn(rng: &mut Stream, draw: impl Fn(&mut Stream) -> f64) -> Lanes {
    Lanes(std::array::from_fn(|_| draw(rng)), Portable)
}

impl Example {
    /// Some values are missing, and some have no noise to speak of.
    fn new() -> Self {
        let rng = &mut stream(1, Purpose::Simulating, 0);
        let transitions = (0..PERIODS).map(|_| Transition {
            sds: [uniform(rng), uniform(rng), 0.0, 0.0],
            momentum: uniform(rng),
            reach: 0.5 + uniform(rng),
            persistence: uniform(rng),
        });
        let noise = |rng: &mut Stream| [MISSING, 1e-16, 0.3, 2.0][(4.0 * uniform(rng)) as usize];
        let draws: [fn(&mut Stream) -> f64; 4] = [uniform, noise, normal, |rng| 3.0 * normal(rng)];
        Self {
            transitions: transitions.collect(),
            added: (0..PERIODS).map(|_| std::array::from_fn(|_| drawn(rng, uniform))).collect(),
            courses: std::array::from_fn(|_| (0..PERIODS).map(|_| normal(rng)).collect()),
            series: draws.map(|draw| (0..PERIODS).map(|_| drawn(rng, draw)).collect()),
            variances: std::array::from_fn(|_| drawn(rng, uniform)),
        }
    }

    fn filter<T>(&self, level: f64, filter: impl FnOnce(&Series, &Regressed) -> T) -> T {
        let ([lasting, noise, own, values], transitions) = (&self.series, &self.transitions[..]);
        let (added, courses) = (Some(&self.added[..]), self.courses.each_ref().map(|course| &course[..]));
        let series = Series { transitions, square: splat(SQUARE), added, level, lasting, noise, courses };
        filter(&series, &Regressed { own: &[own, values], variances: &self.variances })
    }

    fn seen(&self, lane: usize, value: impl Fn(usize) -> f64) -> DVector<f64> {
        DVector::from_vec(
            (0..PERIODS).filter(|&period| self.series[1][period].0[lane] < MISSING).map(value).collect(),
        )
    }

    /// What a unit of each kind of disturbance in one period adds to the periods that are seen.
    fn responses(&self, lane: usize, from: usize) -> ByDisturbance<DVector<f64>> {
        let at = &self.transitions;
        let left = |to: usize, kept: fn(&Transition) -> f64| {
            f64::from(to >= from) * (from + 1..=to).map(|period| kept(&at[period])).product::<f64>()
        };
        [
            self.seen(lane, |to| (from..=to).map(|step| at[step].reach * left(step, |at| at.momentum)).sum()),
            self.seen(lane, |to| left(to, |at| at.persistence)),
            self.seen(lane, |to| f64::from(to == from)),
            self.seen(lane, |to| f64::from(to >= from)),
        ]
    }

    /// The courses, the other column and the values.
    fn columns(&self, lane: usize) -> Vec<DVector<f64>> {
        let courses = self.courses.iter().map(|course| self.seen(lane, |period| course[period]));
        courses
            .chain(self.series[2..].iter().map(|own| self.seen(lane, |period| own[period].0[lane])))
            .collect()
    }

    /// Without the level, and with the first `columns`.
    fn covariance(&self, lane: usize, columns: usize) -> DMatrix<f64> {
        let mut terms: Vec<(DVector<f64>, f64)> = self
            .columns(lane)
            .into_iter()
            .zip(self.variances.map(|variance| variance.0[lane]))
            .take(columns)
            .collect();
        for (period, (at, added)) in self.transitions.iter().zip(&self.added).enumerate() {
            let [walk, passing] =
                [Walk, Passing].map(|kind| SQUARE * at.sds[kind].powi(2) + added[kind].0[lane]);
            let variances = [walk, passing, self.series[1][period].0[lane], self.series[0][period].0[lane]];
            terms.extend(self.responses(lane, period).into_iter().zip(variances));
        }
        terms.iter().map(|(response, variance)| response * response.transpose() * *variance).sum()
    }
}

/// As the filter has it, with its term for each missing value.
fn dense_deviance(covariance: DMatrix<f64>, values: &DVector<f64>) -> f64 {
    let factor = covariance.cholesky().unwrap();
    factor.solve(values).dot(values)
        + factor.ln_determinant()
        + (PERIODS - values.len()) as f64 * MISSING.ln()
}

#[test]
fn the_filter_and_smoother_agree_with_dense_algebra_even_under_a_flat_level() {
    for level in [2.0, 1e12] {
        let example = Example::new();
        let (mut deviance, mut smoothed) = (Deviance::ZERO, Smoothed::new(PERIODS));
        example.filter(level, |series, on| add_deviance(series, on, &mut deviance));
        example.filter(level, |series, on| smooth(series, on, &mut smoothed));
        for lane in 0..WIDTH {
            // The level is added by the Sherman-Morrison formula, which a huge variance does not upset.
            let (covariance, columns) = (example.covariance(lane, COURSES + 1), example.columns(lane));
            let (factor, values) = (covariance.clone().cholesky().unwrap(), &columns[COURSES + 1]);
            let ones = factor.solve(&example.seen(lane, |_| 1.0));
            let level_mean = ones.dot(values) / (level.recip() + ones.sum());
            let solved = factor.solve(values) - &ones * level_mean;
            let of_level = (level * ones.sum()).ln_1p() - level_mean * ones.dot(values);

            assert!((deviance.of_lane(lane) - dense_deviance(covariance, values) - of_level).abs() < 1e-9);
            assert!((level * smoothed.pulls[0][Lasting].0[lane] - level_mean).abs() < 1e-9);
            for (period, pulls) in smoothed.pulls.iter().enumerate() {
                for (pull, response) in pulls.iter().zip(example.responses(lane, period)) {
                    assert!((pull.0[lane] - response.dot(&solved)).abs() < 1e-9);
                }
            }
            for (pull, column) in smoothed.columns.iter().zip(&columns[..=COURSES]) {
                assert!((pull.0[lane] - column.dot(&solved)).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn cross_products_agree_with_dense_algebra() {
    let example = Example::new();
    let ([.., own, values], mut deviance) = (&example.series, Deviance::ZERO);
    let products =
        example.filter(0.0, |series, _| cross_products(series, &[own, values, own, own, own], &mut deviance));
    for lane in 0..WIDTH {
        let (factor, columns) = (example.covariance(lane, 0).cholesky().unwrap(), example.columns(lane));
        for (row, one) in products.iter().zip(&columns) {
            for (product, other) in row.iter().zip(&columns) {
                assert!((product.0[lane] - one.dot(&factor.solve(other))).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn the_places_of_a_jump_have_the_likelihoods_of_dense_algebra() {
    let example = Example::new();
    let chances: Vec<[f64; 2]> = (0..PERIODS).map(|period| [0.001 * period as f64, 0.01]).collect();
    let none = 1.0 - chances.as_flattened().iter().sum::<f64>();
    let prior = Impulses { chances: &chances, none, means: [1.5, -4.0], variances: [9.0, 50.0] };
    let (mut places, mut room) = (Places::new(PERIODS), Smoothed::new(PERIODS));
    let deviance = example.filter(0.0, |series, on| weigh_places(series, on, &prior, &mut room, &mut places));
    for lane in 0..WIDTH {
        let (covariance, values) =
            (example.covariance(lane, COURSES + 1), &example.columns(lane)[COURSES + 1]);
        let posterior = |chance: f64, exact: f64| chance * (0.5 * (deviance.of_lane(lane) - exact)).exp();
        let is_near =
            |weight: Lanes, exact: f64| (weight.0[lane] / places.total.0[lane] - exact).abs() <= 1e-9 * exact;
        let mut total = posterior(none, dense_deviance(covariance.clone(), values));
        assert!(is_near(places.none, total));
        for (period, chances) in chances.iter().enumerate() {
            for kind in JumpKind::ALL {
                let moved = &example.responses(lane, period)[[Lasting, Noise][kind]];
                let widened = &covariance + moved * moved.transpose() * prior.variances[kind];
                let exact =
                    posterior(chances[kind], dense_deviance(widened, &(values - moved * prior.means[kind])));
                assert!(is_near(places.weights[period][kind], exact));
                total += exact;
            }
        }
        assert!((total - 1.0).abs() < 1e-9);
    }
}

#[test]
fn a_template_gives_what_the_filter_does_for_series_of_any_length_and_size() {
    let (example, lengths, square) =
        (Example::new(), [PERIODS, 11, 1, 0], Lanes([0.3, 1.0, 2.0, 5.0], Portable));
    let by_period = |seen: f64, unseen: f64| -> Vec<Lanes> {
        let lanes =
            |period| Lanes(lengths.map(|length| if period < length { seen } else { unseen }), Portable);
        (0..PERIODS).map(lanes).collect()
    };
    let (zeros, noise, active, values) =
        (by_period(0.0, 0.0), by_period(0.0, MISSING), by_period(1.0, 0.0), &example.series[3]);
    let (transitions, courses) =
        (&example.transitions[..], example.courses.each_ref().map(|course| &course[..]));
    let unit = Series {
        transitions,
        square: splat(1.0),
        added: None,
        level: 0.0,
        lasting: &zeros,
        noise: &noise,
        courses,
    };
    let variances = [0.5, 1.0, 2.0].map(splat);
    let filtered = |series: &Series| {
        let on = Regressed { own: &[values], variances: &variances.map(|variance| variance * series.square) };
        let mut impulses = Places::new(PERIODS).impulses;
        (score_impulses(series, &on, &mut Smoothed::new(PERIODS), &mut impulses), impulses)
    };
    let (of_unit, (deviance, impulses)) = (filtered(&unit).1, filtered(&Series { square, ..unit }));
    let information: [Vec<ByJump<f64>>; WIDTH] = std::array::from_fn(|lane| {
        of_unit.iter().map(|kinds| kinds.map(|impulse| impulse.information.0[lane])).collect()
    });

    let (mut template, mut found, mut alone) =
        (Template::new(PERIODS), Places::new(PERIODS).impulses, Deviance::ZERO);
    template.filter(&Series { noise: &zeros, ..unit });
    let copies = Copies { values, active: &active, lengths, square, variances };
    template::add_deviance(&template, &copies, &mut alone);
    let scored = template::score_impulses(
        &template,
        &copies,
        information.each_ref().map(|lane| &lane[..]),
        &mut found,
    );
    for (lane, length) in lengths.into_iter().enumerate() {
        let expected = deviance.of_lane(lane) - (PERIODS - length) as f64 * MISSING.ln();
        assert!([alone, scored].iter().all(|found| (found.of_lane(lane) - expected).abs() < 1e-8));
        for (found, expected) in found.as_flattened().iter().zip(impulses.as_flattened()) {
            assert!((found.score - expected.score).0[lane].abs() < 1e-8);
            assert!((found.information - expected.information).0[lane].abs() < 1e-8);
        }
    }
}

#[test]
fn the_portable_filter_is_equal_to_the_bit() {
    let (example, mut chosen, mut portable) =
        (Example::new(), Smoothed::new(PERIODS), Smoothed::new(PERIODS));
    example.filter(1e12, |series, on| smooth(series, on, &mut chosen));
    example.filter(1e12, |series, on| smooth::portable(series, on, &mut portable));
    assert_eq!(chosen.pulls, portable.pulls);
}
