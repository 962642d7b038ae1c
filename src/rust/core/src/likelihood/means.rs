//! A Gaussian group's outcomes as a few means with independent errors, from which R finds the group's likelihood.

use super::matched::prior_scatter;
use crate::cells::{Cell, Pairs};
use crate::error::{require, Result};
use crate::model::{Matched, VariancePrior};

/// One group's measurement of `baseline` times its baseline plus `change` times its change.
#[derive(Clone, Copy, Debug)]
pub struct Mean {
    pub mean: f64,
    pub n: f64,
    /// Of an individual, as the prior and the scatter within its pool's cells estimate it on `df` degrees of freedom.
    pub variance: f64,
    pub df: f64,
    pub baseline: f64,
    pub change: f64,
}

/// For each kind of mean, an entry for each group. Those seen once give a mean for each of the two `periods`. Any
/// pairs give their mean before, and the part of their mean change that is uncorrelated with it.
pub fn independent_means(
    periods: [&[Cell]; 2],
    matched: Option<&Matched>,
    prior: &VariancePrior,
) -> Result<Vec<Vec<Mean>>> {
    let matched = prior.pairing(matched);
    let [before, after] = matched.map_or(periods, |matched| [&matched.before_only, &matched.after_only]);
    let [before_scale, after_scale] = prior.scales;
    let mut sizes = [before.len(), after.len()].into_iter().chain(matched.map(|matched| matched.pairs.len()));
    require(sizes.all(|size| size == prior.pools.len()), "The group summaries differ in length.")?;
    let mut means =
        vec![of_cells(before, (before_scale, 0.0), prior), of_cells(after, (after_scale, 1.0), prior)];
    means.extend(matched.into_iter().flat_map(|matched| of_pairs(&matched.pairs, prior)));
    Ok(means)
}

/// Each pool's, from cells of these `sizes`.
fn degrees_of_freedom(sizes: impl Iterator<Item = f64>, prior: &VariancePrior) -> Vec<f64> {
    prior.pool_totals(prior.df, sizes.map(|n| (n - 1.0).max(0.0)))
}

fn of_cells(cells: &[Cell], (scale, change): (f64, f64), prior: &VariancePrior) -> Vec<Mean> {
    let (squares, df) =
        (prior.squares(cells, scale), degrees_of_freedom(cells.iter().map(|cell| cell.n), prior));
    let mean = |(&Cell { n, mean, .. }, &pool): (&Cell, &usize)| Mean {
        mean,
        n,
        variance: squares[pool] / df[pool],
        df: df[pool],
        baseline: 1.0,
        change,
    };
    cells.iter().zip(&prior.pools).map(mean).collect()
}

fn of_pairs(pairs: &[Pairs], prior: &VariancePrior) -> [Vec<Mean>; 2] {
    let df = degrees_of_freedom(pairs.iter().map(|pairs| pairs.n), prior);
    let mut scatters = vec![prior_scatter(pairs, prior.scales); df.len()];
    for (pairs, &pool) in pairs.iter().zip(&prior.pools) {
        scatters[pool] = scatters[pool].plus(pairs, pairs.mean_before, pairs.mean_change);
    }
    let both = |(&Pairs { n, mean_before, mean_change, .. }, &pool): (&Pairs, &usize)| {
        let (scatter, df) = (scatters[pool], df[pool]);
        let (slope, unexplained) = scatter.regress();
        let mean = mean_change - slope * mean_before;
        (
            Mean { mean: mean_before, n, variance: scatter.before / df, df, baseline: 1.0, change: 0.0 },
            Mean { mean, n, variance: unexplained / df, df, baseline: -slope, change: 1.0 },
        )
    };
    let (before, change) = pairs.iter().zip(&prior.pools).map(both).unzip();
    [before, change]
}
