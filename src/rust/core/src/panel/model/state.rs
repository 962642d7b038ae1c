//! The unknowns of the outcome's model.

use nalgebra::DVector;

use super::columns::Columns;
use super::path::Path;
use super::scales::{Coordinates, Scales};
use super::shocks::{Latents, Process};
use super::volatility::Volatility;
use crate::panel::covariates::selection::Selection;
use crate::panel::data::grid::Grid;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::COURSES;
use crate::random::{normal, QuickStream};

/// The squared scale of a course's step, in its squared unit.
pub const COURSE_SHARE: f64 = 0.25;

/// That of the skew's steps, and the variance of its drift.
pub const SKEW_SHARE: f64 = 0.0025;

/// A fixed covariate's total movement is half drift and half steps. This is the steps' share in a unit of time.
pub fn movement_share(panel: &Panel) -> f64 {
    0.5 / (panel.periods() - 1) as f64
}

/// What a new panel can be simulated from.
#[derive(Clone)]
pub struct Parameters {
    pub coordinates: Coordinates,
    pub volatility: Volatility,
    pub period: Path,
    pub courses: [Path; COURSES],
    pub skew: Path,
    /// For each of `Columns::fixed`.
    pub fixed: Vec<Path>,
    /// Of `Columns::regression`.
    pub coefficients: DVector<f64>,
}

impl Parameters {
    /// With scales and courses that are spread widely, and the rest at zero.
    pub fn dispersed(panel: &Panel, columns: &Columns, rng: &mut QuickStream) -> Self {
        let gaps = &panel.gaps;
        let mut period = Path::new(gaps, panel.prior.period[1].powi(2), 0.0);
        period.step_shares[0] = panel.prior.period[0].powi(2);
        let course = |_| {
            let mut path = Path::new(gaps, COURSE_SHARE, 0.0);
            for (step, share) in path.steps.iter_mut().zip(&path.step_shares) {
                *step = panel.prior.course * share.sqrt() * normal(rng);
            }
            path.accumulate(gaps);
            path
        };
        let share = movement_share(panel);
        Self {
            period,
            courses: std::array::from_fn(course),
            skew: Path::new(gaps, SKEW_SHARE, SKEW_SHARE),
            coordinates: Coordinates::dispersed(panel, rng),
            volatility: Volatility::dispersed(panel, rng),
            fixed: vec![Path::new(gaps, share, share / (panel.periods() - 1) as f64); columns.fixed.len()],
            coefficients: DVector::zeros(columns.regression.size()),
        }
    }

    pub fn scales(&self, panel: &Panel) -> Scales {
        self.coordinates.scales(panel)
    }

    pub fn process(&self, panel: &Panel) -> Process<'_> {
        Process::new(&panel.gaps, &self.scales(panel), (&self.courses, &self.skew), &self.volatility.blocks)
    }

    pub fn write_structure(&self, columns: &Columns, out: &mut Grid) {
        columns.write_structure(&self.period, &self.fixed, &self.coefficients, out);
    }

    /// The numbers that `process` and `write_structure` read, in the order in which they are stored.
    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        let paths =
            [&mut self.period, &mut self.skew].into_iter().chain(&mut self.courses).chain(&mut self.fixed);
        self.coordinates
            .values()
            .chain(paths.flat_map(|path| &mut path.values))
            .chain(&mut self.coefficients)
            .chain(self.volatility.stored())
    }

    /// The common effect in a cell, for each unit of its dose.
    pub fn common_effect(&self, panel: &Panel, cell: usize) -> f64 {
        panel.effect_of_cell[cell].map_or(0.0, |effect| self.coefficients[effect])
    }

    /// The part of a cell's structure that its treatment gave.
    pub fn treatment_part(&self, panel: &Panel, cell: usize) -> f64 {
        self.common_effect(panel, cell) * panel.dose[cell]
    }
}

#[derive(Clone)]
pub struct State {
    pub parameters: Parameters,
    pub selection: Selection,
    pub latents: Latents,
}

impl State {
    /// The parameters to simulate these groups from again. Where the periods are many, the prior alone makes a course
    /// large and its loadings small, so each course is scaled by the spread of its loadings.
    pub fn for_replicates(&self, panel: &Panel) -> Parameters {
        let mut parameters = self.parameters.clone();
        for (course, path) in parameters.courses.iter_mut().enumerate() {
            path.stretch((self.latents.squared_loadings(course) / panel.groups as f64).sqrt());
        }
        parameters
    }
}
