//! The updates of each path.

use super::chain::{Chain, Move};
use super::stride::kept;
use crate::error::Result;
use crate::kernels::lanes::{flatten, flatten_mut, Lanes, Portable, WIDTH};
use crate::panel::covariates::selection::Switched;
use crate::panel::data::grid::{dot, splat};
use crate::panel::model::parts::Parts;
use crate::panel::model::path::{log_size_prior, Path};
use crate::panel::model::paths::PathName;
use crate::panel::model::state::State;
use crate::random::{bactrian, exponential, uniform};

impl Chain<'_> {
    /// Sets up a path's likelihood, and returns the size of its prior.
    fn project(&mut self, name: PathName) -> Switched {
        let (state, held) =
            (&self.state, if let PathName::Course(course) = name { Some(course) } else { None });
        let (regressor, process) =
            (state.regressor(name, self.panel, self.columns), state.parameters.process(self.panel));
        self.translation.projection.project(
            ([(&regressor[..], None)], held),
            (self.panel, self.columns, &self.seen),
            (state, &process),
        );
        state.scale(name, self.panel, self.columns)
    }

    fn log_likelihoods(&mut self, name: PathName, sizes: [f64; WIDTH]) -> [f64; WIDTH] {
        let parameters = &self.state.parameters;
        self.translation.log_likelihoods(
            &parameters.process(self.panel),
            &parameters.paths[name],
            Lanes(sizes, Portable),
        )
    }

    fn propose(&mut self, name: PathName, size: f64, kept: f64) -> (Path, Parts) {
        let parameters = &self.state.parameters;
        let process = parameters.process(self.panel);
        self.translation.propose((self.panel, &process), &parameters.paths[name], (size, kept), &mut self.rng)
    }

    fn redraw(&mut self, name: PathName, size: f64, kept: f64) {
        let (path, parts) = self.propose(name, size, kept);
        self.state.parameters.paths[name] = path;
        self.translation.projection.apply(&mut [parts], (self.columns, &self.seen), &mut self.state);
    }

    pub(super) fn update_path(&mut self, name: PathName) -> Result<()> {
        self.attempt(Move::Path(name), |chain, stride| {
            let size = chain.project(name).present;
            chain.redraw(name, size, kept(stride));
            Ok(())
        })
    }

    /// For a path whose steps have heavy tails.
    pub(super) fn update_step_shares(&mut self, name: PathName) {
        let size = self.state.scale(name, self.panel, self.columns).present;
        let path = &mut self.state.parameters.paths[name];
        path.size = size;
        path.draw_shares(self.panel, &mut self.rng);
    }

    pub(super) fn update_course(&mut self, course: usize) -> Result<()> {
        let name = PathName::Course(course);
        self.attempt(Move::Path(name), |chain, stride| {
            let size = chain.project(name).present;
            let size = if stride < 1.0 { size } else { chain.draw_size(name, size) };
            let (path, parts) = chain.propose(name, size, kept(stride));
            if chain.replace_course(course, path, (1.0, 0.0)) {
                chain.translation.projection.apply(
                    &mut [parts],
                    (chain.columns, &chain.seen),
                    &mut chain.state,
                );
            }
            Ok(())
        })?;

        // Only the product of a course and its loadings is seen, so one may grow as the other shrinks.
        let loadings =
            (self.panel.groups + self.panel.nesting.as_ref().map_or(0, |nesting| nesting.count)) as f64;
        let (mut path, step) = (
            self.state.parameters.paths[name].clone(),
            2.0 * bactrian(&mut self.rng) / (2.0 * loadings).sqrt(),
        );
        let log_ratio = path.log_stretch(step) - loadings * step;
        path.stretch(step.exp());
        self.replace_course(course, path, (step.exp(), log_ratio));
        if self.binomial.is_some() {
            self.state.parameters.paths[name].draw_size(&mut self.rng);
        }
        self.update_step_shares(name);
        Ok(())
    }

    /// Draws a course's size with the course integrated out, from among four that are evenly spaced about the present one.
    fn draw_size(&mut self, name: PathName, present: f64) -> f64 {
        let (place, spacing) = ((uniform(&mut self.rng) * WIDTH as f64).floor(), uniform(&mut self.rng));
        let sizes: [f64; WIDTH] =
            std::array::from_fn(|lane| present * (1.5 * spacing * spacing * (lane as f64 - place)).exp());
        let log_likelihoods = self.log_likelihoods(name, sizes);
        let with_noise = |(size, log_likelihood): (f64, f64)| {
            (log_likelihood + log_size_prior(size) - exponential(&mut self.rng).ln(), size)
        };
        // The largest after Gumbel noise is a draw.
        sizes
            .into_iter()
            .zip(log_likelihoods)
            .map(with_noise)
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map_or(present, |best| best.1)
    }

    /// Accepts or rejects a new `path` for a course, with every group's whole loading divided by `factor`. The shifts'
    /// share of those loadings depends on the path. The clusters' own loadings make up the difference, and then the groups'.
    fn replace_course(&mut self, course: usize, path: Path, (factor, mut log_ratio): (f64, f64)) -> bool {
        let mut loadings =
            self.state.regressor(PathName::Course(course), self.panel, self.columns).into_owned();
        loadings.iter_mut().for_each(|loading| *loading = *loading / splat(factor));
        let State { parameters, latents, .. } = &mut self.state;
        let present = &parameters.paths.courses[course].values;
        let following = parameters.shifts.follow(course, [present, &path.values]);
        let squares = |loadings: &[Lanes]| dot(loadings, loadings).sum();

        let of_clusters = self.columns.clusters.as_ref().map(|clusters| {
            let (drift, before) = (parameters.drift(), parameters.shifts.follow(course, [present, present]));
            let mut own: Vec<Lanes> =
                drift.loadings(course).into_iter().map(|own| own / splat(factor)).collect();
            for ((shares, before), after) in
                clusters.cohort_shares.iter().zip(before.loadings()).zip(following.loadings())
            {
                own.iter_mut()
                    .zip(shares)
                    .for_each(|(own, &share)| *own = *own + share * splat(before / factor - after));
            }
            loadings
                .iter_mut()
                .zip(clusters.for_groups(flatten(&own)))
                .for_each(|(all, own)| *all = *all - own);
            for (own, &volatility) in own.iter_mut().zip(&drift.volatility.blocks) {
                *own = *own / (volatility * splat(drift.sds[course]));
            }
            log_ratio -= 0.5 * (squares(&own) - drift.latents.squared_loadings(course));
            own
        });
        let groups = self.panel.cohort_of_group.iter().zip(flatten(&parameters.volatility.blocks));
        for (loading, (cohort, volatility)) in flatten_mut(&mut loadings).iter_mut().zip(groups) {
            *loading = (*loading - cohort.map_or(0.0, |cohort| following.loadings()[cohort])) / volatility;
        }
        log_ratio += following.log_ratio - 0.5 * (squares(&loadings) - latents.squared_loadings(course));
        let accepted = log_ratio > -exponential(&mut self.rng);
        if accepted {
            (parameters.paths.courses[course], latents.loadings[course]) = (path, loadings);
            if let Some(own) = of_clusters {
                parameters.drift_mut().latents.loadings[course] = own;
            }
            parameters.shifts.adopt(&following);
            parameters.refresh_shifts(self.panel);
        }
        accepted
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
            let name = PathName::Fixed(path);
            // The switch has just drawn a lone path, unless events may have rejected it.
            if !free || paths.len() > 1 || self.binomial.is_some() {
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
            (!earlier.is_empty()).then(|| (self.state.parameters.clone(), self.state.latents.clone()));
        let (mut log_evidence, mut scale) = (0.0, Switched::always(0.0));
        for &path in paths {
            let name = PathName::Fixed(path);
            scale = self.project(name);
            let [present, other, ..] = self.log_likelihoods(name, [scale.present, scale.other, 1.0, 1.0]);
            log_evidence += other - present;
            if path != last {
                self.redraw(name, scale.other, 0.0);
            }
        }
        let switches = self.state.selection.terms[term].switches(log_evidence, &mut self.rng);
        self.state.selection.terms[term].included ^= switches;
        match before.filter(|_| !switches) {
            Some(before) => (self.state.parameters, self.state.latents) = before,
            None => {
                self.redraw(PathName::Fixed(last), if switches { scale.other } else { scale.present }, 0.0)
            }
        }
        Ok(())
    }
}
