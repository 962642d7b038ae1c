//! The fitted cells as normal observations of their true means.

use super::grid::Grid;
use super::problem::Panel;
use crate::kernels::lanes::WIDTH;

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
    /// Whether any cell has sampling error that does not last.
    pub noisy: bool,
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
            noisy: true,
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
