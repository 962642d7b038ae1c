//! The larger units that hold the groups, and the arithmetic that passes between the two levels.

use std::ops::Range;

use super::grid::{in_blocks, splat, Grid};
use super::observations::Observations;
use super::problem::{Nesting, Panel};
use crate::kernels::lanes::{flatten, Lanes, Portable, WIDTH};

pub struct Clusters {
    /// A panel whose groups are the clusters. A cell is fitted if any of its groups' is.
    pub panel: Panel,
    /// Those cells, seen without error.
    pub seen: Observations,
    pub of_group: Vec<usize>,
    /// For each cluster, the blocks that hold its groups, and one for each of those groups.
    pub members: Vec<(Range<usize>, Vec<Lanes>)>,
    /// For each cohort, its share of each cluster's fitted groups.
    pub cohort_shares: Vec<Vec<Lanes>>,
    /// For each cohort and then for the groups in none, one for the clusters whose fitted groups are all its own.
    pub whole: Vec<Vec<f64>>,
}

impl Clusters {
    pub fn new(panel: &Panel, &Nesting { count, ref of_group, .. }: &Nesting) -> Self {
        let (cells, mut is_fitted) = (count * panel.periods(), vec![false; panel.groups]);
        let mut upper = Panel {
            groups: count,
            fitted: vec![false; cells],
            lasting: vec![0.0; cells],
            effects: 0,
            nesting: None,
            ..panel.clone()
        };
        upper.prior.least_sd = 0.0;
        for (_, group, period) in panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]) {
            (upper.fitted[period * count + of_group[group]], is_fitted[group]) = (true, true);
        }
        let mut seen = Observations::new(&upper);
        for (_, cluster, period) in upper.each_cell().filter(|&(cell, ..)| upper.fitted[cell]) {
            seen.set((cluster, period), 0.0, 0.0);
        }

        let (mut groups, mut shares) =
            (vec![Vec::new(); count], vec![vec![0.0; count]; panel.cohorts.len() + 1]);
        of_group.iter().enumerate().for_each(|(group, &cluster)| groups[cluster].push(group));
        for (cluster, groups) in groups.iter().enumerate() {
            let fitted = || groups.iter().filter(|&&group| is_fitted[group]);
            fitted().for_each(|&group| {
                shares[panel.cohort_of_group[group].unwrap_or(panel.cohorts.len())][cluster] += 1.0
            });
            let total = fitted().count().max(1) as f64;
            shares.iter_mut().for_each(|shares| shares[cluster] /= total);
        }
        Self {
            panel: upper,
            seen,
            of_group: of_group.clone(),
            members: groups.iter().map(|groups| members(groups)).collect(),
            cohort_shares: shares[..panel.cohorts.len()].iter().map(|shares| in_blocks(shares)).collect(),
            whole: shares.iter().map(|shares| shares.iter().map(|&share| share.floor()).collect()).collect(),
        }
    }

    pub fn count(&self) -> usize {
        self.panel.groups
    }

    pub fn zeros(&self) -> Grid {
        Grid::filled(self.count(), self.panel.periods(), 0.0)
    }

    /// Adds `multiple` times each cluster's path to its groups'.
    pub fn spread(&self, multiple: f64, paths: &Grid, out: &mut Grid) {
        for (block, clusters) in self.of_group.chunks(WIDTH).enumerate() {
            if let Some(cluster) = alone(clusters) {
                for (out, values) in out.block_mut(block).iter_mut().zip(paths.block(cluster / WIDTH)) {
                    *out = *out + splat(multiple * values.0[cluster % WIDTH]);
                }
                continue;
            }
            for (lane, cluster) in clusters.iter().enumerate() {
                for (out, values) in out.block_mut(block).iter_mut().zip(paths.block(cluster / WIDTH)) {
                    out.0[lane] += multiple * values.0[cluster % WIDTH];
                }
            }
        }
    }

    /// For each cluster and period, the sum of its groups' `values`.
    pub fn gather(&self, values: &Grid) -> Grid {
        let mut sums = self.zeros();
        for (group, cluster) in self.of_group.iter().enumerate() {
            for (sums, values) in sums.block_mut(cluster / WIDTH).iter_mut().zip(values.block(group / WIDTH))
            {
                sums.0[cluster % WIDTH] += values.0[group % WIDTH];
            }
        }
        sums
    }

    /// Each group's value, from one for each cluster.
    pub fn for_groups(&self, values: &[f64]) -> Vec<Lanes> {
        in_blocks(&self.of_group.iter().map(|&cluster| values[cluster]).collect::<Vec<f64>>())
    }

    /// Each cluster's sum of the products of two values of each group.
    pub fn sum_products(&self, first: &[Lanes], second: &[Lanes]) -> Vec<f64> {
        let mut sums = vec![0.0; self.count()];
        for ((&cluster, first), second) in self.of_group.iter().zip(flatten(first)).zip(flatten(second)) {
            sums[cluster] += first * second;
        }
        sums
    }
}

/// The cluster of a whole block, if it has only one.
fn alone(clusters: &[usize]) -> Option<usize> {
    (clusters == [clusters[0]; WIDTH]).then_some(clusters[0])
}

/// `groups` are in order.
fn members(groups: &[usize]) -> (Range<usize>, Vec<Lanes>) {
    let blocks =
        groups.first().map_or(0, |first| first / WIDTH)..groups.last().map_or(0, |last| last / WIDTH + 1);
    let mut ones = vec![Lanes([0.0; WIDTH], Portable); blocks.len()];
    groups.iter().for_each(|group| ones[group / WIDTH - blocks.start].0[group % WIDTH] = 1.0);
    (blocks, ones)
}
