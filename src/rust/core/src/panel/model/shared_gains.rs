//! The likelihood of the groups' shocks where the data show them almost exactly, as one row for each cell does.
//!
//! Given the sampling errors and the groups' own levels, one `Template` serves every group, at a fifth of the cost.
//! That is a valid update for any panel, but it mixes well only where those are small beside the shocks.

use super::shocks::Process;
use crate::kernels::lanes::{flatten, Lanes, WIDTH};
use crate::panel::data::grid::{splat, Grid};
use crate::panel::data::observations::{Observations, MISSING};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::COURSES;
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{Regressed, Series, Smoothed};
use crate::panel::kalman::jumps::{self, weigh, ByJump, Impulses, Places};
use crate::panel::kalman::template::{self, Copies, Template};

/// The largest sd of a sampling error, and of a group's level, in the unit of the shocks. The second also keeps the
/// levels from swamping the arithmetic.
const LARGEST_ERROR: f64 = 0.04;
const LARGEST_LEVEL: f64 = 200.0;

pub struct SharedGains {
    template: Template,
    zeros: Vec<Lanes>,
    /// The groups' distinct lengths, and for each the noise of a series that long and the information about its jumps.
    lengths: Vec<usize>,
    noise: Grid,
    information: Vec<Vec<ByJump<f64>>>,
}

impl SharedGains {
    /// `None` where they would not serve.
    pub fn new(panel: &Panel, seen: &Observations) -> Option<Self> {
        let (prior, periods) = (&panel.prior, panel.periods());
        let is_plain = panel.events().is_none() && panel.effects == 0 && !panel.learns_noise() && prior.jumps;
        let is_exact = panel.lasting.iter().all(|variance| *variance == 0.0)
            && flatten(&seen.sd.lanes).iter().all(|sd| *sd <= LARGEST_ERROR * prior.step)
            && prior.level <= LARGEST_LEVEL * prior.step;
        let mut lengths = seen.lengths.as_flattened().to_vec();
        lengths.sort_unstable();
        lengths.dedup();
        let mut noise = Grid::filled(lengths.len(), periods, MISSING);
        for (series, &length) in lengths.iter().enumerate() {
            (0..length).for_each(|period| noise[(series, period)] = 0.0);
        }
        (is_plain && is_exact).then(|| Self {
            template: Template::new(periods),
            zeros: vec![Lanes::ZERO; periods],
            information: vec![vec![Default::default(); periods]; lengths.len()],
            lengths,
            noise,
        })
    }

    /// The total for all groups, as `Process::deviance` gives it but for a constant.
    pub fn deviance(&mut self, process: &Process, seen: &Observations, values: &Grid) -> f64 {
        self.template.filter(&unit_series(process, &self.zeros, &self.zeros));
        let mut total = Deviance::ZERO;
        for block in 0..values.block_count() {
            template::add_deviance(&self.template, &copies(process, seen, values, block), &mut total);
        }
        total.total()
    }

    /// Makes ready for `deviances_over_jumps`, under this `process` with any volatilities.
    pub fn inform(&mut self, process: &Process, (room, places): (&mut Smoothed, &mut Places)) {
        self.template.filter(&unit_series(process, &self.zeros, &self.zeros));
        let on = Regressed { own: &[&self.zeros], variances: &loading_variances(process) };
        for (block, information) in self.information.chunks_mut(WIDTH).enumerate() {
            let series = unit_series(process, &self.zeros, self.noise.block(block));
            jumps::score_impulses(&series, &on, room, &mut places.impulses);
            for (lane, information) in information.iter_mut().enumerate() {
                for (information, impulses) in information.iter_mut().zip(&places.impulses) {
                    *information = impulses.map(|impulse| impulse.information.0[lane]);
                }
            }
        }
    }

    /// As `Process::deviances_over_jumps` gives them, but for constants.
    pub fn deviances_over_jumps(
        &self,
        process: &Process,
        (seen, values): (&Observations, &Grid),
        prior: &Impulses,
        places: &mut [Places],
    ) -> Vec<Deviance> {
        let of_block = |(block, places): (usize, &mut Places)| {
            let information = seen.lengths[block]
                .map(|length| &self.information[self.lengths.partition_point(|&other| other < length)][..]);
            let copies = copies(process, seen, values, block);
            let mut deviance =
                template::score_impulses(&self.template, &copies, information, &mut places.impulses);
            weigh(prior, seen.spans[block], places, &mut deviance);
            deviance
        };
        places.iter_mut().enumerate().map(of_block).collect()
    }
}

/// With a volatility of one.
fn unit_series<'a>(process: &'a Process, zeros: &'a [Lanes], noise: &'a [Lanes]) -> Series<'a> {
    let (transitions, courses) = (&process.transitions[..], process.courses);
    Series { transitions, square: splat(1.0), added: None, level: 0.0, lasting: zeros, noise, courses }
}

fn loading_variances(process: &Process) -> [Lanes; COURSES] {
    process.scales.loadings.map(|sd| splat(sd * sd))
}

fn copies<'a>(process: &Process, seen: &'a Observations, values: &'a Grid, block: usize) -> Copies<'a> {
    Copies {
        values: &values.block(block)[..seen.spans[block]],
        active: seen.active.block(block),
        lengths: seen.lengths[block],
        square: process.volatility[block] * process.volatility[block],
        variances: loading_variances(process),
    }
}
