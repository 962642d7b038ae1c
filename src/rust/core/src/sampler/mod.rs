//! One Markov chain. Every method runs through the same sweeps, and differs only in its rules.

mod exposure;
mod reference;
mod report;
mod residual_sd;
mod sweeps;
mod tuning;
mod workspace;

pub use report::draw_size;

use crate::error::{Error, Result};
use crate::model::{Model, BASELINE, CHANGE};
use crate::noise::Noise;
use crate::pool::Signal;
use crate::random::Stream;
use crate::regression::{Regression, Slab};
use exposure::Exposure;
use residual_sd::ResidualSd;
use tuning::{Phase, Schedule, Tuner};
use workspace::Workspace;

/// Iterations between reports of progress, which all the threads write to one counter.
const PROGRESS_INTERVAL: usize = 16;

/// A tau has collapsed once it is this small beside the least sampling error, where the likelihood is flat.
const COLLAPSE: f64 = 0.02;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampler {
    /// Indicators with the coefficients integrated out, and everything with the groups' true values so.
    Collapsed,
    /// Each unknown given all the others, as in the paper.
    Gibbs,
}

#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub warmup: usize,
    /// Those that are kept.
    pub draws: usize,
    pub thin: usize,
}

impl Length {
    pub fn iterations(&self) -> usize {
        self.warmup + self.draws * self.thin
    }
}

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

pub struct Chain<'a> {
    model: &'a Model<'a>,
    sampler: Sampler,
    rng: Stream,
    exposures: Vec<Exposure>,
    outcome: [Regression; 2],
    taus: [ResidualSd; 2],
    slab: Slab,
    noise: Noise,
    /// Sweeps since `noise` was updated.
    age: usize,
    schedule: Schedule,
    tuner: Tuner,
    workspace: Workspace,
}

impl<'a> Chain<'a> {
    /// A chain at dispersed starting values.
    pub fn new(model: &'a Model, sampler: Sampler, mut rng: Stream) -> Result<Self> {
        let method = model.method;
        let mut outcome = [
            Regression::new(model, model.responses[CHANGE], &method.change, true).with_effect_priors(model),
            Regression::new(model, model.responses[BASELINE], &method.baseline, method.baseline_treatment),
        ];
        outcome.iter_mut().for_each(|regression| regression.disperse(model, &mut rng));
        if method.shared {
            let [change, baseline] = &mut outcome;
            baseline.copy_indicators(change);
        }
        let mut exposures = Vec::new();
        if let Some(rules) = &method.exposure {
            exposures.extend(
                (0..model.data.treatments.len()).map(|index| Exposure::new(model, index, rules, &mut rng)),
            );
        }
        Ok(Self {
            model,
            sampler,
            workspace: Workspace::new(model, &outcome, exposures.iter().map(|exposure| &exposure.regression)),
            exposures,
            outcome,
            taus: model.responses.map(|response| ResidualSd::new(model, response, &mut rng)),
            slab: Slab::new(model.prior),
            noise: Noise::new(model, &mut rng)?,
            age: 0,
            tuner: Tuner::default(),
            schedule: Schedule { joint: method.shared, plain: false, scale_interval: 1, noise_interval: 1 },
            rng,
        })
    }

    pub fn run(mut self, length: Length, recorder: &mut impl Recorder, signal: &Signal) -> Result<Totals> {
        let sweeps = self.noise.sweeps();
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
                least_tau_squared =
                    [CHANGE, BASELINE].map(|side| least_tau_squared[side].min(self.taus[side].variance));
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
            collapsed: [CHANGE, BASELINE].map(|side| self.has_collapsed(side, least_tau_squared[side])),
        })
    }

    fn tau_squared(&self) -> [f64; 2] {
        [self.taus[CHANGE].variance, self.taus[BASELINE].variance]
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

    fn has_collapsed(&self, side: usize, least_tau_squared: f64) -> bool {
        let least_noise = self.noise.estimates.variance[side].iter().copied().fold(f64::INFINITY, f64::min);
        let negligible = (COLLAPSE * least_noise.sqrt()).max(1e-9 * self.model.responses[side].spread);
        !self.model.prior.proper && least_tau_squared.sqrt() < negligible
    }
}
