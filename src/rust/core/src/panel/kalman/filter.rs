//! The Kalman filter and disturbance smoother (Durbin and Koopman, 2012) for four series at once.
//!
//! A series is a walk whose steps have momentum, plus an autoregression, plus noise, plus a few columns with normal
//! coefficients. Its state is the sum of the first two, the walk's last step, and the autoregression. The variance of
//! that sum is never found by subtraction, so a huge one can stand for a flat prior or a missing value.

use super::components::Disturbance::{Passing, Walk};
use super::components::{ByDisturbance, Disturbance, COURSES};
use super::deviance::Deviance;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd};
use crate::panel::data::grid::{load, store};

/// The most columns that are smoothed, with the values.
const MOST_COLUMNS: usize = 7;

/// How the series move into one period.
#[derive(Clone, Copy)]
pub struct Transition {
    /// The sds of the innovations of the walk's step and of the autoregression. The rest are zero.
    pub sds: ByDisturbance<f64>,
    /// The share of the last step that carries on, and how far a step takes the walk.
    pub momentum: f64,
    pub reach: f64,
    pub persistence: f64,
}

#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub transitions: &'a [Transition],
    /// Multiplies the variances of the innovations, to which any `added` ones are then added.
    pub square: Lanes,
    pub added: Option<&'a [ByDisturbance<Lanes>]>,
    /// The variance of where the series start.
    pub level: f64,
    /// The variances of what arrives in a period and stays, and of what is gone by the next.
    pub lasting: &'a [Lanes],
    pub noise: &'a [Lanes],
    pub courses: [&'a [f64]; COURSES],
}

/// What a backward pass needs of one period.
#[derive(Clone, Copy)]
pub(super) struct Trace {
    /// The shares of an innovation that go to each part of the state, and to the noise.
    pub gains: [Lanes; 3],
    pub kept: Lanes,
    pub precision: Lanes,
    /// Each column's innovation, times the precision.
    pub weighted: [Lanes; MOST_COLUMNS],
}

/// A series' posterior means, each over its prior variance.
pub struct Smoothed {
    pub(super) traces: Vec<Trace>,
    /// For each period and kind of disturbance.
    pub pulls: Vec<ByDisturbance<Lanes>>,
    /// For each column's coefficient.
    pub columns: [Lanes; MOST_COLUMNS],
}

impl Smoothed {
    pub fn new(periods: usize) -> Self {
        let zero = Lanes::ZERO;
        let trace = Trace { gains: [zero; 3], kept: zero, precision: zero, weighted: [zero; MOST_COLUMNS] };
        Self {
            traces: vec![trace; periods],
            pulls: vec![[zero; Disturbance::COUNT]; periods],
            columns: [zero; MOST_COLUMNS],
        }
    }
}

/// Filters `N` columns, which are `SHARED` courses and then the `own` ones, and returns the upper triangle of their
/// cross-products. With `TRACE` it fills `traces`, and with `DETERMINANT` it multiplies the `deviance`'s.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub(super) fn forward<
    S: Simd,
    const SHARED: usize,
    const N: usize,
    const TRACE: bool,
    const DETERMINANT: bool,
