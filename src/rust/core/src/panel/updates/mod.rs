//! One Markov chain: its state, and the order of its updates.

mod collapsed;
mod paths;

use super::covariates::exposure::Exposure;
use super::covariates::selection::Selection;
use super::data::grid::Grid;
use super::data::observations::{Observations, Variances};
use super::data::problem::Panel;
use super::forms::dense::Dense;
use super::forms::path_sampler::PathSampler;
use super::forms::translation::Translation;
use super::kalman::{COURSES, NOISE};
use super::model::binomial::{Binomial, Stride};
use super::model::columns::Columns;
use super::model::scales::ScaleSampler;
use super::model::shocks::{Latents, Room};
use super::model::state::{Parameters, State};
use crate::error::Result;
use crate::pool::Signal;
use crate::random::QuickStream;

/// Iterations under the normal approximation alone, which bring a binomial chain near its posterior.
const APPROACH: usize = 20;

/// The updates that a binomial outcome must accept or reject. Each has a stride of its own.
#[derive(Clone, Copy)]
enum Move {
    Scales,
    Coefficients,
    Period,
    Skew,
    Course(usize),
    Fixed(usize),
    /// Of indicators, whose coefficients must be drawn afresh.
    Switch,
}

impl Move {
    fn stride_position(self) -> Option<usize> {
        match self {
            Self::Scales => Some(0),
            Self::Coefficients => Some(1),
            Self::Period => Some(2),
            Self::Skew => Some(3),
            Self::Course(course) => Some(4 + course),
            Self::Fixed(path) => Some(4 + COURSES + path),
            Self::Switch => None,
        }
    }
}

pub struct Chain<'a> {
    pub panel: &'a Panel,
    pub columns: &'a Columns,
    pub state: State,
    pub seen: Observations,
    pub variances: Option<Variances<'a>>,
    pub exposure: Option<Exposure<'a>>,
    /// Both are current between iterations.
    pub structure: Grid,
    residuals: Grid,
    binomial: Option<Binomial>,
    strides: Vec<Stride>,
    group_strides: Vec<Stride>,
    warming: bool,
    scale_sampler: ScaleSampler,
    paths: PathSampler<'a>,
    /// A draw from the prior, and the residuals that it would give.
    spare: Latents,
    simulated: Grid,
    room: Room,
    rng: QuickStream,
    signal: &'a Signal,
}

impl<'a> Chain<'a> {
    /// A panel that suits it is sampled in its dense form if it has no more than `dense_periods`.
    pub fn new(
        panel: &'a Panel,
        columns: &'a Columns,
        dense_periods: usize,
        mut rng: QuickStream,
        signal: &'a Signal,
    ) -> Result<Self> {
        let parameters = Parameters::dispersed(panel, columns, &mut rng);
        let selection = Selection::new(&panel.rules, &panel.column_term, &panel.prior, &mut rng);
        let mut seen = Observations::new(panel);
        let mut binomial = Binomial::new(panel, &mut seen);
        let paths = match Dense::new(panel, &seen, dense_periods) {
            Some(dense) => PathSampler::Dense(Box::new(dense)),
            None => PathSampler::Translation(Box::new(Translation::new(panel))),
        };
        let mut chain = Self {
            panel,
            columns,
            scale_sampler: ScaleSampler::new(&parameters.coordinates),
            state: State { parameters, selection, latents: Latents::zeros(panel) },
            variances: Variances::new(panel, &mut seen),
            exposure: panel.assignment.as_ref().map(|assignment| Exposure::new(panel, assignment, &mut rng)),
            structure: seen.values.clone(),
            residuals: seen.values.clone(),
            simulated: seen.values.clone(),
            seen,
            binomial: None,
            strides: vec![Stride::LONGEST; 4 + COURSES + columns.fixed.len()],
            group_strides: vec![Stride::LONGEST; panel.groups],
            warming: false,
            paths,
            spare: Latents::zeros(panel),
            room: Room::new(panel),
            rng,
            signal,
        };
        // The courses must not start by explaining what belongs to the periods or the effect.
        for _ in 0..3 {
            chain.update_means()?;
            chain.refresh();
        }
        if let Some(approximated) = &mut binomial {
            (0..APPROACH).try_for_each(|_| chain.iterate(false))?;
            approximated.start_from(&chain.seen, &chain.state.latents.disturbances[NOISE]);
        }
        chain.binomial = binomial;
        Ok(chain)
    }

