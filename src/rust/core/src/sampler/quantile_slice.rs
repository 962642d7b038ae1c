//! Slice sampling of a few unknowns at once, on the quantiles of an approximation to their posterior (Heiner,
//! Johnson, Christensen and Dahl, 2024). The first proposals are independent draws from the approximation, and one
//! is usually taken. The update is exact however poor the approximation, which only makes it shrink further.

use nalgebra::{DMatrix, DVector};

use crate::random::{exponential, uniform, Stream};

/// Fewer draws than this for each unknown say too little about their covariance.
const FEWEST_DRAWS: usize = 8;

/// Beyond this many sds a quantile is too close to its limit to be held in a double.
const FARTHEST_SCORE: f64 = 100.0;

/// The box is left whole after this many rejections, since a shrunken one ties the next point to the last.
const INDEPENDENT_ATTEMPTS: usize = 4;

/// The scale at which `score` is closest to a standard normal.
const SCALE: f64 = 1.15;

/// The quantile function of a distribution like Student's t with 4 df, for quantiles that run from -1 to 1, and the
/// derivative of that function over `SCALE`. Unlike the t's, it and its inverse need only square roots.
#[inline]
fn score(quantile: f64) -> (f64, f64) {
    let rest = (1.0 - quantile) * (1.0 + quantile);
    let stretch = 1.0 / rest.sqrt().sqrt();
    (SCALE * quantile * stretch, 0.5 * (1.0 + rest) * stretch / rest)
}

#[inline]
fn quantile(score: f64) -> f64 {
    let scaled = score / SCALE;
    let square = scaled * scaled;
    (2.0 * square / (square + (square * square + 4.0).sqrt())).sqrt().copysign(scaled)
}

pub(super) struct QuantileSlice {
    centre: Vec<f64>,
    /// The lower Cholesky factor of the covariance.
    root: DMatrix<f64>,
    axes: Vec<Axis>,
    proposal: Vec<f64>,
}

/// One of the approximation's independent coordinates, during an update.
#[derive(Clone, Copy, Default)]
struct Axis {
    from: f64,
    lower: f64,
    upper: f64,
    tried: f64,
    /// Its value, in sds.
    score: f64,
}

impl QuantileSlice {
    /// Takes the mean and covariance of `draws`, which holds one draw of all `size` unknowns after another.
    pub fn fit(draws: &[f64], size: usize) -> Option<Self> {
        let count = draws.len() / size;
        if count < FEWEST_DRAWS * size {
            return None;
        }
        let draws = DMatrix::from_column_slice(size, count, draws);
        let centre: DVector<f64> = draws.column_mean();
        let deviations = DMatrix::from_fn(count, size, |draw, row| draws[(row, draw)] - centre[row]);
        Some(Self {
            centre: centre.as_slice().to_vec(),
            root: (deviations.tr_mul(&deviations) / count as f64).cholesky()?.unpack(),
            axes: vec![Axis::default(); size],
            proposal: vec![0.0; size],
        })
    }

    /// Moves `point`, whose log density is `present`. If it returns true, the new point is the last that
    /// `log_density` saw. Otherwise the point stays.
    #[inline]
    pub fn update(
        &mut self,
        point: &mut [f64],
        present: f64,
        rng: &mut Stream,
        mut log_density: impl FnMut(&[f64]) -> f64,
    ) -> bool {
        let Self { centre, root, axes, proposal } = self;
        let expected = |axes: &[Axis], row: usize| {
            (0..row).fold(centre[row], |sum, column| sum + root[(row, column)] * axes[column].score)
        };
        let mut jacobian = 1.0;
        for row in 0..axes.len() {
            let standard = (point[row] - expected(axes, row)) / root[(row, row)];
            // No proposal goes there either, so staying keeps the balance.
            if standard.abs() >= FARTHEST_SCORE {
                return false;
            }
            let from = quantile(standard);
            axes[row] = Axis { from, lower: -1.0, upper: 1.0, tried: from, score: standard };
            jacobian *= score(from).1;
        }
        let level = present - exponential(rng);
        // The bound is met only when the box has shrunk to rounding error, or the density is NaN.
        for attempt in 0..100 {
            let (mut ratio, mut within) = (1.0 / jacobian, true);
            for row in 0..axes.len() {
                let axis = &mut axes[row];
                axis.tried = axis.lower + (axis.upper - axis.lower) * uniform(rng);
                let (standard, derivative) = score(axis.tried);
                axis.score = standard;
                ratio *= derivative;
                within &= standard.abs() < FARTHEST_SCORE;
                proposal[row] = expected(axes, row) + root[(row, row)] * standard;
            }
            if within && log_density(proposal) + ratio.ln() > level {
                point.copy_from_slice(proposal);
                return true;
            }
            if attempt < INDEPENDENT_ATTEMPTS {
                continue;
            }
            for axis in axes.iter_mut() {
                *(if axis.tried < axis.from { &mut axis.lower } else { &mut axis.upper }) = axis.tried;
            }
        }
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal, stream, Purpose};
    use crate::statistics::tests::assert_mean;

    #[test]
    fn the_quantile_function_has_its_inverse_and_its_derivative() {
        for at in [-0.9999, -0.6, -1e-3, 0.0, 0.3, 0.97] {
            let ((standard, derivative), step) = (score(at), 1e-8);
            let slope = (score(at + step).0 - score(at - step).0) / (2.0 * step);
            assert!((quantile(standard) - at).abs() < 1e-12, "at {at}");
            assert!((slope / (SCALE * derivative) - 1.0).abs() < 1e-6, "at {at}");
        }
    }

    /// The first unknown is the logarithm of a gamma with shape 3, and the second is normal about it.
    #[test]
    fn a_skewed_distribution_is_kept_under_good_and_poor_approximations() {
        let density = |at: &[f64]| 3.0 * at[0] - at[0].exp() - 0.5 * (at[1] - at[0]).powi(2);
        let mut rng = stream(1, Purpose::Sampling, 0);
        for (centre, spread, slope) in [(0.9, 0.6, 1.0), (2.0, 0.4, -1.0), (-3.0, 9.0, 0.0)] {
            let mut guess = |_| {
                let first = centre + spread * normal(&mut rng);
                [first, slope * first + normal(&mut rng)]
            };
            let guesses: Vec<f64> = (0..50).flat_map(&mut guess).collect();
            let (mut slice, mut point) = (QuantileSlice::fit(&guesses, 2).unwrap(), [1.0, 1.0]);
            let mut step = |_| {
                let present = density(&point);
                slice.update(&mut point, present, &mut rng, density);
                (point[0].exp(), (point[1] - point[0]).powi(2))
            };
            let (gammas, squares): (Vec<f64>, Vec<f64>) = (0..400_000).map(&mut step).unzip();
            assert_mean(&gammas, 3.0);
            assert_mean(&squares, 1.0);
        }
    }

    #[test]
    fn too_few_draws_or_constant_ones_give_no_approximation() {
        assert!(QuantileSlice::fit(&[0.1, 0.5, 0.2], 1).is_none());
        assert!(QuantileSlice::fit(&[2.0; 64], 1).is_none());
    }
}
