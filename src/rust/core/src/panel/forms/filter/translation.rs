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
use crate::panel::kalman::components::Disturbance::{self, Noise, Passing, Walk};
use crate::panel::kalman::components::{ByDisturbance, COLUMNS, COURSES, OWN};
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{add_deviance, smooth, Series, Smoothed, Transition};
use crate::panel::model::latents::Latents;
use crate::panel::model::path::Path;
use crate::panel::model::paths::{PathName, Paths};
use crate::panel::model::shocks::Process;
use crate::random::{normal, QuickStream};

/// The column of the series whose coefficient is the path's drift.
const DRIFT: usize = OWN;

/// A number for each thing that adds to the series in one period.
#[derive(Clone, Copy, Default)]
pub struct Arrivals {
    disturbances: ByDisturbance<f64>,
    /// The path's own.
    step: f64,
}

/// A number for each thing that adds to the series.
#[derive(Clone)]
struct Parts {
    by_period: Vec<Arrivals>,
    /// For the loadings on each course, and for the path's drift.
    columns: [f64; COLUMNS],
}

impl Parts {
    /// Sets each number in turn from those in the same place of `left` and `right`.
    fn combine(&mut self, left: &Self, right: &Self, mut function: impl FnMut(f64, f64) -> f64) {
        for ((own, left), right) in self.by_period.iter_mut().zip(&left.by_period).zip(&right.by_period) {
            for kind in Disturbance::ALL {
                own.disturbances[kind] = function(left.disturbances[kind], right.disturbances[kind]);
            }
            own.step = function(left.step, right.step);
        }
        self.columns = std::array::from_fn(|column| function(left.columns[column], right.columns[column]));
    }
}

