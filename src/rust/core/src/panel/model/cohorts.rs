//! What is known of the cohorts, laid out four at a time. The groups that are never treated follow as one more.

use super::parts::{write_covariances, Parts};
use super::shocks::Process;
use crate::kernels::lanes::Lanes;
use crate::panel::data::grid::{dot, in_blocks, splat, Grid};
use crate::panel::data::problem::{Cohort, Panel};

/// Groups may be chosen by the mean of their last one, two or three untreated outcomes, or by their trend.
pub const WINDOWS: usize = 4;

pub struct Cohorts {
    /// One for a cohort. All of these are zero for the groups that are never treated.
    pub adopts: Vec<Lanes>,
    pub doses: Vec<Lanes>,
    pub least_shared: Vec<Lanes>,
    /// For each window, the weights of the outcomes by which a cohort was chosen.
    pub weights: [Grid; WINDOWS],
    noise_sds: Grid,
}

fn weights(panel: &Panel, cohort: &Cohort, window: usize) -> Vec<f64> {
    let (mut weights, before) = (vec![0.0; panel.periods()], cohort.before);
    if window + 1 < WINDOWS || before < 2 {
        weights[before.saturating_sub(window + 1)..before].fill(1.0);
    } else {
        let mean = panel.times[..before].iter().sum::<f64>() / before as f64;
        weights[..before].iter_mut().zip(&panel.times).for_each(|(weight, time)| *weight = time - mean);
    }
    weights
}

impl Cohorts {
    pub fn new(panel: &Panel) -> Self {
        let lanes = |value: fn(&Cohort) -> f64| {
            in_blocks(&panel.cohorts.iter().map(value).chain([0.0]).collect::<Vec<f64>>())
        };
        let grid = |values: &dyn Fn(&Cohort) -> Vec<f64>| {
            let mut grid = Grid::filled(panel.cohorts.len() + 1, panel.periods(), 0.0);
            for (position, cohort) in panel.cohorts.iter().enumerate() {
                values(cohort)
                    .into_iter()
                    .enumerate()
                    .for_each(|(period, value)| grid[(position, period)] = value);
            }
            grid
        };
        Self {
            adopts: lanes(|_| 1.0),
            doses: lanes(|cohort| cohort.dose),
            least_shared: lanes(|cohort| cohort.least_shared),
            weights: std::array::from_fn(|window| grid(&|cohort| weights(panel, cohort, window))),
            noise_sds: grid(&|cohort| cohort.noise_sd.clone()),
        }
    }

    /// How a block of cohorts would differ if they were chosen by their recent outcomes: the regression of a path on
    /// the weighted sum of those, for one sd of it. Returns one over that sd, or zero.
    pub fn write_recent(
        &self,
        process: &Process,
        (window, block): (usize, usize),
        (room, out): (&mut Parts, &mut [Lanes]),
    ) -> Lanes {
        let (weights, noise) = (self.weights[window].block(block), splat(process.scales.noise.powi(2)));
        write_covariances(process, weights, room, out);
        for ((out, &weight), &sd) in out.iter_mut().zip(weights).zip(self.noise_sds.block(block)) {
            *out = *out + noise * sd * sd * weight;
        }
        let norm = dot(weights, out).inverse_root();
        out.iter_mut().for_each(|value| *value = *value * norm);
        norm
    }
}
