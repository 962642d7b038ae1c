//! A Gaussian outcome where some individuals are seen in both periods.
//!
//! In each pool of groups, those seen only before, only after, and both times have variances of their own, which
//! keeps every update conjugate. The pairs' covariance is inverse Wishart, with the usual prior for margins.

use super::estimates::{Covariance, Estimates, Latent};
use super::gaussian::Independent;
use crate::cells::Pairs;
use crate::error::{require, Result};
use crate::model::{Matched, Model, BASELINE, CHANGE, VARIANCE_DF};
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
pub(super) struct Scatter {
    pub before: f64,
    pub cross: f64,
    pub change: f64,
}

impl Scatter {
    /// The slope of the change on the value before, and the squares that it leaves.
    pub fn regress(self) -> (f64, f64) {
        let slope = self.cross / self.before;
        (slope, (self.change - slope * self.cross).max(f64::EPSILON * self.change))
    }

    /// With a group's pairs added, about its latent means.
    pub fn plus(self, pairs: &Pairs, baseline: f64, change: f64) -> Self {
        let (off_before, off_change) = (pairs.mean_before - baseline, pairs.mean_change - change);
        Self {
            before: self.before + pairs.ss_before + pairs.n * off_before * off_before,
            cross: self.cross + pairs.cross + pairs.n * off_before * off_change,
            change: self.change + pairs.ss_change + pairs.n * off_change * off_change,
        }
    }
}

/// The pairs of the groups that share a covariance.
struct PairedPool {
    /// For the variance before, and for the residual variance of the change.
    chi_squared: [ChiSquared; 2],
    scatter: Scatter,
    variance: PairVariance,
}

impl PairedPool {
    fn new(pairs: f64, scatter: Scatter) -> Self {
        Self {
            chi_squared: [0.0, 1.0].map(|extra| ChiSquared::new(VARIANCE_DF + pairs + extra)),
            scatter,
            variance: PairVariance { before: 1.0, slope: 0.0, residual: 1.0 },
        }
    }

    fn draw_variance(&self, rng: &mut Stream) -> PairVariance {
        let (scatter, [for_before, for_residual]) = (self.scatter, &self.chi_squared);
        let (slope, unexplained) = scatter.regress();
        let residual = unexplained / for_residual.draw(rng);
        PairVariance {
            before: scatter.before / for_before.draw(rng),
            slope: slope + (residual / scatter.before).sqrt() * normal(rng),
            residual,
        }
    }
}

pub(super) struct Paired {
    singles: Independent,
    pairs: Vec<Pairs>,
    pools: Vec<PairedPool>,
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
        let prior = prior_scatter(&pairs, scales);
        let counts = model.variances.pool_totals(0.0, pairs.iter().map(|pairs| pairs.n));
        Ok(Self {
            singles: Independent::new(model, &matched.before_only, &matched.after_only, scales)?,
            prior,
            raw_change_variance: vec![0.0; pairs.len()],
            pools: counts.into_iter().map(|count| PairedPool::new(count, prior)).collect(),
            pairs,
        })
    }

    fn draw_variances(&mut self, latent: &Latent, rng: &mut Stream) {
        self.singles.sum_squares(latent);
        self.pools.iter_mut().for_each(|pool| pool.scatter = self.prior);
        for (group, (pairs, &pool)) in self.pairs.iter().zip(&self.singles.pools).enumerate() {
            let scatter = &mut self.pools[pool].scatter;
            *scatter = scatter.plus(pairs, latent[BASELINE][group], latent[CHANGE][group]);
        }
        for (index, pool) in self.pools.iter_mut().enumerate() {
            self.singles.draw_pool(index, rng);
            pool.variance = pool.draw_variance(rng);
        }
    }

    pub fn redraw(&mut self, latent: &Latent, estimates: &mut Estimates, rng: &mut Stream) {
        self.draw_variances(latent, rng);
        for (group, (&change, &baseline)) in latent[CHANGE].iter().zip(latent[BASELINE].iter()).enumerate() {
            let pool = self.singles.pools[group];
            // An empty cell's mean has infinite variance, and so no weight.
            let before_only = 1.0 / self.singles.before.variance_of_mean(group, pool);
            let after_only = 1.0 / self.singles.after.variance_of_mean(group, pool);
            let pair = self.pools[pool].variance;
            let (before, after) = (self.singles.before.cells[group], self.singles.after.cells[group]);
            let pairs = self.pairs[group];
            let sampling = combine(before_only, after_only, pairs.n, pair);

            // Generalised least squares, as a step from the true values so that large levels cancel first.
            let pairs_before = pairs.mean_before - baseline;
            let contrast = pairs.n / pair.residual * (pairs.mean_change - change - pair.slope * pairs_before);
            let sum = after_only * (after.mean - baseline - change);
            let level = before_only * (before.mean - baseline) + pairs.n / pair.before * pairs_before;
            let (for_change, for_baseline) = (sum + contrast, level + sum - pair.slope * contrast);
            let value = [
                change + sampling.variance[CHANGE] * for_change + sampling.covariance * for_baseline,
                baseline + sampling.variance[BASELINE] * for_baseline + sampling.covariance * for_change,
            ];
            estimates.set_value(group, value);
            estimates.set_covariance(group, sampling);

            let (per_before, per_after) = (1.0 / (before.n + pairs.n), 1.0 / (after.n + pairs.n));
            let from_singles =
                |share: f64, precision: f64| if share > 0.0 { share * share / precision } else { 0.0 };
            let loading = (1.0 + pair.slope) * per_after - per_before;
            self.raw_change_variance[group] = from_singles(before.n * per_before, before_only)
                + from_singles(after.n * per_after, after_only)
                + pairs.n * (loading * loading * pair.before + per_after * per_after * pair.residual);
        }
    }
}