pub struct Translation<'a> {
    gaps: &'a [f64],
    times: Vec<Lanes>,
    /// One up to a group's last fitted period. Later disturbances bear on nothing, and are left alone.
    active: Grid,
    /// How far each standardised disturbance moves for a unit shift.
    reach: ByDisturbance<Grid>,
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
        let parts = Parts { by_period: vec![Arrivals::default(); periods], columns: [0.0; COLUMNS] };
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
        write_reach(process, &self.active, seen, &mut self.reach);
    }

    /// Sets up the series for the path of this `name`.
    pub fn project(&mut self, name: PathName, regressor: &[Lanes], paths: &Paths, latents: &Latents) {
        let (path, courses) = (&paths[name], &paths.of_shocks.courses);
        self.regressor.clear();
        self.regressor.extend(regressor);
        let regress = |[product, squares]: [Lanes; 2]| {
            let variance = if squares.sum() > 0.0 { squares.sum().recip() } else { 0.0 };
            (product.sum() * variance, variance)
        };
        for kind in Disturbance::ALL {
            sum_products(regressor, &self.reach[kind], &latents.disturbances[kind], &mut self.sums);
            for (period, &sums) in self.sums.iter().enumerate() {
                (
                    self.present.by_period[period].disturbances[kind],
                    self.variances.by_period[period].disturbances[kind],
                ) = regress(sums);
            }
        }
        for course in 0..COURSES {
            let reach = regressor.iter().zip(&self.volatility).map(|(&x, &volatility)| x / volatility);
            let pairs = reach.zip(&latents.loadings[course]);
            let sums = pairs.fold([Lanes::ZERO; 2], |[xy, xx], (x, &y)| [xy + x * y, xx + x * x]);
            (self.present.columns[course], self.variances.columns[course]) =
                if name == PathName::Course(course) { (0.0, 0.0) } else { regress(sums) };
        }
        self.present.columns[DRIFT] = path.drift;

        let loading_sds = self.variances.columns.map(f64::sqrt);
        for (period, transition) in self.transitions.iter_mut().enumerate() {
            let variances = self.variances.by_period[period].disturbances;
            self.present.by_period[period].step = path.steps[period];
            self.courses[period] = std::array::from_fn(|course| courses[course].values[period]);
            transition.walk = splat(variances[Walk]);
            transition.passing = splat(variances[Passing]);
            transition.courses =
                std::array::from_fn(|course| splat(self.courses[period][course] * loading_sds[course]));
            self.noise[period] = splat(if variances[Noise] > 0.0 { variances[Noise] } else { MISSING });
        }
    }

    /// Sums the `present` parts, or else the `change`, into the series, with the path's scale in each lane.
    fn assemble(&mut self, present: bool, path: &Path, scales: Lanes) {
        let parts = if present { &self.present } else { &self.change };
        let (mut walk, mut passing) = (0.0, 0.0);
        for (period, part) in parts.by_period.iter().enumerate() {
            walk += part.disturbances[Walk] + part.step + parts.columns[DRIFT] * self.gaps[period];
            passing = self.transitions[period].persistence.0[0] * passing + part.disturbances[Passing];
            let followed: f64 =
                self.courses[period].iter().zip(parts.columns).map(|(course, by)| course * by).sum();
            self.values[period] = splat(walk + passing + part.disturbances[Noise] + followed);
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
            variances.step = scale * scale * share;
        }
        self.variances.columns[DRIFT] = scale * scale * path.drift_share;
        let fresh = 1.0 - kept * kept;
        self.change.combine(&self.present, &self.variances, |present, variance| {
            (kept - 1.0) * present + (fresh * variance).sqrt() * normal(rng)
        });

        // What the change would add to the series is taken back from where the prior can best spare it.
        self.assemble(false, path, splat(scale));
        let (series, smoothed) = self.series(path, splat(scale));
        smooth(&series, smoothed);
        for ((change, variances), pulls) in
            self.change.by_period.iter_mut().zip(&self.variances.by_period).zip(&self.smoothed.pulls)
        {
            for kind in Disturbance::ALL {
                change.disturbances[kind] -= variances.disturbances[kind] * pulls[kind].0[0];
            }
            change.step -= variances.step * pulls[Walk].0[0];
        }
        for (column, change) in self.change.columns.iter_mut().enumerate() {
            *change -= self.variances.columns[column].sqrt() * self.smoothed.coefficients[column].0[0];
        }
        self.apply(path, latents);
    }

    fn apply(&self, path: &mut Path, latents: &mut Latents) {
        for kind in Disturbance::ALL {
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
        path.steps.iter_mut().zip(&self.change.by_period).for_each(|(step, change)| *step += change.step);
        path.drift += self.change.columns[DRIFT];
        path.accumulate(self.gaps);
    }
}

kernel! {
    pub fn write_reach<simd>(process: &Process, active: &Grid, seen: &Observations, reach: &mut ByDisturbance<Grid>) {
        let Observations { lasting, sd, variance, .. } = seen;
        for (block, &volatility) in process.volatility.iter().enumerate() {
            let square = load(simd, volatility) * load(simd, volatility);
            for (cell, transition) in (block * process.transitions.len()..).zip(&process.transitions) {
                let active = load(simd, active.lanes[cell]);
                let [step, shock] = transition.variances(simd, square, lasting.lanes[cell]);
                reach[Walk].lanes[cell] = store(active / step.sqrt());
                reach[Passing].lanes[cell] = store(active / shock.sqrt());
                reach[Noise].lanes[cell] = store(load(simd, sd.lanes[cell]) / load(simd, variance.lanes[cell]));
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
    pub fn shift<simd>(regressor: &[Lanes], reach: &Grid, changes: &[Arrivals], kind: Disturbance, values: &mut Grid) {
        for (block, &x) in regressor.iter().enumerate() {
            for ((value, &reach), change) in values.block_mut(block).iter_mut().zip(reach.block(block)).zip(changes) {
                *value = store(load(simd, *value) + load(simd, x) * load(simd, reach) * simd.splat(change.disturbances[kind]));
            }
        }
    }
}
