//! The order of a chain's updates.

use super::chain::{Chain, Move};
use super::stride::kept;
use crate::error::Result;
use crate::panel::data::problem::DifferencePrior;
use crate::panel::kalman::components::COURSES;
use crate::panel::model::paths::PathName;
use crate::panel::model::state::Parameters;

/// Iterations under the normal approximation alone, which bring a binomial chain near its posterior.
const APPROACH: usize = 20;

impl Chain<'_> {
    /// Brings a new chain to where it can iterate.
    pub fn approach(&mut self) -> Result<()> {
        let mut binomial = self.binomial.take();
        self.state.parameters.refresh_shifts(self.panel);
        if let Some(variances) = &mut self.variances {
            variances.rescale(self.state.parameters.scales.noise, &mut self.seen);
        }
        self.refresh();
        // The courses must not start by explaining what belongs to the periods or the effect.
        for _ in 0..3 {
            self.update_means()?;
            self.refresh();
        }
        if let Some(approximated) = &mut binomial {
            (0..APPROACH).try_for_each(|_| self.iterate(false))?;
            approximated.start_from(&self.seen, self.state.latents.errors());
        }
        self.binomial = binomial;
        Ok(())
    }

    pub fn iterate(&mut self, warming: bool) -> Result<()> {
        self.warming = warming;
        self.update_exposure()?;
        if self.panel.prior.jumps {
            self.update_jump_law();
        }
        if self.shared_gains.is_some() {
            self.hold_errors();
        } else {
            self.refresh_residuals();
        }
        self.update_scales()?;
        // Events must accept a volatility together with its group's shocks.
        if self.binomial.is_none() {
            self.update_volatilities();
        }
        self.refresh_residuals();
        self.centre();
        self.update_means()?;
        (0..self.panel.rules.len()).try_for_each(|term| self.update_fixed_term(term))?;
        for name in
            [PathName::Skew].into_iter().chain(self.panel.nesting.as_ref().map(|_| PathName::ClusterSkew))
        {
            self.update_path(name)?;
            self.update_step_shares(name);
        }
        (0..COURSES).try_for_each(|course| self.update_course(course))?;
        if warming {
            // The data fix a typical group's step, and the proposals hold the volatilities.
            let Parameters { coordinates, volatility, .. } = &self.state.parameters;
            self.scale_sampler.adapt(&coordinates.stretched(volatility.sums().typical().ln()));
            if let Some(binomial) = &mut self.binomial {
                binomial.adapt(&mut self.seen, self.state.latents.errors_mut());
            }
        }
        self.refresh_structure();
        Ok(())
    }

    fn update_exposure(&mut self) -> Result<()> {
        let Some(exposure) = &mut self.exposure else { return Ok(()) };
        exposure.update(&mut self.rng)?;
        for (term, leader) in self.state.selection.terms.iter_mut().zip(&exposure.selection.terms) {
            term.in_exposure = leader.included;
        }
        Ok(())
    }

    /// The coefficients, the drift, the periods' effects and the shifts. The last three need the shocks, so those are
    /// drawn on the way.
    fn update_means(&mut self) -> Result<()> {
        self.update_coefficients()?;
        self.update_shocks();
        self.update_drift()?;
        self.update_path(PathName::Period)?;
        self.update_shifts()
    }

    fn update_shifts(&mut self) -> Result<()> {
        let explores = self.panel.prior.differences.iter().any(DifferencePrior::is_free);
        if explores {
            self.move_shifts(Move::Switch)?;
        }
        if !explores || self.binomial.is_some() {
            self.move_shifts(Move::Shifts)?;
        }
        Ok(())
    }

    /// A `Switch` also updates the ways in which the adopters differ.
    pub(super) fn move_shifts(&mut self, kind: Move) -> Result<()> {
        let Some(mut sampler) = self.cohort_sampler.take() else { return Ok(()) };
        self.attempt(kind, |chain, stride| {
            let kept = (kind == Move::Shifts).then(|| kept(stride));
            sampler.update(
                (chain.columns, &chain.seen),
                (&mut chain.state, &mut chain.room.smoothed),
                kept,
                &mut chain.rng,
            );
            Ok(())
        })?;
        self.cohort_sampler = Some(sampler);
        Ok(())
    }
}
