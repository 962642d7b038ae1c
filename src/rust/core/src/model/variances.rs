//! The prior of the individuals' variances in a Gaussian outcome, which the sampler and the groups' likelihood share.

use super::arms::arms;
use super::data::Matched;
use super::prior::{Prior, Variances, VARIANCE_DF};
use crate::cells::{pooled_variance, Cell};

/// Scaled inverse chi-squared, for each period and each pool of groups.
pub struct VariancePrior {
    /// Each group's pool, counted from zero. The groups of a pool share their variances.
    pub(crate) pools: Vec<usize>,
    pub(crate) df: f64,
    /// Before and after, in the user's units.
    pub(crate) scales: [f64; 2],
}

impl VariancePrior {
    /// From all the cells of the two `periods`. One whose cells all have one row borrows the other's scale.
    pub fn new(periods: [&[Cell]; 2], treatments: &[Vec<f64>], prior: &Prior) -> Self {
        let [before, after] = periods.map(pooled_variance);
        let pooled = [before.or(after), after.or(before)].map(|variance| variance.unwrap_or(0.0));
        Self {
            pools: match prior.variances {
                Variances::Pooled => arms(treatments),
                Variances::Group => (0..periods[0].len()).collect(),
            },
            df: if prior.proper { VARIANCE_DF } else { 0.0 },
            scales: prior.variance_scale.unwrap_or(pooled),
        }
    }

    /// The `matched` individuals, if their pairing counts. A period without variance is correlated with nothing.
    pub(crate) fn pairing<'a>(&self, matched: Option<&'a Matched>) -> Option<&'a Matched> {
        matched.filter(|_| !self.scales.contains(&0.0))
    }

    /// Adds a value for each group to `start`, by pool.
    pub(crate) fn pool_totals(&self, start: f64, values: impl Iterator<Item = f64>) -> Vec<f64> {
        let mut totals = vec![start; self.pools.iter().max().map_or(0, |last| last + 1)];
        self.pools.iter().zip(values).for_each(|(&pool, value)| totals[pool] += value);
        totals
    }

    /// For each pool, the squares of a prior of this `scale` and those within the `cells`.
    pub(crate) fn squares(&self, cells: &[Cell], scale: f64) -> Vec<f64> {
        self.pool_totals(self.df * scale, cells.iter().map(|cell| cell.ss))
    }
}
