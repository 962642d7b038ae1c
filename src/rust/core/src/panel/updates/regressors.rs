//! How the latents of the groups, or of the clusters, move when a path does.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten, Lanes, Simd};
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::{in_blocks, load, splat, store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::kalman::components::{ByDisturbance, Disturbance};
use crate::panel::model::drift::{PARTS, PASSING, WALK};
use crate::panel::model::latents::Latents;
use crate::panel::model::parts::Parts;
use crate::panel::model::shocks::Process;

/// The sums of a regression's products, and of its regressor's squares.
pub type Sums<T> = [T; 2];

/// The vectors start at the block `first`.
#[derive(Clone, Default)]
pub struct Regressors {
    first: usize,
    plain: Vec<Lanes>,
    /// Over the volatility: one for all the parts, or one for each.
    scaled: Vec<Vec<Lanes>>,
}

impl Regressors {
    /// For a `regressor` that starts at the block `first`.
    pub fn set(&mut self, (regressor, first): (&[Lanes], usize), process: &Process) {
        regressor.clone_into(&mut self.plain);
        self.scaled.resize(1, Vec::new());
        self.scaled[0].clear();
        self.scaled[0].extend(
            regressor.iter().zip(&process.volatility[first..]).map(|(&x, &volatility)| x / volatility),
        );
        self.first = first;
    }

    /// Gives each cluster the share of the groups' regressor that costs the prior least, for each part.
    pub fn divide(
        &mut self,
        clusters: &Clusters,
        [groups, drift]: [&Process; 2],
        wanted: Option<&[f64]>,
    ) -> Self {
        let inverses: Vec<Lanes> =
            groups.volatility.iter().map(|&volatility| splat(1.0) / volatility).collect();
        let whole = self.scaled.remove(0);
        let [sums, weights] = [&whole, &inverses].map(|values| clusters.sum_products(values, &inverses));
        let mut of_clusters = Self { plain: in_blocks(&vec![0.0; clusters.count()]), ..Self::default() };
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
            self.scaled.push(rest.map(|((&whole, share), &inverse)| whole - share * inverse).collect());
            of_clusters.scaled.push(in_blocks(&scaled));
        }
        of_clusters
    }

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
        Reach { kind, cells, regressors, first: self.first, spans: &seen.spans }
    }

    /// Adds to the sums that regress each period's disturbances on the regressor.
    pub fn add_sums(
        &self,
        (seen, latents): (&Observations, &Latents),
        sums: &mut [Sums<ByDisturbance<Lanes>>],
    ) {
        for &kind in latents.kinds() {
            sum_products(&self.reach(kind, seen), &latents.disturbances[kind], sums);
        }
    }

    /// The same for the loadings on a course.
    pub fn add_loading_sums(&self, latents: &Latents, course: usize, sums: Sums<Lanes>) -> Sums<Lanes> {
        let pairs = self.of_part(course).iter().zip(&latents.loadings[course][self.first..]);
        pairs.fold(sums, |[xy, xx], (&x, &y)| [xy + x * y, xx + x * x])
    }

    /// Adds the multiples of the regressor that are in one `lane` of the `changes`.
    pub fn shift(&self, (changes, lane): (&Parts, usize), seen: &Observations, latents: &mut Latents) {
        for &kind in latents.kinds() {
            shift(&self.reach(kind, seen), changes, lane, &mut latents.disturbances[kind]);
        }
        for (course, (loadings, change)) in latents.loadings.iter_mut().zip(changes.loadings).enumerate() {
            for (loading, &x) in loadings[self.first..].iter_mut().zip(self.of_part(course)) {
                *loading = *loading + x * splat(change.0[lane]);
            }
        }
    }
}

struct Reach<'a> {
    kind: Disturbance,
    cells: &'a Grid,
    regressors: [&'a [Lanes]; 2],
    first: usize,
    spans: &'a [usize],
}

impl Reach<'_> {
    /// Each block in which the regressor is not zero, its values there, and what they are multiplied by.
    #[inline(always)]
    fn blocks(&self) -> impl Iterator<Item = (usize, [Lanes; 2], &[Lanes])> {
        let blocks = (self.first..).zip(self.regressors[0].iter().zip(self.regressors[1]));
        blocks.filter(|(_, (first, later))| **first != Lanes::ZERO || **later != Lanes::ZERO).map(
            |(block, (&first, &later))| {
                (block, [first, later], &self.cells.block(block)[..self.spans[block]])
            },
        )
    }
}

kernel! {
    fn sum_products<simd>(reach: &Reach, values: &Grid, sums: &mut [Sums<ByDisturbance<Lanes>>]) {
        let kind = reach.kind;
        for (block, [first, later], cells) in reach.blocks() {
            let mut x = load(simd, first);
            for (([products, squares], &reach), &value) in sums.iter_mut().zip(cells).zip(values.block(block)) {
                let reached = std::mem::replace(&mut x, load(simd, later)) * load(simd, reach);
                products[kind] = store(load(simd, products[kind]) + reached * load(simd, value));
                squares[kind] = store(load(simd, squares[kind]) + reached * reached);
            }
        }
    }
}

kernel! {
    fn shift<simd>(reach: &Reach, changes: &Parts, lane: usize, values: &mut Grid) {
        let kind = reach.kind;
        for (block, [first, later], cells) in reach.blocks() {
            let mut x = load(simd, first);
            for ((value, &reach), change) in values.block_mut(block).iter_mut().zip(cells).zip(&changes.by_period) {
                let reached = std::mem::replace(&mut x, load(simd, later)) * load(simd, reach);
                *value = store(load(simd, *value) + reached * simd.splat(change[kind].0[lane]));
            }
        }
    }
}
