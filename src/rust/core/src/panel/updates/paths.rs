//! The updates of each path, and the rescalings that the data cannot see.

use super::{Chain, Move};
use crate::error::Result;
use crate::kernels::lanes::Lanes;
use crate::panel::data::grid::splat;
use crate::panel::model::binomial::kept;
use crate::panel::model::path::Path;
use crate::panel::model::state::{movement_share, Parameters, State, COURSE_SHARE, SKEW_SHARE};
use crate::panel::model::volatility::excess;
use crate::random::{slice, uniform};

impl Chain<'_> {
    pub(super) fn update_period(&mut self) -> Result<()> {
        self.attempt(Move::Period, |chain, stride| {
            let State { parameters: Parameters { period, courses, .. }, latents, .. } = &mut chain.state;
            chain.paths.project(&chain.columns.ones, period, (courses, None), latents);
            if let Some(dense) = chain.paths.dense() {
                dense.keep_periods();
            }
            chain.paths.redraw((period, &chain.panel.gaps), (1.0, kept(stride)), latents, &mut chain.rng)
        })
    }

    pub(super) fn update_skew(&mut self) -> Result<()> {
        let unit = self.panel.prior.course;
        self.attempt(Move::Skew, |chain, stride| {
            let State { parameters: Parameters { skew, courses, volatility, .. }, latents, .. } =
                &mut chain.state;
            let regressor: Vec<Lanes> = volatility.blocks.iter().copied().map(excess).collect();
            chain.paths.project(&regressor, skew, (courses, None), latents);
            chain.paths.redraw((skew, &chain.panel.gaps), (unit, kept(stride)), latents, &mut chain.rng)
        })?;
        self.state.parameters.skew.draw_shares(&self.panel.gaps, SKEW_SHARE, unit, &mut self.rng);
        Ok(())
    }

    pub(super) fn update_course(&mut self, course: usize) -> Result<()> {
        let unit = self.panel.prior.course;
        if let Some(dense) = self.paths.dense() {
            dense.draw_loadings(course, self.panel.groups, &mut self.state.latents, &mut self.rng);
        }
        self.attempt(Move::Course(course), |chain, stride| {
            let State { parameters: Parameters { courses, volatility, .. }, latents, .. } = &mut chain.state;
            let loadings: Vec<Lanes> =
                latents.loadings[course].iter().zip(&volatility.blocks).map(|(&a, &b)| a * b).collect();
            chain.paths.project(&loadings, &courses[course], (courses, Some(course)), latents);
            chain.paths.redraw(
                (&mut courses[course], &chain.panel.gaps),
                (unit, kept(stride)),
                latents,
                &mut chain.rng,
            )
        })?;

        // Only the product of a course and its loadings is seen, so one may grow as the other shrinks.
        let of_loadings = self.state.latents.squared_loadings(course);
        let (path, loadings) =
            (&mut self.state.parameters.courses[course], &mut self.state.latents.loadings[course]);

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

    pub(super) fn update_fixed_term(&mut self, term: usize) -> Result<()> {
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
            self.attempt(Move::Switch, |chain, _| chain.switch_term(term, &paths))?;
        }
        for &path in &paths {
            let State { parameters: Parameters { fixed: drawn, period, .. }, selection, .. } =
                &mut self.state;
            if let Some(dense) = self.paths.dense().filter(|_| selection.terms[term].included) {
                let scale = selection.sds(fixed[path].0)[0] * panel.prior.movement;
                let (covariate, periods) =
                    ((&fixed[path].1[..], &mut drawn[path]), (&self.columns.ones[..], period));
                dense.redraw_centred(covariate, periods, (&panel.gaps, scale), &mut self.rng)?;
            } else if !free || paths.len() > 1 || self.binomial.is_some() {
                self.attempt(Move::Fixed(path), |chain, stride| {
                    let [scale, _] = chain.project_fixed(path);
                    chain.redraw_fixed(path, scale, kept(stride))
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
    fn switch_term(&mut self, term: usize, paths: &[usize]) -> Result<()> {
        let Some((&last, earlier)) = paths.split_last() else { return Ok(()) };
        let before =
            (!earlier.is_empty()).then(|| (self.state.parameters.clone(), self.state.latents.clone()));
        let (mut log_evidence, mut scales) = (0.0, [0.0; 2]);
        for &path in paths {
            scales = self.project_fixed(path);
            log_evidence +=
                self.paths.log_evidence(&self.state.parameters.fixed[path], &self.panel.gaps, scales)?;
            if path != last {
                self.redraw_fixed(path, scales[1], 0.0)?;
            }
        }
        let switches = self.state.selection.terms[term].switches(log_evidence, &mut self.rng);
        self.state.selection.terms[term].included ^= switches;
        let Some((parameters, latents)) = before.filter(|_| !switches) else {
            return self.redraw_fixed(last, scales[usize::from(switches)], 0.0);
        };
        if let Some(dense) = self.paths.dense() {
            for &path in earlier {
                let (proposed, kept) = (&self.state.parameters.fixed[path], &parameters.fixed[path]);
                dense.follow(&self.columns.fixed[path].1, &proposed.values, &kept.values);
            }
        }
        (self.state.parameters, self.state.latents) = (parameters, latents);
        Ok(())
    }

    /// Returns the scale of the path's prior, and what it would be if its term changed state.
    fn project_fixed(&mut self, path: usize) -> [f64; 2] {
        let (State { parameters, selection, latents }, (column, regressor)) =
            (&self.state, &self.columns.fixed[path]);
        self.paths.project(regressor, &parameters.fixed[path], (&parameters.courses, None), latents);
        selection.sds(*column).map(|sd| sd * self.panel.prior.movement)
    }

    fn redraw_fixed(&mut self, path: usize, scale: f64, kept: f64) -> Result<()> {
        let State { parameters, latents, .. } = &mut self.state;
        self.paths.redraw(
            (&mut parameters.fixed[path], &self.panel.gaps),
            (scale, kept),
            latents,
            &mut self.rng,
        )
    }

    /// Makes every group more volatile and all the shocks smaller, or the reverse, which the data cannot see.
    pub(super) fn trade_volatility(&mut self) {
        let Parameters { coordinates, period, courses, skew, volatility, .. } = &mut self.state.parameters;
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
