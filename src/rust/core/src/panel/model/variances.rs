//! The sampling variances that Gaussian cells share.

use crate::kernels::lanes::flatten_mut;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::{Outcome, Panel};
use crate::random::{ChiSquared, QuickStream};

/// A sampling variance, and the fitted cells that share it.
struct Pool {
    /// Of an individual.
    sd: f64,
    /// What the prior and the individuals say of it.
    squares: f64,
    chi_squared: ChiSquared,
    /// Each cell's place in a grid, and one over the root of its size.
    members: Vec<(usize, f64)>,
}

/// The sampling variances of a Gaussian outcome.
pub struct Variances<'a> {
    pool_of_cell: &'a [Option<usize>],
    /// What each cell's pooled sd is multiplied by, or its sd if that is known.
    factors: Vec<f64>,
    pools: Vec<Pool>,
    /// The fitted cells whose sds are known up to the `multiplier`, as a pool has its members.
    relative: Vec<(usize, f64)>,
    multiplier: f64,
    least_sd: f64,
}

impl<'a> Variances<'a> {
    /// `None` for another family.
    pub fn new(panel: &'a Panel, observations: &mut Observations) -> Option<Self> {
        let Outcome::Gaussian { pools: given, known, relative } = &panel.outcome else { return None };
        let factor = |cell: usize| given.of_cell[cell].map_or(known[cell], |_| panel.n[cell].recip()).sqrt();
        let factors: Vec<f64> = (0..panel.cells()).map(factor).collect();
        let fitted = || panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]);
        let (mut members, mut others) = (vec![Vec::new(); given.df.len()], Vec::new());
        for (cell, group, period) in fitted() {
            let member = (observations.sd.place(group, period), factors[cell]);
            match given.of_cell[cell] {
                Some(pool) => members[pool].push(member),
                None => others.extend(relative.then_some(member)),
            }
        }
        let pool = |((members, &squares), df): ((Vec<_>, &f64), &f64)| {
            let chi_squared = ChiSquared::new(df + members.len() as f64);
            Pool { sd: (squares / df).sqrt(), squares, chi_squared, members }
        };
        let pools: Vec<Pool> = members.into_iter().zip(&given.squares).zip(&given.df).map(pool).collect();
        observations.noisy =
            !pools.is_empty() || panel.prior.least_sd > 0.0 || known.iter().any(|variance| *variance > 0.0);
        let variances = Self {
            pool_of_cell: &given.of_cell,
            factors,
            pools,
            relative: others,
            multiplier: 1.0,
            least_sd: panel.prior.least_sd,
        };
        for (cell, group, period) in fitted() {
            observations.set((group, period), panel.mean[cell], variances.sd(cell).powi(2));
        }
        Some(variances)
    }

    /// The sd of a cell's sampling error, whether or not the cell is fitted.
    #[inline]
    pub fn sd(&self, cell: usize) -> f64 {
        let multiplier = self.pool_of_cell[cell].map_or(self.multiplier, |pool| self.pools[pool].sd);
        (self.factors[cell] * multiplier).max(self.least_sd)
    }

    pub fn are_learned(&self) -> bool {
        !self.pools.is_empty() || !self.relative.is_empty()
    }

    /// Sets what multiplies the sds that are known only up to a factor.
    pub fn rescale(&mut self, multiplier: f64, observations: &mut Observations) {
        self.multiplier = multiplier;
        self.relative.iter().for_each(|&(place, factor)| observations.set_sd(place, multiplier * factor));
    }

    /// Draws the variances given the standardised sampling `errors`, which it puts in their new units.
    pub fn update(&mut self, observations: &mut Observations, errors: &mut Grid, rng: &mut QuickStream) {
        let errors = flatten_mut(&mut errors.lanes);
        for pool in &mut self.pools {
            let squares: f64 = pool.members.iter().map(|&(place, _)| errors[place] * errors[place]).sum();
            let drawn = ((pool.squares + squares * pool.sd * pool.sd) / pool.chi_squared.draw(rng)).sqrt();
            let shrinkage = pool.sd / drawn;
            pool.sd = drawn;
            for &(place, factor) in &pool.members {
                errors[place] *= shrinkage;
                observations.set_sd(place, drawn * factor);
            }
        }
    }
}
