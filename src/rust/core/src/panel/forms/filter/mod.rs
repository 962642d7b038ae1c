//! Any panel, by the Kalman filter, at a cost that is linear in the periods.
//!
//! The shocks are drawn first, and each path then moves with them, by a translation. So the latents are always current.

mod translation;

use self::translation::Translation;
use super::form::{Form, Schedule, Step};
use crate::error::Result;
use crate::kernels::lanes::Lanes;
use crate::panel::covariates::selection::Switched;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::model::columns::Columns;
use crate::panel::model::latents::Latents;
use crate::panel::model::path::Path;
use crate::panel::model::paths::{PathName, Paths};
use crate::panel::model::shocks::{Process, Room};
use crate::panel::model::state::State;
use crate::random::QuickStream;

pub struct Filter<'a> {
    panel: &'a Panel,
    translation: Translation<'a>,
    room: Room,
}

impl<'a> Filter<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        Self { panel, translation: Translation::new(panel), room: Room::new(panel) }
    }
}

impl Form for Filter<'_> {
    fn schedule(&self) -> Schedule {
        Schedule {
            before_paths: &[Step::Coefficients, Step::VolatilitiesAndShocks, Step::Prepare],
            after_paths: &[],
        }
    }

    fn prepare(&mut self, process: &Process, seen: &Observations) -> Result<()> {
        self.translation.prepare(process, seen);
        Ok(())
    }

    fn solve(&mut self, process: &Process, seen: &Observations, values: &mut Grid) {
        process.solve(seen, values, &mut self.room.smoothed);
    }

    fn begin_paths(&mut self, _: &State, _: &Grid) {}

    fn project(&mut self, name: PathName, regressor: &[Lanes], state: &State) {
        self.translation.project(name, regressor, &state.parameters.paths, &state.latents);
    }

    fn log_evidence(&mut self, path: &Path, scale: Switched) -> Result<f64> {
        Ok(self.translation.log_evidence(path, scale.present, scale.other))
    }

    fn redraw(
        &mut self,
        path: &mut Path,
        (scale, kept): (f64, f64),
        latents: &mut Latents,
        rng: &mut QuickStream,
    ) -> Result<()> {
        self.translation.redraw(path, scale, kept, latents, rng);
        Ok(())
    }

    fn redraw_with_periods(
        &mut self,
        _: (usize, f64),
        _: &Columns,
        _: &mut Paths,
        _: &mut QuickStream,
    ) -> Result<bool> {
        Ok(false)
    }

    fn undo(&mut self, _: &[Lanes], _: &Path, _: &Path) {}

    fn settle_loadings(&mut self, _: usize, _: &mut Latents, _: &mut QuickStream) {}

    fn draw_shocks(
        &mut self,
        state: &mut State,
        seen: &Observations,
        residuals: &Grid,
        rng: &mut QuickStream,
    ) {
        state.latents.draw(self.panel, seen.noisy, rng);
        state.parameters.process(self.panel).condition(seen, residuals, &mut state.latents, &mut self.room);
    }

    fn write_shocks(&self, state: &State, seen: &Observations, out: &mut Grid) {
        state.parameters.process(self.panel).write_shocks(&seen.lasting, &state.latents, out);
    }
}
