//! The part of the groups' shocks that could imitate a path.
//!
//! Adding `x[j] * a[t]` to any kind of disturbance, and taking as much from the path of the regressor `x`, leaves
//! the data's fit as it was. Along all such shifts the posterior is that of one series, of the same form as a
//! group's, so the move (Liu and Sabatti, 2000) is linear in the periods. Where the groups' sampling variances are
//! equal it is as good as integrating all the shocks out. Where there are clusters, their drift takes as much of `x`
//! as it can spare, and the groups' shocks take the rest.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten, Lanes, Simd};
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::{in_blocks, load, splat, store, Grid};
use crate::panel::data::observations::{Observations, MISSING};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{Disturbance, COURSES};
use crate::panel::model::columns::Columns;
use crate::panel::model::drift::{PARTS, PASSING, WALK};
use crate::panel::model::latents::{Latents, Parts};
use crate::panel::model::shocks::Process;
use crate::panel::model::state::State;

/// How the latents of one level move when the path does. The vectors start at the block `first`.
#[derive(Default)]
struct Regressors {
    first: usize,
    plain: Vec<Lanes>,
    /// Over the volatility: one for all the parts, or one for each.
    scaled: Vec<Vec<Lanes>>,
}

impl Regressors {
    fn of_part(&self, part: usize) -> &[Lanes] {
        self.scaled.get(part).unwrap_or(&self.scaled[0])
    }

    /// For a kind of disturbance: what the regressor is multiplied by in each cell, and the regressor in the first
    /// period and in the later ones. The volatility scales the walk and the passing shocks, but not a group's own level.
    fn reach<'a>(&'a self, kind: Disturbance, seen: &'a Observations) -> Reach<'a> {
        let (cells, regressors) = match kind {
            Disturbance::Walk => (&seen.active, [&self.plain[..], self.of_part(WALK)]),
            Disturbance::Passing => (&seen.active, [self.of_part(PASSING); 2]),
            Disturbance::Noise => (&seen.reach, [&self.plain[..]; 2]),
            Disturbance::Lasting => (&seen.lasting_reach, [&self.plain[..]; 2]),
        };
        Reach { cells, regressors, first: self.first }
    }

    fn shift(&self, changes: &Parts, seen: &Observations, latents: &mut Latents) {
        for &kind in latents.kinds() {
            shift(&self.reach(kind, seen), changes, kind, &mut latents.disturbances[kind]);
        }
        for (course, (loadings, change)) in latents.loadings.iter_mut().zip(changes.loadings).enumerate() {
            for (loading, &x) in loadings[self.first..].iter_mut().zip(self.of_part(course)) {
                *loading = *loading + x * splat(change);
            }
        }
    }
}

pub struct Reach<'a> {
    cells: &'a Grid,
    regressors: [&'a [Lanes]; 2],
    first: usize,
}

