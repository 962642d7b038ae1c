//! Small symmetric matrices, four at once. Each is its lower triangle, packed by rows, so a leading block is a prefix.

use crate::kernels::lanes::{Lanes, Simd};

/// The entries of a triangle of this size.
#[inline(always)]
pub const fn packed(size: usize) -> usize {
    size * (size + 1) / 2
}

#[inline(always)]
pub fn dot<S: Simd>(simd: S, left: &[Lanes<S>], right: &[Lanes<S>]) -> Lanes<S> {
    let mut total = simd.splat(0.0);
    for (&left, &right) in left.iter().zip(right) {
        total = total + left * right;
    }
    total
}

#[inline(always)]
pub fn add_multiple<S: Simd>(totals: &mut [Lanes<S>], multiple: Lanes<S>, values: &[Lanes<S>]) {
    for (total, &value) in totals[..values.len()].iter_mut().zip(values) {
        *total = *total + multiple * value;
    }
}

#[inline(always)]
pub fn multiply<S: Simd>(simd: S, matrix: &[Lanes<S>], vector: &[Lanes<S>], out: &mut [Lanes<S>]) {
    for (row, &value) in vector.iter().enumerate() {
        let (entries, mut total) = (&matrix[packed(row)..][..row + 1], simd.splat(0.0));
        for ((out, &entry), &other) in out[..row].iter_mut().zip(entries).zip(vector) {
            *out = *out + entry * value;
            total = total + entry * other;
        }
        out[row] = total + entries[row] * value;
    }
}

#[inline(always)]
pub fn add_outer<S: Simd>(matrix: &mut [Lanes<S>], multiple: Lanes<S>, vector: &[Lanes<S>]) {
    for (row, &value) in vector.iter().enumerate() {
        add_multiple(&mut matrix[packed(row)..], multiple * value, &vector[..row + 1]);
    }
}

/// Writes the inverse of a positive definite `matrix`. Each of its rows becomes the weights of that period's residual
/// from its regression on the earlier ones, with the residual's precision on the diagonal. `room` must hold a row.
#[inline(always)]
pub fn invert<S: Simd>(
    simd: S,
    size: usize,
    matrix: &mut [Lanes<S>],
    room: &mut [Lanes<S>],
    out: &mut [Lanes<S>],
) {
    let (zero, one) = (simd.splat(0.0), simd.splat(1.0));
    for row in 0..size {
        let (earlier, rest) = matrix.split_at_mut(packed(row));
        let (entries, residual) = (&mut rest[..row + 1], &mut room[..row + 1]);
        let mut variance = entries[row];
        for other in 0..row {
            let (weights, precision) = (&earlier[packed(other)..][..other], earlier[packed(other) + other]);
            let covariance = dot(simd, weights, entries) + entries[other];
            let slope = covariance * precision;
            variance = variance - slope * covariance;
            for (weight, &entry) in residual.iter_mut().zip(weights) {
                *weight = *weight - slope * entry;
            }
            residual[other] = zero - slope;
        }
        residual[row] = one;
        entries.copy_from_slice(residual);
        entries[row] = one / variance;
        out[packed(row)..][..row + 1].fill(zero);
        add_outer(out, entries[row], residual);
    }
}

/// Runs `body` with a small `size` as a constant. The compiler then unrolls its loops, whose overhead would otherwise
/// be most of their time.
macro_rules! unrolled {
    ($size:ident = $value:expr, $body:block) => {
        match $value {
            2 => {
                let $size = 2;
                $body
            }
            3 => {
                let $size = 3;
                $body
            }
            4 => {
                let $size = 4;
                $body
            }
            $size => $body,
        }
    };
}

pub(super) use unrolled;
