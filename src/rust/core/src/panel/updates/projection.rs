//! The part of the groups' shocks that could imitate a path.
//!
//! Adding `x[j] * a[t]` to any kind of disturbance, and taking as much from the path of the regressor `x`, leaves
//! the data's fit as it was. Along all such shifts the posterior is that of one series, of the same form as a
//! group's, so the move (Liu and Sabatti, 2000) is linear in the periods. Where the groups' sampling variances are
//! equal it is as good as integrating all the shocks out.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd};
use crate::panel::data::grid::{load, splat, store, Grid};
use crate::panel::data::observations::{Observations, MISSING};
use crate::panel::kalman::components::{Disturbance, COURSES};
use crate::panel::model::latents::{Latents, Parts};
use crate::panel::model::shocks::Process;

pub struct Projection {
    /// The regressor, and the regressor over the volatility.
    regressors: [Vec<Lanes>; 2],
    /// The latents' regressions on it, which are standard normal, and what each is multiplied by in the series.
    pub standard: Parts,
    pub sds: Parts,
    /// One over the length of each regression's regressor, or zero.
    norms: Parts,
    sums: Vec<[Lanes; 2]>,
}

/// For a kind of disturbance: what the regressor is multiplied by in each cell, and the regressor in the first period
/// and in the later ones. The volatility scales the walk and the passing shocks, but not a group's own level.
fn reach<'a>(
    kind: Disturbance,
    seen: &'a Observations,
    [plain, scaled]: &'a [Vec<Lanes>; 2],
) -> (&'a Grid, [&'a [Lanes]; 2]) {
    match kind {
        Disturbance::Walk => (&seen.active, [plain, scaled]),
        Disturbance::Passing => (&seen.active, [scaled, scaled]),
        Disturbance::Noise => (&seen.reach, [plain, plain]),
        Disturbance::Lasting => (&seen.lasting_reach, [plain, plain]),
    }
}

/// A regression's standard normal value and its norm, from its sums of products and of squares.
#[inline]
fn regress([products, squares]: [Lanes; 2]) -> (f64, f64) {
    let norm = if squares.sum() > 0.0 { squares.sum().sqrt().recip() } else { 0.0 };
    (products.sum() * norm, norm)
}

impl Projection {
    pub fn new(periods: usize) -> Self {
        let zeros = Parts::zeros(periods);
        Self {
            regressors: Default::default(),
            standard: zeros.clone(),
            sds: zeros.clone(),
            norms: zeros,
            sums: vec![[Lanes::ZERO; 2]; periods],
        }
    }

    /// If the `regressor` is the loadings on a course, that course is `held`.
    pub fn project(
        &mut self,
        (regressor, held): (&[Lanes], Option<usize>),
        process: &Process,
        seen: &Observations,
        latents: &Latents,
    ) {
        let [plain, scaled] = &mut self.regressors;
        regressor.clone_into(plain);
        scaled.clear();
        scaled.extend(regressor.iter().zip(process.volatility).map(|(&x, &volatility)| x / volatility));
        for &kind in latents.kinds() {
            let (reach, regressors) = reach(kind, seen, &self.regressors);
            sum_products(regressors, reach, &latents.disturbances[kind], &mut self.sums);
            for (period, (&sums, transition)) in self.sums.iter().zip(&process.transitions).enumerate() {
                let (standard, norm) = regress(sums);
                let sd = match kind {
                    Disturbance::Walk if period == 0 => process.scales.own_level,
                    Disturbance::Walk | Disturbance::Passing => transition.sds[kind],
                    Disturbance::Noise | Disturbance::Lasting => 1.0,
                };
                self.standard.by_period[period][kind] = standard;
                (self.norms.by_period[period][kind], self.sds.by_period[period][kind]) = (norm, sd * norm);
            }
        }
        for course in 0..COURSES {
            let pairs = self.regressors[1].iter().zip(&latents.loadings[course]);
            let sums = pairs.fold([Lanes::ZERO; 2], |[xy, xx], (&x, &y)| [xy + x * y, xx + x * x]);
            let (standard, norm) = if held == Some(course) { (0.0, 0.0) } else { regress(sums) };
            (self.standard.loadings[course], self.norms.loadings[course], self.sds.loadings[course]) =
                (standard, norm, norm);
        }
    }

    /// The variance of the series' noise in a period.
    pub fn noise(&self, period: usize) -> f64 {
        let sd = self.sds.by_period[period][Disturbance::Noise];
        if sd > 0.0 {
            sd * sd
        } else {
            MISSING
        }
    }

    /// Moves the latents so that their regressions become `next`.
    pub fn apply(&self, mut next: Parts, seen: &Observations, latents: &mut Latents) {
        for ((next, present), norm) in next.iter_mut().zip(self.standard.iter()).zip(self.norms.iter()) {
            *next = (*next - present) * norm;
        }
        for &kind in latents.kinds() {
            let (reach, regressors) = reach(kind, seen, &self.regressors);
            shift(regressors, reach, &next, kind, &mut latents.disturbances[kind]);
        }
        for (loadings, change) in latents.loadings.iter_mut().zip(next.loadings) {
            for (loading, &x) in loadings.iter_mut().zip(&self.regressors[1]) {
                *loading = *loading + x * splat(change);
            }
        }
    }
}

kernel! {
    /// For each period, the sums that regress `values` on the regressor times `reach`.
    pub fn sum_products<simd>(regressors: [&[Lanes]; 2], reach: &Grid, values: &Grid, sums: &mut [[Lanes; 2]]) {
        sums.fill([Lanes::ZERO; 2]);
        for (block, (&first, &later)) in regressors[0].iter().zip(regressors[1]).enumerate() {
            if first == Lanes::ZERO {
                continue;
            }
            let mut x = load(simd, first);
            for ((sums, &reach), &value) in sums.iter_mut().zip(reach.block(block)).zip(values.block(block)) {
                let reached = std::mem::replace(&mut x, load(simd, later)) * load(simd, reach);
                *sums = [store(load(simd, sums[0]) + reached * load(simd, value)), store(load(simd, sums[1]) + reached * reached)];
            }
        }
    }
}

kernel! {
    pub fn shift<simd>(regressors: [&[Lanes]; 2], reach: &Grid, changes: &Parts, kind: Disturbance, values: &mut Grid) {
        for (block, (&first, &later)) in regressors[0].iter().zip(regressors[1]).enumerate() {
            if first == Lanes::ZERO {
                continue;
            }
            let mut x = load(simd, first);
            for ((value, &reach), change) in values.block_mut(block).iter_mut().zip(reach.block(block)).zip(&changes.by_period) {
                let reached = std::mem::replace(&mut x, load(simd, later)) * load(simd, reach);
                *value = store(load(simd, *value) + reached * simd.splat(change[kind]));
            }
        }
    }
}
