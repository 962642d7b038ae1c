//! Events, as binomial trials with a logit link, sampled exactly by way of a normal approximation.
//!
//! Each cell's likelihood is replaced by a normal one, which warm-up fits where the posterior lies. Any update
//! that is reversible under the approximation is then a proposal, accepted by the ratio of true to approximate
//! likelihood. Unlike Polya-gamma variables, this does not overstate what a rare event tells.

use crate::cells::Cell;
use crate::family::{expit, Events};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten, Simd, WIDTH};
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
}

/// The fitted cells' trials, laid out for arithmetic.
pub struct Counts {
    n: Grid,
    events: Grid,
    offsets: Grid,
}

impl Counts {
    pub fn new(panel: &Panel, cells: &[Trials]) -> Self {
        let grid = |value: fn(&Trials) -> f64| {
            let mut grid = Grid::filled(panel.groups, panel.periods(), 0.0);
            cells.iter().for_each(|cell| grid[cell.at] = value(cell));
            grid
        };
        Self { n: grid(|cell| cell.n), events: grid(|cell| cell.events), offsets: grid(|cell| cell.offset) }
    }
}

kernel! {
    /// For each group, the log of true over approximate likelihood under these standardised sampling `errors`, without
    /// the constant of either.
    pub fn write_log_ratios<simd>(counts: &Counts, seen: &Observations, errors: &Grid, out: &mut [f64]) {
        let zero = simd.splat(0.0);
        for (block, (out, &span)) in out.chunks_mut(WIDTH).zip(&seen.spans).enumerate() {
            let grids = [&counts.n, &counts.events, &counts.offsets, &seen.values, &seen.sd, &seen.reach, errors];
            let [n, events, offsets, values, sds, reaches, errors] = grids.map(|grid| &simd.view(grid.block(block))[..span]);
            let mut total = zero;
            for period in 0..span {
                let missed = sds[period] * errors[period];
                let (logit, error) = (values[period] - missed + offsets[period], missed * reaches[period]);
                let positive = logit.max(zero);
                let log_total = positive + (logit - positive - positive).exp().ln_1p();
                total = total + (events[period] * logit - n[period] * log_total + simd.splat(0.5) * error * error);
            }
            out.copy_from_slice(&total.0[..out.len()]);
        }
    }
}

pub struct Binomial {
    cells: Vec<Trials>,
    counts: Counts,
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
        Some(Self {
            counts: Counts::new(panel, &cells),
            cells,
            present: zeros.clone(),
            proposed: zeros,
            adaptations: 0.0,
        })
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
        write_log_ratios(&self.counts, seen, errors, &mut self.proposed);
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
