//! One Markov chain. An iteration draws, in turn:
//!
//! 1. the scales, and then the effects and varying covariates, with all the shocks integrated out;
//! 2. the shocks, and given them the sampling variances;
//! 3. the paths of the periods, the courses and the fixed covariates, each by a [`Translation`].

use super::binomial::{kept, Binomial, Stride};
use super::columns::Columns;
use super::exposure::Exposure;
use super::filter::{COURSES, NOISE};
use super::grid::{in_blocks, splat, Grid};
use super::observations::{Observations, Variances};
use super::problem::Panel;
use super::scales::ScaleSampler;
use super::selection::Selection;
use super::shocks::{Latents, Process, Room};
use super::state::{movement_share, Parameters, State, COURSE_SHARE};
use super::translation::Translation;
use crate::error::Result;
use crate::kernels::lanes::Lanes;
use crate::pool::Signal;
use crate::random::{slice, uniform, Stream};

/// Iterations under the normal approximation alone, which bring a binomial chain near its posterior.
const APPROACH: usize = 20;

/// The updates that a binomial outcome must accept or reject. Each has a stride of its own.
#[derive(Clone, Copy)]
enum Move {
    Scales,
    Coefficients,
    Period,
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
            Self::Course(course) => Some(3 + course),
            Self::Fixed(path) => Some(3 + COURSES + path),
            Self::Switch => None,
        }
    }
}

pub(super) struct Chain<'a> {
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
    translation: Translation<'a>,
    spare: Latents,
    room: Room,
    rng: Stream,
    signal: &'a Signal,
}

