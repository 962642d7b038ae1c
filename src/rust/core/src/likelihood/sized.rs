//! A Gaussian outcome whose cells have a mean and a size, but no sd. A cell's variance is inversely proportional to
//! its size, at one rate that is learned from how much more the small cells scatter.

use super::estimates::{Covariance, Estimates, Population};
use crate::model::{Model, BASELINE, CHANGE, HALF_T_DF};
use crate::random::{slice, uniform, Stream};
use crate::statistics::{quantile, sorted};

/// These two are in the logarithm of the variance, whose working unit is about that of the groups' changes.
const WIDTH: f64 = 8.0;
const FARTHEST: f64 = 60.0;

pub(super) struct SizedCells {
    /// That of a cell of the median size.
    pub variance: f64,
    /// Each group's variances before and after, over that one.
    ratios: Vec<[f64; 2]>,
    /// The half-t prior's degrees of freedom times its squared scale.
    prior_squares: f64,
}

impl SizedCells {
    pub fn new(model: &Model, rng: &mut Stream) -> Self {
        let (before, after) = (&model.data.before, &model.data.after);
        let median = quantile(&sorted(before.iter().chain(after).map(|cell| cell.n)), 0.5);
        let scale = model.responses[CHANGE].spread;
        Self {
            variance: (scale * (2.0 * uniform(rng) - 2.0).exp()).powi(2),
            ratios: before
                .iter()
                .zip(after)
                .map(|(before, after)| [median / before.n, median / after.n])
                .collect(),
            prior_squares: HALF_T_DF * scale.powi(2),
        }
    }

    fn covariance(&self, group: usize, variance: f64) -> Covariance {
        let [before, after] = self.ratios[group];
        Covariance::independent(variance * before, variance * after)
    }

    pub fn set_covariances(&self, estimates: &mut Estimates) {
        (0..self.ratios.len())
            .for_each(|group| estimates.set_covariance(group, self.covariance(group, self.variance)));
    }

    /// The groups' true values are integrated out, since they would hold a small variance still.
    pub fn draw_variance(&mut self, population: &Population, estimates: &mut Estimates, rng: &mut Stream) {
        let log_density = |log_variance: f64| {
            if log_variance.abs() > FARTHEST {
                return f64::NEG_INFINITY;
            }
            let variance = log_variance.exp();
            let deviance = |group: usize| {
                let (sampling, tau_squared) =
                    (self.covariance(group, variance), population.tau_squared_of(group));
                let precision = sampling.marginal_precision(tau_squared);
                let [change, baseline] = estimates.residuals(population, group);
                let determinant = (tau_squared[BASELINE] + sampling.variance[BASELINE]) / precision[CHANGE];
                determinant.ln()
                    + precision[CHANGE] * change * change
                    + precision[BASELINE] * baseline * baseline
                    + 2.0 * precision[2] * change * baseline
            };
            let log_prior = log_variance - (HALF_T_DF + 1.0) * (self.prior_squares + variance).ln();
            0.5 * (log_prior - (0..self.ratios.len()).map(deviance).sum::<f64>())
        };
        self.variance = slice(self.variance.ln(), WIDTH, rng, log_density).exp();
        self.set_covariances(estimates);
    }
}
