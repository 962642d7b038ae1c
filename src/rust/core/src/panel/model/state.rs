//! The unknowns of the outcome's model.

use std::borrow::Cow;

use nalgebra::DVector;

use super::columns::Columns;
use super::drift::Drift;
use super::jumps::{Jump, JumpLaw};
use super::latents::Latents;
use super::paths::{PathName, Paths};
use super::scales::{Coordinates, Scales};
use super::shifts::Shifts;
use super::shocks::Process;
use super::volatility::Volatility;
use crate::kernels::lanes::{flatten, flatten_mut, Lanes};
use crate::panel::covariates::selection::{Selection, Switched};
use crate::panel::data::grid::Grid;
use crate::panel::data::problem::Panel;
use crate::random::QuickStream;

/// What a new panel can be simulated from.
#[derive(Clone)]
pub struct Parameters {
    pub paths: Paths,
    pub scales: Scales,
    /// Where those scales are, for a sampler. They are not stored.
    pub coordinates: Coordinates,
    pub volatility: Volatility,
    pub jumps: JumpLaw,
    pub shifts: Shifts,
    /// For a panel with clusters.
    pub drift: Option<Drift>,
    /// Of `Columns::regression`.
    pub coefficients: DVector<f64>,
}

impl Parameters {
    /// With scales and courses that are spread widely, and the rest at zero.
    pub fn dispersed(panel: &Panel, columns: &Columns, rng: &mut QuickStream) -> Self {
        let coordinates = Coordinates::dispersed(panel, rng);
        Self {
            paths: Paths::dispersed(panel, columns.fixed.len(), rng),
            scales: coordinates.scales(panel),
            coordinates,
            jumps: JumpLaw::new(panel),
            shifts: Shifts::dispersed(panel, rng),
            volatility: Volatility::dispersed(panel, rng),
            drift: columns.clusters.as_ref().map(|clusters| Drift::dispersed(clusters, rng)),
            coefficients: DVector::zeros(columns.regression.size()),
        }
    }

    pub fn place(&mut self, panel: &Panel, coordinates: Coordinates) {
        (self.coordinates, self.scales) = (coordinates, coordinates.scales(panel));
    }

