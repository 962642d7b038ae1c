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
}

impl<'a> Variances<'a> {
    /// `None` for another family.
    pub fn new(panel: &'a Panel, observations: &mut Observations) -> Option<Self> {
        let Outcome::Gaussian { pools: given, known } = &panel.outcome else { return None };
        let factor = |cell: usize| given.of_cell[cell].map_or(known[cell], |_| panel.n[cell].recip()).sqrt();
        let factors: Vec<f64> = (0..panel.cells()).map(factor).collect();
        let fitted = || panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]);
        let mut members = vec![Vec::new(); given.df.len()];
        for (cell, group, period) in fitted() {
            if let Some(pool) = given.of_cell[cell] {
                members[pool].push((observations.sd.place(group, period), factors[cell]));
            }
        }
        let pool = |((members, &squares), df): ((Vec<_>, &f64), &f64)| {
            let chi_squared = ChiSquared::new(df + members.len() as f64);
            Pool { sd: (squares / df).sqrt(), squares, chi_squared, members }
        };
        let pools: Vec<Pool> = members.into_iter().zip(&given.squares).zip(&given.df).map(pool).collect();
        observations.noisy = !pools.is_empty() || known.iter().any(|variance| *variance > 0.0);
        let variances = Self { pool_of_cell: &given.of_cell, factors, pools };
        for (cell, group, period) in fitted() {
            observations.set((group, period), panel.mean[cell], variances.sd(cell).powi(2));
        }
        Some(variances)
    }

    /// The sd of a cell's sampling error, whether or not the cell is fitted.
    #[inline]
    pub fn sd(&self, cell: usize) -> f64 {
        self.factors[cell] * self.pool_of_cell[cell].map_or(1.0, |pool| self.pools[pool].sd)
    }

    /// Draws the variances given the standardised sampling `errors`, which it puts in their new units.
    pub fn update(&mut self, observations: &mut Observations, errors: &mut Grid, rng: &mut QuickStream) {
        let [errors, sds, variances] = [errors, &mut observations.sd, &mut observations.variance]
            .map(|grid| flatten_mut(&mut grid.lanes));
        for pool in &mut self.pools {
            let squares: f64 = pool.members.iter().map(|&(place, _)| errors[place] * errors[place]).sum();
            let drawn = ((pool.squares + squares * pool.sd * pool.sd) / pool.chi_squared.draw(rng)).sqrt();
            let shrinkage = pool.sd / drawn;
            pool.sd = drawn;
            for &(place, factor) in &pool.members {
                errors[place] *= shrinkage;
                (sds[place], variances[place]) = (drawn * factor, (drawn * factor).powi(2));
            }
        }
    }
}
