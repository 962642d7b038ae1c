//! The updates of the scales, with the shocks integrated out.

use super::chain::{Chain, Move};
use super::volatilities::follow_volatility;
use crate::error::Result;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::COURSES;
use crate::panel::model::columns::Columns;
use crate::panel::model::drift::{add_mean_shifts, log_sd_prior, Drift};
use crate::panel::model::jumps::{widen, Jump};
use crate::panel::model::latents::Latents;
use crate::panel::model::scales::Coordinates;
use crate::panel::model::shared_gains::SharedGains;
use crate::panel::model::shocks::{Process, Room};
use crate::panel::model::state::Parameters;
use crate::panel::model::variances::Variances;
use crate::random::{bactrian, exponential, uniform, QuickStream};

/// The likelihood of parameters that leave the structure as it is.
struct Likelihood<'a, 'b> {
    panel: &'a Panel,
    columns: &'a Columns,
    residuals: &'a Grid,
    jumps: &'a [Jump],
    centred: &'a mut Grid,
    seen: &'a mut Observations,
    variances: &'a mut Option<Variances<'b>>,
    shared_gains: &'a mut Option<SharedGains>,
    /// Each cluster's drift plus its mean shift, which stays as it is.
    held: Option<Grid>,
    /// The deviance of the chain's parameters.
    present: f64,
}

impl Likelihood<'_, '_> {
    /// Brings all that depends on the `parameters` up to date.
    fn settle(&mut self, parameters: &mut Parameters) {
        parameters.refresh_shifts(self.panel);
        if let Some((clusters, held)) = self.columns.clusters.as_ref().zip(self.held.as_ref()) {
            let mut paths = held.clone();
            add_mean_shifts(clusters, &parameters.shifts, -1.0, &mut paths);
            parameters.drift_mut().paths = paths;
        }
        parameters.write_centred(self.columns, (self.residuals, self.jumps), self.centred);
        if let Some(variances) = self.variances.as_mut().filter(|_| self.panel.learns_noise()) {
            variances.rescale(parameters.scales.noise, self.seen);
            widen(self.seen, self.jumps);
        }
    }

    fn deviance(&mut self, parameters: &mut Parameters) -> f64 {
        self.settle(parameters);
        self.of_groups(&parameters.process(self.panel)) + self.of_drift(parameters)
    }

    fn of_groups(&mut self, process: &Process) -> f64 {
        match self.shared_gains {
            Some(shared) => shared.deviance(process, self.seen, self.centred),
            None => process.deviance(self.seen, self.centred),
        }
    }

    fn of_drift(&self, parameters: &Parameters) -> f64 {
        let Some(clusters) = &self.columns.clusters else { return 0.0 };
        parameters.drift_process(self.panel).deviance(&clusters.seen, &parameters.drift().paths)
    }

    /// Makes one course larger and the clusters' loadings on it smaller, or the reverse. Only the groups see that.
    fn exchange(&mut self, parameters: &mut Parameters, stride: f64, rng: &mut QuickStream) {
        let course = (uniform(rng) * COURSES as f64) as usize;
        let (step, sd) = (stride * uniform(rng).powi(2) * bactrian(rng), parameters.drift().sds[course]);
        let log_ratio = parameters.paths.courses[course].log_stretch(step) + log_sd_prior(sd * (-step).exp())
            - log_sd_prior(sd);
        let stretch = |parameters: &mut Parameters, factor: f64| {
            parameters.paths.courses[course].stretch(factor);
            parameters.drift_mut().sds[course] /= factor;
        };
        stretch(parameters, step.exp());
        if !self.accepts(parameters, parameters.coordinates, log_ratio, rng) {
            stretch(parameters, (-step).exp());
        }
    }

    /// Draws what lies behind the clusters' paths, under the present parameters.
    fn explain_drift(&self, parameters: &mut Parameters, rng: &mut QuickStream) {
        let Some(clusters) = &self.columns.clusters else { return };
        let (mut latents, mut room) = (Latents::zeros(&clusters.panel), Room::new(&clusters.panel));
        latents.draw(Drift::WANTED, rng);
        parameters.drift_process(self.panel).condition(
            &clusters.seen,
            &parameters.drift().paths,
            &mut latents,
            &mut room,
        );
        parameters.drift_mut().latents = latents;
    }

