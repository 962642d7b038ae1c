//! The order of a chain's updates.

use super::chain::Chain;
use crate::error::Result;
use crate::panel::forms::form::Step;
use crate::panel::kalman::components::COURSES;
use crate::panel::model::paths::PathName;

/// Iterations under the normal approximation alone, which bring a binomial chain near its posterior.
const APPROACH: usize = 20;

impl Chain<'_> {
    /// Brings a new chain to where it can iterate.
    pub fn approach(&mut self) -> Result<()> {
        let mut binomial = self.binomial.take();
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
        self.update_scales()?;
        self.update_means()?;
        self.update_path(PathName::Skew)?;
        self.update_step_shares(PathName::Skew);
        (0..self.panel.rules.len()).try_for_each(|term| self.update_fixed_term(term))?;
        (0..COURSES).try_for_each(|course| self.update_course(course))?;
        self.take_steps(self.form.schedule().after_paths)?;
        self.trade_volatility();
        if warming {
            self.scale_sampler.adapt(&self.state.parameters.coordinates);
            if let Some(binomial) = &mut self.binomial {
                binomial.adapt(&mut self.seen, self.state.latents.errors_mut());
            }
        }
        self.refresh();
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

    /// The volatilities, the coefficients and the periods' effects.
    fn update_means(&mut self) -> Result<()> {
        self.take_steps(self.form.schedule().before_paths)?;
        self.form.begin_paths(&self.state, &self.residuals);
        self.update_path(PathName::Period)
    }

    fn take_steps(&mut self, steps: &[Step]) -> Result<()> {
        for step in steps {
            match step {
                Step::Coefficients => self.update_coefficients()?,
                Step::Volatilities => self.update_volatilities(),
                Step::Shocks => self.update_shocks(),
                Step::VolatilitiesAndShocks => self.update_volatilities_and_shocks(),
                Step::Prepare => self.form.prepare(&self.state.parameters.process(self.panel), &self.seen)?,
            }
        }
        Ok(())
    }
}
