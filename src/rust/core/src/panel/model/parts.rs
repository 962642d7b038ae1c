//! Four series that have the form of a group's shocks, each given by its standard normal parts and their sds.

use rand::Rng;

use super::shocks::Process;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Portable, Simd, WIDTH};
use crate::panel::data::grid::{load, splat, store};
use crate::panel::kalman::components::Disturbance::{Lasting, Noise, Passing, Walk};
use crate::panel::kalman::components::{ByDisturbance, Disturbance, COURSES};
use crate::panel::kalman::filter::Smoothed;
use crate::random::fill_normals;

/// A number for each disturbance and loading of four series.
#[derive(Clone)]
pub struct Parts {
    pub by_period: Vec<ByDisturbance<Lanes>>,
    pub loadings: [Lanes; COURSES],
}

impl Parts {
    pub fn zeros(periods: usize) -> Self {
        Self { by_period: vec![[Lanes::ZERO; Disturbance::COUNT]; periods], loadings: [Lanes::ZERO; COURSES] }
    }

    /// The sds behind series with a volatility of one, and no level of their own.
    pub fn sds_of(process: &Process) -> Self {
        Self {
            by_period: process.transitions.iter().map(|transition| transition.sds.map(splat)).collect(),
            loadings: process.scales.loadings.map(splat),
        }
    }

    #[inline(always)]
    pub fn slices(&self) -> [&[Lanes]; 2] {
        [self.by_period.as_flattened(), &self.loadings]
    }

    /// Replaces each value by what `change` makes of it and of the values in the same place of two others.
    #[inline(always)]
    pub fn combine(
        &mut self,
        [first, second]: [[&[Lanes]; 2]; 2],
        mut change: impl FnMut(Lanes, Lanes, Lanes) -> Lanes,
    ) {
        for (part, values) in [self.by_period.as_flattened_mut(), &mut self.loadings].into_iter().enumerate()
        {
            for ((value, &first), &second) in values.iter_mut().zip(first[part]).zip(second[part]) {
                *value = change(*value, first, second);
            }
        }
    }

    /// Adds the means that smoothed series give, if the parts have `multiple` times these `sds`.
    pub fn pull(&mut self, sds: &Self, multiple: Lanes, smoothed: &Smoothed) {
        let pulls = [smoothed.pulls.as_flattened(), &smoothed.columns];
        self.combine([sds.slices(), pulls], |value, sd, pull| value + multiple * sd * pull);
    }

    /// Keeps the fraction `kept` of each standard normal, and draws the rest afresh. It may skip those that add nothing,
    /// given the sds and their `multiple`, as in `pull`.
    pub fn refresh(&mut self, (sds, multiple): (&Self, Lanes), kept: Lanes, rng: &mut impl Rng) {
        let used = multiple.0.iter().rposition(|&multiple| multiple > 0.0).map_or(0, |last| last + 1);
        let kept = Lanes(std::array::from_fn(|lane| if lane < used { kept.0[lane] } else { 1.0 }), Portable);
        let (fresh, periods) = ((splat(1.0) - kept * kept).sqrt(), self.by_period.len());
        // The lanes that are not used read past their own draws, and ignore what they find.
        let mut drawn = vec![0.0; used * periods.max(COURSES) + WIDTH];
        let blend = |value: &mut Lanes, drawn: &[f64]| {
            *value = kept * *value + fresh * Lanes([drawn[0], drawn[1], drawn[2], drawn[3]], Portable);
        };
        fill_normals(&mut drawn[..used * COURSES], rng);
        self.loadings
            .iter_mut()
            .enumerate()
            .for_each(|(course, value)| blend(value, &drawn[used * course..]));
        for kind in Disturbance::ALL {
            if sds.by_period.iter().any(|sds| sds[kind] != Lanes::ZERO) {
                fill_normals(&mut drawn[..used * periods], rng);
                for (period, values) in self.by_period.iter_mut().enumerate() {
                    blend(&mut values[kind], &drawn[used * period..]);
                }
            }
        }
    }
}

