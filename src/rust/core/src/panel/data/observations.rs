//! The fitted cells as normal observations of their true means.

use super::grid::Grid;
use super::problem::Panel;
use crate::kernels::lanes::{flatten_mut, WIDTH};

/// The noise variance of a value that was not seen.
pub const MISSING: f64 = 1e30;

/// Stands for a sampling variance of zero, in a unit in which a step between periods has a variance of one.
const LEAST_VARIANCE: f64 = 1e-16;

pub struct Observations {
    pub values: Grid,
    /// Of the sampling errors that pass, and their reciprocals. Both are zero in a cell that is not fitted.
    pub sd: Grid,
    pub reach: Grid,
    /// The same for the errors that last.
    pub lasting_sd: Grid,
    pub lasting_reach: Grid,
    /// The variances of both, with those of any jumps. The first is `MISSING` in a cell that is not fitted.
    pub variance: Grid,
    pub lasting: Grid,
    pub dose: Option<Grid>,
    /// One up to a group's last fitted cell, after which its shocks bear on nothing.
    pub active: Grid,
    /// How many periods it takes to reach each group's last fitted cell, and each block's.
    pub lengths: Vec<[usize; WIDTH]>,
    pub spans: Vec<usize>,
    /// Whether any cell has sampling error that does not last.
    pub noisy: bool,
    least_sd: f64,
}

impl Observations {
    /// No cell is seen until it is `set`.
    pub fn new(panel: &Panel) -> Self {
        let filled = |value| Grid::filled(panel.groups, panel.periods(), value);
        let mut lengths = vec![[0; WIDTH]; panel.groups.div_ceil(WIDTH)];
        for (_, group, period) in panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]) {
            lengths.as_flattened_mut()[group] = period + 1;
        }
        let (mut active, mut lasting_sd, mut lasting_reach) = (filled(0.0), filled(0.0), filled(0.0));
        for (cell, group, period) in panel.each_cell() {
            let (at, is_active) = ((group, period), f64::from(period < lengths.as_flattened()[group]));
            let sd = panel.lasting[cell].max(LEAST_VARIANCE).sqrt();
            (active[at], lasting_sd[at], lasting_reach[at]) = (is_active, sd, is_active / sd);
        }
        Self {
            values: filled(0.0),
            sd: filled(0.0),
            reach: filled(0.0),
            lasting_sd,
            lasting_reach,
            variance: filled(MISSING),
            lasting: Grid::from_cells(panel.groups, &panel.lasting),
            dose: (panel.effects > 0).then(|| Grid::from_cells(panel.groups, &panel.dose)),
            active,
            spans: lengths.iter().map(|lengths| lengths.iter().copied().max().unwrap_or(0)).collect(),
            lengths,
            noisy: true,
            least_sd: panel.prior.least_sd.max(LEAST_VARIANCE.sqrt()),
        }
    }

    pub fn set(&mut self, at: (usize, usize), value: f64, variance: f64) {
        self.values[at] = value;
        self.set_sd(self.sd.place(at.0, at.1), variance.sqrt());
    }

    /// For the fitted cell at this `place` in a grid.
    #[inline]
    pub fn set_sd(&mut self, place: usize, sd: f64) {
        let sd = sd.max(self.least_sd);
        for (grid, value) in
            [(&mut self.sd, sd), (&mut self.reach, sd.recip()), (&mut self.variance, sd * sd)]
        {
            flatten_mut(&mut grid.lanes)[place] = value;
        }
    }

    /// Gives a cell a jump with this `sd`, which `lasts` or passes.
    pub fn widen(&mut self, at: (usize, usize), lasts: bool, sd: f64) {
        if lasts {
            self.lasting[at] = self.lasting_sd[at].powi(2) + sd * sd;
        } else if self.sd[at] > 0.0 {
            self.variance[at] = self.sd[at].powi(2) + sd * sd;
        }
    }
}

/// What each cell counts for in its group's mean, which is over its fitted cells or over all its cells if it has none.
pub fn shares_of_groups(panel: &Panel) -> Grid {
    let mut counts = vec![0.0; panel.groups];
    panel.each_cell().for_each(|(cell, group, _)| counts[group] += f64::from(panel.fitted[cell]));
    let share = |(cell, group, _): (usize, usize, usize)| match counts[group] > 0.0 {
        true => f64::from(panel.fitted[cell]) / counts[group],
        false => (panel.periods() as f64).recip(),
    };
    Grid::from_cells(panel.groups, &panel.each_cell().map(share).collect::<Vec<f64>>())
}
