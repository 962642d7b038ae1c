//! One sweep of each sampler. Both draw the indicators in the order exposure, change, baseline, and none of
//! them looks at the prior of a later one.

use std::slice::from_mut;

use super::tuning::Phase;
use super::{Chain, Sampler};
use crate::kernels::condition_on_other;
use crate::model::{BASELINE, CHANGE};
use crate::noise::Population;
use crate::regression::{select_given_coefficients, Regression};
use crate::statistics::squared_distance;

fn population(outcome: &[Regression; 2], tau_squared: [f64; 2]) -> Population<'_> {
    Population { fitted: [&outcome[CHANGE].fitted, &outcome[BASELINE].fitted], tau_squared }
}

impl Chain<'_> {
    /// With `draw_truth`, it ends with fresh true values for the groups, whatever the schedule.
    pub(super) fn sweep(&mut self, phase: Phase, draw_truth: bool) {
        self.workspace.chunks.deal(&mut self.rng);
        self.update_exposures();
        match self.sampler {
            Sampler::Collapsed => self.sweep_collapsed(phase, draw_truth),
            Sampler::Gibbs => self.sweep_gibbs(),
        }
        let sharing = if self.model.method.shared { 2 } else { 1 };
        self.outcome
            .chunks_mut(sharing)
            .for_each(|sharing| self.slab.draw_precisions(sharing, &mut self.rng));
    }

    fn update_exposures(&mut self) {
        if self.exposures.is_empty() {
            return;
        }
        for exposure in &mut self.exposures {
            exposure.update(self.model, self.sampler, &self.slab, &mut self.workspace, &mut self.rng);
        }
        for (index, candidate) in self.outcome[CHANGE].candidates.iter_mut().enumerate() {
            candidate.in_previous =
                self.exposures.iter().any(|exposure| exposure.regression.candidates[index].included);
        }
    }

    fn sweep_collapsed(&mut self, phase: Phase, draw_truth: bool) {
        if self.schedule.joint {
            let tau_squared = self.tau_squared();
            self.workspace.update_joint(
                self.model,
                &mut self.outcome,
                &self.noise.estimates,
                tau_squared,
                &mut self.rng,
            );
        }
        for (side, other) in [(CHANGE, BASELINE), (BASELINE, CHANGE)] {
            let (estimates, population) =
                (&self.noise.estimates, population(&self.outcome, self.tau_squared()));
            let (own, other) = (estimates.side(&population, side), estimates.side(&population, other));
            condition_on_other(
                own,
                other,
                &estimates.covariance,
                &estimates.determinant,
                &mut self.workspace.conditional,
            );
            if !self.schedule.joint {
                if side == BASELINE {
                    self.baseline_follows_change();
                }
                self.workspace.update_conditional(
                    self.model,
                    side,
                    &mut self.outcome[side],
                    phase,
                    &mut self.rng,
                );
            }
            if side == CHANGE {
                self.workspace.update_ridges(self.model, &mut self.outcome[side], phase, &mut self.rng);
            }
            let adapt = phase != Phase::Sampling;
            self.taus[side].draw_collapsed(
                &self.workspace.conditional,
                &self.outcome[side].fitted,
                adapt,
                &mut self.rng,
            );
        }
        if let Phase::Observing { last } = phase {
            self.tuner.observe(self.model, &self.noise.estimates, self.tau_squared());
            if last {
                self.schedule = self.tuner.schedule(self.model, self.workspace.allows_joint);
            }
        }
        self.noise_age += 1;
        if draw_truth || self.noise_age >= self.schedule.noise_interval {
            self.noise.update(&population(&self.outcome, self.tau_squared()), &mut self.rng);
            self.noise_age = 0;
        }
    }

    fn sweep_gibbs(&mut self) {
        self.noise.update_in_turn(&population(&self.outcome, self.tau_squared()), &mut self.rng);
        for side in [BASELINE, CHANGE] {
            let (truth, regression, tau) =
                (&self.noise.truth[side], &mut self.outcome[side], &mut self.taus[side]);
            tau.draw_given_residuals(squared_distance(truth, &regression.fitted), &mut self.rng);
            self.workspace.update_even(self.model, regression, (truth, tau.variance), false, &mut self.rng);
        }
        if self.model.method.shared {
            select_given_coefficients(&mut self.outcome, &mut self.rng);
        } else {
            select_given_coefficients(from_mut(&mut self.outcome[CHANGE]), &mut self.rng);
            self.baseline_follows_change();
            select_given_coefficients(from_mut(&mut self.outcome[BASELINE]), &mut self.rng);
        }
    }

    fn baseline_follows_change(&mut self) {
        let [change, baseline] = &mut self.outcome;
        baseline.follow(change);
    }
}
