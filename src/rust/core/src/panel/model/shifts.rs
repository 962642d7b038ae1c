//! How each cohort's mean path differs from the never-treated groups', because adoption is not a lottery.
//!
//! A shift is a regression on six columns, plus shocks that the cohort shares. Cohorts have correlated coefficients.

use std::sync::Arc;

use super::cohorts::{Cohorts, WINDOWS};
use super::parts::{add_shocks, Parts};
use super::shocks::Process;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten, Lanes, Simd, WIDTH};
use crate::panel::data::grid::{dot, load, splat, store};
use crate::panel::data::problem::{Difference, Panel};
use crate::panel::kalman::components::COURSES;
use crate::random::{uniform, QuickStream};

/// The columns that follow the courses.
pub const LEVEL: usize = COURSES;
pub const TREND: usize = COURSES + 1;
pub const RECENT: usize = COURSES + 2;
pub const COLUMNS: usize = COURSES + 3;

/// Between the coefficients of two cohorts.
const CORRELATION: f64 = 0.8;

/// What the cohorts have in common.
#[derive(Clone, Copy)]
pub struct Choice {
    /// For each `Difference`. It is zero for one that is switched off.
    pub sds: [f64; Difference::COUNT],
    pub window: usize,
    /// The sds of the loadings of the units that were chosen, which are groups or clusters.
    loadings: [f64; COURSES],
}

impl Choice {
    /// The size of the shocks that each cohort of a block shares, beside a group's own.
    pub fn shared_sds(&self, cohorts: &Cohorts, block: usize) -> Lanes {
        (splat(self.sds[Difference::Shared].powi(2)) * cohorts.adopts[block] + cohorts.least_shared[block])
            .sqrt()
    }

    /// For each column's coefficients.
    pub fn column_sds(&self) -> [f64; COLUMNS] {
        std::array::from_fn(|column| match column {
            LEVEL => self.sds[Difference::Level],
            TREND => self.sds[Difference::Trend],
            RECENT => self.sds[Difference::Recent],
            course => self.sds[Difference::Loadings] * self.loadings[course],
        })
    }
}

/// The sds of the part of a standardised coefficient that all cohorts share, and of the part that is a cohort's own.
pub fn common_and_own(panel: &Panel) -> [f64; 2] {
    let shared = if panel.cohorts.len() > 1 { CORRELATION } else { 1.0 };
    [shared.sqrt(), (1.0 - shared).sqrt()]
}

/// Whatever has lanes is in the blocks of `Cohorts`.
#[derive(Clone)]
pub struct Shifts {
    pub cohorts: Arc<Cohorts>,
    pub choice: Choice,
    /// In units of their sds.
    pub coefficients: Vec<[Lanes; COLUMNS]>,
    /// What lies behind the shocks that each cohort shares.
    pub shared: Vec<Parts>,
    /// One cohort after another, and one over the sd behind each one's `RECENT` column. `refresh` renews both.
    pub paths: Vec<f64>,
    recent_norms: Vec<Lanes>,
    room: (Parts, [Vec<Lanes>; 2]),
}

/// What a change to one course does to the shifts, if they are to stay as they were apart from that course.
pub struct Following {
    /// Each cohort's new mean loading.
    loadings: Vec<Lanes>,
    /// Of the prior's densities, with the Jacobian.
    pub log_ratio: f64,
    recent: Vec<Lanes>,
}

impl Following {
    pub fn loadings(&self) -> &[f64] {
        flatten(&self.loadings)
    }
}

impl Shifts {
    /// At zero, with the differences on or off at random.
    pub fn dispersed(panel: &Panel, rng: &mut QuickStream) -> Self {
        let cohorts = Cohorts::new(panel);
        let blocks = if panel.cohorts.is_empty() { 0 } else { cohorts.adopts.len() };
        let sds = panel.prior.differences.map(|prior| prior.unit * f64::from(uniform(rng) < prior.chance));
        Self {
            cohorts: Arc::new(cohorts),
            choice: Choice {
                sds,
                window: (uniform(rng) * WINDOWS as f64) as usize,
                loadings: [1.0; COURSES],
            },
            coefficients: vec![[Lanes::ZERO; COLUMNS]; blocks],
            shared: vec![Parts::zeros(panel.periods()); blocks],
            paths: vec![0.0; panel.cohorts.len() * panel.periods()],
            recent_norms: vec![Lanes::ZERO; blocks],
            room: (
                Parts::zeros(panel.periods()),
                std::array::from_fn(|_| vec![Lanes::ZERO; panel.periods()]),
            ),
        }
    }

