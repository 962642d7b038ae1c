//! Redraws a path together with the part of the groups' shocks that could imitate it.
//!
//! Adding `x[j] * a[t]` to any kind of disturbance, and taking as much from the path of the regressor `x`, leaves
//! the data's fit as it was. Along all such shifts the posterior is that of one series, of the same form as a
//! group's, so the move (Liu and Sabatti, 2000) is linear in the periods. Where the groups' sampling variances are
//! equal it is as good as integrating all the shocks out.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Portable, Simd};
use crate::panel::data::grid::{load, splat, store, Grid};
use crate::panel::data::observations::{Observations, MISSING};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::{
    add_deviance, smooth, Deviance, Series, Smoothed, Transition, COURSES, NOISE, PASSING, WALK,
};
use crate::panel::model::path::Path;
use crate::panel::model::shocks::{Latents, Process};
use crate::random::{normal, QuickStream};

/// The path's own steps, beside the three kinds of disturbance.
const STEP: usize = 3;

/// A number for each thing that adds to the series.
#[derive(Clone)]
struct Parts {
    by_period: Vec<[f64; 4]>,
    /// For the loadings on each course, and then for the path's drift.
    columns: [f64; COURSES + 1],
}

impl Parts {
    fn iter(&self) -> impl Iterator<Item = &f64> {
        self.by_period.as_flattened().iter().chain(&self.columns)
    }

    fn iter_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.by_period.as_flattened_mut().iter_mut().chain(&mut self.columns)
    }
}

pub struct Translation<'a> {
    gaps: &'a [f64],
    times: Vec<Lanes>,
    /// One up to a group's last fitted period. Later disturbances bear on nothing, and are left alone.
    active: Grid,
    /// How far each standardised disturbance moves for a unit shift.
    reach: [Grid; 3],
    volatility: Vec<Lanes>,
    regressor: Vec<Lanes>,
    /// The path, and the latents' regressions on the regressor; their prior variances; and a change to them.
    present: Parts,
    variances: Parts,
    change: Parts,
    courses: Vec<[f64; COURSES]>,
    transitions: Vec<Transition>,
    lasting: Vec<Lanes>,
    noise: Vec<Lanes>,
    values: Vec<Lanes>,
    sums: Vec<[Lanes; 2]>,
    smoothed: Smoothed,
}

impl<'a> Translation<'a> {
    pub fn new(panel: &'a Panel) -> Self {
        let (periods, zeros) = (panel.periods(), vec![Lanes::ZERO; panel.periods()]);
        let mut active = Grid::filled(panel.groups, periods, 0.0);
        for group in 0..panel.groups {
            let last = (0..periods).rfind(|period| panel.fitted[period * panel.groups + group]);
            (0..last.map_or(0, |last| last + 1)).for_each(|period| active[(group, period)] = 1.0);
        }
        let parts = Parts { by_period: vec![[0.0; 4]; periods], columns: [0.0; COURSES + 1] };
        let elapse = |time: &mut f64, gap: &f64| {
            *time += gap;
            Some(splat(*time))
        };
        Self {
            gaps: &panel.gaps,
            times: panel.gaps.iter().scan(0.0, elapse).collect(),
            reach: std::array::from_fn(|_| active.clone()),
            active,
            volatility: Vec::new(),
            regressor: Vec::new(),
            present: parts.clone(),
            variances: parts.clone(),
            change: parts,
            courses: vec![[0.0; COURSES]; periods],
            transitions: Vec::new(),
            lasting: zeros.clone(),
            noise: zeros.clone(),
            values: zeros,
            sums: vec![[Lanes::ZERO; 2]; periods],
            smoothed: Smoothed::new(periods),
        }
    }

    /// Must follow every change to the scales or the sampling variances.
    pub fn prepare(&mut self, process: &Process, seen: &Observations) {
        self.transitions.clone_from(&process.transitions);
        self.transitions[0].level = Lanes::ZERO;
        self.volatility = process.volatility.to_vec();
        write_reach(process, &self.active, [&seen.lasting, &seen.sd, &seen.variance], &mut self.reach);
    }

