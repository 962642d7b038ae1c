//! Products with chosen columns of a design matrix.

use super::arrays::{Matrix, Vector};
use super::dispatch::kernel;
use super::lanes::{flatten_mut, Lanes, Simd, WIDTH};

/// Columns of the design matrix, and the position of the first of them in a Gram matrix.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub columns: &'a [usize],
    pub start: usize,
}

/// The column at `position` of `columns`, or the last one where they run out.
#[inline(always)]
fn column<'a, S: Simd>(simd: S, x: &'a Matrix, columns: &[usize], position: usize) -> &'a [Lanes<S>] {
    x.column_lanes(simd, columns[position.min(columns.len() - 1)])
}

#[inline(always)]
fn four_columns<'a, S: Simd>(simd: S, x: &'a Matrix, columns: &[usize], first: usize) -> [&'a [Lanes<S>]; 4] {
    [
        column(simd, x, columns, first),
        column(simd, x, columns, first + 1),
        column(simd, x, columns, first + 2),
        column(simd, x, columns, first + 3),
    ]
}

kernel! {
    /// Writes `X[, left]' diag(weights) X[, right]` and its transpose into the symmetric matrix `gram`.
    pub fn weighted_gram<simd>(x: &Matrix, weights: &Vector, left: Span, right: Span, gram: &mut Matrix) {
        let weights = &weights.lanes(simd)[..x.stride];
        let (height, entries) = (gram.stride * WIDTH, flatten_mut(&mut gram.lanes));
        for first in (0..right.columns.len()).step_by(4) {
            let columns = four_columns(simd, x, right.columns, first);
            let width = (right.columns.len() - first).min(4);
            let below = if left.start == right.start { first } else { 0 };
            for row in (below..left.columns.len()).step_by(2) {
                let rows = [column(simd, x, left.columns, row), column(simd, x, left.columns, row + 1)];
                let mut sums = [[simd.splat(0.0); 4]; 2];
                for (lane, &weight) in weights.iter().enumerate() {
                    for (sums, row) in sums.iter_mut().zip(&rows) {
                        let weighted = weight * row[lane];
                        for (sum, column) in sums.iter_mut().zip(&columns) {
                            *sum = *sum + weighted * column[lane];
                        }
                    }
                }
                let values = [Lanes::sums(sums[0]), Lanes::sums(sums[1])];
                for (i, values) in (left.start + row..left.start + left.columns.len()).zip(&values) {
                    for (j, &value) in (right.start + first..).zip(&values[..width]) {
                        entries[i * height + j] = value;
                        entries[j * height + i] = value;
                    }
                }
            }
        }
    }
}

kernel! {
    /// Writes `X[, columns]' values` into `products`.
    pub fn column_products<simd>(x: &Matrix, columns: &[usize], values: &Vector, products: &mut [f64]) {
        let values = &values.lanes(simd)[..x.stride];
        for (first, products) in (0..columns.len()).step_by(4).zip(products.chunks_mut(4)) {
            let tile = four_columns(simd, x, columns, first);
            let mut sums = [simd.splat(0.0); 4];
            for (lane, &value) in values.iter().enumerate() {
                for (sum, column) in sums.iter_mut().zip(&tile) {
                    *sum = *sum + value * column[lane];
                }
            }
            products.iter_mut().zip(Lanes::sums(sums)).for_each(|(product, sum)| *product = sum);
        }
    }
}

kernel! {
    /// Adds `X[, columns] multiples` to `total`.
    pub fn add_columns<simd>(x: &Matrix, columns: &[usize], multiples: &[f64], total: &mut Vector) {
        let total = &mut total.lanes_mut(simd)[..x.stride];
        for (first, multiples) in (0..columns.len()).step_by(4).zip(multiples.chunks(4)) {
            let tile = four_columns(simd, x, columns, first);
            let by = |offset: usize| simd.splat(multiples.get(offset).copied().unwrap_or(0.0));
            let by = [by(0), by(1), by(2), by(3)];
            for (lane, total) in total.iter_mut().enumerate() {
                let front = by[0] * tile[0][lane] + by[1] * tile[1][lane];
                *total = *total + (front + (by[2] * tile[2][lane] + by[3] * tile[3][lane]));
            }
        }
    }
}

kernel! {
    /// Adds `matrix vector` to `total`.
    pub fn add_product<simd>(matrix: &Matrix, vector: &[f64], total: &mut Vector) {
        let entries = simd.view(&matrix.lanes);
        let term = |column: usize, lane: usize| entries[column * matrix.stride + lane] * simd.splat(vector[column]);
        for (lane, total) in total.lanes_mut(simd).iter_mut().enumerate() {
            // Two sums, so that each addition need not wait for the last.
            let (mut even, mut odd) = (*total, simd.splat(0.0));
            for pair in 0..vector.len() / 2 {
                (even, odd) = (even + term(2 * pair, lane), odd + term(2 * pair + 1, lane));
            }
            *total = if vector.len() % 2 == 0 { even + odd } else { even + odd + term(vector.len() - 1, lane) };
        }
    }
}