pub struct Projection {
    groups: Regressors,
    clusters: Regressors,
    /// The latents' regressions on them, which are standard normal, and what each is multiplied by in the series.
    pub standard: Parts,
    pub sds: Parts,
    /// One over the length of each regression's regressor, or zero.
    norms: Parts,
    sums: Vec<[Lanes; 2]>,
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
            groups: Regressors::default(),
            clusters: Regressors::default(),
            standard: zeros.clone(),
            sds: zeros.clone(),
            norms: zeros,
            sums: vec![[Lanes::ZERO; 2]; periods],
        }
    }

    /// If the `regressor` is the loadings on a course, that course is `held`. Only the clusters that are `wanted` move.
    pub fn project(
        &mut self,
        (regressor, held, wanted): (&[Lanes], Option<usize>, Option<&[f64]>),
        (panel, columns, seen): (&Panel, &Columns, &Observations),
        (state, process): (&State, &Process),
    ) {
        self.scale((regressor, 0), process);
        let Some(clusters) = &columns.clusters else {
            return self.regress(held, process, &[(seen, &state.latents)]);
        };
        self.divide(clusters, [process, &state.parameters.drift_process(panel)], wanted);
        self.regress(
            held,
            process,
            &[(seen, &state.latents), (&clusters.seen, &state.parameters.drift().latents)],
        );
    }

    /// On the groups' shocks alone, for a `regressor` that starts at a block.
    pub fn project_blocks(
        &mut self,
        regressor: (&[Lanes], usize),
        process: &Process,
        seen: &Observations,
        latents: &Latents,
    ) {
        self.scale(regressor, process);
        self.regress(None, process, &[(seen, latents)]);
    }

    fn scale(&mut self, (regressor, first): (&[Lanes], usize), process: &Process) {
        let Regressors { plain, scaled, .. } = &mut self.groups;
        regressor.clone_into(plain);
        scaled.resize(1, Vec::new());
        scaled[0].clear();
        scaled[0].extend(
            regressor.iter().zip(&process.volatility[first..]).map(|(&x, &volatility)| x / volatility),
        );
        self.groups.first = first;
    }

    /// Gives each cluster the share of the regressor that costs the prior least, for each part.
    fn divide(&mut self, clusters: &Clusters, [groups, drift]: [&Process; 2], wanted: Option<&[f64]>) {
        let inverses: Vec<Lanes> =
            groups.volatility.iter().map(|&volatility| splat(1.0) / volatility).collect();
        let whole = self.groups.scaled.remove(0);
        let [sums, weights] = [&whole, &inverses].map(|values| clusters.sum_products(values, &inverses));
        self.clusters.plain = in_blocks(&vec![0.0; clusters.count()]);
        self.clusters.scaled.clear();
        for part in 0..PARTS {
            let ratio = match part {
                WALK => drift.scales.walk / groups.scales.walk,
                PASSING => drift.scales.passing / groups.scales.passing,
                course => drift.scales.loadings[course],
            };
            let of_cluster = |(cluster, volatility): (usize, &f64)| {
                // The inverse of its sd, beside a group's.
                let inverse = (ratio * volatility).recip();
                let share = wanted.map_or(1.0, |wanted| wanted[cluster]) * sums[cluster]
                    / (weights[cluster] + inverse * inverse);
                (share, share * inverse)
            };
            let (shares, scaled): (Vec<f64>, Vec<f64>) =
                flatten(drift.volatility)[..clusters.count()].iter().enumerate().map(of_cluster).unzip();
            let rest = whole.iter().zip(clusters.for_groups(&shares)).zip(&inverses);
            self.groups
                .scaled
                .push(rest.map(|((&whole, share), &inverse)| whole - share * inverse).collect());
            self.clusters.scaled.push(in_blocks(&scaled));
        }
    }

    /// `levels` has the groups, and then any clusters.
    fn regress(&mut self, held: Option<usize>, process: &Process, levels: &[(&Observations, &Latents)]) {
        let levels = || [&self.groups, &self.clusters].into_iter().zip(levels);
        for &kind in levels().next().map_or(&[][..], |(_, (_, latents))| latents.kinds()) {
            self.sums.fill([Lanes::ZERO; 2]);
            for (regressors, (seen, latents)) in
                levels().filter(|(_, (_, latents))| latents.kinds().contains(&kind))
            {
                sum_products(&regressors.reach(kind, seen), &latents.disturbances[kind], &mut self.sums);
            }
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
            let pairs = levels().flat_map(|(regressors, (_, latents))| {
                regressors.of_part(course).iter().zip(&latents.loadings[course][regressors.first..])
            });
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
    pub fn apply(&self, next: Parts, (columns, seen): (&Columns, &Observations), state: &mut State) {
        let changes = self.apply_to_groups(next, seen, &mut state.latents);
        if let Some(clusters) = &columns.clusters {
            self.clusters.shift(&changes, &clusters.seen, &mut state.parameters.drift_mut().latents);
        }
    }

    /// Returns the multiples of the regressors that it added.
    pub fn apply_to_groups(&self, mut next: Parts, seen: &Observations, latents: &mut Latents) -> Parts {
        for ((next, present), norm) in next.iter_mut().zip(self.standard.iter()).zip(self.norms.iter()) {
            *next = (*next - present) * norm;
        }
        self.groups.shift(&next, seen, latents);
        next
    }
}

impl Reach<'_> {
    /// Each block in which the regressor is not zero, and its values there.
    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (usize, (&Lanes, &Lanes))> {
        let blocks = (self.first..).zip(self.regressors[0].iter().zip(self.regressors[1]));
        blocks.filter(|(_, (first, later))| **first != Lanes::ZERO || **later != Lanes::ZERO)
    }
}

kernel! {
    /// For each period, adds to the sums that regress `values` on the regressor.
    pub fn sum_products<simd>(reach: &Reach, values: &Grid, sums: &mut [[Lanes; 2]]) {
        for (block, (&first, &later)) in reach.blocks() {
            let mut x = load(simd, first);
            for ((sums, &reach), &value) in sums.iter_mut().zip(reach.cells.block(block)).zip(values.block(block)) {
                let reached = std::mem::replace(&mut x, load(simd, later)) * load(simd, reach);
                *sums = [store(load(simd, sums[0]) + reached * load(simd, value)), store(load(simd, sums[1]) + reached * reached)];
            }
        }
    }
}

kernel! {
    pub fn shift<simd>(reach: &Reach, changes: &Parts, kind: Disturbance, values: &mut Grid) {
        for (block, (&first, &later)) in reach.blocks() {
            let mut x = load(simd, first);
            for ((value, &reach), change) in values.block_mut(block).iter_mut().zip(reach.cells.block(block)).zip(&changes.by_period) {
                let reached = std::mem::replace(&mut x, load(simd, later)) * load(simd, reach);
                *value = store(load(simd, *value) + reached * simd.splat(change[kind]));
            }
        }
    }
}
