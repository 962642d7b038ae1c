//! The Kalman filter and disturbance smoother (Durbin and Koopman, 2012) for four series at once.
//!
//! A series is a random walk, plus an autoregression, plus noise, plus a few columns with standard normal
//! coefficients. No variance is found by subtraction, so a huge one can stand for a flat prior or a missing value.

mod short;

pub use self::short::{Short, MOST_DIFFERENCES};
use super::data::grid::{load, store};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd, Values, WIDTH};

/// The number of common courses.
pub const COURSES: usize = 2;

/// The courses, and one column that is the series' own.
pub const COLUMNS: usize = COURSES + 1;

/// Positions in every array that has an entry for each kind of disturbance.
pub const WALK: usize = 0;
pub const PASSING: usize = 1;
pub const NOISE: usize = 2;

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

/// Minus twice a log likelihood, summed over calls. The determinant is kept as a product, to spare logarithms.
#[derive(Clone, Copy)]
pub struct Deviance {
    squares: Values,
    mantissa: Values,
    exponent: [i64; WIDTH],
}

impl Deviance {
    pub const ZERO: Self = Self { squares: [0.0; WIDTH], mantissa: [1.0; WIDTH], exponent: [0; WIDTH] };

    /// The most factors whose product cannot overflow.
    pub const FACTORS: usize = 8;

    #[inline(always)]
    pub fn multiply<S: Simd>(&mut self, factor: Lanes<S>) {
        self.mantissa = (Lanes(self.mantissa, factor.1) * factor).0;
        let is_extreme = |found: bool, value: &f64| found | (*value < 1e-25) | (*value > 1e25);
        if self.mantissa.iter().fold(false, is_extreme) {
            for (mantissa, exponent) in self.mantissa.iter_mut().zip(&mut self.exponent) {
                let bits = mantissa.to_bits() as i64;
                let power = (bits >> 52) - 1023;
                *exponent += power;
                *mantissa = f64::from_bits(bits.wrapping_sub(power << 52) as u64);
            }
        }
    }

    pub fn of_lane(&self, lane: usize) -> f64 {
        self.squares[lane] + self.mantissa[lane].ln() + self.exponent[lane] as f64 * std::f64::consts::LN_2
    }

    /// How much greater it is than `other`, in one lane.
    pub fn above(&self, other: &Self, lane: usize) -> f64 {
        let doublings = (self.exponent[lane] - other.exponent[lane]) as f64;
        (self.squares[lane] - other.squares[lane])
            + ((self.mantissa[lane] / other.mantissa[lane]).ln() + doublings * std::f64::consts::LN_2)
    }

    pub fn total(&self) -> f64 {
        let doublings = self.exponent.iter().sum::<i64>() as f64;
        self.squares.iter().sum::<f64>()
            + self.mantissa.iter().product::<f64>().ln()
            + doublings * std::f64::consts::LN_2
    }
}

/// What the backward pass needs of one period.
#[derive(Clone, Copy)]
struct Trace {
    /// The shares of an innovation that go to each kind of disturbance.
    gains: [Lanes; 3],
    /// The innovations over their variance.
    weighted: [Lanes; COLUMNS + 1],
}

/// A series' posterior means.
pub struct Smoothed {
    traces: Vec<Trace>,
    /// For each period and kind of disturbance, its mean over its prior variance.
    pub pulls: Vec<[Lanes; 3]>,
    pub coefficients: [Lanes; COLUMNS],
}

impl Smoothed {
    pub fn new(periods: usize) -> Self {
        let trace = Trace { gains: [Lanes::ZERO; 3], weighted: [Lanes::ZERO; COLUMNS + 1] };
        Self {
            traces: vec![trace; periods],
            pulls: vec![[Lanes::ZERO; 3]; periods],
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
        let variance = (parts[WALK] + parts[NOISE]) + parts[PASSING];
        let precision = one / variance;
        let gains = [parts[WALK] * precision, parts[PASSING] * precision, parts[NOISE] * precision];
        let kept = gains[NOISE];
        walk = (walk * parts[NOISE] + determinant) * precision;
        passing = (passing * parts[NOISE] + determinant) * precision;
        between = (between * parts[NOISE] - determinant) * precision;
        determinant = determinant * kept;

        let mut innovations = [zero; N];
        for column in 0..N {
            let value = match column {
                _ if column == N - 1 => {
                    load(simd, values[period]) - load(simd, series.excess) * load(simd, transition.skew)
                }
                COURSES => load(simd, own[period]) * load(simd, multiplier),
                _ => load(simd, transition.courses[column]) * volatility,
            };
            let [level, passed] = [means[column][0], persistence * means[column][1]];
            let innovation = (value - level) - passed;
            means[column] = [level + gains[WALK] * innovation, passed + gains[PASSING] * innovation];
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
            traces[period].gains = [store(gains[WALK]), store(gains[PASSING]), store(kept)];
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
        let (to_walk, to_passing) = (load(simd, trace.gains[WALK]), load(simd, trace.gains[PASSING]));
        let kept = load(simd, trace.gains[NOISE]);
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
        forward::<_, { COURSES + 1 }, false>(simd, series, &mut [], deviance);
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
            both_ways::<_, { COURSES + 1 }>(simd, series, out);
        }
    }
}

#[cfg(test)]
mod tests;
