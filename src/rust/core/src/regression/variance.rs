//! The conjugate draw of a regression's residual variance.

use rand::Rng;

use crate::model::HALF_T_DF;
use crate::random::ChiSquared;

pub(crate) struct VarianceSampler {
    /// The half-t prior's degrees of freedom times its squared scale. `None` is the prior 1 / variance.
    pub prior_squares: Option<f64>,
    limits: [f64; 2],
    chi_squared: ChiSquared,
    mixing_chi_squared: ChiSquared,
}

impl VarianceSampler {
    /// For `count` residuals whose sd is half-t with this `scale`, if there is one. The variance stays within `limits`.
    pub fn new(count: usize, scale: Option<f64>, limits: [f64; 2]) -> Self {
        Self {
            prior_squares: scale.map(|scale| HALF_T_DF * scale.powi(2)),
            limits,
            chi_squared: ChiSquared::new(scale.map_or(0.0, |_| HALF_T_DF) + count as f64),
            mixing_chi_squared: ChiSquared::new(HALF_T_DF + 1.0),
        }
    }

    /// Given the residuals' sum of `squares`. A half-t is a mixture of inverse gammas (Huang and Wand, 2013), whose
    /// mixing variable is drawn given the `present` variance.
    pub fn draw(&self, present: f64, squares: f64, rng: &mut impl Rng) -> f64 {
        let from_prior = self.prior_squares.map_or(0.0, |prior_squares| {
            self.mixing_chi_squared.draw(rng) / (1.0 / present + 1.0 / prior_squares)
        });
        let [lowest, highest] = self.limits;
        ((from_prior + squares) / self.chi_squared.draw(rng)).clamp(lowest, highest)
    }
}
