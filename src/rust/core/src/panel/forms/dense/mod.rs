//! Short Gaussian panels, by each group's own precision matrix.
//!
//! A flat level leaves only a group's differences from its first period. With their precision at hand, every path is
//! drawn with all the shocks integrated out, which mixes better than a translation does and, over few periods,
//! costs less.

mod algebra;
mod paths;
mod precisions;
#[cfg(test)]
mod tests;

use self::paths::Projection;
use self::precisions::Precisions;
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
use crate::panel::model::shocks::Process;
use crate::panel::model::state::State;
use crate::random::QuickStream;

/// The cost grows as the cube of the periods. Past this many it outweighs the better mixing.
pub const DENSE_PERIODS: usize = 20;

pub struct Dense<'a> {
    panel: &'a Panel,
    groups: Precisions,
    projection: Projection,
}

impl<'a> Dense<'a> {
    /// `None` unless the panel suits it.
    pub fn new(panel: &'a Panel, seen: &Observations, most_periods: usize) -> Option<Self> {
        (seen.anchored && panel.periods() <= most_periods).then(|| Self {
            panel,
            groups: Precisions::new(panel, seen),
            projection: Projection::new(panel.periods() - 1),
        })
    }
}

impl Form for Dense<'_> {
    /// The shocks come last, after every update that integrates them out.
    fn schedule(&self) -> Schedule {
        Schedule {
            before_paths: &[Step::Volatilities, Step::Prepare, Step::Coefficients],
            after_paths: &[Step::Shocks],
        }
    }

    fn prepare(&mut self, process: &Process, seen: &Observations) -> Result<()> {
        self.groups.prepare(process, seen)
    }

    fn solve(&mut self, _: &Process, _: &Observations, values: &mut Grid) {
        self.groups.solve(values);
    }

    fn begin_paths(&mut self, state: &State, residuals: &Grid) {
        self.groups.start_from(&state.parameters.process(self.panel), residuals);
    }

    fn project(&mut self, name: PathName, regressor: &[Lanes], state: &State) {
        self.projection.project(&self.groups, regressor, &state.parameters.paths[name], false);
        if name == PathName::Period {
            self.projection.keep_periods();
        }
    }

    fn log_evidence(&mut self, path: &Path, scale: Switched) -> Result<f64> {
        self.projection.log_evidence(path, &self.panel.gaps, [scale.present, scale.other])
    }

    /// A panel of events is never dense, so nothing is kept.
    fn redraw(
        &mut self,
        path: &mut Path,
        (scale, _): (f64, f64),
        _: &mut Latents,
        rng: &mut QuickStream,
    ) -> Result<()> {
        self.projection.redraw(&mut self.groups, path, (&self.panel.gaps, scale), rng)
    }

    fn redraw_with_periods(
        &mut self,
        (fixed, scale): (usize, f64),
        columns: &Columns,
        paths: &mut Paths,
        rng: &mut QuickStream,
    ) -> Result<bool> {
        let covariate = (&columns.fixed[fixed].values[..], &mut paths.fixed[fixed]);
        let periods = (&columns.ones[..], &mut paths.period);
        self.projection.redraw_centred(
            &mut self.groups,
            covariate,
            periods,
            (&self.panel.gaps, scale),
            rng,
        )?;
        Ok(true)
    }

    fn undo(&mut self, regressor: &[Lanes], drawn: &Path, restored: &Path) {
        self.groups.follow(regressor, &drawn.values, &restored.values);
    }

    fn settle_loadings(&mut self, course: usize, latents: &mut Latents, rng: &mut QuickStream) {
        self.groups.draw_loadings(course, self.panel.groups, latents, rng);
    }

    /// The residuals have been kept current since `begin_paths`.
    fn draw_shocks(&mut self, state: &mut State, seen: &Observations, _: &Grid, rng: &mut QuickStream) {
        let volatility = &state.parameters.volatility.blocks;
        self.groups.draw_shocks(self.panel.groups, (volatility, seen), &mut state.latents, rng);
    }

    fn write_shocks(&self, state: &State, _: &Observations, out: &mut Grid) {
        out.lanes.copy_from_slice(&self.groups.shocks.lanes);
        state.parameters.process(self.panel).add_common(&state.latents, out);
    }
}
