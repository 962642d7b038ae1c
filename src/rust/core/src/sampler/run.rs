//! Runs a chain through its warm-up and its kept draws.

use super::chain::Chain;
use super::report;
use super::schedule::Phase;
use super::settings::Length;
use crate::error::{Error, Result};
use crate::model::{BASELINE, CHANGE};
use crate::pool::Signal;

/// Iterations between reports of progress, which all the threads write to one counter.
const PROGRESS_INTERVAL: usize = 16;

/// A tau has collapsed once it is this small beside the least sampling error, where the likelihood is flat.
const COLLAPSE: f64 = 0.02;

/// Takes what it wants from a chain at each kept draw.
pub trait Recorder {
    /// Whether the groups' true values must be current at this draw.
    fn wants_groups(&self, _draw: usize) -> bool {
        false
    }

    fn record(&mut self, draw: usize, chain: &Chain);
}

pub struct Totals {
    /// Each term's probability of being in change, then in baseline, then in exposure (NaN if none is fitted).
    pub inclusion: Vec<f64>,
    /// Whether, under the improper prior, the tau of change and that of baseline fell to nothing.
    pub collapsed: [bool; 2],
}

impl Chain<'_> {
    pub fn run(mut self, length: Length, recorder: &mut impl Recorder, signal: &Signal) -> Result<Totals> {
        let sweeps = self.likelihood.sweeps();
        let mut inclusion = vec![[0.0; 3]; self.outcome[CHANGE].candidates.len()];
        let mut least_tau_squared = [f64::INFINITY; 2];
        let (mut draw, mut next_kept) = (0, length.warmup + length.thin - 1);

        for iteration in 0..length.iterations() {
            let (phase, kept) = (Phase::of(iteration, length.warmup), iteration == next_kept);
            for _ in 0..sweeps {
                signal.check()?;
                self.sweep(phase, kept && recorder.wants_groups(draw));
            }
            if kept {
                recorder.record(draw, &self);
                self.add_inclusion(&mut inclusion);
                least_tau_squared = [CHANGE, BASELINE]
                    .map(|submodel| least_tau_squared[submodel].min(self.taus[submodel].central.variance));
                (draw, next_kept) = (draw + 1, next_kept + length.thin);
            }
            if (iteration + 1) % PROGRESS_INTERVAL == 0 {
                signal.advance(PROGRESS_INTERVAL);
            }
            self.check_failures(length.iterations() * sweeps)?;
        }
        signal.advance(length.iterations() % PROGRESS_INTERVAL);
        Ok(Totals {
            inclusion: report::inclusion(self.model, &inclusion, length.draws),
            collapsed: [CHANGE, BASELINE]
                .map(|submodel| self.has_collapsed(submodel, least_tau_squared[submodel])),
        })
    }

    /// A block that is singular in a rare corner of the posterior can be skipped. One that often is cannot.
    fn check_failures(&self, sweeps: usize) -> Result<()> {
        if self.workspace.failures() * 100 <= sweeps {
            return Ok(());
        }
        Err(Error::Numerical(
            "The coefficients cannot be told apart in double precision: the treatment and covariates are nearly \
             collinear, far from zero beside their spread, or fit the groups' means exactly."
                .to_owned(),
        ))
    }

    fn has_collapsed(&self, submodel: usize, least_tau_squared: f64) -> bool {
        let least_sampling =
            self.likelihood.estimates.variance[submodel].iter().copied().fold(f64::INFINITY, f64::min);
        let negligible = (COLLAPSE * least_sampling.sqrt()).max(1e-9 * self.model.responses[submodel].spread);
        !self.model.prior.proper && least_tau_squared.sqrt() < negligible
    }
}
