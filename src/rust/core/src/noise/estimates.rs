//! Normal estimates of each group's change and baseline, and draws of the true values given them.

use crate::kernels::{Side, Vector};
use crate::model::{BASELINE, CHANGE};
use crate::random::{normal, Stream};

/// The groups' changes and baselines, in working units.
pub(crate) type Truth = [Vec<f64>; 2];

/// The distribution of the groups' true values, by the two regressions.
pub(crate) struct Population<'a> {
    pub fitted: [&'a Vector; 2],
    pub tau_squared: [f64; 2],
}

/// One group's sampling covariance. The determinant is given, as computing it from the rest would cancel.
#[derive(Clone, Copy)]
pub(crate) struct Covariance {
    pub variance: [f64; 2],
    pub covariance: f64,
    pub determinant: f64,
}

impl Covariance {
    /// From the variances of independent estimates of the level before and the level after.
    pub fn independent(before: f64, after: f64) -> Self {
        Self { variance: [before + after, before], covariance: -before, determinant: before * after }
    }

    /// The inverse of this covariance plus the taus', as the entries for change, baseline and the two.
    #[inline]
    pub fn marginal_precision(&self, tau_squared: [f64; 2]) -> [f64; 3] {
        let inverse = 1.0 / self.marginal_determinant(tau_squared);
        let total = |side: usize| tau_squared[side] + self.variance[side];
        [total(BASELINE) * inverse, total(CHANGE) * inverse, -self.covariance * inverse]
    }

    #[inline]
    fn marginal_determinant(&self, tau_squared: [f64; 2]) -> f64 {
        tau_squared[CHANGE] * (tau_squared[BASELINE] + self.variance[BASELINE])
            + tau_squared[BASELINE] * self.variance[CHANGE]
            + self.determinant
    }
}

pub(crate) struct Estimates {
    pub value: [Vector; 2],
    pub variance: [Vector; 2],
    pub covariance: Vector,
    pub determinant: Vector,
}

impl Estimates {
    pub(super) fn exactly(truth: &Truth) -> Self {
        let zeros = || Vector::zeros(truth[CHANGE].len());
        let value = [CHANGE, BASELINE].map(|side| Vector::from_slice(&truth[side]));
        Self { value, variance: [zeros(), zeros()], covariance: zeros(), determinant: zeros() }
    }

    #[inline]
    pub fn covariance_of(&self, group: usize) -> Covariance {
        Covariance {
            variance: [self.variance[CHANGE][group], self.variance[BASELINE][group]],
            covariance: self.covariance[group],
            determinant: self.determinant[group],
        }
    }

    #[inline]
    pub(super) fn set_covariance(&mut self, group: usize, to: Covariance) {
        self.variance[CHANGE][group] = to.variance[CHANGE];
        self.variance[BASELINE][group] = to.variance[BASELINE];
        self.covariance[group] = to.covariance;
        self.determinant[group] = to.determinant;
    }

    #[inline]
    pub(super) fn set_value(&mut self, group: usize, to: [f64; 2]) {
        self.value[CHANGE][group] = to[CHANGE];
        self.value[BASELINE][group] = to[BASELINE];
    }

    #[inline]
    pub fn residuals(&self, population: &Population, group: usize) -> [f64; 2] {
        [CHANGE, BASELINE].map(|side| self.value[side][group] - population.fitted[side][group])
    }

    pub fn side<'a>(&'a self, population: &Population<'a>, side: usize) -> Side<'a> {
        Side {
            estimate: &self.value[side],
            variance: &self.variance[side],
            fitted: population.fitted[side],
            tau_squared: population.tau_squared[side],
        }
    }

    /// Draws the sampling errors and subtracts them, so that an estimate with no variance stays as it is.
    pub(super) fn draw_jointly(&self, population: &Population, truth: &mut Truth, rng: &mut Stream) {
        let [tau_change, tau_baseline] = population.tau_squared;
        for group in 0..self.covariance.len() {
            let noise = self.covariance_of(group);
            let [change, baseline] = self.residuals(population, group);
            let inverse = 1.0 / noise.marginal_determinant(population.tau_squared);
            let own_change = noise.variance[CHANGE] * tau_baseline + noise.determinant;
            let own_baseline = noise.variance[BASELINE] * tau_change + noise.determinant;

            let baseline_deviation = (tau_baseline * own_baseline * inverse).sqrt() * normal(rng);
            let (slope, variance) = if own_baseline > 0.0 {
                let ratio = tau_change / own_baseline;
                (noise.covariance * ratio, noise.determinant * ratio)
            } else {
                (0.0, tau_change * own_change * inverse)
            };
            let change_deviation = slope * baseline_deviation + variance.sqrt() * normal(rng);

            let change_error = (own_change * change + noise.covariance * tau_change * baseline) * inverse;
            let baseline_error =
                (own_baseline * baseline + noise.covariance * tau_baseline * change) * inverse;
            truth[CHANGE][group] = self.value[CHANGE][group] - change_error + change_deviation;
            truth[BASELINE][group] = self.value[BASELINE][group] - baseline_error + baseline_deviation;
        }
    }

    /// Needs every determinant to be positive.
    pub(super) fn draw_in_turn(&self, population: &Population, truth: &mut Truth, rng: &mut Stream) {
        for (side, other) in [(BASELINE, CHANGE), (CHANGE, BASELINE)] {
            let tau_squared = population.tau_squared[side];
            for group in 0..self.covariance.len() {
                let other_precision = 1.0 / self.variance[other][group];
                let other_error = self.value[other][group] - truth[other][group];
                let estimate =
                    self.value[side][group] - self.covariance[group] * other_precision * other_error;
                let variance = self.determinant[group] * other_precision;
                let (fitted, weight) =
                    (population.fitted[side][group], tau_squared / (tau_squared + variance));
                truth[side][group] =
                    fitted + weight * (estimate - fitted) + (weight * variance).sqrt() * normal(rng);
            }
        }
    }
}
