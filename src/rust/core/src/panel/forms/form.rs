//! All that a chain may ask of a form.

use crate::error::Result;
use crate::kernels::lanes::Lanes;
use crate::panel::covariates::selection::Switched;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::model::columns::Columns;
use crate::panel::model::latents::Latents;
use crate::panel::model::path::Path;
use crate::panel::model::paths::{PathName, Paths};
use crate::panel::model::shocks::Process;
use crate::panel::model::state::State;
use crate::random::QuickStream;

/// The updates whose order depends on when a form draws the shocks.
#[derive(Clone, Copy)]
pub enum Step {
    Coefficients,
    Volatilities,
    /// With the sampling variances, which are drawn given them.
    Shocks,
    /// The last two, which events must accept or reject together.
    VolatilitiesAndShocks,
    /// `Form::prepare`.
    Prepare,
}

/// The steps that come before the paths are drawn, and after.
pub struct Schedule {
    pub before_paths: &'static [Step],
    pub after_paths: &'static [Step],
}

/// A way to handle the groups' shocks while the rest is drawn. The paths come in a fixed order: the periods' effects
/// first, and the courses last.
pub trait Form {
    fn schedule(&self) -> Schedule;

    /// Takes in a change to the `process` or to the sampling variances.
    fn prepare(&mut self, process: &Process, seen: &Observations) -> Result<()>;

    /// Multiplies each group's `values` by the inverse of its residuals' covariance.
    fn solve(&mut self, process: &Process, seen: &Observations, values: &mut Grid);

    /// Comes before the first path, with the `residuals` that the structure leaves.
    fn begin_paths(&mut self, state: &State, residuals: &Grid);

    /// Sets up the likelihood of a path, for `log_evidence` and `redraw`.
    fn project(&mut self, name: PathName, regressor: &[Lanes], state: &State);

    /// The log of the likelihood with the projected path's prior at its other `scale`, over that at its present one.
    fn log_evidence(&mut self, path: &Path, scale: Switched) -> Result<f64>;

    /// Draws the projected path under a prior of this `scale`, keeping the fraction `kept` of its distance from its
    /// mean. Only events keep any.
    fn redraw(
        &mut self,
        path: &mut Path,
        scale_and_kept: (f64, f64),
        latents: &mut Latents,
        rng: &mut QuickStream,
    ) -> Result<()>;

    /// Offers to draw a fixed covariate's path together with the periods' effects, to which a confounder's is tied.
    /// Returns whether it was drawn.
    fn redraw_with_periods(
        &mut self,
        fixed_and_scale: (usize, f64),
        columns: &Columns,
        paths: &mut Paths,
        rng: &mut QuickStream,
    ) -> Result<bool>;

    /// Takes in that the chain has put a path of `regressor` back, with the latents, to what it was before a `redraw`.
    fn undo(&mut self, regressor: &[Lanes], drawn: &Path, restored: &Path);

    /// Makes the loadings on a course current, before its path is drawn.
    fn settle_loadings(&mut self, course: usize, latents: &mut Latents, rng: &mut QuickStream);

    /// Draws the latents given the data, of which the structure leaves these `residuals`.
    fn draw_shocks(
        &mut self,
        state: &mut State,
        seen: &Observations,
        residuals: &Grid,
        rng: &mut QuickStream,
    );

    /// The shocks alone: no sampling error that passes, and no deviation from the effect.
    fn write_shocks(&self, state: &State, seen: &Observations, out: &mut Grid);
}
