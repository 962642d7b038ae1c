//! The fitted cells as normal observations of their true means, and the variances that Gaussian cells share.

use super::filter::MISSING;
use super::grid::Grid;
use super::problem::{Outcome, Panel, Pools};
use crate::random::{ChiSquared, Stream};

/// Stands for a sampling variance of zero, in a unit in which a step between periods has a variance of one.
const LEAST_VARIANCE: f64 = 1e-16;

pub(super) struct Observations {
    pub values: Grid,
    /// In a cell that is not fitted these are `MISSING` and zero.
    pub variance: Grid,
    pub sd: Grid,
    pub lasting: Grid,
    pub dose: Option<Grid>,
}

impl Observations {
    /// No cell is seen until it is `set`.
    pub fn new(panel: &Panel) -> Self {
        let filled = |value| Grid::filled(panel.groups, panel.periods(), value);
        Self {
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

/// A fitted cell whose variance is pooled.
struct Member {
    at: (usize, usize),
    pool: usize,
    inverse_root_n: f64,
}

/// The sampling variances of a Gaussian outcome.
pub(super) struct Variances<'a> {
    panel: &'a Panel,
    pools: &'a Pools,
    known: &'a [f64],
    members: Vec<Member>,
    chi_squared: Vec<ChiSquared>,
    /// Of an individual, in each pool.
    sds: Vec<f64>,
}

impl<'a> Variances<'a> {
    /// `None` for another family.
    pub fn new(panel: &'a Panel, observations: &mut Observations) -> Option<Self> {
        let Outcome::Gaussian { pools, known } = &panel.outcome else { return None };
        let sds = pools.squares.iter().zip(&pools.df).map(|(squares, df)| (squares / df).sqrt()).collect();
        let mut variances = Self { panel, pools, known, members: Vec::new(), chi_squared: Vec::new(), sds };
        let mut df = pools.df.clone();
        for (cell, group, period) in panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]) {
            observations.set((group, period), panel.mean[cell], variances.sd(cell).powi(2));
            if let Some(pool) = pools.of_cell[cell] {
                df[pool] += 1.0;
                let inverse_root_n = panel.n[cell].sqrt().recip();
                variances.members.push(Member { at: (group, period), pool, inverse_root_n });
            }
        }
        variances.chi_squared = df.into_iter().map(ChiSquared::new).collect();
        Some(variances)
    }

    /// Whether any cell has sampling error that does not last.
    pub fn any(&self) -> bool {
        !self.sds.is_empty() || self.known.iter().any(|variance| *variance > 0.0)
    }

    /// The sd of a cell's sampling error, whether or not the cell is fitted.
    pub fn sd(&self, cell: usize) -> f64 {
        match self.pools.of_cell[cell] {
            Some(pool) => self.sds[pool] / self.panel.n[cell].sqrt(),
            None => self.known[cell].sqrt(),
        }
    }

    /// Draws the variances given the standardised sampling `errors`, which it puts in their new units.
    pub fn update(&mut self, observations: &mut Observations, errors: &mut Grid, rng: &mut Stream) {
        let mut squares = vec![0.0; self.sds.len()];
        for member in &self.members {
            squares[member.pool] += errors[member.at].powi(2);
        }
        let mut shrinkage = squares;
        for (pool, (sd, factor)) in self.sds.iter_mut().zip(&mut shrinkage).enumerate() {
            let total = self.pools.squares[pool] + *factor * *sd * *sd;
            let drawn = (total / self.chi_squared[pool].draw(rng)).sqrt();
            (*sd, *factor) = (drawn, *sd / drawn);
        }
        for &Member { at, pool, inverse_root_n } in &self.members {
            let sd = self.sds[pool] * inverse_root_n;
            errors[at] *= shrinkage[pool];
            (observations.sd[at], observations.variance[at]) = (sd, sd * sd);
        }
    }
}
