//! A Gaussian outcome where some individuals are seen in both periods.
//!
//! In each group, those seen only before, only after, and both times have variances of their own, which
//! keeps every update conjugate. The pairs' covariance is inverse Wishart, with the usual prior for margins.

use super::estimates::{Covariance, Estimates, Truth};
use super::gaussian::Independent;
use crate::cells::Pairs;
use crate::error::{require, Result};
use crate::model::{Matched, Model, BASELINE, CHANGE, VARIANCE_FREEDOM};
use crate::random::{normal, ChiSquared, Stream};

/// The covariance of one individual's value before and change, as a regression of the second on the first.
#[derive(Clone, Copy)]
pub(crate) struct PairVariance {
    pub before: f64,
    pub slope: f64,
    pub residual: f64,
}

/// A group's sampling covariance, from the precisions of its two unmatched means and from its `pairs`.
pub(crate) fn combine(before_only: f64, after_only: f64, pairs: f64, pair: PairVariance) -> Covariance {
    // Three independent measurements: of the baseline, of baseline + change, and of change - slope * baseline.
    let (level, sum, contrast) = (before_only + pairs / pair.before, after_only, pairs / pair.residual);
    let determinant = 1.0 / (level * (sum + contrast) + sum * contrast * (1.0 + pair.slope).powi(2));
    Covariance {
        variance: [level + sum + contrast * pair.slope.powi(2), sum + contrast]
            .map(|entry| entry * determinant),
        covariance: (contrast * pair.slope - sum) * determinant,
        determinant,
    }
}

/// Sums of squares and products of the value before and the change.
#[derive(Clone, Copy)]
struct Scatter {
    before: f64,
    cross: f64,
    change: f64,
}

pub(super) struct Paired {
    singles: Independent,
    pairs: Vec<Pairs>,
    /// For the variance before, and for the residual variance of the change.
    chi_squared: Vec<[ChiSquared; 2]>,
    prior: Scatter,
    pub raw_change_variance: Vec<f64>,
}

impl Paired {
    pub fn new(model: &Model, matched: &Matched, scales: [f64; 2]) -> Result<Self> {
        require(model.prior.proper, "The paper's prior does not cover individuals seen in both periods.")?;
        let [change, baseline] = model.responses.map(|response| response.scale);
        let per_square = change.unit.powi(-2);
        let in_working_units = |pairs: &Pairs| Pairs {
            n: pairs.n,
            mean_before: baseline.to_working(pairs.mean_before),
            mean_change: change.to_working(pairs.mean_change),
            ss_before: pairs.ss_before * per_square,
            ss_change: pairs.ss_change * per_square,
            cross: pairs.cross * per_square,
        };
        let pairs: Vec<Pairs> = matched.pairs.iter().map(in_working_units).collect();
        let chi_squared =
            |pairs: &Pairs| [0.0, 1.0].map(|extra| ChiSquared::new(VARIANCE_FREEDOM + pairs.n + extra));
        Ok(Self {
            singles: Independent::new(model, &matched.before_only, &matched.after_only, scales)?,
            chi_squared: pairs.iter().map(chi_squared).collect(),
            prior: prior_scatter(&pairs, scales),
            raw_change_variance: vec![0.0; pairs.len()],
            pairs,
        })
    }

    pub fn redraw(&mut self, truth: &Truth, estimates: &mut Estimates, rng: &mut Stream) {
        for (group, (&change, &baseline)) in truth[CHANGE].iter().zip(truth[BASELINE].iter()).enumerate() {
            // An empty cell's mean has infinite variance, and so no weight.
            let before_only = 1.0 / self.singles.before.draw_variance_of_mean(group, baseline, rng);
            let after_only = 1.0 / self.singles.after.draw_variance_of_mean(group, baseline + change, rng);
            let pair = self.draw_pair_variance(group, baseline, change, rng);
            let (before, after) = (self.singles.before.cells[group], self.singles.after.cells[group]);
            let pairs = self.pairs[group];
            let noise = combine(before_only, after_only, pairs.n, pair);

            // Generalised least squares, as a step from the true values so that large levels cancel first.
            let pairs_before = pairs.mean_before - baseline;
            let contrast = pairs.n / pair.residual * (pairs.mean_change - change - pair.slope * pairs_before);
            let sum = after_only * (after.mean - baseline - change);
            let level = before_only * (before.mean - baseline) + pairs.n / pair.before * pairs_before;
            let (for_change, for_baseline) = (sum + contrast, level + sum - pair.slope * contrast);
            let value = [
                change + noise.variance[CHANGE] * for_change + noise.covariance * for_baseline,
                baseline + noise.variance[BASELINE] * for_baseline + noise.covariance * for_change,
            ];
            estimates.set_value(group, value);
            estimates.set_covariance(group, noise);

            let (per_before, per_after) = (1.0 / (before.n + pairs.n), 1.0 / (after.n + pairs.n));
            let from_singles =
                |share: f64, precision: f64| if share > 0.0 { share * share / precision } else { 0.0 };
            let loading = (1.0 + pair.slope) * per_after - per_before;
            self.raw_change_variance[group] = from_singles(before.n * per_before, before_only)
                + from_singles(after.n * per_after, after_only)
                + pairs.n * (loading * loading * pair.before + per_after * per_after * pair.residual);
        }
    }

    fn draw_pair_variance(&self, group: usize, baseline: f64, change: f64, rng: &mut Stream) -> PairVariance {
        let pairs = &self.pairs[group];
        let (off_before, off_change) = (pairs.mean_before - baseline, pairs.mean_change - change);
        let scatter = Scatter {
            before: self.prior.before + pairs.ss_before + pairs.n * off_before * off_before,
            cross: self.prior.cross + pairs.cross + pairs.n * off_before * off_change,
            change: self.prior.change + pairs.ss_change + pairs.n * off_change * off_change,
        };
        let [for_before, for_residual] = &self.chi_squared[group];
        let slope = scatter.cross / scatter.before;
        let unexplained = (scatter.change - slope * scatter.cross).max(f64::EPSILON * scatter.change);
        let residual = unexplained / for_residual.draw(rng);
        PairVariance {
            before: scatter.before / for_before.draw(rng),
            slope: slope + (residual / scatter.before).sqrt() * normal(rng),
            residual,
        }
    }
}

/// The pairs' pooled covariance, drawn towards no correlation where few pairs inform it: two pairs alone
/// would give a correlation of one.
fn prior_scatter(pairs: &[Pairs], [before, after]: [f64; 2]) -> Scatter {
    let freedom = pairs.iter().map(|pairs| (pairs.n - 1.0).max(0.0)).sum::<f64>().max(1.0);
    let uncorrelated = (VARIANCE_FREEDOM / freedom).powi(2).min(1.0);
    let blend = |sum: fn(&Pairs) -> f64, without_correlation: f64| {
        let pooled = pairs.iter().map(sum).sum::<f64>() / freedom;
        VARIANCE_FREEDOM * ((1.0 - uncorrelated) * pooled + uncorrelated * without_correlation)
    };
    Scatter {
        before: blend(|pairs| pairs.ss_before, before),
        cross: blend(|pairs| pairs.cross, -before),
        change: blend(|pairs| pairs.ss_change, before + after),
    }
}
