//! The updates of the common effects and the varying covariates' coefficients, with the shocks integrated out.

use nalgebra::DVector;

use super::chain::{Chain, Move};
use super::effects::EffectSampler;
use super::stride::kept;
use crate::error::Result;
use crate::panel::covariates::regression::Regression;
use crate::panel::data::grid::Grid;
use crate::panel::model::state::State;

impl Chain<'_> {
    pub(super) fn update_coefficients(&mut self) -> Result<()> {
        let (columns, warming) = (self.columns, self.warming);
        if self.effect_sampler.as_mut().map_or(true, |sampler| sampler.needs_exact(warming)) {
            return self.update_regression(&columns.regression);
        }
        self.update_regression(&columns.slopes)?;
        let Some(mut sampler) = self.effect_sampler.take() else { return Ok(()) };
        let proposing = self.binomial.is_some();
        self.attempt(Move::Effects, |chain, stride| {
            chain.move_effects(&mut sampler, stride);
            if proposing {
                chain.refresh();
                chain.condition_latents();
            }
            Ok(())
        })?;
        self.effect_sampler = Some(sampler);
        self.refresh();
        Ok(())
    }

    fn move_effects(&mut self, sampler: &mut EffectSampler, stride: f64) {
        let Self { panel, columns, state, seen, centred, room, rng, .. } = self;
        let mut effects = state.parameters.coefficients.as_slice()[..panel.effects].to_vec();
        let process = state.parameters.process(panel);
        sampler.update(&mut effects, (stride, self.warming), rng, |change| {
            room.grid.lanes.copy_from_slice(&centred.lanes);
            columns.add_effects(-1.0, change, &mut room.grid);
            process.solve(seen, &mut room.grid, &mut room.smoothed);
            DVector::from_iterator(panel.effects, columns.products(0, &room.grid).take(panel.effects))
        });
        state.parameters.coefficients.as_mut_slice()[..panel.effects].copy_from_slice(&effects);
    }

    /// Of as many of the last coefficients as the `regression` has.
    fn update_regression(&mut self, regression: &Regression) -> Result<()> {
        if regression.size() == 0 {
            return Ok(());
        }
        let first = self.columns.regression.size() - regression.size();
        let (absorbed, behind) = self.absorbed_columns();
        let (parameters, proposing) = (&self.state.parameters, self.binomial.is_some());
        let process = parameters.process(self.panel);
        let solve = |values: &mut Grid| process.solve(&self.seen, values, &mut self.room.smoothed);
        let data = self.columns.information(
            (first, solve),
            (&parameters.coefficients, &self.centred),
            (parameters.drift.as_ref().map(|drift| &drift.paths), &absorbed),
            (&mut self.room.grid, &self.signal),
        )?;
        self.effect_sampler.iter_mut().filter(|_| first == 0).for_each(|sampler| sampler.learn(&data.gram));
        let update = |kind: Move| {
            let (data, behind) = (&data, &behind);
            move |chain: &mut Self, stride: f64| {
                let State { parameters, selection, .. } = &mut chain.state;
                if let Move::Switch = kind {
                    regression.select(data, selection, &mut chain.rng)?;
                }
                let before = parameters.coefficients.rows_range(first..).into_owned();
                let mut after = before.clone();
                regression.redraw(data, selection, kept(stride), &mut after, &mut chain.rng)?;
                parameters.coefficients.rows_range_mut(first..).copy_from(&after);
                for (latents, change) in behind.iter().zip(&(before - after)) {
                    parameters.drift_mut().latents.add_multiple(*change, latents);
                }
                if proposing {
                    chain.refresh();
                    chain.condition_latents();
                }
                Ok(())
            }
        };
        let selects = regression.selects(&self.state.selection);
        if selects {
            if proposing {
                regression.columns.iter().for_each(|&column| self.state.selection.obey(column));
            }
            self.attempt(Move::Switch, update(Move::Switch))?;
        }
        if proposing || !selects {
            self.attempt(Move::Coefficients, update(Move::Coefficients))?;
        }
        let State { parameters, selection, .. } = &mut self.state;
        self.columns.regression.draw_slabs(&parameters.coefficients, selection, &mut self.rng);
        self.refresh();
        Ok(())
    }
}