impl<'a> Chain<'a> {
    pub fn new(panel: &'a Panel, columns: &'a Columns, mut rng: Stream, signal: &'a Signal) -> Result<Self> {
        let parameters = Parameters::dispersed(panel, columns, &mut rng);
        let selection = Selection::new(&panel.rules, &panel.column_term, &panel.prior, &mut rng);
        let mut seen = Observations::new(panel);
        let mut binomial = Binomial::new(panel, &mut seen);
        let mut chain = Self {
            panel,
            columns,
            scale_sampler: ScaleSampler::new(&parameters.coordinates),
            state: State { parameters, selection, latents: Latents::zeros(panel) },
            variances: Variances::new(panel, &mut seen),
            exposure: panel.assignment.as_ref().map(|assignment| Exposure::new(panel, assignment, &mut rng)),
            structure: seen.values.clone(),
            residuals: seen.values.clone(),
            seen,
            binomial: None,
            strides: vec![Stride::LONGEST; 3 + COURSES + columns.fixed.len()],
            group_strides: vec![Stride::LONGEST; panel.groups],
            warming: false,
            translation: Translation::new(panel),
            spare: Latents::zeros(panel),
            room: Room::new(panel),
            rng,
            signal,
        };
        // The courses must not start by explaining what belongs to the periods or the effect.
        for _ in 0..3 {
            chain.update_coefficients()?;
            chain.update_shocks();
            chain.update_period()?;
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
        self.update_coefficients()?;
        self.update_shocks();
        self.update_period()?;
        (0..COURSES).try_for_each(|course| self.update_course(course))?;
        (0..self.panel.rules.len()).try_for_each(|term| self.update_fixed_term(term))?;
        if warming {
            self.scale_sampler.adapt(&self.state.parameters.coordinates);
            if let Some(binomial) = &mut self.binomial {
                binomial.adapt(&mut self.seen, &mut self.state.latents.disturbances[NOISE]);
            }
        }
        self.refresh();
        Ok(())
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

    /// Carries the latents along after a change made with them integrated out. Only a proposal needs them.
    fn carry_latents(&mut self) {
        let process = self.state.parameters.process(self.panel);
        process.condition(&self.seen, &self.residuals, &mut self.state.latents, &mut self.room);
    }

    fn update_scales(&mut self) -> Result<()> {
        let proposing = self.binomial.is_some();
        self.attempt(Move::Scales, |chain, stride| {
            let Self { panel, state, seen, residuals, rng, .. } = chain;
            if proposing {
                // Conditioning on data simulated from the prior frees the latents from the present scales.
                let process = state.parameters.process(panel);
                chain.spare.draw(panel, true, rng);
                process.write_residuals(seen, &chain.spare, &mut chain.structure);
                process.condition(seen, &chain.structure, &mut state.latents, &mut chain.room);
            }
            let Parameters { coordinates, courses, .. } = &mut state.parameters;
            chain.scale_sampler.update(panel, coordinates, stride, rng, |scales| {
                Process::new(&panel.gaps, scales, courses).deviance(seen, residuals)
            });
            if proposing {
                chain.carry_latents();
            }
            Ok(())
        })
    }

    fn update_coefficients(&mut self) -> Result<()> {
        let regression = &self.columns.regression;
        if regression.size() == 0 {
            return Ok(());
        }
        let (parameters, proposing) = (&self.state.parameters, self.binomial.is_some());
        let data = self.columns.information(
            (&parameters.process(self.panel), &self.seen),
            (&parameters.coefficients, &self.residuals),
            &mut self.room,
            self.signal,
        )?;
        let update = |kind: Move| {
            let data = &data;
            move |chain: &mut Self, stride: f64| {
                let State { parameters, selection, .. } = &mut chain.state;
                if let Move::Switch = kind {
                    regression.select(data, selection, &mut chain.rng)?;
                }
                regression.redraw(
                    data,
                    selection,
                    kept(stride),
                    &mut parameters.coefficients,
                    &mut chain.rng,
                )?;
                if proposing {
                    chain.refresh();
                    chain.carry_latents();
                }
                Ok(())
            }
        };
        let selects = regression.selects(&self.state.selection);
        if selects {
            if proposing {
                regression.columns.iter().for_each(|&column| self.state.selection.obey(column));
            }
            self.attempt(Move::Switch, update(Move::Switch))?;
        }
        if proposing || !selects {
            self.attempt(Move::Coefficients, update(Move::Coefficients))?;
        }
        regression.draw_slabs(&self.state.parameters.coefficients, &mut self.state.selection, &mut self.rng);
        self.refresh();
        Ok(())
    }

    fn update_shocks(&mut self) {
        let Self { panel, state: State { parameters, latents, .. }, seen, spare, rng, .. } = self;
        let process = parameters.process(panel);
        spare.draw(panel, self.variances.as_ref().map_or(true, Variances::any), rng);
        if let Some(binomial) = &mut self.binomial {
            let strides: Vec<f64> = self.group_strides.iter().map(|stride| stride.draw(rng)).collect();
            let staying: Vec<f64> = strides.iter().copied().map(kept).collect();
            spare.blend(&in_blocks(&strides), &in_blocks(&staying), latents);
            process.condition(seen, &self.residuals, spare, &mut self.room);
            let accepted = binomial.accepts_each(seen, &spare.disturbances[NOISE], rng);
            let those =
                |state: bool| in_blocks(&accepted.iter().map(|&a| f64::from(a == state)).collect::<Vec<_>>());
            latents.blend(&those(false), &those(true), spare);
            if self.warming {
                self.group_strides
                    .iter_mut()
                    .zip(accepted)
                    .for_each(|(stride, accepted)| stride.adapt(accepted));
            }
        } else {
            process.condition(seen, &self.residuals, spare, &mut self.room);
            std::mem::swap(latents, spare);
        }
        if let Some(variances) = &mut self.variances {
            variances.update(seen, &mut latents.disturbances[NOISE], rng);
        }
        self.translation.prepare(&process, seen);
    }

    fn update_period(&mut self) -> Result<()> {
        self.attempt(Move::Period, |chain, stride| {
            let State { parameters: Parameters { period, courses, .. }, latents, .. } = &mut chain.state;
            chain.translation.project(&chain.columns.ones, period, (courses, None), latents);
            chain.translation.redraw(period, 1.0, kept(stride), latents, &mut chain.rng);
            Ok(())
        })
    }

    fn update_course(&mut self, course: usize) -> Result<()> {
        let unit = self.panel.prior.step;
        self.attempt(Move::Course(course), |chain, stride| {
            let State { parameters: Parameters { courses, .. }, latents, .. } = &mut chain.state;
            chain.translation.project(
                &latents.loadings[course],
                &courses[course],
                (courses, Some(course)),
                latents,
            );
            chain.translation.redraw(&mut courses[course], unit, kept(stride), latents, &mut chain.rng);
            Ok(())
        })?;

        // Only the product of a course and its loadings is seen, so one may grow as the other shrinks.
        let (path, loadings) =
            (&mut self.state.parameters.courses[course], &mut self.state.latents.loadings[course]);
        let of_loadings =
            loadings.iter().fold(Lanes::ZERO, |total, &loading| total + loading * loading).sum();
        let ((squares, steps), groups) = (path.squares(), self.panel.groups as f64);
        let factor = slice(0.0, 4.0 / (groups + steps as f64).sqrt(), &mut self.rng, |log_factor| {
            let square = (2.0 * log_factor).exp();
            (steps as f64 - groups) * log_factor
                - 0.5 * (squares * square / (unit * unit) + of_loadings / square)
        })
        .exp();
        path.stretch(factor);
        loadings.iter_mut().for_each(|loading| *loading = *loading / splat(factor));
        path.draw_shares(&self.panel.gaps, COURSE_SHARE, unit, &mut self.rng);
        Ok(())
    }

    fn update_fixed_term(&mut self, term: usize) -> Result<()> {
        let (panel, fixed) = (self.panel, &self.columns.fixed);
        let mut paths: Vec<usize> =
            (0..fixed.len()).filter(|&path| panel.column_term[fixed[path].0] == term).collect();
        let Some(&first) = paths.first() else { return Ok(()) };
        self.state.selection.obey(fixed[first].0);
        let free = self.state.selection.terms[term].is_free();
        if free {
            if uniform(&mut self.rng) < 0.5 {
                paths.reverse();
            }
            self.attempt(Move::Switch, |chain, _| {
                chain.switch_term(term, &paths);
                Ok(())
            })?;
        }
        for &path in &paths {
            if !free || paths.len() > 1 || self.binomial.is_some() {
                self.attempt(Move::Fixed(path), |chain, stride| {
                    let [scale, _] = chain.project_fixed(path);
                    chain.redraw_fixed(path, scale, kept(stride));
                    Ok(())
                })?;
            }
            let State { parameters, selection, .. } = &mut self.state;
            let (column, path, unit) = (fixed[path].0, &mut parameters.fixed[path], panel.prior.movement);
            path.draw_shares(
                &panel.gaps,
                movement_share(panel),
                unit * selection.sds(column)[0],
                &mut self.rng,
            );
            let (squares, count) = path.squares();
            selection.draw_slab(column, squares / (unit * unit), count, &mut self.rng);
        }
        Ok(())
    }

    /// Proposes the other state for a term, one column after another, each with its path integrated out.
    fn switch_term(&mut self, term: usize, paths: &[usize]) {
        let Some((&last, earlier)) = paths.split_last() else { return };
        let before =
            (!earlier.is_empty()).then(|| (self.state.parameters.clone(), self.state.latents.clone()));
        let (mut log_evidence, mut scales) = (0.0, [0.0; 2]);
        for &path in paths {
            scales = self.project_fixed(path);
            log_evidence +=
                self.translation.log_evidence(&self.state.parameters.fixed[path], scales[0], scales[1]);
            if path != last {
                self.redraw_fixed(path, scales[1], 0.0);
            }
        }
        let switches = self.state.selection.terms[term].switches(log_evidence, &mut self.rng);
        self.state.selection.terms[term].included ^= switches;
        match before.filter(|_| !switches) {
            Some(before) => (self.state.parameters, self.state.latents) = before,
            None => self.redraw_fixed(last, scales[usize::from(switches)], 0.0),
        }
    }

    /// Returns the scale of the path's prior, and what it would be if its term changed state.
    fn project_fixed(&mut self, path: usize) -> [f64; 2] {
        let (State { parameters, selection, latents }, (column, regressor)) =
            (&self.state, &self.columns.fixed[path]);
        self.translation.project(regressor, &parameters.fixed[path], (&parameters.courses, None), latents);
        selection.sds(*column).map(|sd| sd * self.panel.prior.movement)
    }

    fn redraw_fixed(&mut self, path: usize, scale: f64, kept: f64) {
        let State { parameters, latents, .. } = &mut self.state;
        self.translation.redraw(&mut parameters.fixed[path], scale, kept, latents, &mut self.rng);
    }
}
