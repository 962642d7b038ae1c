//! Sets of groups, each of which stands as one series: the projection of its groups' shocks.

use super::projection::Projection;
use crate::kernels::lanes::{Lanes, Portable, WIDTH};
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::MISSING;
use crate::panel::kalman::components::{ByDisturbance, Disturbance};
use crate::panel::kalman::filter::Series;
use crate::panel::model::shocks::Process;

pub struct StandIns {
    pub projections: Vec<Projection>,
    periods: usize,
    /// The projections' variances, as the filter reads them.
    added: Vec<ByDisturbance<Lanes>>,
    lasting: Grid,
    noise: Grid,
}

impl StandIns {
    pub fn new(count: usize, periods: usize) -> Self {
        Self {
            projections: (0..count).map(|_| Projection::new(periods)).collect(),
            periods,
            added: vec![[Lanes::ZERO; Disturbance::COUNT]; count.div_ceil(WIDTH) * periods],
            lasting: Grid::filled(count, periods, 0.0),
            noise: Grid::filled(count, periods, MISSING),
        }
    }

    /// Calls `project` on each series' projection.
    pub fn project(&mut self, mut project: impl FnMut(usize, &mut Projection)) {
        for (series, projection) in self.projections.iter_mut().enumerate() {
            project(series, projection);
            for (period, sds) in projection.sds.by_period.iter().enumerate() {
                let added = &mut self.added[series / WIDTH * self.periods + period];
                added.iter_mut().zip(sds).for_each(|(added, sd)| added.0[series % WIDTH] = sd * sd);
                self.lasting[(series, period)] = sds[Disturbance::Lasting].powi(2);
                self.noise[(series, period)] = projection.noise(period);
            }
        }
    }

    /// A value for each series of a block.
    pub fn lanes(&self, block: usize, value: impl Fn(usize) -> f64) -> Lanes {
        let of_lane = |lane| {
            Some(block * WIDTH + lane).filter(|&series| series < self.projections.len()).map_or(0.0, &value)
        };
        Lanes(std::array::from_fn(of_lane), Portable)
    }

    /// A block's series, each with shocks of its own whose variance is `square` times the `process`'s.
    pub fn series<'a>(&'a self, process: &'a Process, square: Lanes, block: usize) -> Series<'a> {
        Series {
            transitions: &process.transitions,
            square,
            added: Some(&self.added[block * self.periods..]),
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
        square * self.lanes(block, |_| process.scales.loadings[course].powi(2))
            + self.lanes(block, |series| self.projections[series].sds.loadings[course].powi(2))
    }
}
