//! What lies behind the groups' shocks: a disturbance of each kind in each cell, and a loading on each column.

use rand::Rng;

use crate::kernels::lanes::{flatten_mut, Lanes, WIDTH};
use crate::panel::data::grid::Grid;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::Disturbance::{self, Noise};
use crate::panel::kalman::components::{ByDisturbance, COLUMNS, OWN};
use crate::random::fill_normals;

/// The column whose loading is a group's deviation from the common effect.
pub const DEVIATION: usize = OWN;

/// The columns on which this panel's groups have loadings.
pub fn loaded_columns(panel: &Panel) -> impl Iterator<Item = usize> + '_ {
    (0..COLUMNS).filter(|&column| column != DEVIATION || panel.effects > 0)
}

/// Under the prior every value is standard normal.
#[derive(Clone)]
pub struct Latents {
    pub disturbances: ByDisturbance<Grid>,
    /// How far each group follows each course, and then its deviation from the common effect.
    pub loadings: [Vec<Lanes>; COLUMNS],
}

impl Latents {
    pub fn zeros(panel: &Panel) -> Self {
        Self {
            disturbances: std::array::from_fn(|_| Grid::filled(panel.groups, panel.periods(), 0.0)),
            loadings: std::array::from_fn(|_| vec![Lanes::ZERO; panel.groups.div_ceil(WIDTH)]),
        }
    }

    /// Draws from the prior, leaving the sampling errors at zero unless `noisy`.
    pub fn draw(&mut self, panel: &Panel, noisy: bool, rng: &mut impl Rng) {
        for kind in Disturbance::ALL {
            let lanes = &mut self.disturbances[kind].lanes;
            if kind == Noise && !noisy {
                lanes.fill(Lanes::ZERO);
            } else {
                fill_normals(flatten_mut(lanes), rng);
            }
        }
        for column in loaded_columns(panel) {
            self.draw_loadings(column, panel.groups, rng);
        }
    }

    /// The padding is cleared. Rounding error there would grow with each rescaling, until it counted as a group.
    pub fn draw_loadings(&mut self, column: usize, groups: usize, rng: &mut impl Rng) {
        let (loadings, padding) = flatten_mut(&mut self.loadings[column]).split_at_mut(groups);
        fill_normals(loadings, rng);
        padding.fill(0.0);
    }

    /// Becomes `own` times itself plus `others` times `other`, with a pair of weights for each group.
    pub fn blend(&mut self, own: &[Lanes], others: &[Lanes], other: &Self) {
        for (block, (&own, &others)) in own.iter().zip(others).enumerate() {
            for (grid, source) in self.disturbances.iter_mut().zip(&other.disturbances) {
                for (value, &source) in grid.block_mut(block).iter_mut().zip(source.block(block)) {
                    *value = own * *value + others * source;
                }
            }
            for (loadings, source) in self.loadings.iter_mut().zip(&other.loadings) {
                loadings[block] = own * loadings[block] + others * source[block];
            }
        }
    }

    pub fn squared_loadings(&self, column: usize) -> f64 {
        self.loadings[column].iter().fold(Lanes::ZERO, |total, &loading| total + loading * loading).sum()
    }

    /// The sampling errors, each over its sd.
    pub fn errors(&self) -> &Grid {
        &self.disturbances[Noise]
    }

    pub fn errors_mut(&mut self) -> &mut Grid {
        &mut self.disturbances[Noise]
    }

    /// A group's deviation from the common effect, over its sd.
    pub fn deviation(&self, group: usize) -> f64 {
        self.loadings[DEVIATION][group / WIDTH].0[group % WIDTH]
    }
}
