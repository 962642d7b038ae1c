//! One sweep of each sampler. Both draw the indicators in the order exposure, change, baseline, and none of
//! them looks at the prior of a later one.

use std::slice::from_mut;

use super::chain::Chain;
use super::schedule::Phase;
use super::settings::Sampler;
use super::tau::population;
use super::workspace::Known;
use crate::kernels::condition_on_other;
use crate::model::{BASELINE, CHANGE};
use crate::regression::select_given_coefficients;

impl Chain<'_> {
    /// With `draw_latent`, it ends with fresh true values for the groups, whatever the schedule.
    pub(super) fn sweep(&mut self, phase: Phase, draw_latent: bool) {
        self.workspace.chunks.deal(&mut self.rng);
        self.update_exposures();
        match self.sampler {
            Sampler::Collapsed => self.sweep_collapsed(phase, draw_latent),
            Sampler::Gibbs => self.sweep_gibbs(),
        }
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

    fn sweep_collapsed(&mut self, phase: Phase, draw_latent: bool) {
        if self.schedule.joint {
            let estimates = &self.likelihood.estimates;
            self.workspace.update_joint(self.model, &mut self.outcome, estimates, &self.taus, &mut self.rng);
        } else {
            for submodel in [CHANGE, BASELINE] {
                if submodel == BASELINE && phase.is_tuned() {
                    self.baseline_follows_change();
                }
                self.condition(submodel);
                self.workspace.update_conditional(
                    self.model,
                    submodel,
                    &mut self.outcome[submodel],
                    phase,
                    &mut self.rng,
                );
            }
        }
        self.age += 1;
        let draw_latent = draw_latent || self.age >= self.schedule.latent_interval;
        if draw_latent || self.age % self.schedule.scale_interval == 0 {
            self.update_scales(phase);
        }
        if draw_latent {
            self.likelihood.update(&population(&self.outcome, &self.taus), &mut self.rng);
            self.age = 0;
        }
        if let Phase::Observing { last } = phase {
            self.tuner.observe(&self.likelihood.estimates, &population(&self.outcome, &self.taus));
            if last {
                self.schedule = self.tuner.schedule(self.model, &self.workspace);
            }
        }
    }

    /// Draws the taus and the slab precisions, after which the coefficients' precision must be formed anew.
    fn update_scales(&mut self, phase: Phase) {
        for submodel in [BASELINE, CHANGE] {
            // The baseline's is still in the workspace, if it was updated by itself.
            if submodel == CHANGE || self.schedule.joint {
                self.condition(submodel);
            }
            if submodel == CHANGE {
                self.workspace.update_directions(
                    self.model,
                    &mut self.outcome[submodel],
                    phase,
                    &mut self.rng,
                );
            }
            let (conditional, fitted) = (&self.workspace.conditional, &self.outcome[submodel].fitted);
            let tau = &mut self.taus[submodel];
            // A tau that is drawn seldom is drawn twice.
            for _ in 0..self.schedule.scale_interval.min(2) {
                if self.schedule.plain {
                    tau.draw_in_turn(conditional, fitted, &mut self.rng);
                } else {
                    tau.draw_collapsed(conditional, fitted, phase, &mut self.rng);
                }
            }
        }
        self.draw_slab_precisions();
        self.workspace.forget();
    }

    /// Sets the workspace's conditional likelihood to that of one model given the other.
    fn condition(&mut self, submodel: usize) {
        let (estimates, population) = (&self.likelihood.estimates, population(&self.outcome, &self.taus));
        let [own, other] = [
            estimates.submodel(&population, submodel),
            estimates.submodel(&population, CHANGE + BASELINE - submodel),
        ];
        condition_on_other(
            own,
            other,
            &estimates.covariance,
            &estimates.determinant,
            &mut self.workspace.conditional,
        );
    }

    fn sweep_gibbs(&mut self) {
        self.likelihood.update_in_turn(&population(&self.outcome, &self.taus), &mut self.rng);
        for submodel in [BASELINE, CHANGE] {
            let (latent, regression, tau) =
                (&self.likelihood.latent[submodel], &mut self.outcome[submodel], &mut self.taus[submodel]);
            tau.draw_given_latent(latent, &regression.fitted, &mut self.rng);
            if tau.varies() {
                self.workspace.conditional.set_exact(latent);
                tau.draw_slopes(&self.workspace.conditional, &regression.fitted, &mut self.rng);
            }
            let known = Known {
                response: latent,
                variance: tau.central.variance,
                ratios: tau.varies().then_some(&tau.ratios),
            };
            self.workspace.update_known(self.model, regression, known, false, &mut self.rng);
        }
        if self.model.method.shared {
            select_given_coefficients(&mut self.outcome, &mut self.rng);
        } else {
            select_given_coefficients(from_mut(&mut self.outcome[CHANGE]), &mut self.rng);
            self.baseline_follows_change();
            select_given_coefficients(from_mut(&mut self.outcome[BASELINE]), &mut self.rng);
        }
        self.draw_slab_precisions();
    }

    fn draw_slab_precisions(&mut self) {
        let sharing = if self.model.method.shared { 2 } else { 1 };
        self.outcome
            .chunks_mut(sharing)
            .for_each(|sharing| self.slab.draw_precisions(sharing, &mut self.rng));
    }

    fn baseline_follows_change(&mut self) {
        let [change, baseline] = &mut self.outcome;
        baseline.follow(change);
    }
}
