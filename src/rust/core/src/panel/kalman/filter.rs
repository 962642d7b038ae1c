//! The Kalman filter and disturbance smoother (Durbin and Koopman, 2012) for four series at once.
//!
//! A series is a random walk, plus an autoregression, plus noise, plus a few columns with standard normal
//! coefficients. No variance is found by subtraction, so a huge one can stand for a flat prior or a missing value.

use super::components::Disturbance::{Noise, Passing, Walk};
use super::components::{ByDisturbance, Disturbance, COLUMNS, COURSES, OWN};
use super::deviance::Deviance;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd};
use crate::panel::data::grid::{load, store};

/// How the series move into one period.
#[derive(Clone, Copy)]
pub struct Transition {
    /// The variances of the walk's step and of the autoregression's innovation.
    pub walk: Lanes,
    pub passing: Lanes,
    pub persistence: Lanes,
    pub courses: [Lanes; COURSES],
    /// The variance of the level, which arrives in the first period.
    pub level: Lanes,
    /// The series' mean, for each unit of `Series::excess`.
    pub skew: Lanes,
}

impl Transition {
    /// The variances of the walk's step and of the innovation, for series of this squared volatility.
    #[inline(always)]
    pub fn variances<S: Simd>(&self, simd: S, square: Lanes<S>, lasting: Lanes) -> [Lanes<S>; 2] {
        let others = load(simd, self.level) + load(simd, lasting);
        [square * load(simd, self.walk) + others, square * load(simd, self.passing)]
    }
}

#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub transitions: &'a [Transition],
    /// Multiplies the walk, the autoregression and the courses.
    pub volatility: Lanes,
    pub excess: Lanes,
    /// Added to the variance of the walk's steps.
    pub lasting: &'a [Lanes],
    pub noise: &'a [Lanes],
    /// The last column, and its multiplier.
    pub own: Option<(&'a [Lanes], Lanes)>,
    pub values: &'a [Lanes],
}

/// What the backward pass needs of one period.
#[derive(Clone, Copy)]
struct Trace {
    /// The shares of an innovation that go to each kind of disturbance.
    gains: ByDisturbance<Lanes>,
    /// The innovations over their variance.
    weighted: [Lanes; COLUMNS + 1],
}

/// A series' posterior means.
pub struct Smoothed {
    traces: Vec<Trace>,
    /// For each period and kind of disturbance, its mean over its prior variance.
    pub pulls: Vec<ByDisturbance<Lanes>>,
    pub coefficients: [Lanes; COLUMNS],
}

impl Smoothed {
    pub fn new(periods: usize) -> Self {
        let trace = Trace { gains: [Lanes::ZERO; Disturbance::COUNT], weighted: [Lanes::ZERO; COLUMNS + 1] };
        Self {
            traces: vec![trace; periods],
            pulls: vec![[Lanes::ZERO; Disturbance::COUNT]; periods],
            coefficients: [Lanes::ZERO; COLUMNS],
        }
    }
}

