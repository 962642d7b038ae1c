//! Products with chosen columns of a design matrix.

use std::array::from_fn;

use super::arrays::{Matrix, Vector};
use super::lanes::Lanes;

/// Columns of the design matrix, and the position of the first of them in a Gram matrix.
#[derive(Clone, Copy)]
pub struct Span<'a> {
    pub columns: &'a [usize],
    pub start: usize,
}

/// `N` of `columns` from the position `first`, repeating the last where they run out.
#[inline(always)]
fn tile<'a, const N: usize>(
    x: &'a Matrix,
    columns: &[usize],
    first: usize,
    lanes: usize,
) -> [&'a [Lanes]; N] {
    from_fn(|offset| &x.column_lanes(columns[(first + offset).min(columns.len() - 1)])[..lanes])
}

kernel! {
    /// Writes `X[, left]' diag(weights) X[, right]` and its transpose into the symmetric matrix `gram`.
    pub fn weighted_gram(x: &Matrix, weights: &Vector, left: Span, right: Span, gram: &mut Matrix) {
        let weights = weights.lanes();
        let on_diagonal = left.start == right.start;
        for row in (0..left.columns.len()).step_by(2) {
            let rows: [_; 2] = tile(x, left.columns, row, weights.len());
            let end = right.columns.len().min(if on_diagonal { row + 2 } else { usize::MAX });
            for column in (0..end).step_by(4) {
                let columns: [_; 4] = tile(x, right.columns, column, weights.len());
                let mut sums = [[Lanes::ZERO; 4]; 2];
                for (lane, &weight) in weights.iter().enumerate() {
                    for (sums, row) in sums.iter_mut().zip(rows) {
                        let weighted = weight * row[lane];
                        for (sum, column) in sums.iter_mut().zip(columns) {
                            *sum = *sum + weighted * column[lane];
                        }
                    }
                }
                for (i, sums) in (row..left.columns.len()).zip(&sums) {
                    for (j, sum) in (column..end).zip(sums) {
                        let value = sum.sum();
                        *gram.at_mut(left.start + i, right.start + j) = value;
                        *gram.at_mut(right.start + j, left.start + i) = value;
                    }
                }
            }
        }
    }
}

kernel! {
    /// Writes `X[, columns]' values` into `products`.
    pub fn column_products(x: &Matrix, columns: &[usize], values: &Vector, products: &mut [f64]) {
        let values = values.lanes();
        for first in (0..columns.len()).step_by(4) {
            let tile: [_; 4] = tile(x, columns, first, values.len());
            let mut sums = [Lanes::ZERO; 4];
            for (lane, &value) in values.iter().enumerate() {
                for (sum, column) in sums.iter_mut().zip(tile) {
                    *sum = *sum + value * column[lane];
                }
            }
            for (product, sum) in products[first..columns.len()].iter_mut().zip(&sums) {
                *product = sum.sum();
            }
        }
    }
}

kernel! {
    /// Adds `X[, columns] multiples` to `total`.
    pub fn add_columns(x: &Matrix, columns: &[usize], multiples: &[f64], total: &mut Vector) {
        let total = total.lanes_mut();
        for first in (0..columns.len()).step_by(4) {
            let tile: [_; 4] = tile(x, columns, first, total.len());
            let by: [_; 4] = from_fn(|offset| Lanes::splat(multiples.get(first + offset).copied().unwrap_or(0.0)));
            for (lane, total) in total.iter_mut().enumerate() {
                let front = by[0] * tile[0][lane] + by[1] * tile[1][lane];
                *total = *total + (front + (by[2] * tile[2][lane] + by[3] * tile[3][lane]));
            }
        }
    }
}

kernel! {
    /// Adds `matrix vector` to `total`.
    pub fn add_product(matrix: &Matrix, vector: &[f64], total: &mut Vector) {
        for (lane, total) in total.lanes_mut().iter_mut().enumerate() {
            let columns = matrix.lanes.chunks_exact(matrix.stride).zip(vector);
            *total = *total + columns.fold(Lanes::ZERO, |sum, (column, &value)| sum + column[lane] * Lanes::splat(value));
        }
    }
}