    /// It must follow every change to the shifts, the scales or the courses. The `process` is that of what was chosen.
    pub fn refresh(&mut self, panel: &Panel, process: &Process) {
        self.choice.loadings = process.scales.loadings;
        let (sds, periods) = (self.choice.column_sds(), panel.periods());
        for (block, paths) in self.paths.chunks_mut(WIDTH * periods).enumerate() {
            let (parts, [recent, sums]) = &mut self.room;
            sums.fill(Lanes::ZERO);
            self.recent_norms[block] = match sds[RECENT] > 0.0 {
                true => self.cohorts.write_recent(process, (self.choice.window, block), (parts, recent)),
                false => Lanes::ZERO,
            };
            let coefficients =
                std::array::from_fn(|column| splat(sds[column]) * self.coefficients[block][column]);
            add_columns(panel, process, recent, &coefficients, sums);
            add_shocks(process, self.choice.shared_sds(&self.cohorts, block), &self.shared[block], sums);
            for (lane, path) in paths.chunks_exact_mut(periods).enumerate() {
                path.iter_mut().zip(&*sums).for_each(|(value, sums)| *value = sums.0[lane]);
            }
        }
    }

    /// Each cohort's mean loading on a `course`, whose values go from `from` to `to`. The shift by recent outcomes is
    /// held at the same multiple of their covariance with the path, which leaves all its other parts as they were.
    pub fn follow(&self, course: usize, [from, to]: [&[f64]; 2]) -> Following {
        let (sds, unit) = (self.choice.column_sds().map(splat), splat(self.choice.loadings[course]));
        let before: Vec<Lanes> = self.coefficients.iter().map(|coefficients| coefficients[RECENT]).collect();
        let mut found = Following { loadings: Vec::new(), log_ratio: 0.0, recent: before.clone() };
        for (block, (coefficients, &norm)) in self.coefficients.iter().zip(&self.recent_norms).enumerate() {
            let mut loadings = sds[course] * coefficients[course]
                + unit * self.choice.shared_sds(&self.cohorts, block) * self.shared[block].loadings[course];
            if norm != Lanes::ZERO {
                let weights = self.cohorts.weights[self.choice.window].block(block);
                let [from, to] = [from, to].map(|values| {
                    let sum = weights
                        .iter()
                        .zip(values)
                        .fold(Lanes::ZERO, |sum, (&by, &value)| sum + by * splat(value));
                    unit * sum * norm
                });
                let growth = (splat(1.0) + (to * to - from * from)).sqrt();
                loadings = loadings + unit * sds[RECENT] * coefficients[RECENT] * to;
                found.recent[block] = found.recent[block] * growth;
                found.log_ratio += growth.0.iter().product::<f64>().ln();
            }
            found.loadings.push(loadings);
        }
        found.log_ratio -= 0.5 * (self.squares(&found.recent) - self.squares(&before));
        found
    }

    /// `refresh` must follow, once the course has changed.
    pub fn adopt(&mut self, following: &Following) {
        self.coefficients.iter_mut().zip(&following.recent).for_each(|(all, &recent)| all[RECENT] = recent);
    }

    /// Minus twice the log prior density of one column's standardised coefficients, less a constant.
    fn squares(&self, values: &[Lanes]) -> f64 {
        let (own, doses) = (1.0 - CORRELATION, &self.cohorts.doses[..]);
        let [doses, products, squares] =
            [(doses, doses), (doses, values), (values, values)].map(|(a, b)| dot(a, b).sum());
        (squares - CORRELATION * products * products / (own + CORRELATION * doses)) / own
    }
}

kernel! {
    /// Adds each column times its coefficient.
    pub fn add_columns<simd>(
        panel: &Panel,
        process: &Process,
        recent: &[Lanes],
        coefficients: &[Lanes; COLUMNS],
        out: &mut [Lanes],
    ) {
        let coefficients = simd.view(coefficients);
        for (period, ((out, &recent), &time)) in out.iter_mut().zip(recent).zip(&panel.times).enumerate() {
            let mut total = coefficients[LEVEL] + coefficients[TREND] * simd.splat(time);
            total = total + coefficients[RECENT] * load(simd, recent);
            for (course, &coefficient) in process.courses.iter().zip(coefficients) {
                total = total + coefficient * simd.splat(course[period]);
            }
            *out = store(load(simd, *out) + total);
        }
    }
}
