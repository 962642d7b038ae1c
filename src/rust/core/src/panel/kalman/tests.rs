//! The filter and the smoother against a covariance matrix.

use nalgebra::{DMatrix, DVector};

use super::components::Disturbance::{Noise, Walk};
use super::components::COURSES;
use super::deviance::Deviance;
use super::filter::{add_deviance, smooth, Series, Smoothed, Transition};
use crate::kernels::lanes::{Lanes, Portable, WIDTH};
use crate::panel::data::grid::splat;
use crate::panel::data::observations::MISSING;
use crate::random::{normal, stream, uniform, Purpose, Stream};

const PERIODS: usize = 19;

struct Example {
    transitions: Vec<Transition>,
    /// The lasting variances, the noise variances, the own column and the values.
    series: [Vec<Lanes>; 4],
}

fn drawn(rng: &mut Stream, draw: impl Fn(&mut Stream) -> f64) -> Lanes {
    Lanes(std::array::from_fn(|_| draw(rng)), Portable)
}

impl Example {
    /// Some values are missing, and some have no noise to speak of.
    fn new(level: f64) -> Self {
        let rng = &mut stream(1, Purpose::Simulating, 0);
        let transition = |period: usize| Transition {
            walk: drawn(rng, uniform),
            passing: drawn(rng, uniform),
            persistence: drawn(rng, uniform),
            courses: std::array::from_fn(|_| drawn(rng, normal)),
            level: splat(if period == 0 { level } else { 0.0 }),
            skew: drawn(rng, normal),
        };
        let noise = |rng: &mut Stream| [MISSING, 1e-16, 0.3, 2.0][(4.0 * uniform(rng)) as usize];
        let draws: [fn(&mut Stream) -> f64; 4] = [uniform, noise, normal, normal];
        Self {
            transitions: (0..PERIODS).map(transition).collect(),
            series: draws.map(|draw| (0..PERIODS).map(|_| drawn(rng, draw)).collect()),
        }
    }

    fn series(&self) -> Series<'_> {
        let [lasting, noise, own, values] = &self.series;
        let (volatility, excess, own) = (splat(1.5), splat(0.7), Some((&own[..], splat(0.5))));
        Series { transitions: &self.transitions, volatility, excess, lasting, noise, own, values }
    }

    /// The periods that are seen, their covariance without the level, and their values less their means.
    fn dense(&self, lane: usize) -> (Vec<usize>, DMatrix<f64>, DVector<f64>) {
        let ([lasting, noise, own, values], at) = (&self.series, &self.transitions);
        let seen: Vec<usize> = (0..PERIODS).filter(|&period| noise[period].0[lane] < MISSING).collect();
        let decay = |from: usize, to: usize| {
            (from + 1..=to).map(|period| at[period].persistence.0[lane]).product::<f64>()
        };
        let covariance = |s: usize, t: usize| {
            let arrived = |u: usize| {
                2.25 * (at[u].walk.0[lane] + at[u].passing.0[lane] * decay(u, s) * decay(u, t))
                    + lasting[u].0[lane]
            };
            let followed =
                |course: usize| 2.25 * at[s].courses[course].0[lane] * at[t].courses[course].0[lane];
            (0..=s.min(t)).map(arrived).chain((0..COURSES).map(followed)).sum::<f64>()
                + 0.25 * own[s].0[lane] * own[t].0[lane]
                + f64::from(s == t) * noise[s].0[lane]
        };
        let centred = seen.iter().map(|&period| values[period].0[lane] - 0.7 * at[period].skew.0[lane]);
        let centred = DVector::from_iterator(seen.len(), centred);
        let covariance =
            DMatrix::from_fn(seen.len(), seen.len(), |row, column| covariance(seen[row], seen[column]));
        (seen, covariance, centred)
    }
}

#[test]
fn the_filter_and_smoother_agree_with_dense_algebra_even_under_a_flat_level() {
    for level in [2.0, 1e12] {
        let example = Example::new(level);
        let (mut deviance, mut smoothed) = (Deviance::ZERO, Smoothed::new(PERIODS));
        add_deviance(&example.series(), &mut deviance);
        smooth(&example.series(), &mut smoothed);
        for lane in 0..WIDTH {
            // The level is added by the Sherman-Morrison formula, which a huge variance does not upset.
            let (seen, covariance, values) = example.dense(lane);
            let factor = covariance.cholesky().unwrap();
            let ones = factor.solve(&DVector::repeat(seen.len(), 1.0));
            let level_mean = ones.dot(&values) / (level.recip() + ones.sum());
            let solved = factor.solve(&values) - &ones * level_mean;
            let missing = (PERIODS - seen.len()) as f64 * MISSING.ln();
            let exact =
                solved.dot(&values) + factor.ln_determinant() + (level * ones.sum()).ln_1p() + missing;

            assert!((deviance.of_lane(lane) - exact).abs() < 1e-9);
            assert!((level * smoothed.pulls[0][Walk].0[lane] - level_mean).abs() < 1e-9);
            for (&period, exact) in seen.iter().zip(&solved) {
                assert!((smoothed.pulls[period][Noise].0[lane] - exact).abs() < 1e-9);
            }
        }
    }
}

#[test]
fn the_portable_filter_is_equal_to_the_bit() {
    let example = Example::new(1e12);
    let (mut chosen, mut portable) = (Smoothed::new(PERIODS), Smoothed::new(PERIODS));
    smooth(&example.series(), &mut chosen);
    smooth::portable(&example.series(), &mut portable);
    assert_eq!(chosen.pulls, portable.pulls);
}
