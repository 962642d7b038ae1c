//! The fitted cells as normal observations of their true means, and the variances that Gaussian cells share.

use super::grid::Grid;
use super::problem::{Outcome, Panel};
use crate::kernels::lanes::{flatten_mut, WIDTH};
use crate::random::{ChiSquared, QuickStream};

/// The noise variance of a value that was not seen.
pub const MISSING: f64 = 1e30;

/// Stands for a sampling variance of zero, in a unit in which a step between periods has a variance of one.
const LEAST_VARIANCE: f64 = 1e-16;

pub struct Observations {
    pub values: Grid,
    /// In a cell that is not fitted these are `MISSING` and zero.
    pub variance: Grid,
    pub sd: Grid,
    pub lasting: Grid,
    pub dose: Option<Grid>,
    /// For each block of groups, how many periods it takes to reach its last fitted cell.
    pub spans: Vec<usize>,
    /// Whether the levels are flat and each group that is seen at all is seen in the first period, so that its
    /// differences from that period hold all that it tells.
    pub anchored: bool,
    /// Whether any sampling error lasts.
    pub lasts: bool,
}

impl Observations {
    /// No cell is seen until it is `set`.
    pub fn new(panel: &Panel) -> Self {
        let filled = |value| Grid::filled(panel.groups, panel.periods(), value);
        let mut spans = vec![0; panel.groups.div_ceil(WIDTH)];
        for (_, group, period) in panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]) {
            spans[group / WIDTH] = period + 1;
        }
        let is_flat = panel.events().is_none() && !panel.prior.randomised;
        Self {
            spans,
            anchored: is_flat
                && panel.each_cell().all(|(cell, group, _)| panel.fitted[group] || !panel.fitted[cell]),
            lasts: panel.lasting.iter().any(|variance| *variance > 0.0),
            values: filled(0.0),
            variance: filled(MISSING),
            sd: filled(0.0),
            lasting: Grid::from_cells(panel.groups, &panel.lasting),
            dose: (panel.effects > 0).then(|| Grid::from_cells(panel.groups, &panel.dose)),
        }
    }

    pub fn set(&mut self, at: (usize, usize), value: f64, variance: f64) {
        self.values[at] = value;
        self.variance[at] = variance.max(LEAST_VARIANCE);
        self.sd[at] = self.variance[at].sqrt();
    }
}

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
    /// Whether any cell has sampling error that does not last.
    pub any: bool,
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
        let any = !pools.is_empty() || known.iter().any(|variance| *variance > 0.0);
        let variances = Self { pool_of_cell: &given.of_cell, factors, pools, any };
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
