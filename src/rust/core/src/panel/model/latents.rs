//! What lies behind the groups' shocks. Under the prior every value is standard normal.

use rand::Rng;

use super::jumps::Jump;
use crate::kernels::lanes::{flatten_mut, Lanes, WIDTH};
use crate::panel::data::grid::{dot, splat, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{ByDisturbance, Disturbance, COURSES};
use crate::random::{fill_normals, normal};

/// Where a group's deviation from the common effect is among its loadings.
pub const DEVIATION: usize = COURSES;

#[derive(Clone)]
pub struct Latents {
    groups: usize,
    /// `Lasting` is empty unless some sampling error lasts.
    pub disturbances: ByDisturbance<Grid>,
    /// How far each group follows each course, and then its deviation from the common effect.
    pub loadings: [Vec<Lanes>; COURSES + 1],
    /// In the order of their groups.
    pub jumps: Vec<Jump>,
}

impl Latents {
    pub fn zeros(panel: &Panel) -> Self {
        let lasts = panel.lasting.iter().any(|variance| *variance > 0.0);
        let groups = |kind| if kind != Disturbance::Lasting || lasts { panel.groups } else { 0 };
        Self {
            groups: panel.groups,
            disturbances: Disturbance::ALL.map(|kind| Grid::filled(groups(kind), panel.periods(), 0.0)),
            loadings: std::array::from_fn(|_| vec![Lanes::ZERO; panel.groups.div_ceil(WIDTH)]),
            jumps: Vec::new(),
        }
    }

    /// Those that are not empty.
    pub fn kinds(&self) -> &'static [Disturbance] {
        &Disturbance::ALL
            [..Disturbance::COUNT - usize::from(self.disturbances[Disturbance::Lasting].lanes.is_empty())]
    }

    /// The standardised sampling errors.
    pub fn errors(&self) -> &Grid {
        &self.disturbances[Disturbance::Noise]
    }

    pub fn errors_mut(&mut self) -> &mut Grid {
        &mut self.disturbances[Disturbance::Noise]
    }

    /// Draws the jumps' sizes, and those disturbances and loadings that are `wanted`. The rest become zero.
    pub fn draw(&mut self, wanted: (ByDisturbance<bool>, [bool; COURSES + 1]), rng: &mut impl Rng) {
        let disturbances =
            self.disturbances.iter_mut().map(|grid| flatten_mut(&mut grid.lanes)).zip(wanted.0);
        for (values, wanted) in disturbances {
            if wanted {
                fill_normals(values, rng);
            } else {
                values.fill(0.0);
            }
        }
        // The padding is cleared. Rounding error there would grow with each rescaling, until it counted as a group.
        for (loadings, wanted) in self.loadings.iter_mut().zip(wanted.1) {
            let (drawn, rest) = flatten_mut(loadings).split_at_mut(if wanted { self.groups } else { 0 });
            fill_normals(drawn, rng);
            rest.fill(0.0);
        }
        self.jumps.iter_mut().for_each(|jump| jump.standard = normal(rng));
    }

    /// Replaces each disturbance that comes after its group's last fitted cell, and so bears on no data.
    pub fn replace_futures(&mut self, seen: &Observations, mut replace: impl FnMut(f64) -> f64) {
        for &kind in self.kinds() {
            for (group, &length) in seen.lengths.as_flattened()[..self.groups].iter().enumerate() {
                for lanes in &mut self.disturbances[kind].block_mut(group / WIDTH)[length..] {
                    lanes.0[group % WIDTH] = replace(lanes.0[group % WIDTH]);
                }
            }
        }
    }

    /// Becomes `own` times itself plus `others` times `other`, with a pair of weights for each group.
    pub fn blend(&mut self, own: &[Lanes], others: &[Lanes], other: &Self) {
        for (block, (&own, &others)) in own.iter().zip(others).enumerate() {
            for &kind in self.kinds() {
                let (grid, source) = (&mut self.disturbances[kind], &other.disturbances[kind]);
                for (value, &source) in grid.block_mut(block).iter_mut().zip(source.block(block)) {
                    *value = own * *value + others * source;
                }
            }
            for (loadings, source) in self.loadings.iter_mut().zip(&other.loadings) {
                loadings[block] = own * loadings[block] + others * source[block];
            }
        }
    }

    pub fn add_multiple(&mut self, multiple: f64, other: &Self) {
        let blocks = self.loadings[0].len();
        self.blend(&vec![splat(1.0); blocks], &vec![splat(multiple); blocks], other);
    }

    pub fn squared_loadings(&self, column: usize) -> f64 {
        dot(&self.loadings[column], &self.loadings[column]).sum()
    }

    pub fn deviation(&self, group: usize) -> f64 {
        self.loadings[DEVIATION][group / WIDTH].0[group % WIDTH]
    }
}
