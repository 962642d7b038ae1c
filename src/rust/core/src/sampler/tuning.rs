//! Choices, made once in warm-up, that trade the collapsed sampler's cost against its mixing.
//!
//! They leave an ordinary posterior exact. A method whose baseline follows the change indicators is defined by
//! its updates instead, and they could move it where the two models are strongly coupled. So the baseline
//! follows only once the tuner has seen the smallest taus within reach, and a strong coupling gives such a
//! method the plain scheme that defines it.

use super::workspace::Workspace;
use crate::model::{Family, Model, Rule, BASELINE, CHANGE, VARIANCE_FREEDOM};
use crate::noise::Estimates;

/// A shorter warm-up shows too little to go by.
const SHORTEST_WARMUP: usize = 40;

/// Updating change and baseline in turn has this autocorrelation at most; beyond it they go together.
const MOST_COUPLING: f64 = 0.1;

/// The cell variances are redrawn so often that their share of the posterior variance, times the interval,
/// is about this.
const STALENESS: f64 = 0.3;
const LONGEST_NOISE_INTERVAL: f64 = 32.0;

/// A factorisation is kept for several sweeps if its cost, in groups times squared columns, is this or more.
const COSTLY: usize = 8000;
const LONGEST_SCALE_INTERVAL: usize = 4;

/// Where an iteration stands. The tuner observes the second quarter of the warm-up, and decides at its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    Opening,
    Observing { last: bool },
    Settling,
    Sampling,
}

impl Phase {
    pub fn of(iteration: usize, warmup: usize) -> Self {
        if iteration >= warmup {
            Self::Sampling
        } else if warmup < SHORTEST_WARMUP || iteration >= warmup / 2 {
            Self::Settling
        } else if iteration >= warmup / 4 {
            Self::Observing { last: iteration + 1 == warmup / 2 }
        } else {
            Self::Opening
        }
    }

    pub fn is_tuned(self) -> bool {
        matches!(self, Self::Settling | Self::Sampling)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// Whether the change and baseline coefficients form one block.
    pub joint: bool,
    /// Whether every unknown is drawn at every sweep, by updates that owe nothing to this chain's warm-up.
    pub plain: bool,
    /// Sweeps between draws of the taus and slab precisions. Those sweeps share one factorisation.
    pub scale_interval: usize,
    /// Sweeps between draws of the groups' true values and variances: a multiple of `scale_interval`.
    pub noise_interval: usize,
}

#[derive(Default)]
pub(super) struct Tuner {
    observations: f64,
    coupling: f64,
    noise_share: f64,
}

impl Tuner {
    pub fn observe(&mut self, model: &Model, estimates: &Estimates, tau_squared: [f64; 2]) {
        let groups = model.data.groups();
        let mut precision = [0.0; 3];
        let mut noise_shares = [0.0; 2];
        for group in 0..groups {
            let noise = estimates.covariance_of(group);
            precision
                .iter_mut()
                .zip(noise.marginal_precision(tau_squared))
                .for_each(|(sum, entry)| *sum += entry);
            let freedom = VARIANCE_FREEDOM + model.data.before[group].n.min(model.data.after[group].n);
            for side in [CHANGE, BASELINE] {
                // The squared coefficient of variation of the group's weight.
                let share = noise.variance[side] / (noise.variance[side] + tau_squared[side]);
                noise_shares[side] += share * share * 2.0 / freedom;
            }
        }
        self.observations += 1.0;
        self.coupling += precision[2] / precision[CHANGE] * precision[2] / precision[BASELINE];
        self.noise_share += noise_shares[CHANGE].max(noise_shares[BASELINE]) / groups as f64;
    }

    pub fn schedule(&self, model: &Model, workspace: &Workspace) -> Schedule {
        let coupled = workspace.allows_joint && self.coupling > MOST_COUPLING * self.observations;
        let plain = coupled && model.method.baseline.iter().any(Rule::follows);
        let noise_interval = if model.data.family == Family::Binomial || plain {
            1.0
        } else {
            (STALENESS * self.observations / self.noise_share).clamp(1.0, LONGEST_NOISE_INTERVAL)
        };
        let noise_interval = (noise_interval.round() as usize).max(1);
        // Chunks are dealt afresh at each sweep, so there is nothing to keep.
        let keeps =
            !workspace.chunks.divided && model.data.groups() * model.column_scales.len().pow(2) >= COSTLY;
        let scale_interval = if keeps { LONGEST_SCALE_INTERVAL.min(noise_interval) } else { 1 };
        Schedule {
            joint: model.method.shared || coupled,
            plain,
            scale_interval,
            noise_interval: noise_interval - noise_interval % scale_interval,
        }
    }
}
