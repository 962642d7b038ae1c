//! Events, as binomial trials with a logit link, sampled exactly by way of a normal approximation.
//!
//! Each cell's likelihood is replaced by a normal one, which warm-up fits where the posterior lies. Any update
//! that is reversible under the approximation is then a proposal, accepted by the ratio of true to approximate
//! likelihood. Unlike Polya-gamma variables, this does not overstate what a rare event tells.

use crate::cells::Cell;
use crate::family::{expit, Events};
use crate::kernels::lanes::flatten;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::random::{exponential, QuickStream};

/// Keeps the approximation's variance finite.
const LEAST_CURVATURE: f64 = 1e-8;

/// A logit, and the log likelihood's slope and curvature there.
#[derive(Clone, Copy, Default)]
struct Expansion {
    logit: f64,
    slope: f64,
    curvature: f64,
}

/// A fitted cell, and the normal observation that stands for it.
pub struct Trials {
    pub at: (usize, usize),
    /// The same, in a grid.
    place: usize,
    n: f64,
    events: f64,
    /// The logit less the cell's level.
    pub offset: f64,
    expansion: Expansion,
}

impl Trials {
    pub fn of_fitted(panel: &Panel, given: &Events, seen: &Observations) -> Vec<Self> {
        let trials = |(cell, group, period): (usize, usize, usize)| {
            let (Cell { n, mean, .. }, offset) = (given.trials[cell], given.offsets[cell]);
            let place = seen.values.place(group, period);
            Self { at: (group, period), place, n, events: n * mean, offset, expansion: Expansion::default() }
        };
        panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]).map(trials).collect()
    }

    fn expansion_at(&self, logit: f64) -> Expansion {
        let risk = expit(logit);
        Expansion { logit, slope: self.events - self.n * risk, curvature: self.n * risk * (1.0 - risk) }
    }

    fn approximate(&mut self, expansion: Expansion, seen: &mut Observations) {
        let variance = expansion.curvature.max(LEAST_CURVATURE).recip();
        seen.set(self.at, expansion.logit - self.offset + expansion.slope * variance, variance);
        self.expansion = expansion;
    }

    /// Makes the normal observation touch the likelihood at `logit`.
    pub fn approximate_at(&mut self, logit: f64, seen: &mut Observations) {
        self.approximate(self.expansion_at(logit), seen);
    }

    /// Under these standardised sampling `errors`.
    #[inline(always)]
    pub fn logit(&self, seen: &Observations, errors: &Grid) -> f64 {
        let [value, sd, error] =
            [&seen.values, &seen.sd, errors].map(|grid| flatten(&grid.lanes)[self.place]);
        value - sd * error + self.offset
    }

    /// The log of true over approximate likelihood, without the constant of either.
    #[inline(always)]
    pub fn log_ratio(&self, seen: &Observations, errors: &Grid) -> f64 {
        let logit = self.logit(seen, errors);
        // `ln_1p` takes three times as long, and the rounding that it would spare is under 1e-15 of a trial.
        let log_likelihood =
            self.events * logit - self.n * (logit.max(0.0) + (1.0 + (-logit.abs()).exp()).ln());
        log_likelihood + 0.5 * flatten(&errors.lanes)[self.place].powi(2)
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
        let mut cells = Trials::of_fitted(panel, panel.events()?, seen);
        let (events, n) =
            cells.iter().fold((0.5, 1.0), |(events, n), cell| (events + cell.events, n + cell.n));
        // To begin with, each cell is given half of the rarer outcome, at the overall risk.
        let added = 0.5 / events.min(n - events);
        for cell in &mut cells {
            let odds = (cell.events + added * events) / (cell.n - cell.events + added * (n - events));
            cell.approximate_at(odds.ln(), seen);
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
            let (mean, latest) = (cell.expansion, cell.expansion_at(logit));
            let towards = |mean: f64, latest: f64| mean + rate * (latest - mean);
            let running_mean = Expansion {
                logit: towards(mean.logit, latest.logit),
                slope: towards(mean.slope, latest.slope),
                curvature: towards(mean.curvature, latest.curvature),
            };
            cell.approximate(running_mean, seen);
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
            self.proposed[cell.at.0] += cell.log_ratio(seen, errors);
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
