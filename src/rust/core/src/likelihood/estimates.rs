//! Normal estimates of each group's change and baseline, and draws of the true values given them.

use crate::kernels::{draw_latent, Submodel, Vector};
use crate::model::{BASELINE, CHANGE};
use crate::random::{fill_normals, Stream};

/// The groups' changes and baselines, in working units.
pub(crate) type Latent = [Vector; 2];

/// The distribution of the groups' true values, by the two regressions.
pub(crate) struct Population<'a> {
    pub fitted: [&'a Vector; 2],
    pub tau_squared: [f64; 2],
    /// Each group's own tau squared over `tau_squared`.
    pub tau_ratios: [&'a Vector; 2],
}

impl Population<'_> {
    #[inline(always)]
    pub fn tau_squared_of(&self, group: usize) -> [f64; 2] {
        [CHANGE, BASELINE].map(|submodel| self.tau_squared[submodel] * self.tau_ratios[submodel][group])
    }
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
        let total = |submodel: usize| tau_squared[submodel] + self.variance[submodel];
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
    pub(super) fn exactly(latent: &Latent) -> Self {
        let zeros = || Vector::zeros(latent[CHANGE].len());
        Self {
            value: latent.clone(),
            variance: [zeros(), zeros()],
            covariance: zeros(),
            determinant: zeros(),
        }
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
        [CHANGE, BASELINE].map(|submodel| self.value[submodel][group] - population.fitted[submodel][group])
    }

    pub fn submodel<'a>(&'a self, population: &Population<'a>, submodel: usize) -> Submodel<'a> {
        Submodel {
            estimate: &self.value[submodel],
            variance: &self.variance[submodel],
            fitted: population.fitted[submodel],
            tau_squared: population.tau_squared[submodel],
            tau_ratios: population.tau_ratios[submodel],
        }
    }

    pub(super) fn draw_jointly(&self, population: &Population, latent: &mut Latent, rng: &mut Stream) {
        latent.iter_mut().for_each(|values| fill_normals(values, rng));
        let (change, baseline) = (self.submodel(population, CHANGE), self.submodel(population, BASELINE));
        draw_latent(change, baseline, &self.covariance, &self.determinant, latent);
    }

    /// Needs every determinant to be positive.
    pub(super) fn draw_in_turn(&self, population: &Population, latent: &mut Latent, rng: &mut Stream) {
        for (submodel, other) in [(BASELINE, CHANGE), (CHANGE, BASELINE)] {
            let groups = self.covariance.len();
            let ratios = &population.tau_ratios[submodel][..groups];
            let [change, baseline] = latent;
            let (drawn, given) =
                if submodel == CHANGE { (change, &baseline[..]) } else { (baseline, &change[..]) };
            let (value, fitted) = (&self.value[submodel][..groups], &population.fitted[submodel][..groups]);
            let (other_value, other_variance) =
                (&self.value[other][..groups], &self.variance[other][..groups]);
            let (covariance, determinant) = (&self.covariance[..], &self.determinant[..groups]);
            fill_normals(drawn, rng);
            for (group, (drawn, given)) in drawn[..groups].iter_mut().zip(&given[..groups]).enumerate() {
                let other_precision = 1.0 / other_variance[group];
                let estimate =
                    value[group] - covariance[group] * other_precision * (other_value[group] - given);
                let variance = determinant[group] * other_precision;
                let tau_squared = population.tau_squared[submodel] * ratios[group];
                let weight = tau_squared / (tau_squared + variance);
                *drawn =
                    fitted[group] + weight * (estimate - fitted[group]) + (weight * variance).sqrt() * *drawn;
            }
        }
    }
}
