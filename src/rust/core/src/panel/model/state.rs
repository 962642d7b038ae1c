//! The unknowns of the outcome's model.

use std::borrow::Cow;

use nalgebra::DVector;

use super::columns::Columns;
use super::latents::Latents;
use super::paths::{PathName, Paths};
use super::scales::{Coordinates, Scales};
use super::shocks::Process;
use super::volatility::{excess, Volatility};
use crate::kernels::lanes::Lanes;
use crate::panel::covariates::selection::{Selection, Switched};
use crate::panel::data::grid::Grid;
use crate::panel::data::problem::Panel;
use crate::random::QuickStream;

/// What a new panel can be simulated from.
#[derive(Clone)]
pub struct Parameters {
    pub paths: Paths,
    pub coordinates: Coordinates,
    pub volatility: Volatility,
    /// Of `Columns::regression`.
    pub coefficients: DVector<f64>,
}

impl Parameters {
    /// With scales and courses that are spread widely, and the rest at zero.
    pub fn dispersed(panel: &Panel, columns: &Columns, rng: &mut QuickStream) -> Self {
        Self {
            paths: Paths::dispersed(panel, columns.fixed.len(), rng),
            coordinates: Coordinates::dispersed(panel, rng),
            volatility: Volatility::dispersed(panel, rng),
            coefficients: DVector::zeros(columns.regression.size()),
        }
    }

    pub fn scales(&self, panel: &Panel) -> Scales {
        self.coordinates.scales(panel)
    }

    pub fn process(&self, panel: &Panel) -> Process<'_> {
        Process::new(&panel.gaps, &self.scales(panel), &self.paths.of_shocks, &self.volatility.blocks)
    }

    pub fn write_structure(&self, columns: &Columns, out: &mut Grid) {
        columns.write_structure(&self.paths.period, &self.paths.fixed, &self.coefficients, out);
    }

    /// The numbers that `process` and `write_structure` read, in the order in which they are stored.
    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        self.coordinates
            .values_mut()
            .chain(self.paths.each_mut().flat_map(|path| &mut path.values))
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
    /// What a path is multiplied by in each group.
    pub fn regressor<'a>(&self, name: PathName, columns: &'a Columns) -> Cow<'a, [Lanes]> {
        let volatility = &self.parameters.volatility.blocks;
        match name {
            PathName::Period => Cow::Borrowed(&columns.ones),
            PathName::Skew => volatility.iter().copied().map(excess).collect(),
            PathName::Course(course) => {
                self.latents.loadings[course].iter().zip(volatility).map(|(&a, &b)| a * b).collect()
            }
            PathName::Fixed(path) => Cow::Borrowed(&columns.fixed[path].values),
        }
    }

    /// The scale of a path's prior.
    pub fn scale(&self, name: PathName, panel: &Panel, columns: &Columns) -> Switched {
        match name {
            PathName::Period => Switched::always(1.0),
            PathName::Skew | PathName::Course(_) => Switched::always(panel.prior.course),
            PathName::Fixed(path) => {
                self.selection.sd(columns.fixed[path].column).map(|sd| sd * panel.prior.movement)
            }
        }
    }

    /// The parameters to simulate these groups from again. Where the periods are many, the prior alone makes a course
    /// large and its loadings small, so each course is scaled by the spread of its loadings.
    pub fn for_replicates(&self, panel: &Panel) -> Parameters {
        let mut parameters = self.parameters.clone();
        for (course, path) in parameters.paths.of_shocks.courses.iter_mut().enumerate() {
            path.stretch((self.latents.squared_loadings(course) / panel.groups as f64).sqrt());
        }
        parameters
    }
}