    /// Sets up the series for the `path` of `regressor`. If the path is a course, `own` says which.
    pub fn project(
        &mut self,
        regressor: &[Lanes],
        path: &Path,
        (courses, own): (&[Path; COURSES], Option<usize>),
        latents: &Latents,
    ) {
        self.regressor.clear();
        self.regressor.extend(regressor);
        let regress = |[product, squares]: [Lanes; 2]| {
            let variance = if squares.sum() > 0.0 { squares.sum().recip() } else { 0.0 };
            (product.sum() * variance, variance)
        };
        for kind in [WALK, PASSING, NOISE] {
            sum_products(regressor, &self.reach[kind], &latents.disturbances[kind], &mut self.sums);
            for (period, &sums) in self.sums.iter().enumerate() {
                (self.present.by_period[period][kind], self.variances.by_period[period][kind]) =
                    regress(sums);
            }
        }
        for course in 0..COURSES {
            let reach = regressor.iter().zip(&self.volatility).map(|(&x, &volatility)| x / volatility);
            let pairs = reach.zip(&latents.loadings[course]);
            let sums = pairs.fold([Lanes::ZERO; 2], |[xy, xx], (x, &y)| [xy + x * y, xx + x * x]);
            (self.present.columns[course], self.variances.columns[course]) =
                if own == Some(course) { (0.0, 0.0) } else { regress(sums) };
        }
        self.present.columns[COURSES] = path.drift;

        let loading_sds = self.variances.columns.map(f64::sqrt);
        for (period, transition) in self.transitions.iter_mut().enumerate() {
            let variances = self.variances.by_period[period];
            self.present.by_period[period][STEP] = path.steps[period];
            self.courses[period] = std::array::from_fn(|course| courses[course].values[period]);
            transition.walk = splat(variances[WALK]);
            transition.passing = splat(variances[PASSING]);
            transition.courses =
                std::array::from_fn(|course| splat(self.courses[period][course] * loading_sds[course]));
            self.noise[period] = splat(if variances[NOISE] > 0.0 { variances[NOISE] } else { MISSING });
        }
    }

    /// Sums the `present` parts, or else the `change`, into the series, with the path's scale in each lane.
    fn assemble(&mut self, present: bool, path: &Path, scales: Lanes) {
        let parts = if present { &self.present } else { &self.change };
        let (mut walk, mut passing) = (0.0, 0.0);
        for (period, part) in parts.by_period.iter().enumerate() {
            walk += part[WALK] + part[STEP] + parts.columns[COURSES] * self.gaps[period];
            passing = self.transitions[period].persistence.0[0] * passing + part[PASSING];
            let followed: f64 =
                self.courses[period].iter().zip(parts.columns).map(|(course, by)| course * by).sum();
            self.values[period] = splat(walk + passing + part[NOISE] + followed);
            self.lasting[period] = scales * scales * splat(path.step_shares[period]);
        }
    }

    fn series(&mut self, path: &Path, scales: Lanes) -> (Series<'_>, &mut Smoothed) {
        let own =
            (path.drift_share > 0.0).then(|| (&self.times[..], scales * splat(path.drift_share.sqrt())));
        let Self { transitions, lasting, noise, values, .. } = self;
        (
            Series { transitions, volatility: splat(1.0), excess: Lanes::ZERO, lasting, noise, own, values },
            &mut self.smoothed,
        )
    }

    /// The log of the likelihood with the path's prior at the scale `to`, over that at `from`.
    pub fn log_evidence(&mut self, path: &Path, from: f64, to: f64) -> f64 {
        let scales = Lanes([from, to, from, to], Portable);
        self.assemble(true, path, scales);
        let mut deviance = Deviance::ZERO;
        add_deviance(&self.series(path, scales).0, &mut deviance);
        0.5 * (deviance.of_lane(0) - deviance.of_lane(1))
    }