/// Filters `N - 1` columns and then the values, and returns their cross-products with the columns eliminated
/// in turn. With `SMOOTH` it fills `traces`, and otherwise adds to `deviance`.
#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn forward<S: Simd, const N: usize, const SMOOTH: bool>(
    simd: S,
    series: &Series,
    traces: &mut [Trace],
    deviance: &mut Deviance,
) -> [[Lanes<S>; N]; N] {
    let (zero, one, periods) = (simd.splat(0.0), simd.splat(1.0), series.transitions.len());
    let (own, multiplier) = series.own.unwrap_or((series.values, Lanes::ZERO));
    let (lasting, noise) = (&series.lasting[..periods], &series.noise[..periods]);
    let (own, values, volatility) =
        (&own[..periods], &series.values[..periods], load(simd, series.volatility));
    // The states' variances, their covariance, and the determinant of that matrix.
    let (mut walk, mut passing, mut between, mut determinant) = (zero, zero, zero, zero);
    let (mut means, mut products, mut factor) = ([[zero; 2]; N], [[zero; N]; N], one);

    for (period, transition) in series.transitions.iter().enumerate() {
        let [step, shock] = transition.variances(simd, volatility * volatility, lasting[period]);
        let persistence = load(simd, transition.persistence);
        passing = persistence * persistence * passing + shock;
        determinant = persistence * persistence * determinant + (step * passing + shock * walk);
        (walk, between) = (walk + step, persistence * between);

        let parts = [walk + between, passing + between, load(simd, noise[period])];
        // Each period waits on the division of the one before, so as little as possible stands between the two.
        let variance = (parts[Walk] + parts[Noise]) + parts[Passing];
        let precision = one / variance;
        let gains = [parts[Walk] * precision, parts[Passing] * precision, parts[Noise] * precision];
        let kept = gains[Noise];
        walk = (walk * parts[Noise] + determinant) * precision;
        passing = (passing * parts[Noise] + determinant) * precision;
        between = (between * parts[Noise] - determinant) * precision;
        determinant = determinant * kept;

        let mut innovations = [zero; N];
        for column in 0..N {
            let value = match column {
                _ if column == N - 1 => {
                    load(simd, values[period]) - load(simd, series.excess) * load(simd, transition.skew)
                }
                OWN => load(simd, own[period]) * load(simd, multiplier),
                _ => load(simd, transition.courses[column]) * volatility,
            };
            let [level, passed] = means[column];
            let passed = persistence * passed;
            let innovation = (value - level) - passed;
            means[column] = [level + gains[Walk] * innovation, passed + gains[Passing] * innovation];
            innovations[column] = innovation;
            let weighted = innovation * precision;
            for row in 0..column + 1 {
                products[row][column] = products[row][column] + weighted * innovations[row];
            }
            if SMOOTH {
                traces[period].weighted[column] = store(weighted);
            }
        }
        if SMOOTH {
            traces[period].gains = [store(gains[Walk]), store(gains[Passing]), store(kept)];
        } else {
            factor = factor * variance;
            if (period + 1) % Deviance::FACTORS == 0 {
                deviance.multiply(factor);
                factor = one;
            }
        }
    }

    for pivot in 0..N - 1 {
        let size = products[pivot][pivot] + one;
        let (inverse, above) = (one / size, products[pivot]);
        factor = factor * size;
        for row in pivot + 1..N {
            products[pivot][row] = above[row] * inverse;
            for column in row..N {
                products[row][column] = products[row][column] - products[pivot][row] * above[column];
            }
        }
    }
    if !SMOOTH {
        deviance.multiply(factor);
        deviance.squares = (Lanes(deviance.squares, simd) + products[N - 1][N - 1]).0;
    }
    products
}

#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn both_ways<S: Simd, const N: usize>(simd: S, series: &Series, out: &mut Smoothed) {
    let mut unused = Deviance::ZERO;
    let eliminated = forward::<S, N, true>(simd, series, &mut out.traces, &mut unused);
    let zero = simd.splat(0.0);
    let mut coefficients = [zero; COLUMNS];
    for row in (0..N - 1).rev() {
        coefficients[row] = eliminated[row][N - 1];
        for column in row + 1..N - 1 {
            coefficients[row] = coefficients[row] - eliminated[row][column] * coefficients[column];
        }
    }
    for column in 0..COLUMNS {
        out.coefficients[column] = store(coefficients[column]);
    }

    let (mut walk, mut passing) = (zero, zero);
    for ((trace, pulls), transition) in out.traces.iter().zip(&mut out.pulls).zip(series.transitions).rev() {
        let mut weighted = load(simd, trace.weighted[N - 1]);
        for column in 0..N - 1 {
            weighted = weighted - coefficients[column] * load(simd, trace.weighted[column]);
        }
        let (to_walk, to_passing) = (load(simd, trace.gains[Walk]), load(simd, trace.gains[Passing]));
        let kept = load(simd, trace.gains[Noise]);
        let noise = weighted - to_walk * walk - to_passing * passing;
        (walk, passing) = (
            weighted - to_passing * passing + (to_passing + kept) * walk,
            weighted - to_walk * walk + (to_walk + kept) * passing,
        );
        *pulls = [store(walk), store(passing), store(noise)];
        passing = load(simd, transition.persistence) * passing;
    }
}

#[inline(always)]
pub fn add_filtered<S: Simd>(simd: S, series: &Series, deviance: &mut Deviance) {
    if series.own.is_some() {
        forward::<_, { COLUMNS + 1 }, false>(simd, series, &mut [], deviance);
    } else {
        forward::<_, { OWN + 1 }, false>(simd, series, &mut [], deviance);
    }
}

kernel! {
    pub fn add_deviance<simd>(series: &Series, deviance: &mut Deviance) {
        add_filtered(simd, series, deviance);
    }
}

kernel! {
    pub fn smooth<simd>(series: &Series, out: &mut Smoothed) {
        if series.own.is_some() {
            both_ways::<_, { COLUMNS + 1 }>(simd, series, out);
        } else {
            both_ways::<_, { OWN + 1 }>(simd, series, out);
        }
    }
}
