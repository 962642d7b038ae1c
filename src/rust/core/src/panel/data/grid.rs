//! A value for each group and period, laid out so that four groups are filtered at once.

use std::ops::{Index, IndexMut};

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Portable, Simd, WIDTH};

#[inline(always)]
pub fn splat(value: f64) -> Lanes {
    Portable.splat(value)
}

/// Stored lanes, for arithmetic by `simd`.
#[inline(always)]
pub fn load<S: Simd>(simd: S, lanes: Lanes) -> Lanes<S> {
    Lanes(lanes.0, simd)
}

#[inline(always)]
pub fn store<S>(lanes: Lanes<S>) -> Lanes {
    Lanes(lanes.0, Portable)
}

/// A value for each group, padded with zeros to whole blocks.
pub fn in_blocks(values: &[f64]) -> Vec<Lanes> {
    let block = |values: &[f64]| std::array::from_fn(|lane| values.get(lane).copied().unwrap_or(0.0));
    values.chunks(WIDTH).map(|values| Lanes(block(values), Portable)).collect()
}

/// For each lane, the sum of the products.
#[inline]
pub fn dot(first: &[Lanes], second: &[Lanes]) -> Lanes {
    first.iter().zip(second).fold(Lanes::ZERO, |total, (&a, &b)| total + a * b)
}

#[derive(Clone, Default)]
pub struct Grid {
    periods: usize,
    /// By block of groups, and within a block by period.
    pub lanes: Vec<Lanes>,
}

impl Grid {
    pub fn filled(groups: usize, periods: usize, value: f64) -> Self {
        Self { periods, lanes: vec![splat(value); groups.div_ceil(WIDTH) * periods] }
    }

    /// From values that run over the groups first. The padding is zero.
    pub fn from_cells(groups: usize, values: &[f64]) -> Self {
        let mut grid = Self::filled(groups, values.len() / groups, 0.0);
        for (cell, &value) in values.iter().enumerate() {
            grid[(cell % groups, cell / groups)] = value;
        }
        grid
    }

    /// Where a cell is among the flattened lanes.
    #[inline(always)]
    pub fn place(&self, group: usize, period: usize) -> usize {
        (group / WIDTH * self.periods + period) * WIDTH + group % WIDTH
    }

    pub fn block_count(&self) -> usize {
        self.lanes.len() / self.periods
    }

    #[inline(always)]
    pub fn block(&self, block: usize) -> &[Lanes] {
        &self.lanes[block * self.periods..][..self.periods]
    }

    #[inline(always)]
    pub fn block_mut(&mut self, block: usize) -> &mut [Lanes] {
        &mut self.lanes[block * self.periods..][..self.periods]
    }

    pub fn add_multiple(&mut self, multiple: f64, other: &Self) {
        for (total, &term) in self.lanes.iter_mut().zip(&other.lanes) {
            *total = *total + splat(multiple) * term;
        }
    }

    /// Cell by cell.
    pub fn add_products(&mut self, first: &Self, second: &Self) {
        for ((total, &first), &second) in self.lanes.iter_mut().zip(&first.lanes).zip(&second.lanes) {
            *total = *total + first * second;
        }
    }

    /// Adds each group's `weight` times each period's value in `path`.
    pub fn add_outer(&mut self, weights: &[Lanes], path: &[f64]) {
        self.add_scaled_outer(1.0, weights, path);
    }

    pub fn add_scaled_outer(&mut self, multiple: f64, weights: &[Lanes], path: &[f64]) {
        add_outer_product(self, multiple, weights, path);
    }

    /// Adds `multiple` times each group's value to all its periods.
    pub fn add_to_groups(&mut self, multiple: f64, values: &[Lanes]) {
        for (block, &value) in self.lanes.chunks_exact_mut(self.periods).zip(values) {
            block.iter_mut().for_each(|total| *total = *total + splat(multiple) * value);
        }
    }

    /// The sum of all cells, each times its group's weight.
    pub fn dot_groups(&self, weights: &[Lanes]) -> f64 {
        let blocks = self.lanes.chunks_exact(self.periods).zip(weights);
        blocks.flat_map(|(block, &weight)| block.iter().map(move |&value| (weight * value).sum())).sum()
    }

    /// Each group's sum of its cells, each times its one of the `shares`.
    pub fn group_sums(&self, shares: &Self) -> Vec<Lanes> {
        (0..self.block_count()).map(|block| dot(shares.block(block), self.block(block))).collect()
    }

    pub fn subtract_from(&mut self, other: &Self) {
        for (value, &from) in self.lanes.iter_mut().zip(&other.lanes) {
            *value = from - *value;
        }
    }

    pub fn dot(&self, other: &Self) -> f64 {
        dot(&self.lanes, &other.lanes).sum()
    }

    pub fn period_sums(&self) -> Vec<f64> {
        let mut sums = vec![Lanes::ZERO; self.periods];
        for block in self.lanes.chunks_exact(self.periods) {
            sums.iter_mut().zip(block).for_each(|(sum, &value)| *sum = *sum + value);
        }
        sums.into_iter().map(Lanes::sum).collect()
    }
}

kernel! {
    fn add_outer_product<simd>(grid: &mut Grid, multiple: f64, weights: &[Lanes], path: &[f64]) {
        for (block, &weight) in simd.view_mut(&mut grid.lanes).chunks_exact_mut(grid.periods).zip(weights) {
            if weight == Lanes::ZERO {
                continue;
            }
            let weight = simd.splat(multiple) * load(simd, weight);
            for (total, &value) in block.iter_mut().zip(path) {
                *total = *total + weight * simd.splat(value);
            }
        }
    }
}

impl Index<(usize, usize)> for Grid {
    type Output = f64;

    #[inline(always)]
    fn index(&self, (group, period): (usize, usize)) -> &f64 {
        &self.lanes[group / WIDTH * self.periods + period].0[group % WIDTH]
    }
}

impl IndexMut<(usize, usize)> for Grid {
    #[inline(always)]
    fn index_mut(&mut self, (group, period): (usize, usize)) -> &mut f64 {
        &mut self.lanes[group / WIDTH * self.periods + period].0[group % WIDTH]
    }
}
