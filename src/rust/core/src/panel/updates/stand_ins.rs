//! Sets of groups, each of which stands as one series: the projection of its groups' shocks.

use super::projection::Projections;
use crate::kernels::lanes::{Lanes, WIDTH};
use crate::panel::data::grid::{splat, Grid};
use crate::panel::kalman::components::{ByDisturbance, Disturbance};
use crate::panel::kalman::filter::Series;
use crate::panel::model::shocks::Process;

pub struct StandIns {
    pub projections: Projections,
    /// The projections' variances, as the filter reads them.
    added: Vec<Vec<ByDisturbance<Lanes>>>,
    lasting: Grid,
    noise: Grid,
}

impl StandIns {
    pub fn new(count: usize, periods: usize) -> Self {
        Self {
            projections: Projections::new(count, periods),
            added: vec![vec![[Lanes::ZERO; Disturbance::COUNT]; periods]; count.div_ceil(WIDTH)],
            lasting: Grid::filled(count, periods, 0.0),
            noise: Grid::filled(count, periods, 0.0),
        }
    }

    /// Calls `project` on the projections.
    pub fn project(&mut self, project: impl FnOnce(&mut Projections)) {
        project(&mut self.projections);
        for (block, (added, sds)) in self.added.iter_mut().zip(&self.projections.sds).enumerate() {
            let (lasting, noise) = (self.lasting.block_mut(block), self.noise.block_mut(block));
            for (period, (added, sds)) in added.iter_mut().zip(&sds.by_period).enumerate() {
                added.iter_mut().zip(sds).for_each(|(added, &sd)| *added = sd * sd);
                (lasting[period], noise[period]) =
                    (added[Disturbance::Lasting], self.projections.noise(block, period));
            }
        }
    }

    /// A block's series, each with shocks of its own whose variance is `square` times the `process`'s.
    pub fn series<'a>(&'a self, process: &'a Process, square: Lanes, block: usize) -> Series<'a> {
        Series {
            transitions: &process.transitions,
            square,
            added: Some(&self.added[block]),
            level: 0.0,
            lasting: self.lasting.block(block),
            noise: self.noise.block(block),
            courses: process.courses,
        }
    }

    /// The variance of those series' loadings on a course.
    pub fn loading_variance(
        &self,
        (process, square): (&Process, Lanes),
        block: usize,
        course: usize,
    ) -> Lanes {
        let projected = self.projections.sds[block].loadings[course];
        square * self.projections.used(block) * splat(process.scales.loadings[course].powi(2))
            + projected * projected
    }
}