    pub fn process(&self, panel: &Panel) -> Process<'_> {
        Process::new(panel, &self.scales, &self.paths.courses, &self.volatility.blocks)
    }

    /// Only for a panel with clusters, as are the next two.
    pub fn drift(&self) -> &Drift {
        self.drift.as_ref().expect("the panel has clusters")
    }

    pub fn drift_mut(&mut self) -> &mut Drift {
        self.drift.as_mut().expect("the panel has clusters")
    }

    pub fn drift_process(&self, panel: &Panel) -> Process<'_> {
        let drift = self.drift();
        Process::new(panel, &drift.scales(panel, &self.scales), &self.paths.courses, &drift.volatility.blocks)
    }

    /// Those of the units among which the adopters were chosen: groups, or the means of clusters.
    pub fn chosen_scales(&self, panel: &Panel) -> Scales {
        let size = panel.nesting.as_ref().and_then(|nesting| nesting.chosen_size);
        size.map_or(self.scales, |size| self.drift().scales_of_mean(panel, &self.scales, size))
    }

    /// It must follow every change to the scales or the courses.
    pub fn refresh_shifts(&mut self, panel: &Panel) {
        let process = Process::new(panel, &self.chosen_scales(panel), &self.paths.courses, &[]);
        self.shifts.refresh(panel, &process);
    }

    /// Brings the clusters' paths into line with what lies behind them.
    pub fn refresh_drift(&mut self, columns: &Columns) {
        let (Some(clusters), Some(drift)) = (&columns.clusters, &mut self.drift) else { return };
        let scales = drift.scales(&clusters.panel, &self.scales);
        let process = Process::new(&clusters.panel, &scales, &self.paths.courses, &drift.volatility.blocks);
        process.write_shocks(&clusters.seen, &drift.latents, &mut drift.paths);
    }

    /// Adds to each cluster's path `sign` times what the skew gives it under a `volatility`.
    pub fn add_cluster_skew(&self, sign: f64, volatility: &Volatility, out: &mut Grid) {
        out.add_scaled_outer(sign, &volatility.excess(), &self.paths[PathName::ClusterSkew].values);
    }

    /// Adds `sign` times the clusters' drift, with its skew.
    pub fn add_drift(&self, columns: &Columns, sign: f64, out: &mut Grid) {
        let Some(clusters) = &columns.clusters else { return };
        let mut paths = self.drift().paths.clone();
        self.add_cluster_skew(1.0, &self.drift().volatility, &mut paths);
        clusters.spread(sign, &paths, out);
    }

    /// Adds `sign` times the cohorts' shifts.
    pub fn add_shifts(&self, columns: &Columns, sign: f64, out: &mut Grid) {
        let periods = self.paths.period.values.len();
        for (members, path) in columns.cohorts.iter().zip(self.shifts.paths.chunks_exact(periods)) {
            out.add_scaled_outer(sign, members, path);
        }
    }

    /// Adds `sign` times what the skew gives each group.
    pub fn add_skew(&self, sign: f64, out: &mut Grid) {
        out.add_scaled_outer(sign, &self.volatility.excess(), &self.paths.skew.values);
    }

    /// What is left of the `residuals` for shocks whose mean is zero.
    pub fn write_centred(&self, columns: &Columns, (residuals, jumps): (&Grid, &[Jump]), out: &mut Grid) {
        out.lanes.copy_from_slice(&residuals.lanes);
        self.add_skew(-1.0, out);
        self.add_shifts(columns, -1.0, out);
        self.add_drift(columns, -1.0, out);
        jumps.iter().for_each(|jump| jump.add(-jump.mean, out));
    }

    pub fn write_structure(&self, columns: &Columns, out: &mut Grid) {
        columns.write_structure(&self.paths.period, &self.paths.fixed, &self.coefficients, out);
    }

    /// The numbers that the readers of a fit need, in the order in which they are stored.
    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        self.scales
            .stored()
            .into_iter()
            .chain(self.jumps.stored())
            .chain(self.paths.each_mut().flat_map(|path| &mut path.values))
            .chain(&mut self.coefficients)
            .chain(self.volatility.stored())
            .chain(&mut self.shifts.paths)
            .chain(self.drift.iter_mut().flat_map(Drift::stored))
    }

    /// The common effect in a cell, for each unit of its dose.
    pub fn common_effect(&self, panel: &Panel, cell: usize) -> f64 {
        panel.effect_of_cell[cell].map_or(0.0, |effect| self.coefficients[effect])
    }

    /// The part of a cell's structure that its treatment gave.
    pub fn treatment_part(&self, panel: &Panel, cell: usize) -> f64 {
        self.common_effect(panel, cell) * panel.dose[cell]
    }

    /// Adds `sign` times that to every cell.
    pub fn add_treatment(&self, panel: &Panel, sign: f64, out: &mut Grid) {
        if panel.effects > 0 {
            panel.each_cell().for_each(|(cell, group, period)| {
                out[(group, period)] += sign * self.treatment_part(panel, cell)
            });
        }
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
    pub fn regressor<'a>(&self, name: PathName, panel: &Panel, columns: &'a Columns) -> Cow<'a, [Lanes]> {
        let volatility = &self.parameters.volatility.blocks;
        match name {
            PathName::Period => Cow::Borrowed(&columns.ones),
            PathName::Skew => Cow::Owned(self.parameters.volatility.excess()),
            PathName::ClusterSkew => {
                let excess = self.parameters.drift().volatility.excess();
                columns.clusters.iter().flat_map(|clusters| clusters.for_groups(flatten(&excess))).collect()
            }
            PathName::Course(course) => {
                let values = &self.parameters.paths.courses[course].values[..];
                let shifted = self.parameters.shifts.follow(course, [values, values]);
                let mut loadings: Vec<Lanes> =
                    self.latents.loadings[course].iter().zip(volatility).map(|(&a, &b)| a * b).collect();
                for (loading, cohort) in flatten_mut(&mut loadings).iter_mut().zip(&panel.cohort_of_group) {
                    *loading += cohort.map_or(0.0, |cohort| shifted.loadings()[cohort]);
                }
                if let Some(clusters) = &columns.clusters {
                    let shared = clusters.for_groups(flatten(&self.parameters.drift().loadings(course)));
                    loadings.iter_mut().zip(shared).for_each(|(own, shared)| *own = *own + shared);
                }
                Cow::Owned(loadings)
            }
            PathName::Fixed(path) => Cow::Borrowed(&columns.fixed[path].values),
        }
    }

    /// The size of a path's prior.
    pub fn scale(&self, name: PathName, panel: &Panel, columns: &Columns) -> Switched {
        match name {
            PathName::Period | PathName::Skew | PathName::ClusterSkew | PathName::Course(_) => {
                Switched::always(self.parameters.paths[name].size)
            }
            PathName::Fixed(path) => {
                self.selection.sd(columns.fixed[path].column).map(|sd| sd * panel.prior.movement)
            }
        }
    }

    /// The parameters to simulate these groups from again. Where the periods are many, the prior alone makes a course
    /// large and its loadings small, so each course is scaled by the spread of its loadings.
    pub fn for_replicates(&self, panel: &Panel) -> Parameters {
        let mut parameters = self.parameters.clone();
        for (course, path) in parameters.paths.courses.iter_mut().enumerate() {
            let spread = (self.latents.squared_loadings(course) / panel.groups as f64).sqrt();
            path.stretch(spread);
            for (drift, nesting) in parameters.drift.iter_mut().zip(&panel.nesting) {
                drift.sds[course] *=
                    (drift.latents.squared_loadings(course) / nesting.count as f64).sqrt() / spread;
            }
        }
        parameters
    }
}