    /// Draws the path under a prior of this `scale`, keeping the fraction `kept` of its distance from its mean.
    pub fn redraw(
        &mut self,
        path: &mut Path,
        scale: f64,
        kept: f64,
        latents: &mut Latents,
        rng: &mut QuickStream,
    ) {
        for (variances, share) in self.variances.by_period.iter_mut().zip(&path.step_shares) {
            variances[STEP] = scale * scale * share;
        }
        self.variances.columns[COURSES] = scale * scale * path.drift_share;
        let fresh = 1.0 - kept * kept;
        for ((change, present), variance) in
            self.change.iter_mut().zip(self.present.iter()).zip(self.variances.iter())
        {
            *change = (kept - 1.0) * present + (fresh * variance).sqrt() * normal(rng);
        }

        // What the change would add to the series is taken back from where the prior can best spare it.
        self.assemble(false, path, splat(scale));
        let (series, smoothed) = self.series(path, splat(scale));
        smooth(&series, smoothed);
        for ((change, variances), pulls) in
            self.change.by_period.iter_mut().zip(&self.variances.by_period).zip(&self.smoothed.pulls)
        {
            for (part, kind) in [WALK, PASSING, NOISE, WALK].into_iter().enumerate() {
                change[part] -= variances[part] * pulls[kind].0[0];
            }
        }
        for (column, change) in self.change.columns.iter_mut().enumerate() {
            *change -= self.variances.columns[column].sqrt() * self.smoothed.coefficients[column].0[0];
        }
        self.apply(path, latents);
    }

    fn apply(&self, path: &mut Path, latents: &mut Latents) {
        for kind in [WALK, PASSING, NOISE] {
            shift(
                &self.regressor,
                &self.reach[kind],
                &self.change.by_period,
                kind,
                &mut latents.disturbances[kind],
            );
        }
        for (loadings, &change) in latents.loadings[..COURSES].iter_mut().zip(&self.change.columns) {
            for ((loading, &x), &volatility) in loadings.iter_mut().zip(&self.regressor).zip(&self.volatility)
            {
                *loading = *loading + x / volatility * splat(change);
            }
        }
        path.steps.iter_mut().zip(&self.change.by_period).for_each(|(step, change)| *step += change[STEP]);
        path.drift += self.change.columns[COURSES];
        path.accumulate(self.gaps);
    }
}

kernel! {
    pub fn write_reach<simd>(process: &Process, active: &Grid, seen: [&Grid; 3], reach: &mut [Grid; 3]) {
        let [lasting, sd, variance] = seen;
        for (block, &volatility) in process.volatility.iter().enumerate() {
            let square = load(simd, volatility) * load(simd, volatility);
            for (cell, transition) in (block * process.transitions.len()..).zip(&process.transitions) {
                let active = load(simd, active.lanes[cell]);
                let [step, shock] = transition.variances(simd, square, lasting.lanes[cell]);
                reach[WALK].lanes[cell] = store(active / step.sqrt());
                reach[PASSING].lanes[cell] = store(active / shock.sqrt());
                reach[NOISE].lanes[cell] = store(load(simd, sd.lanes[cell]) / load(simd, variance.lanes[cell]));
            }
        }
    }
}

kernel! {
    /// For each period, the sums that regress `values` on `regressor` times `reach`.
    pub fn sum_products<simd>(regressor: &[Lanes], reach: &Grid, values: &Grid, sums: &mut [[Lanes; 2]]) {
        sums.fill([Lanes::ZERO; 2]);
        for (block, &x) in regressor.iter().enumerate() {
            for ((sums, &reach), &value) in sums.iter_mut().zip(reach.block(block)).zip(values.block(block)) {
                let x = load(simd, x) * load(simd, reach);
                *sums = [store(load(simd, sums[0]) + x * load(simd, value)), store(load(simd, sums[1]) + x * x)];
            }
        }
    }
}

kernel! {
    pub fn shift<simd>(regressor: &[Lanes], reach: &Grid, changes: &[[f64; 4]], kind: usize, values: &mut Grid) {
        for (block, &x) in regressor.iter().enumerate() {
            for ((value, &reach), change) in values.block_mut(block).iter_mut().zip(reach.block(block)).zip(changes) {
                *value = store(load(simd, *value) + load(simd, x) * load(simd, reach) * simd.splat(change[kind]));
            }
        }
    }
}
