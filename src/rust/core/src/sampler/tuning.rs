//! Choices, made once in warm-up, that trade the collapsed sampler's cost against its mixing.
//!
//! They leave an ordinary posterior exact. A method whose baseline follows the change indicators is defined by
//! its updates instead, and they could move it where the two models are strongly coupled. So the baseline
//! follows only once the tuner has seen the smallest taus within reach, and a strong coupling gives such a
//! method the plain scheme that defines it.

use super::schedule::Schedule;
use super::workspace::Workspace;
use crate::likelihood::{Estimates, Population};
use crate::model::{Model, Rule, BASELINE, CHANGE, VARIANCE_DF};

/// Updating change and baseline in turn has this autocorrelation at most; beyond it they go together.
const MOST_COUPLING: f64 = 0.1;

/// The cell variances are redrawn so often that their share of the posterior variance, times the interval,
/// is about this.
const STALENESS: f64 = 0.3;
const LONGEST_LATENT_INTERVAL: f64 = 32.0;

/// The taus wait for a factorisation to serve several sweeps if its cost, in groups times squared columns, is this
/// or more. Below that, they mix enough better to repay a fresh one.
const COSTLY: usize = 100_000;
const LONGEST_SCALE_INTERVAL: usize = 4;

pub(super) struct Tuner {
    /// For each group, the degrees of freedom of the less well known of its two variances.
    df: Vec<f64>,
    observations: f64,
    coupling: f64,
    sampling_share: f64,
}

impl Tuner {
    pub fn new(model: &Model) -> Self {
        let [before, after] = [&model.data.before, &model.data.after]
            .map(|cells| model.variances.pool_totals(VARIANCE_DF, cells.iter().map(|cell| cell.n)));
        let df = model.variances.pools.iter().map(|&pool| before[pool].min(after[pool])).collect();
        Self { df, observations: 0.0, coupling: 0.0, sampling_share: 0.0 }
    }

    pub fn observe(&mut self, estimates: &Estimates, population: &Population) {
        let groups = self.df.len();
        let mut precision = [0.0; 3];
        let mut sampling_shares = [0.0; 2];
        for (group, df) in self.df.iter().enumerate() {
            let tau_squared = population.tau_squared_of(group);
            let sampling = estimates.covariance_of(group);
            precision
                .iter_mut()
                .zip(sampling.marginal_precision(tau_squared))
                .for_each(|(sum, entry)| *sum += entry);

            for submodel in [CHANGE, BASELINE] {
                // The squared coefficient of variation of the group's weight.
                let share =
                    sampling.variance[submodel] / (sampling.variance[submodel] + tau_squared[submodel]);
                sampling_shares[submodel] += share * share * 2.0 / df;
            }
        }
        self.observations += 1.0;
        self.coupling += precision[2] / precision[CHANGE] * precision[2] / precision[BASELINE];
        self.sampling_share += sampling_shares[CHANGE].max(sampling_shares[BASELINE]) / groups as f64;
    }

    pub fn schedule(&self, model: &Model, workspace: &Workspace) -> Schedule {
        let coupled = workspace.allows_joint && self.coupling > MOST_COUPLING * self.observations;
        let plain = coupled && model.method.baseline.iter().any(Rule::follows);
        let latent_interval = if model.data.family.has_events() || model.data.unknown_sd || plain {
            1.0
        } else {
            (STALENESS * self.observations / self.sampling_share).clamp(1.0, LONGEST_LATENT_INTERVAL)
        };
        let latent_interval = (latent_interval.round() as usize).max(1);
        let joint = model.method.shared || coupled;
        let costly = model.data.groups() * model.column_scales.len().pow(2) >= COSTLY;
        let waits = costly && workspace.gains_by_steady_weights(joint);
        let scale_interval = if waits { LONGEST_SCALE_INTERVAL.min(latent_interval) } else { 1 };
        Schedule {
            joint,
            plain,
            scale_interval,
            latent_interval: latent_interval - latent_interval % scale_interval,
        }
    }
}
