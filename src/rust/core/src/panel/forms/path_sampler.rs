//! The two ways to draw a path, behind one interface.

use super::dense::Dense;
use super::translation::Translation;
use crate::error::Result;
use crate::kernels::lanes::Lanes;
use crate::panel::kalman::COURSES;
use crate::panel::model::path::Path;
use crate::panel::model::shocks::Latents;
use crate::random::QuickStream;

pub enum PathSampler<'a> {
    Translation(Box<Translation<'a>>),
    Dense(Box<Dense>),
}

impl PathSampler<'_> {
    /// Sets up the likelihood of the `path` of `regressor`. If the path is a course, `courses` says which.
    pub fn project(
        &mut self,
        regressor: &[Lanes],
        path: &Path,
        courses: (&[Path; COURSES], Option<usize>),
        latents: &Latents,
    ) {
        match self {
            Self::Translation(translation) => translation.project(regressor, path, courses, latents),
            Self::Dense(dense) => dense.project(regressor, path),
        }
    }

    /// The log of the likelihood with the path's prior at the second of the `scales`, over that at the first.
    pub fn log_evidence(&mut self, path: &Path, gaps: &[f64], scales: [f64; 2]) -> Result<f64> {
        match self {
            Self::Translation(translation) => Ok(translation.log_evidence(path, scales[0], scales[1])),
            Self::Dense(dense) => dense.log_evidence(path, gaps, scales),
        }
    }

    /// Draws the path under a prior of this `scale`. Only events keep a fraction of its distance from its mean, and
    /// their panels are never dense.
    pub fn redraw(
        &mut self,
        (path, gaps): (&mut Path, &[f64]),
        (scale, kept): (f64, f64),
        latents: &mut Latents,
        rng: &mut QuickStream,
    ) -> Result<()> {
        match self {
            Self::Translation(translation) => translation.redraw(path, scale, kept, latents, rng),
            Self::Dense(dense) => dense.redraw(path, gaps, scale, rng)?,
        }
        Ok(())
    }

    pub fn dense(&mut self) -> Option<&mut Dense> {
        match self {
            Self::Translation(_) => None,
            Self::Dense(dense) => Some(dense),
        }
    }
}