>(
    simd: S,
    (series, own): (&Series, &[&[Lanes]]),
    traces: &mut [Trace],
    deviance: &mut Deviance,
) -> [[Lanes<S>; N]; N] {
    let (zero, one, periods) = (simd.splat(0.0), simd.splat(1.0), series.transitions.len());
    let (lasting, noise) = (&series.lasting[..periods], &series.noise[..periods]);
    let courses: [&[f64]; SHARED] = std::array::from_fn(|course| &series.courses[course][..periods]);
    let own: [&[Lanes]; N] = std::array::from_fn(|column| &own[column.saturating_sub(SHARED)][..periods]);
    // The covariances of the state's parts: the sum, the step and the autoregression.
    let (mut sum, mut step, mut passing) = (simd.splat(series.level), zero, zero);
    let (mut sum_step, mut sum_passing, mut step_passing) = (zero, zero, zero);
    let (mut means, mut products, mut factor) = ([[zero; 3]; N], [[zero; N]; N], one);

    for (period, transition) in series.transitions.iter().enumerate() {
        let mut arriving = [zero; Disturbance::COUNT];
        for kind in [Walk, Passing] {
            arriving[kind] = load(simd, series.square) * simd.splat(transition.sds[kind].powi(2));
            if let Some(added) = series.added {
                arriving[kind] = arriving[kind] + load(simd, added[period][kind]);
            }
        }
        let (momentum, persistence) = (simd.splat(transition.momentum), simd.splat(transition.persistence));
        let reach = simd.splat(transition.reach);
        let (carried, faded, stepped) = (reach * momentum, persistence - one, reach * arriving[Walk]);
        let with_step = sum_step + (carried * step + faded * step_passing);
        let with_passing = sum_passing + (carried * step_passing + faded * passing);
        sum = (sum + (reach * stepped + arriving[Passing] + load(simd, lasting[period])))
            + (carried * (sum_step + with_step) + faded * (sum_passing + with_passing));
        sum_step = momentum * with_step + stepped;
        sum_passing = persistence * with_passing + arriving[Passing];

        let variance = sum + load(simd, noise[period]);
        let precision = one / variance;
        let gains = [sum * precision, sum_step * precision, sum_passing * precision];
        let kept = load(simd, noise[period]) * precision;
        step = (momentum * momentum * step + arriving[Walk]) - sum_step * sum_step * precision;
        passing =
            (persistence * persistence * passing + arriving[Passing]) - sum_passing * sum_passing * precision;
        step_passing = momentum * persistence * step_passing - sum_step * sum_passing * precision;
        (sum, sum_step, sum_passing) = (sum * kept, sum_step * kept, sum_passing * kept);

        let mut innovations = [zero; N];
        for column in 0..N {
            let value = if column < SHARED {
                simd.splat(courses[column][period])
            } else {
                load(simd, own[column][period])
            };
            let [of_sum, of_step, of_passing] = means[column];
            let expected = of_sum + (carried * of_step + faded * of_passing);
            let innovation = value - expected;
            means[column] = [
                expected + gains[0] * innovation,
                momentum * of_step + gains[1] * innovation,
                persistence * of_passing + gains[2] * innovation,
            ];
            innovations[column] = innovation;
            let weighted = innovation * precision;
            for row in 0..column + 1 {
                products[row][column] = products[row][column] + weighted * innovations[row];
            }
            if TRACE {
                traces[period].weighted[column] = store(weighted);
            }
        }
        if TRACE {
            let trace = &mut traces[period];
            trace.gains = [store(gains[0]), store(gains[1]), store(gains[2])];
            (trace.kept, trace.precision) = (store(kept), store(precision));
        }
        if DETERMINANT {
            factor = factor * variance;
            if (period + 1) % Deviance::FACTORS == 0 {
                deviance.multiply(factor);
                factor = one;
            }
        }
    }
    if DETERMINANT {
        deviance.multiply(factor);
    }
    products
}

/// Integrates out, in turn, the coefficients of all but the last column, which have these prior `variances`. Returns
/// what that multiplies the determinant by.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn eliminate<S: Simd, const N: usize>(
    simd: S,
    products: &mut [[Lanes<S>; N]; N],
    variances: &[Lanes],
) -> Lanes<S> {
    let one = simd.splat(1.0);
    let mut factor = one;
    for pivot in 0..N - 1 {
        let (variance, above) = (load(simd, variances[pivot]), products[pivot]);
        let size = one + variance * above[pivot];
        let inverse = one / size;
        factor = factor * size;
        for row in pivot + 1..N {
            products[pivot][row] = above[row] * inverse;
            for column in row..N {
                products[row][column] =
                    products[row][column] - variance * products[pivot][row] * above[column];
            }
        }
    }
    factor
}

