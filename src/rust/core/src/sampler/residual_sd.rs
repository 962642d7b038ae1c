//! The residual sd of a regression: a tau, or that of a linear exposure model.

use crate::kernels::{deviance, Conditional, Vector};
use crate::model::{Model, Response, HALF_T_DF};
use crate::random::{slice, uniform, Stream};
use crate::regression::{Link, VarianceSampler};

/// How far the sd may stray from its response's spread, as a factor. The improper prior gets room to collapse,
/// so that the collapse shows.
const PROPER_RANGE: f64 = 1e6;
const IMPROPER_RANGE: f64 = 1e12;

/// In the logarithm of the variance: wider than any slice but those of a tau near zero.
pub(super) const WIDE_SLICE: f64 = 16.0;

pub(super) struct ResidualSd {
    pub variance: f64,
    /// Of the logarithm of the variance.
    limits: [f64; 2],
    conjugate: VarianceSampler,
}

impl ResidualSd {
    pub fn new(model: &Model, response: Response, rng: &mut Stream) -> Self {
        let proper = model.prior.proper;
        let range = if proper { PROPER_RANGE } else { IMPROPER_RANGE };
        let limits = [response.spread / range, response.spread * range].map(|sd| 2.0 * sd.ln());
        let scale = proper.then_some(response.prior_unit);
        Self {
            variance: (response.spread * (2.0 * uniform(rng) - 1.25).exp()).powi(2),
            limits,
            conjugate: VarianceSampler::new(model.data.groups(), scale, limits.map(f64::exp)),
        }
    }

    pub fn into_link(self) -> Link {
        Link::Linear { variance: self.variance, sampler: self.conjugate }
    }

    pub fn draw_given_residuals(&mut self, squares: f64, rng: &mut Stream) {
        self.variance = self.conjugate.draw(self.variance, squares, rng);
    }

    /// The log prior density of the variance's logarithm, less a constant.
    #[inline]
    pub fn log_prior(&self, log_variance: f64, variance: f64) -> f64 {
        if log_variance < self.limits[0] || log_variance > self.limits[1] {
            return f64::NEG_INFINITY;
        }
        self.conjugate.prior_squares.map_or(0.0, |prior_squares| {
            0.5 * (log_variance - (HALF_T_DF + 1.0) * (prior_squares + variance).ln())
        })
    }

    pub fn log_variance(&self) -> f64 {
        self.variance.ln().clamp(self.limits[0], self.limits[1])
    }

    /// The draw with the groups' latent means integrated out. Each group's variance is its ratio times this one.
    pub fn draw_collapsed(
        &mut self,
        conditional: &Conditional,
        fitted: &Vector,
        ratios: &Vector,
        rng: &mut Stream,
    ) {
        let to = slice(self.log_variance(), WIDE_SLICE, rng, |log_variance| {
            let variance = log_variance.exp();
            match self.log_prior(log_variance, variance) {
                f64::NEG_INFINITY => f64::NEG_INFINITY,
                log_prior => log_prior - 0.5 * deviance(conditional, fitted, variance, ratios),
            }
        });
        self.variance = to.exp();
    }
}