/// The pairs' pooled covariance, drawn towards no correlation where few pairs inform it: two pairs alone
/// would give a correlation of one.
pub(super) fn prior_scatter(pairs: &[Pairs], [before, after]: [f64; 2]) -> Scatter {
    let df = pairs.iter().map(|pairs| (pairs.n - 1.0).max(0.0)).sum::<f64>().max(1.0);
    let uncorrelated = (VARIANCE_DF / df).powi(2).min(1.0);
    let blend = |sum: fn(&Pairs) -> f64, without_correlation: f64| {
        let pooled = pairs.iter().map(sum).sum::<f64>() / df;
        VARIANCE_DF * ((1.0 - uncorrelated) * pooled + uncorrelated * without_correlation)
    };
    Scatter {
        before: blend(|pairs| pairs.ss_before, before),
        cross: blend(|pairs| pairs.cross, -before),
        change: blend(|pairs| pairs.ss_change, before + after),
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::{Matrix2, Vector2};

    use super::*;
    use crate::random::{stream, Purpose};
    use crate::statistics::tests::assert_mean;

    fn covariance(pair: PairVariance) -> Matrix2<f64> {
        let cross = pair.slope * pair.before;
        Matrix2::new(pair.before, cross, cross, pair.residual + pair.slope * cross)
    }

    #[test]
    fn the_pairs_covariance_has_the_mean_of_its_inverse_wishart() {
        let (before, after) = ([1.0, 4.0, 2.0, 7.0, 3.0, 5.0], [2.0, 3.0, 4.0, 6.0, 3.5, 4.0]);
        let (baseline, change) = (3.0, 0.8);
        let mut scale = Matrix2::new(2.0, -1.0, -1.0, 3.0);
        let prior = Scatter { before: scale.m11, cross: scale.m12, change: scale.m22 };
        for (before, after) in before.iter().zip(after) {
            let deviation = Vector2::new(before - baseline, after - before - change);
            scale += deviation * deviation.transpose();
        }
        let scatter = prior.plus(&Pairs::of(&before, &after), baseline, change);
        let (pool, mut rng) = (PairedPool::new(6.0, scatter), stream(1, Purpose::Sampling, 0));
        let draws: Vec<_> = (0..200_000).map(|_| covariance(pool.draw_variance(&mut rng))).collect();
        for entry in [0, 1, 3] {
            // 5 + 6 degrees of freedom, less 3.
            assert_mean(&draws.iter().map(|draw| draw[entry]).collect::<Vec<_>>(), scale[entry] / 8.0);
        }
    }

    #[test]
    fn the_three_sets_precisions_add() {
        let pair = PairVariance { before: 2.0, slope: -0.3, residual: 0.7 };
        let (level, sum) = (Vector2::new(1.0, 0.0), Vector2::new(1.0, 1.0));
        let singles: Matrix2<f64> = 1.5 * level * level.transpose() + 4.0 * sum * sum.transpose();
        let expected = (singles + covariance(pair).try_inverse().unwrap().scale(5.0)).try_inverse().unwrap();
        let found = combine(1.5, 4.0, 5.0, pair);
        let matrix = Matrix2::new(
            found.variance[BASELINE],
            found.covariance,
            found.covariance,
            found.variance[CHANGE],
        );
        assert!(
            (matrix - expected).norm() < 1e-12 && (found.determinant - expected.determinant()).abs() < 1e-12
        );
    }
}
