//! The paths that all groups share, by name: where each is kept, how it starts, and the prior of its steps.

use super::path::Path;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::COURSES;
use crate::random::{normal, QuickStream};

/// The squared scale of a course's step, in its squared unit.
const COURSE_SHARE: f64 = 0.25;

/// That of the skew's steps, and the variance of its drift.
const SKEW_SHARE: f64 = 0.0025;

/// A new path is a new name. The compiler then lists what it must supply, here and in `State`.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum PathName {
    /// The periods' effects.
    Period,
    Skew,
    Course(usize),
    /// The coefficient of this one of `Columns::fixed`.
    Fixed(usize),
}

impl PathName {
    /// The squared scale of a step over one unit of time, in the path's squared unit.
    pub fn step_share(self, panel: &Panel) -> f64 {
        match self {
            Self::Period => panel.prior.period_step.powi(2),
            Self::Skew => SKEW_SHARE,
            Self::Course(_) => COURSE_SHARE,
            // A fixed covariate's total movement is half drift and half steps.
            Self::Fixed(_) => 0.5 / (panel.periods() - 1) as f64,
        }
    }

    /// Where a chain starts: a course is drawn from its prior, and the rest are zero.
    fn start(self, panel: &Panel, rng: &mut QuickStream) -> Path {
        let mut path = Path::new(&panel.gaps, self.step_share(panel));
        match self {
            Self::Period => path.step_shares[0] = panel.prior.first_period.powi(2),
            Self::Skew => path.drift_share = SKEW_SHARE,
            Self::Course(_) => {
                for (step, share) in path.steps.iter_mut().zip(&path.step_shares) {
                    *step = panel.prior.course * share.sqrt() * normal(rng);
                }
                path.accumulate(&panel.gaps);
            }
            Self::Fixed(_) => path.drift_share = self.step_share(panel) / (panel.periods() - 1) as f64,
        }
        path
    }
}

/// The paths that are part of the law of the shocks.
#[derive(Clone)]
pub struct ShockPaths {
    pub skew: Path,
    pub courses: [Path; COURSES],
}

#[derive(Clone)]
pub struct Paths {
    pub period: Path,
    pub of_shocks: ShockPaths,
    pub fixed: Vec<Path>,
}

impl Paths {
    /// For this many `fixed` covariates.
    pub fn dispersed(panel: &Panel, fixed: usize, rng: &mut QuickStream) -> Self {
        let mut start = |name: PathName| name.start(panel, rng);
        Self {
            period: start(PathName::Period),
            of_shocks: ShockPaths {
                skew: start(PathName::Skew),
                courses: std::array::from_fn(|course| start(PathName::Course(course))),
            },
            fixed: (0..fixed).map(PathName::Fixed).map(start).collect(),
        }
    }

    /// In the order in which they are stored.
    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut Path> {
        let Self { period, of_shocks: ShockPaths { skew, courses }, fixed } = self;
        [period, skew].into_iter().chain(courses).chain(fixed)
    }
}

impl std::ops::Index<PathName> for Paths {
    type Output = Path;

    fn index(&self, name: PathName) -> &Path {
        match name {
            PathName::Period => &self.period,
            PathName::Skew => &self.of_shocks.skew,
            PathName::Course(course) => &self.of_shocks.courses[course],
            PathName::Fixed(path) => &self.fixed[path],
        }
    }
}

impl std::ops::IndexMut<PathName> for Paths {
    fn index_mut(&mut self, name: PathName) -> &mut Path {
        match name {
            PathName::Period => &mut self.period,
            PathName::Skew => &mut self.of_shocks.skew,
            PathName::Course(course) => &mut self.of_shocks.courses[course],
            PathName::Fixed(path) => &mut self.fixed[path],
        }
    }
}
