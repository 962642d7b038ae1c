//! How each cohort's mean path differs from the never-treated groups', because adoption is not a lottery.
//!
//! A shift is a regression on six columns, plus shocks that the cohort shares. Cohorts have correlated coefficients.

use super::latents::Parts;
use super::shocks::Process;
use crate::panel::data::problem::{Cohort, Difference, Panel};
use crate::panel::kalman::components::{Disturbance, COURSES};
use crate::random::{uniform, QuickStream};

/// The columns that follow the courses.
pub const LEVEL: usize = COURSES;
pub const TREND: usize = COURSES + 1;
pub const RECENT: usize = COURSES + 2;
pub const COLUMNS: usize = COURSES + 3;

/// Groups may be chosen by the mean of their last one, two or three untreated outcomes, or by their trend.
pub const WINDOWS: usize = 4;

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
    /// The size of the shocks that a cohort shares, beside a group's own.
    pub fn shared_sd(&self, cohort: &Cohort) -> f64 {
        (self.sds[Difference::Shared].powi(2) + cohort.least_shared).sqrt()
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

/// How a cohort that was chosen by its recent outcomes would differ: the regression of a path on them.
pub struct Recent {
    pub path: Vec<f64>,
    /// The sd of the weighted sum of outcomes by which it was chosen. The path is for one such sd.
    pub sd: f64,
}

fn weights(panel: &Panel, cohort: &Cohort, window: usize) -> Vec<f64> {
    let (mut weights, before) = (vec![0.0; panel.periods()], cohort.before);
    if window + 1 < WINDOWS || before < 2 {
        weights[before.saturating_sub(window + 1)..before].fill(1.0);
    } else {
        let mean = panel.times[..before].iter().sum::<f64>() / before as f64;
        weights[..before].iter_mut().zip(&panel.times).for_each(|(weight, time)| *weight = time - mean);
    }
    weights
}

impl Recent {
    pub fn new(panel: &Panel, process: &Process, cohort: &Cohort, window: usize) -> Self {
        let mut sds = process.sds();
        for (sds, sd) in sds.by_period.iter_mut().zip(&cohort.noise_sd) {
            sds[Disturbance::Noise] = sd * process.scales.noise;
        }
        let covariances = process.covariances(&weights(panel, cohort, window), &sds);
        let (sd, mut path) =
            (covariances.iter().map(|value| value * value).sum::<f64>().sqrt(), vec![0.0; panel.periods()]);
        if sd > 0.0 {
            process.add_series(sd.recip(), (&covariances, &sds), &mut path);
        }
        Self { path, sd }
    }
}

#[derive(Clone)]
pub struct Shifts {
    pub choice: Choice,
    /// For each cohort, in units of their sds.
    pub coefficients: Vec<[f64; COLUMNS]>,
    /// What lies behind the shocks that each cohort shares.
    pub shared: Vec<Parts>,
    /// One cohort after another, and the sd behind each one's `Recent`. `refresh` brings both up to date.
    pub paths: Vec<f64>,
    recent_sds: Vec<f64>,
}

/// What a change to one course does to the shifts, if they are to stay as they were apart from that course.
pub struct Following {
    /// Each cohort's new mean loading.
    pub loadings: Vec<f64>,
    /// Of the prior's densities, with the Jacobian.
    pub log_ratio: f64,
    recent: Vec<f64>,
}

impl Shifts {
    /// At zero, with the differences on or off at random.
    pub fn dispersed(panel: &Panel, rng: &mut QuickStream) -> Self {
        let count = panel.cohorts.len();
        let sds = panel.prior.differences.map(|prior| prior.unit * f64::from(uniform(rng) < prior.chance));
        Self {
            choice: Choice {
                sds,
                window: (uniform(rng) * WINDOWS as f64) as usize,
                loadings: [1.0; COURSES],
            },
            coefficients: vec![[0.0; COLUMNS]; count],
            shared: vec![Parts::zeros(panel.periods()); count],
            paths: vec![0.0; count * panel.periods()],
            recent_sds: vec![0.0; count],
        }
    }

    /// It must follow every change to the shifts, the scales or the courses. The `process` is that of what was chosen.
    pub fn refresh(&mut self, panel: &Panel, process: &Process) {
        self.choice.loadings = process.scales.loadings;
        let sds = self.choice.column_sds();
        for (position, path) in self.paths.chunks_exact_mut(panel.periods()).enumerate() {
            let coefficients =
                std::array::from_fn(|column| sds[column] * self.coefficients[position][column]);
            let recent = (sds[RECENT] > 0.0)
                .then(|| Recent::new(panel, process, &panel.cohorts[position], self.choice.window));
            self.recent_sds[position] = recent.as_ref().map_or(0.0, |recent| recent.sd);
            path.fill(0.0);
            add_columns(
                (panel, process),
                recent.as_ref().map_or(&[], |recent| &recent.path),
                coefficients,
                path,
            );
            let shared = self.choice.shared_sd(&panel.cohorts[position]);
            if shared > 0.0 {
                process.add_series(shared, (&self.shared[position], &process.sds()), path);
            }
        }
    }

    /// Each cohort's mean loading on a `course`, whose values go from `from` to `to`. The shift by recent outcomes is
    /// held at the same multiple of their covariance with the path, which leaves all its other parts as they were.
    pub fn follow(&self, panel: &Panel, course: usize, [from, to]: [&[f64]; 2]) -> Following {
        let (sds, unit) = (self.choice.column_sds(), self.choice.loadings[course]);
        let before: Vec<f64> = self.coefficients.iter().map(|coefficients| coefficients[RECENT]).collect();
        let mut found = Following { loadings: Vec::new(), log_ratio: 0.0, recent: before.clone() };
        for (position, cohort) in panel.cohorts.iter().enumerate() {
            let (sd, coefficients) = (self.recent_sds[position], &self.coefficients[position]);
            let mut loading = sds[course] * coefficients[course]
                + unit * self.choice.shared_sd(cohort) * self.shared[position].loadings[course];
            if sd > 0.0 {
                let weights = weights(panel, cohort, self.choice.window);
                let [from, to] = [from, to]
                    .map(|values| unit * values.iter().zip(&weights).map(|(a, b)| a * b).sum::<f64>());
                let growth = (1.0 + (to * to - from * from) / (sd * sd)).sqrt();
                loading += unit * sds[RECENT] * coefficients[RECENT] * to / sd;
                found.recent[position] *= growth;
                found.log_ratio += growth.ln();
            }
            found.loadings.push(loading);
        }
        found.log_ratio -= 0.5 * (squares(panel, &found.recent) - squares(panel, &before));
        found
    }

    /// `refresh` must follow, once the course has changed.
    pub fn adopt(&mut self, following: &Following) {
        self.coefficients.iter_mut().zip(&following.recent).for_each(|(all, &recent)| all[RECENT] = recent);
    }
}

/// Minus twice the log prior density of one column's standardised coefficients, less a constant.
fn squares(panel: &Panel, values: &[f64]) -> f64 {
    let (own, cohorts) = (1.0 - CORRELATION, panel.cohorts.iter().zip(values));
    let [doses, products, squares] = cohorts.fold([0.0; 3], |[doses, products, squares], (cohort, value)| {
        [doses + cohort.dose.powi(2), products + cohort.dose * value, squares + value * value]
    });
    (squares - CORRELATION * products * products / (own + CORRELATION * doses)) / own
}

/// Adds each column times its coefficient. The `recent` one may be empty.
pub fn add_columns(
    (panel, process): (&Panel, &Process),
    recent: &[f64],
    coefficients: [f64; COLUMNS],
    out: &mut [f64],
) {
    out.iter_mut().for_each(|out| *out += coefficients[LEVEL]);
    let [first, second, third] = process.courses;
    let columns = [first, second, third, &[], &panel.times, recent];
    for (column, coefficient) in columns.into_iter().zip(coefficients).filter(|(_, by)| *by != 0.0) {
        out.iter_mut().zip(column).for_each(|(out, value)| *out += coefficient * value);
    }
}
