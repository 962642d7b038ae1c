//! The paths that all groups share, by name: where each is kept, how it starts, and the prior of its steps.

use super::path::Width::{Heavy, Normal};
use super::path::{Path, PathPrior, Width};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{COURSES, OF_LEVEL};
use crate::random::{normal, QuickStream};

/// A new path is a new name. The compiler then lists what it must supply, here and in `State`.
#[derive(Clone, Copy, Debug, Eq, Ord, PartialEq, PartialOrd)]
pub enum PathName {
    /// The periods' effects.
    Period,
    /// How far a group's mean moves for each unit of its squared volatility beyond one.
    Skew,
    /// The same for a cluster.
    ClusterSkew,
    Course(usize),
    /// The coefficient of this one of `Columns::fixed`.
    Fixed(usize),
}

impl PathName {
    /// In a model with this many `fixed` covariates.
    fn prior(self, panel: &Panel, fixed: usize) -> PathPrior {
        let (prior, unit, steps) = (&panel.prior, panel.prior.course, (panel.periods() - 1) as f64);
        let (start, drift, step) = match self {
            Self::Period => (Normal(prior.first_period), Width::NONE, Normal(prior.period_step)),
            Self::Skew | Self::ClusterSkew => (Width::NONE, Normal(0.05 * unit), Heavy(0.05 * unit)),
            Self::Course(OF_LEVEL) => (Heavy(prior.level), Heavy(0.3 * unit), Heavy(0.3 * unit)),
            Self::Course(_) => (Width::NONE, Heavy(0.15 * unit), Heavy(0.5 * unit)),
            // A fixed covariate's total movement is half drift and half steps.
            Self::Fixed(_) => (
                Heavy(0.5 * prior.level / (fixed as f64).sqrt()),
                Normal(0.5_f64.sqrt() / steps),
                Heavy((0.5 / steps).sqrt()),
            ),
        };
        PathPrior { start, drift, step, spreads: matches!(self, Self::Course(_)) }
    }

    /// Where a chain starts: a course's steps are drawn from their prior, and the rest are zero.
    fn start(self, panel: &Panel, fixed: usize, rng: &mut QuickStream) -> Path {
        let mut path = Path::new(panel, self.prior(panel, fixed));
        if let Self::Course(_) = self {
            for period in 0..panel.periods() {
                path.steps[period] =
                    path.variance(period, 1.0).sqrt() * if period == 0 { 1.0 } else { normal(rng) };
            }
            path.accumulate(&panel.gaps);
        }
        path
    }
}

#[derive(Clone)]
pub struct Paths {
    pub skew: Path,
    pub period: Path,
    pub courses: [Path; COURSES],
    pub fixed: Vec<Path>,
    /// For a panel with clusters.
    cluster_skew: Option<Path>,
}

impl Paths {
    /// For this many `fixed` covariates.
    pub fn dispersed(panel: &Panel, fixed: usize, rng: &mut QuickStream) -> Self {
        let mut start = |name: PathName| name.start(panel, fixed, rng);
        Self {
            skew: start(PathName::Skew),
            period: start(PathName::Period),
            courses: std::array::from_fn(|course| start(PathName::Course(course))),
            cluster_skew: panel.nesting.as_ref().map(|_| start(PathName::ClusterSkew)),
            fixed: (0..fixed).map(PathName::Fixed).map(start).collect(),
        }
    }

    /// In the order in which they are stored.
    pub fn each_mut(&mut self) -> impl Iterator<Item = &mut Path> {
        let Self { skew, period, courses, fixed, cluster_skew } = self;
        [skew, period].into_iter().chain(courses).chain(fixed).chain(cluster_skew)
    }
}

impl std::ops::Index<PathName> for Paths {
    type Output = Path;

    fn index(&self, name: PathName) -> &Path {
        match name {
            PathName::Skew => &self.skew,
            PathName::ClusterSkew => self.cluster_skew.as_ref().expect("the panel has clusters"),
            PathName::Period => &self.period,
            PathName::Course(course) => &self.courses[course],
            PathName::Fixed(path) => &self.fixed[path],
        }
    }
}

impl std::ops::IndexMut<PathName> for Paths {
    fn index_mut(&mut self, name: PathName) -> &mut Path {
        match name {
            PathName::Skew => &mut self.skew,
            PathName::ClusterSkew => self.cluster_skew.as_mut().expect("the panel has clusters"),
            PathName::Period => &mut self.period,
            PathName::Course(course) => &mut self.courses[course],
            PathName::Fixed(path) => &mut self.fixed[path],
        }
    }
}
