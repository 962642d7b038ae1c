//! The updates of each path, and the rescalings that the data cannot see.

use super::chain::{Chain, Move};
use super::stride::kept;
use crate::error::Result;
use crate::panel::covariates::selection::Switched;
use crate::panel::data::grid::splat;
use crate::panel::model::path::Path;
use crate::panel::model::paths::{PathName, Paths, ShockPaths};
use crate::panel::model::state::{Parameters, State};
use crate::random::{slice, uniform};

impl Chain<'_> {
    /// Sets up a path's likelihood, and returns the scale of its prior.
    fn project(&mut self, name: PathName) -> Switched {
        self.form.project(name, &self.state.regressor(name, self.columns), &self.state);
        self.state.scale(name, self.panel, self.columns)
    }

    fn redraw(&mut self, name: PathName, scale: f64, kept: f64) -> Result<()> {
        let State { parameters, latents, .. } = &mut self.state;
        self.form.redraw(&mut parameters.paths[name], (scale, kept), latents, &mut self.rng)
    }

    pub(super) fn update_path(&mut self, name: PathName) -> Result<()> {
        self.attempt(Move::Path(name), |chain, stride| {
            let scale = chain.project(name).present;
            chain.redraw(name, scale, kept(stride))
        })
    }

    /// For a path whose steps have heavy tails.
    pub(super) fn update_step_shares(&mut self, name: PathName) {
        let (share, scale) =
            (name.step_share(self.panel), self.state.scale(name, self.panel, self.columns).present);
        self.state.parameters.paths[name].draw_shares(&self.panel.gaps, share, scale, &mut self.rng);
    }

    pub(super) fn update_course(&mut self, course: usize) -> Result<()> {
        let (name, unit) = (PathName::Course(course), self.panel.prior.course);
        self.form.settle_loadings(course, &mut self.state.latents, &mut self.rng);
        self.update_path(name)?;

        // Only the product of a course and its loadings is seen, so one may grow as the other shrinks.
        let of_loadings = self.state.latents.squared_loadings(course);
        let (path, loadings) =
            (&mut self.state.parameters.paths[name], &mut self.state.latents.loadings[course]);

        let ((squares, steps), groups) = (path.squares(), self.panel.groups as f64);
        let factor = slice(0.0, 4.0 / (groups + steps as f64).sqrt(), &mut self.rng, |log_factor| {
            let square = (2.0 * log_factor).exp();
            (steps as f64 - groups) * log_factor
                - 0.5 * (squares * square / (unit * unit) + of_loadings / square)
        })
        .exp();
        path.stretch(factor);
        loadings.iter_mut().for_each(|loading| *loading = *loading / splat(factor));
        self.update_step_shares(name);
        Ok(())
    }

    pub(super) fn update_fixed_term(&mut self, term: usize) -> Result<()> {
        let (panel, fixed) = (self.panel, &self.columns.fixed);
        let mut paths: Vec<usize> =
            (0..fixed.len()).filter(|&path| panel.column_term[fixed[path].column] == term).collect();
        let Some(&first) = paths.first() else { return Ok(()) };
        self.state.selection.obey(fixed[first].column);
        let free = self.state.selection.terms[term].is_free();
        if free {
            if uniform(&mut self.rng) < 0.5 {
                paths.reverse();
            }
            self.attempt(Move::Switch, |chain, _| chain.switch_term(term, &paths))?;
        }
        for &path in &paths {
            let (name, included) = (PathName::Fixed(path), self.state.selection.terms[term].included);
            let scale = self.state.scale(name, panel, self.columns).present;
            let drawn = included
                && self.form.redraw_with_periods(
                    (path, scale),
                    self.columns,
                    &mut self.state.parameters.paths,
                    &mut self.rng,
                )?;
            // The switch has just drawn a lone path, unless events may have rejected it.
            if !drawn && (!free || paths.len() > 1 || self.binomial.is_some()) {
                self.update_path(name)?;
            }
            self.update_step_shares(name);
            let ((squares, count), unit) =
                (self.state.parameters.paths[name].squares(), panel.prior.movement);
            self.state.selection.draw_slab(fixed[path].column, squares / (unit * unit), count, &mut self.rng);
        }
        Ok(())
    }

    /// Proposes the other state for a term, one column after another, each with its path integrated out.
    fn switch_term(&mut self, term: usize, paths: &[usize]) -> Result<()> {
        let Some((&last, earlier)) = paths.split_last() else { return Ok(()) };
        let before =
            (!earlier.is_empty()).then(|| (self.state.parameters.paths.clone(), self.state.latents.clone()));
        let (mut log_evidence, mut scale) = (0.0, Switched::always(0.0));
        for &path in paths {
            let name = PathName::Fixed(path);
            scale = self.project(name);
            log_evidence += self.form.log_evidence(&self.state.parameters.paths[name], scale)?;
            if path != last {
                self.redraw(name, scale.other, 0.0)?;
            }
        }
        let switches = self.state.selection.terms[term].switches(log_evidence, &mut self.rng);
        self.state.selection.terms[term].included ^= switches;
        let Some((restored, latents)) = before.filter(|_| !switches) else {
            return self.redraw(
                PathName::Fixed(last),
                if switches { scale.other } else { scale.present },
                0.0,
            );
        };
        for &path in earlier {
            let drawn = &self.state.parameters.paths.fixed[path];
            self.form.undo(&self.columns.fixed[path].values, drawn, &restored.fixed[path]);
        }
        (self.state.parameters.paths, self.state.latents) = (restored, latents);
        Ok(())
    }

    /// Makes every group more volatile and all the shocks smaller, or the reverse, which the data cannot see.
    pub(super) fn trade_volatility(&mut self) {
        let Parameters { coordinates, paths, volatility, .. } = &mut self.state.parameters;
        let Paths { period, of_shocks: ShockPaths { courses, skew }, .. } = paths;
        volatility.update_weight(&mut self.rng);
        let (panel, sums) = (self.panel, volatility.sums());
        let stretched = |(squares, count): (f64, usize), log_factor: f64| {
            count as f64 * log_factor - 0.5 * squares * (log_factor.exp() / panel.prior.course).powi(2)
        };
        let (of_courses, of_skew) = (courses.each_ref().map(Path::squares), skew.squares());
        // The skew grows as the squared volatilities shrink, and the periods take up what that does to the mean.
        let moved = |log_factor: f64| period.plus((2.0 * log_factor).exp_m1(), skew, &panel.gaps);
        let width = 4.0 / (volatility.df() * panel.groups as f64 + 6.0 * panel.periods() as f64).sqrt();
        let log_factor = slice(0.0, width, &mut self.rng, |log_factor| {
            coordinates.stretched(log_factor).log_prior(panel)
                + sums.stretched(-log_factor).log_prior(volatility.weight)
                + of_courses.iter().map(|&squares| stretched(squares, log_factor)).sum::<f64>()
                + stretched(of_skew, 2.0 * log_factor)
                - 0.5 * moved(log_factor).squares().0
        });
        let factor = log_factor.exp();
        (*coordinates, *period) = (coordinates.stretched(log_factor), moved(log_factor));
        courses.iter_mut().for_each(|course| course.stretch(factor));
        skew.stretch(factor * factor);
        volatility.values_mut().iter_mut().for_each(|value| *value /= factor);
    }
}