    pub fn iterate(&mut self, warming: bool) -> Result<()> {
        self.warming = warming;
        if let Some(exposure) = &mut self.exposure {
            exposure.update(&mut self.rng)?;
            for (term, leader) in self.state.selection.terms.iter_mut().zip(&exposure.selection.terms) {
                term.in_exposure = leader.included;
            }
        }
        self.update_scales()?;
        self.update_means()?;
        self.update_skew()?;
        (0..self.panel.rules.len()).try_for_each(|term| self.update_fixed_term(term))?;
        (0..COURSES).try_for_each(|course| self.update_course(course))?;
        if let Some(dense) = self.paths.dense() {
            let State { parameters, latents, .. } = &mut self.state;
            dense.draw_shocks(
                self.panel.groups,
                (&parameters.volatility.blocks, &self.seen),
                latents,
                &mut self.rng,
            );
            self.update_variances();
        }
        self.trade_volatility();
        if warming {
            self.scale_sampler.adapt(&self.state.parameters.coordinates);
            if let Some(binomial) = &mut self.binomial {
                binomial.adapt(&mut self.seen, &mut self.state.latents.disturbances[NOISE]);
            }
        }
        self.refresh();
        Ok(())
    }

    /// The volatilities, the coefficients and the periods' effects. A translation needs the shocks, so they are drawn
    /// on the way. The dense form draws them last, after every update that integrates them out.
    fn update_means(&mut self) -> Result<()> {
        if self.paths.dense().is_none() {
            self.update_coefficients()?;
            self.update_shocks();
            return self.update_period();
        }
        self.update_volatilities();
        if let Some(dense) = self.paths.dense() {
            dense.prepare(&self.state.parameters.process(self.panel), &self.seen)?;
        }
        self.update_coefficients()?;
        if let Some(dense) = self.paths.dense() {
            dense.start_from(&self.state.parameters.process(self.panel), &self.residuals);
        }
        self.update_period()
    }

    /// The shocks alone: no sampling error that passes, and no deviation from the effect.
    pub fn write_shocks(&self, out: &mut Grid) {
        let (process, latents) = (self.state.parameters.process(self.panel), &self.state.latents);
        match &self.paths {
            PathSampler::Translation(_) => process.write_shocks(&self.seen.lasting, latents, out),
            PathSampler::Dense(dense) => {
                out.lanes.copy_from_slice(&dense.shocks.lanes);
                process.add_common(latents, out);
            }
        }
    }

    fn refresh(&mut self) {
        self.state.parameters.write_structure(self.columns, &mut self.structure);
        self.residuals.lanes.copy_from_slice(&self.structure.lanes);
        self.residuals.subtract_from(&self.seen.values);
    }

    /// Makes an `update` that is reversible under normal observations, which is given its stride. For a binomial
    /// outcome it is only a proposal.
    fn attempt(&mut self, kind: Move, update: impl FnOnce(&mut Self, f64) -> Result<()>) -> Result<()> {
        self.signal.check()?;
        let Some(mut binomial) = self.binomial.take() else { return update(self, 1.0) };
        let (before, position) = (self.state.clone(), kind.stride_position());
        let stride = position.map_or(1.0, |position| self.strides[position].draw(&mut self.rng));
        update(self, stride)?;
        let accepted = binomial.accepts(&self.seen, &self.state.latents.disturbances[NOISE], &mut self.rng);
        if !accepted {
            self.state = before;
        }
        if let Some(position) = position.filter(|_| self.warming) {
            self.strides[position].adapt(accepted);
        }
        self.binomial = Some(binomial);
        Ok(())
    }
}
