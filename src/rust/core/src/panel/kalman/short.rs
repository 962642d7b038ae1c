//! The deviance of a series with a flat level and only a few periods, by the Cholesky factor of its differences from
//! the first. That takes a fraction of the filter's arithmetic.

use super::deviance::Deviance;
use crate::kernels::lanes::{Lanes, Simd};

/// The most differences.
pub const MOST_DIFFERENCES: usize = 7;

/// The differences' covariance for a volatility of one, and their mean for each unit of excess.
pub struct Short {
    pub covariance: [[f64; MOST_DIFFERENCES]; MOST_DIFFERENCES],
    pub skew: [f64; MOST_DIFFERENCES],
}

impl Short {
    /// Of the first `N` differences, less a constant. `square` is the squared volatility.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    pub fn add_deviance<S: Simd, const N: usize>(
        &self,
        simd: S,
        square: Lanes<S>,
        (values, noise): (&[Lanes<S>], &[Lanes<S>]),
        deviance: &mut Deviance,
    ) {
        let (zero, one, values, noise) = (simd.splat(0.0), simd.splat(1.0), &values[..=N], &noise[..=N]);
        let (mut matrix, mut residuals) = ([[zero; N]; N], [zero; N]);
        for row in 0..N {
            for column in 0..N {
                if column <= row {
                    matrix[row][column] = square * simd.splat(self.covariance[row][column]) + noise[0];
                }
            }
            matrix[row][row] = matrix[row][row] + noise[row + 1];
            residuals[row] = (values[row + 1] - values[0]) - (square - one) * simd.splat(self.skew[row]);
        }
        let (mut determinant, mut squares) = (one, Lanes(deviance.squares, simd));
        for pivot in 0..N {
            let inverse = one / matrix[pivot][pivot];
            determinant = determinant * matrix[pivot][pivot];
            squares = squares + residuals[pivot] * residuals[pivot] * inverse;
            for row in 0..N {
                if row > pivot {
                    let slope = matrix[row][pivot] * inverse;
                    residuals[row] = residuals[row] - slope * residuals[pivot];
                    for column in 0..N {
                        if pivot < column && column <= row {
                            matrix[row][column] = matrix[row][column] - slope * matrix[column][pivot];
                        }
                    }
                }
            }
        }
        deviance.multiply(determinant);
        deviance.squares = squares.0;
    }
}