    /// Moves to these `coordinates`, or stays. Any other change to the parameters adds `log_ratio` to the prior's.
    fn accepts(
        &mut self,
        parameters: &mut Parameters,
        coordinates: Coordinates,
        log_ratio: f64,
        rng: &mut QuickStream,
    ) -> bool {
        let (panel, before) = (self.panel, (parameters.coordinates, parameters.scales));
        let log_ratio = log_ratio + coordinates.log_prior(panel) - before.0.log_prior(panel);
        if !log_ratio.is_finite() {
            return false;
        }
        parameters.place(panel, coordinates);
        let proposed = self.deviance(parameters);
        let accepted = log_ratio - 0.5 * (proposed - self.present) > -exponential(rng);
        if accepted {
            self.present = proposed;
        } else {
            (parameters.coordinates, parameters.scales) = before;
        }
        accepted
    }

    /// Makes every group more volatile and all the shocks smaller, or the reverse, which the data can hardly see.
    fn trade(&mut self, parameters: &mut Parameters, rng: &mut QuickStream) {
        let (volatility, sums) = (&parameters.volatility, parameters.volatility.sums());
        let step = 2.2 * bactrian(rng) / (2.0 * volatility.df() * self.panel.groups as f64 + 4.0).sqrt();
        let log_ratio = sums.stretched(-step).log_prior(volatility.weight)
            - sums.log_prior(volatility.weight)
            + parameters.paths.courses.iter().map(|course| course.log_stretch(step)).sum::<f64>();
        let stretch = |parameters: &mut Parameters, factor: f64| {
            parameters.paths.courses.iter_mut().for_each(|course| course.stretch(factor));
            parameters.volatility.values_mut().iter_mut().for_each(|value| *value /= factor);
        };
        stretch(parameters, step.exp());
        if !self.accepts(parameters, parameters.coordinates.stretched(step), log_ratio, rng) {
            stretch(parameters, (-step).exp());
        }
    }

    fn update_spread(&mut self, parameters: &mut Parameters, stride: f64, rng: &mut QuickStream) {
        self.settle(parameters);
        let of_drift = self.of_drift(parameters);
        let Parameters { scales, paths, volatility, .. } = parameters;
        let mut centred_for = volatility.blocks.clone();
        self.present =
            volatility.update_spread(self.present, (self.panel.periods(), stride), rng, |proposal| {
                follow_volatility(&paths.skew.values, (&mut centred_for, proposal), self.centred);
                self.of_groups(&Process::new(self.panel, scales, &paths.courses, &proposal.blocks)) + of_drift
            });
    }
}

impl Chain<'_> {
    /// It leaves `centred` out of date.
    pub(super) fn update_scales(&mut self) -> Result<()> {
        let proposing = self.binomial.is_some();
        self.attempt(Move::Scales, |chain, stride| {
            if proposing {
                chain.release_latents();
            }
            let Self {
                panel,
                columns,
                state,
                seen,
                residuals,
                centred,
                variances,
                shared_gains,
                scale_sampler,
                rng,
                ..
            } = chain;
            let (parameters, count) = (&mut state.parameters, scale_sampler.count());
            // Shared gains have no place for a jump's variance, so its size stays as it is.
            let held = |jump: &Jump| Jump {
                mean: if shared_gains.is_some() { jump.size() } else { jump.mean },
                ..*jump
            };
            let jumps = &state.latents.jumps.iter().map(held).collect::<Vec<Jump>>();
            let held = columns.clusters.as_ref().map(|clusters| {
                let mut paths = parameters.drift().paths.clone();
                add_mean_shifts(clusters, &parameters.shifts, 1.0, &mut paths);
                paths
            });
            let turns = count + 2 + usize::from(held.is_some());
            let mut likelihood = Likelihood {
                panel,
                columns,
                residuals,
                jumps,
                centred,
                seen,
                variances,
                shared_gains,
                held,
                present: 0.0,
            };
            likelihood.present = likelihood.deviance(parameters);
            // Either order, so that the whole is reversible.
            let backwards = uniform(rng) < 0.5;
            for turn in (0..turns).map(|turn| if backwards { turns - 1 - turn } else { turn }) {
                match turn.checked_sub(count) {
                    Some(0) => likelihood.update_spread(parameters, stride, rng),
                    Some(1) => likelihood.trade(parameters, rng),
                    Some(_) => likelihood.exchange(parameters, stride, rng),
                    None => {
                        let (proposal, log_ratio) =
                            scale_sampler.propose(turn, parameters.coordinates, stride, rng);
                        let accepted = likelihood.accepts(parameters, proposal, log_ratio, rng);
                        if chain.warming {
                            scale_sampler.tune(turn, accepted);
                        }
                    }
                }
            }
            likelihood.settle(parameters);
            likelihood.explain_drift(parameters, rng);
            if proposing {
                chain.condition_latents();
            }
            Ok(())
        })?;
        self.state.parameters.volatility.update_weight(&mut self.rng);
        Ok(())
    }
}
