//! Events, as binomial trials with a logit link, sampled exactly by way of a normal approximation.
//!
//! Each cell's likelihood is replaced by a normal one, which warm-up fits where the posterior lies. Any update
//! that is reversible under the approximation is then a proposal, accepted by the ratio of true to approximate
//! likelihood. Unlike Polya-gamma variables, this does not overstate what a rare event tells.

use crate::cells::Cell;
use crate::family::expit;
use crate::kernels::lanes::flatten;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::random::{exponential, uniform, QuickStream};

/// Keeps the approximation's variance finite.
const LEAST_CURVATURE: f64 = 1e-8;

struct Trials {
    at: (usize, usize),
    /// The same, in a grid.
    place: usize,
    n: f64,
    events: f64,
    /// The logit less the cell's level.
    offset: f64,
    /// Running means of the logit, and of the log likelihood's slope and curvature there.
    means: [f64; 3],
}

impl Trials {
    fn expansion(&self, logit: f64) -> [f64; 3] {
        let risk = expit(logit);
        [logit, self.events - self.n * risk, self.n * risk * (1.0 - risk)]
    }

    fn approximate(&self, seen: &mut Observations) {
        let [logit, slope, curvature] = self.means;
        let variance = curvature.max(LEAST_CURVATURE).recip();
        seen.set(self.at, logit - self.offset + slope * variance, variance);
    }

    #[inline(always)]
    fn logit(&self, seen: &Observations, errors: &Grid) -> f64 {
        let [value, sd, error] =
            [&seen.values, &seen.sd, errors].map(|grid| flatten(&grid.lanes)[self.place]);
        value - sd * error + self.offset
    }
}

pub struct Binomial {
    cells: Vec<Trials>,
    /// The log of true over approximate likelihood for each group, in the present state and in a proposed one.
    present: Vec<f64>,
    proposed: Vec<f64>,
    adaptations: f64,
}

impl Binomial {
    /// `None` for another family.
    pub fn new(panel: &Panel, seen: &mut Observations) -> Option<Self> {
        let given = panel.events()?;
        let trials = |(cell, group, period): (usize, usize, usize)| {
            let (Cell { n, mean, .. }, offset) = (given.trials[cell], given.offsets[cell]);
            Trials {
                at: (group, period),
                place: seen.values.place(group, period),
                n,
                events: n * mean,
                offset,
                means: [0.0; 3],
            }
        };
        let mut cells: Vec<Trials> =
            panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]).map(trials).collect();
        let (events, n) =
            cells.iter().fold((0.5, 1.0), |(events, n), cell| (events + cell.events, n + cell.n));
        // To begin with, each cell is given half of the rarer outcome, at the overall risk.
        let added = 0.5 / events.min(n - events);
        for cell in &mut cells {
            let odds = (cell.events + added * events) / (cell.n - cell.events + added * (n - events));
            cell.means = cell.expansion(odds.ln());
            cell.approximate(seen);
        }
        let zeros = vec![0.0; panel.groups];
        Some(Self { cells, present: zeros.clone(), proposed: zeros, adaptations: 0.0 })
    }

    /// Fits the approximation to one more draw, and restates the standardised `errors` to keep the logits.
    pub fn adapt(&mut self, seen: &mut Observations, errors: &mut Grid) {
        self.adaptations += 1.0;
        let rate = 2.0 / (self.adaptations + 8.0);
        for cell in &mut self.cells {
            let logit = cell.logit(seen, errors);
            let expansion = cell.expansion(logit);
            cell.means.iter_mut().zip(expansion).for_each(|(mean, value)| *mean += rate * (value - *mean));
            cell.approximate(seen);
            errors[cell.at] = (seen.values[cell.at] + cell.offset - logit) / seen.sd[cell.at];
        }
        self.start_from(seen, errors);
    }

    /// Takes the state that has these `errors` as the present one.
    pub fn start_from(&mut self, seen: &Observations, errors: &Grid) {
        self.weigh(seen, errors);
        std::mem::swap(&mut self.present, &mut self.proposed);
    }

    fn weigh(&mut self, seen: &Observations, errors: &Grid) {
        self.proposed.fill(0.0);
        for cell in &self.cells {
            let logit = cell.logit(seen, errors);
            // `ln_1p` takes three times as long, and the rounding that it would spare is under 1e-15 of a trial.
            let log_likelihood =
                cell.events * logit - cell.n * (logit.max(0.0) + (1.0 + (-logit.abs()).exp()).ln());
            self.proposed[cell.at.0] += log_likelihood + 0.5 * flatten(&errors.lanes)[cell.place].powi(2);
        }
    }

    pub fn accepts(&mut self, seen: &Observations, errors: &Grid, rng: &mut QuickStream) -> bool {
        self.weigh(seen, errors);
        let gain: f64 =
            self.proposed.iter().zip(&self.present).map(|(proposed, present)| proposed - present).sum();
        let accepted = gain > -exponential(rng);
        if accepted {
            std::mem::swap(&mut self.present, &mut self.proposed);
        }
        accepted
    }

    /// For a proposal in which the groups are independent.
    pub fn accepts_each(&mut self, seen: &Observations, errors: &Grid, rng: &mut QuickStream) -> Vec<bool> {
        self.weigh(seen, errors);
        let decide = |(present, &proposed): (&mut f64, &f64)| {
            let accepted = proposed - *present > -exponential(rng);
            if accepted {
                *present = proposed;
            }
            accepted
        };
        self.present.iter_mut().zip(&self.proposed).map(decide).collect()
    }
}

/// How much of a proposal is drawn afresh. Less is proposed where the approximation is poor.
#[derive(Clone, Copy)]
pub struct Stride(f64);

impl Stride {
    pub const LONGEST: Self = Self(2.0);

    /// At most one. Some strides are always short, since the approximation's tails are too light to leap from.
    pub fn draw(self, rng: &mut QuickStream) -> f64 {
        (2.0 * self.0 * uniform(rng)).min(1.0)
    }

    pub fn adapt(&mut self, accepted: bool) {
        self.0 = (self.0 * if accepted { 1.06 } else { 0.96 }).clamp(1e-3, Self::LONGEST.0);
    }
}

/// The fraction of a normal variable to keep when `stride` times a fresh one is added.
pub fn kept(stride: f64) -> f64 {
    (1.0 - stride * stride).sqrt()
}
