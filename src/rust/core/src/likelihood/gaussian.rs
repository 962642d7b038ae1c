//! A Gaussian outcome on different individuals before and after, with a variance for each period and pool.

use super::estimates::{Covariance, Estimates, Latent};
use crate::cells::Cell;
use crate::error::{require, Result};
use crate::model::{Model, CHANGE};
use crate::random::{ChiSquared, Stream};

/// The prior's scale for the variances before and after, in working units.
pub(super) fn variance_scales(model: &Model) -> [f64; 2] {
    let unit = model.responses[CHANGE].scale.unit;
    model.variances.scales.map(|variance| variance / unit / unit)
}

/// One cell a group, all from the same period.
pub(super) struct Stratum {
    pub cells: Vec<Cell>,
    /// The rest have an entry for each pool. The prior's squares and those within cells:
    fixed_squares: Vec<f64>,
    distributions: Vec<ChiSquared>,
    /// The pool's variance is `squares / chi_squared`.
    squares: Vec<f64>,
    chi_squared: Vec<f64>,
    varies: bool,
}

impl Stratum {
    fn new(model: &Model, cells: &[Cell], centre: f64, scale: f64) -> Result<Self> {
        require(
            model.prior.proper || cells.iter().all(|cell| cell.ss > 0.0),
            "The paper's prior needs two or more different outcomes in every group and period.",
        )?;
        let cells: Vec<Cell> =
            cells.iter().map(|cell| cell.rescaled(centre, model.responses[CHANGE].scale.unit)).collect();
        let fixed_squares = model.variances.squares(&cells, scale);
        Ok(Self {
            distributions: model
                .variances
                .pool_totals(model.variances.df, cells.iter().map(|cell| cell.n))
                .into_iter()
                .map(ChiSquared::new)
                .collect(),
            squares: fixed_squares.clone(),
            chi_squared: vec![1.0; fixed_squares.len()],
            fixed_squares,
            cells,
            varies: scale > 0.0,
        })
    }

    fn sum_squares(&mut self, pools: &[usize], levels: impl Iterator<Item = f64>) {
        self.squares.copy_from_slice(&self.fixed_squares);
        for ((cell, &pool), level) in self.cells.iter().zip(pools).zip(levels) {
            self.squares[pool] += cell.n * (cell.mean - level).powi(2);
        }
    }

    #[inline(always)]
    pub fn variance_of_mean(&self, group: usize, pool: usize) -> f64 {
        if self.varies {
            self.squares[pool] / (self.cells[group].n * self.chi_squared[pool])
        } else {
            0.0
        }
    }
}

pub(super) struct Independent {
    pub before: Stratum,
    pub after: Stratum,
    pub pools: Vec<usize>,
}

impl Independent {
    pub fn new(model: &Model, before: &[Cell], after: &[Cell], scales: [f64; 2]) -> Result<Self> {
        let [change, baseline] = model.responses.map(|response| response.scale.centre);
        Ok(Self {
            before: Stratum::new(model, before, baseline, scales[0])?,
            after: Stratum::new(model, after, baseline + change, scales[1])?,
            pools: model.variances.pools.clone(),
        })
    }

    pub fn both_periods_vary(&self) -> bool {
        self.before.varies && self.after.varies
    }

    /// Sums each pool's squares about the latent means. `draw_pool` then draws its variances.
    pub fn sum_squares(&mut self, [changes, baselines]: &Latent) {
        self.before.sum_squares(&self.pools, baselines.iter().copied());
        self.after.sum_squares(
            &self.pools,
            baselines.iter().zip(changes.iter()).map(|(baseline, change)| baseline + change),
        );
    }

    #[inline(always)]
    pub fn draw_pool(&mut self, pool: usize, rng: &mut Stream) {
        for stratum in [&mut self.before, &mut self.after] {
            stratum.chi_squared[pool] = stratum.distributions[pool].draw(rng);
        }
    }

    pub fn redraw(&mut self, latent: &Latent, estimates: &mut Estimates, rng: &mut Stream) {
        self.sum_squares(latent);
        (0..self.before.squares.len()).for_each(|pool| self.draw_pool(pool, rng));
        for (group, &pool) in self.pools.iter().enumerate() {
            let [before, after] =
                [&self.before, &self.after].map(|stratum| stratum.variance_of_mean(group, pool));
            estimates.set_covariance(group, Covariance::independent(before, after));
        }
    }
}
