//! Draws of a path from its normal posterior, with the shocks integrated out.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::algebra::{multiply, packed, unrolled};
use super::Dense;
use crate::error::{Error, Result};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd};
use crate::panel::grid::load;
use crate::panel::path::Path;
use crate::random::{normal, QuickStream};

/// The likelihood of a path's values after the first, which is zero. A last row, of zeros, is for the drift.
pub struct Projection {
    regressor: Vec<Lanes>,
    /// Only the lower triangle is kept.
    precision: DMatrix<f64>,
    score: DVector<f64>,
}

impl Projection {
    pub(super) fn new(size: usize) -> Self {
        Self {
            regressor: Vec::new(),
            precision: DMatrix::zeros(size + 1, size + 1),
            score: DVector::zeros(size + 1),
        }
    }

    /// The factor of the posterior precision, under a prior of this `scale`.
    fn factor(&self, path: &Path, gaps: &[f64], scale: f64) -> Result<Cholesky<f64, Dyn>> {
        let (mut precision, drift) = (self.precision.clone(), gaps.len() - 1);
        let drifts = path.drift_share > 0.0;
        precision[(drift, drift)] = if drifts { (scale * scale * path.drift_share).recip() } else { 1.0 };
        // A step is a value, less the value before, less the drift over the gap.
        for (value, (share, &gap)) in path.step_shares.iter().zip(gaps).skip(1).enumerate() {
            let (weight, gap) = ((scale * scale * share).recip(), if drifts { gap } else { 0.0 });
            precision[(value, value)] += weight;
            precision[(drift, value)] -= weight * gap;
            precision[(drift, drift)] += weight * gap * gap;
            if let Some(before) = value.checked_sub(1) {
                precision[(before, before)] += weight;
                precision[(value, before)] -= weight;
                precision[(drift, before)] += weight * gap;
            }
        }
        precision.cholesky().ok_or_else(Error::overflow)
    }

    fn whitened_score(&self, factor: &Cholesky<f64, Dyn>) -> DVector<f64> {
        factor.l_dirty().solve_lower_triangular_unchecked(&self.score)
    }
}

impl Dense {
    /// Finds the likelihood of the `path` of `regressor`.
    pub fn project(&mut self, regressor: &[Lanes], path: &Path) {
        self.projection.regressor.clear();
        self.projection.regressor.extend(regressor);
        sum_information(self);
        let (size, Projection { precision, score, .. }) = (path.values.len() - 1, &mut self.projection);
        let (triangle, sums) = self.room.split_at(packed(size));
        for (row, sum) in sums[..size].iter().enumerate() {
            score[row] = sum.sum();
            for column in 0..=row {
                precision[(row, column)] = triangle[packed(row) + column].sum();
            }
        }
        let present = DVector::from_iterator(size + 1, path.values[1..].iter().copied().chain([0.0]));
        score.sygemv(1.0, precision, &present, 1.0);
    }

    /// The log of the likelihood with the path's prior at the scale `to`, over that at `from`.
    pub fn log_evidence(&self, path: &Path, gaps: &[f64], [from, to]: [f64; 2]) -> Result<f64> {
        let count = (gaps.len() - usize::from(path.drift_share == 0.0)) as f64;
        let at = |scale: f64| {
            let factor = self.projection.factor(path, gaps, scale)?;
            let squares = self.projection.whitened_score(&factor).norm_squared();
            Ok(0.5 * (squares - factor.ln_determinant()) - count * scale.ln())
        };
        Ok(at(to)? - at(from)?)
    }

    /// Draws the path that was projected, under a prior of this `scale`.
    pub fn redraw(&mut self, path: &mut Path, gaps: &[f64], scale: f64, rng: &mut QuickStream) -> Result<()> {
        let factor = self.projection.factor(path, gaps, scale)?;
        let mut drawn = self.projection.whitened_score(&factor);
        drawn.iter_mut().for_each(|value| *value += normal(rng));
        factor.l_dirty().tr_solve_lower_triangular_unchecked_mut(&mut drawn);

        let (before, size) = (path.values.clone(), gaps.len() - 1);
        path.drift = if path.drift_share > 0.0 { drawn[size] } else { 0.0 };
        path.values[1..].copy_from_slice(&drawn.as_slice()[..size]);
        for ((step, pair), gap) in path.steps[1..].iter_mut().zip(path.values.windows(2)).zip(&gaps[1..]) {
            *step = pair[1] - pair[0] - path.drift * gap;
        }
        let regressor = std::mem::take(&mut self.projection.regressor);
        self.follow(&regressor, &before, &path.values);
        self.projection.regressor = regressor;
        Ok(())
    }

    /// Keeps the residuals current as the path of `regressor` moves between these values.
    pub fn follow(&mut self, regressor: &[Lanes], from: &[f64], to: &[f64]) {
        let change: Vec<f64> = from.iter().zip(to).map(|(from, to)| from - to).collect();
        self.residuals.add_outer(regressor, &change);
    }
}

kernel! {
    /// Leaves in the room the sums over groups of the path's precision, and then of its score about its present values.
    pub fn sum_information<simd>(dense: &mut Dense) {
        let Dense { sizes, precisions, covariance, residuals, projection, room, .. } = dense;
        let (most, room) = (covariance.nrows(), simd.view_mut(room));
        room.fill(simd.splat(0.0));
        let (triangle, vectors) = room.split_at_mut(packed(most));
        let (score, pulls) = vectors.split_at_mut(most);
        for (block, precision) in simd.view(precisions).chunks_exact(packed(most)).enumerate() {
            let x = load(simd, projection.regressor[block]);
            unrolled!(size = sizes[block], {
                for (total, &entry) in triangle[..packed(size)].iter_mut().zip(&precision[..packed(size)]) {
                    *total = *total + (x * x) * entry;
                }
                multiply(simd, precision, &simd.view(residuals.block(block))[1..][..size], pulls);
                for (total, &pull) in score[..size].iter_mut().zip(&pulls[..size]) {
                    *total = *total + x * pull;
                }
            });
        }
    }
}