/// Adds to `out` the series whose disturbances in each period are `parts` of it.
#[inline(always)]
fn add_parts<S: Simd>(
    (simd, process): (S, &Process),
    parts: impl Iterator<Item = ByDisturbance<Lanes<S>>>,
    (multiple, loadings): (Lanes, [Lanes; COURSES]),
    out: &mut [Lanes],
) {
    let (zero, multiple) = (simd.splat(0.0), load(simd, multiple));
    let (mut walk, mut step, mut passing) = (zero, zero, zero);
    for (period, ((transition, parts), out)) in process.transitions.iter().zip(parts).zip(out).enumerate() {
        step = simd.splat(transition.momentum) * step + parts[Walk];
        walk = walk + (simd.splat(transition.reach) * step + parts[Lasting]);
        passing = simd.splat(transition.persistence) * passing + parts[Passing];
        let mut total = walk + passing + parts[Noise];
        for (course, loading) in process.courses.iter().zip(loadings) {
            total = total + simd.splat(course[period]) * load(simd, loading);
        }
        *out = store(load(simd, *out) + multiple * total);
    }
}

kernel! {
    /// Adds to `out` `multiple` times the series whose parts are `standard` times `sds`.
    pub fn add_series<simd>(process: &Process, multiple: f64, standard: &Parts, sds: &Parts, out: &mut [Lanes]) {
        let parts = standard.by_period.iter().zip(&sds.by_period).map(#[inline(always)] |(standard, sds)| {
            let mut parts = [simd.splat(0.0); Disturbance::COUNT];
            for kind in Disturbance::ALL {
                parts[kind] = load(simd, standard[kind]) * load(simd, sds[kind]);
            }
            parts
        });
        let loadings = std::array::from_fn(|course| standard.loadings[course] * sds.loadings[course]);
        add_parts((simd, process), parts, (splat(multiple), loadings), out);
    }
}

kernel! {
    /// The same with the `process`'s own sds, and a `multiple` for each series.
    pub fn add_shocks<simd>(process: &Process, multiple: Lanes, standard: &Parts, out: &mut [Lanes]) {
        let parts = standard.by_period.iter().zip(&process.transitions).map(#[inline(always)] |(standard, transition)| {
            let mut parts = [simd.splat(0.0); Disturbance::COUNT];
            for kind in [Walk, Passing] {
                parts[kind] = load(simd, standard[kind]) * simd.splat(transition.sds[kind]);
            }
            parts
        });
        let loadings = std::array::from_fn(|course| standard.loadings[course] * splat(process.scales.loadings[course]));
        add_parts((simd, process), parts, (multiple, loadings), out);
    }
}

kernel! {
    /// The covariance, in each period, of series with the `process`'s own sds and their sums by these `weights`.
    pub fn write_covariances<simd>(process: &Process, weights: &[Lanes], room: &mut Parts, out: &mut [Lanes]) {
        let zero = simd.splat(0.0);
        let (mut sum, mut step, mut passing, mut loadings) = (zero, zero, zero, [zero; COURSES]);
        for (period, (transition, parts)) in process.transitions.iter().zip(&mut room.by_period).enumerate().rev() {
            let weight = load(simd, weights[period]);
            sum = sum + weight;
            (step, passing) = (step + simd.splat(transition.reach) * sum, passing + weight);
            parts[Walk] = store(step * simd.splat(transition.sds[Walk]));
            parts[Passing] = store(passing * simd.splat(transition.sds[Passing]));
            (step, passing) = (simd.splat(transition.momentum) * step, simd.splat(transition.persistence) * passing);
            for (loading, course) in loadings.iter_mut().zip(process.courses) {
                *loading = *loading + simd.splat(course[period]) * weight;
            }
        }
        room.loadings = std::array::from_fn(|course| store(loadings[course]) * splat(process.scales.loadings[course]));
        out.fill(Lanes::ZERO);
        add_shocks(process, splat(1.0), room, out);
    }
}
