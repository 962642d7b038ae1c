//! Normal estimates of each group's change and baseline, and draws of the true values given them.

use crate::kernels::{draw_truth, Side, Vector};
use crate::model::{BASELINE, CHANGE};
use crate::random::{fill_normals, Stream};

/// The groups' changes and baselines, in working units.
pub(crate) type Truth = [Vector; 2];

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
        let total = |side: usize| tau_squared[side] + self.variance[side];
        let own_change = tau_squared[BASELINE] * self.variance[CHANGE] + self.determinant;
        let inverse = 1.0 / (tau_squared[CHANGE] * total(BASELINE) + own_change);
        [total(BASELINE) * inverse, total(CHANGE) * inverse, -self.covariance * inverse]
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
        Self { value: truth.clone(), variance: [zeros(), zeros()], covariance: zeros(), determinant: zeros() }
    }

    #[inline(always)]
    pub fn covariance_of(&self, group: usize) -> Covariance {
        Covariance {
            variance: [self.variance[CHANGE][group], self.variance[BASELINE][group]],
            covariance: self.covariance[group],
            determinant: self.determinant[group],
        }
    }

    #[inline(always)]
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

    pub(super) fn draw_jointly(&self, population: &Population, truth: &mut Truth, rng: &mut Stream) {
        truth.iter_mut().for_each(|values| fill_normals(values, rng));
        let (change, baseline) = (self.side(population, CHANGE), self.side(population, BASELINE));
        draw_truth(change, baseline, &self.covariance, &self.determinant, truth);
    }

    /// Needs every determinant to be positive.
    pub(super) fn draw_in_turn(&self, population: &Population, truth: &mut Truth, rng: &mut Stream) {
        for (side, other) in [(BASELINE, CHANGE), (CHANGE, BASELINE)] {
            let (tau_squared, groups) = (population.tau_squared[side], self.covariance.len());
            let [change, baseline] = truth;
            let (drawn, given) =
                if side == CHANGE { (change, &baseline[..]) } else { (baseline, &change[..]) };
            let (value, fitted) = (&self.value[side][..groups], &population.fitted[side][..groups]);
            let (other_value, other_variance) =
                (&self.value[other][..groups], &self.variance[other][..groups]);
            let (covariance, determinant) = (&self.covariance[..], &self.determinant[..groups]);
            fill_normals(drawn, rng);
            for (group, (drawn, given)) in drawn[..groups].iter_mut().zip(&given[..groups]).enumerate() {
                let other_precision = 1.0 / other_variance[group];
                let estimate =
                    value[group] - covariance[group] * other_precision * (other_value[group] - given);
                let variance = determinant[group] * other_precision;
                let weight = tau_squared / (tau_squared + variance);
                *drawn =
                    fitted[group] + weight * (estimate - fitted[group]) + (weight * variance).sqrt() * *drawn;
            }
        }
    }
}