/// The coefficients' means, from the products that `eliminate` left. `pulls` gets each over its prior variance.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
pub fn substitute<S: Simd, const N: usize>(
    simd: S,
    products: &[[Lanes<S>; N]; N],
    variances: &[Lanes],
    pulls: &mut [Lanes],
) -> [Lanes<S>; N] {
    let mut coefficients = [simd.splat(0.0); N];
    for row in (0..N - 1).rev() {
        let mut pull = products[row][N - 1];
        for column in row + 1..N - 1 {
            pull = pull - products[row][column] * coefficients[column];
        }
        (pulls[row], coefficients[row]) = (store(pull), pull * load(simd, variances[row]));
    }
    coefficients
}

/// The last of the `own` columns is the values. The coefficients of the courses and the rest have these `variances`.
pub struct Regressed<'a> {
    pub own: &'a [&'a [Lanes]],
    pub variances: &'a [Lanes],
}

#[inline(always)]
fn deviance_of<S: Simd, const N: usize>(simd: S, series: &Series, on: &Regressed, deviance: &mut Deviance) {
    let mut products = forward::<S, COURSES, N, false, true>(simd, (series, on.own), &mut [], deviance);
    deviance.multiply(eliminate(simd, &mut products, on.variances));
    deviance.add(products[N - 1][N - 1]);
}

#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn both_ways<S: Simd, const N: usize>(simd: S, series: &Series, on: &Regressed, out: &mut Smoothed) {
    let (mut unused, zero) = (Deviance::ZERO, simd.splat(0.0));
    let mut products =
        forward::<S, COURSES, N, true, false>(simd, (series, on.own), &mut out.traces, &mut unused);
    eliminate(simd, &mut products, on.variances);
    let coefficients = substitute(simd, &products, on.variances, &mut out.columns);

    let (mut sum, mut step, mut passing) = (zero, zero, zero);
    for ((trace, pulls), transition) in out.traces.iter().zip(&mut out.pulls).zip(series.transitions).rev() {
        let mut weighted = load(simd, trace.weighted[N - 1]);
        for column in 0..N - 1 {
            weighted = weighted - coefficients[column] * load(simd, trace.weighted[column]);
        }
        let left = weighted - (load(simd, trace.gains[1]) * step + load(simd, trace.gains[2]) * passing);
        let noise = left - load(simd, trace.gains[0]) * sum;
        sum = left + load(simd, trace.kept) * sum;
        (step, passing) = (simd.splat(transition.reach) * sum + step, sum + passing);
        *pulls = [store(step), store(passing), store(noise), store(sum)];
        step = simd.splat(transition.momentum) * step;
        passing = simd.splat(transition.persistence) * passing - sum;
    }
}

kernel! {
    /// For series with at most one column beside the courses and the values.
    pub fn add_deviance<simd>(series: &Series, on: &Regressed, deviance: &mut Deviance) {
        match on.own.len() {
            1 => deviance_of::<_, { COURSES + 1 }>(simd, series, on, deviance),
            _ => deviance_of::<_, { COURSES + 2 }>(simd, series, on, deviance),
        }
    }
}

kernel! {
    /// For series with none, one or three columns beside the courses and the values.
    pub fn smooth<simd>(series: &Series, on: &Regressed, out: &mut Smoothed) {
        match on.own.len() {
            1 => both_ways::<_, { COURSES + 1 }>(simd, series, on, out),
            2 => both_ways::<_, { COURSES + 2 }>(simd, series, on, out),
            _ => both_ways::<_, MOST_COLUMNS>(simd, series, on, out),
        }
    }
}

/// The cross-products of the courses and five more columns.
pub type Products = [[Lanes; COURSES + 5]; COURSES + 5];

kernel! {
    /// The products are through the inverse of the series' covariance, whose determinant goes to the `deviance`.
    pub fn cross_products<simd>(series: &Series, own: &[&[Lanes]; 5], deviance: &mut Deviance) -> Products {
        let upper = forward::<_, COURSES, { COURSES + 5 }, false, true>(simd, (series, own), &mut [], deviance);
        std::array::from_fn(|row| std::array::from_fn(|column| store(upper[row.min(column)][row.max(column)])))
    }
}
