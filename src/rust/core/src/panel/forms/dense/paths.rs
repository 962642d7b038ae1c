//! Draws of a path from its normal posterior, with the shocks integrated out.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::algebra::{add_multiple, multiply, packed, unrolled};
use super::precisions::Precisions;
use crate::error::{Error, Result};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd};
use crate::panel::data::grid::load;
use crate::panel::model::path::Path;
use crate::random::{normal, QuickStream};

/// A path's posterior under a prior of some `scale`: its precision's factor, and the score whitened by that.
struct Posterior {
    scale: f64,
    factor: Cholesky<f64, Dyn>,
    whitened: DVector<f64>,
}

/// The likelihood of a path's values after the first, which is zero. A last row, of zeros, is for the drift.
pub struct Projection {
    regressor: Vec<Lanes>,
    /// Only the lower triangle is kept.
    precision: DMatrix<f64>,
    score: DVector<f64>,
    /// The sum of the groups' precisions, packed, since the periods' effects were last projected.
    of_periods: Vec<f64>,
    /// What is taken from the regressor in each period.
    centres: Vec<f64>,
    /// Those already found for this likelihood.
    posteriors: Vec<Posterior>,
    /// For `sum_information`.
    room: Vec<Lanes>,
}

impl Projection {
    pub(super) fn new(size: usize) -> Self {
        Self {
            regressor: Vec::new(),
            precision: DMatrix::zeros(size + 1, size + 1),
            score: DVector::zeros(size + 1),
            of_periods: vec![0.0; packed(size)],
            centres: vec![0.0; size + 1],
            posteriors: Vec::new(),
            room: vec![Lanes::ZERO; 2 * packed(size) + 3 * size],
        }
    }

    fn posterior(&self, path: &Path, gaps: &[f64], scale: f64) -> Result<Posterior> {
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
        let factor = precision.cholesky().ok_or_else(Error::overflow)?;
        let whitened = factor.l_dirty().solve_lower_triangular_unchecked(&self.score);
        Ok(Posterior { scale, factor, whitened })
    }

    /// From the sums in `room`, whose score is about the path's present values.
    fn read(&mut self, path: &Path, centred: bool) {
        let (size, entries) = (path.values.len() - 1, self.of_periods.len());
        let (squares, crossed, scores) = (&self.room, &self.room[entries..], &self.room[2 * entries..]);
        self.posteriors.clear();
        for row in 0..size {
            let (start, centres) = (packed(row), &mut self.centres[1..]);
            self.score[row] = scores[row].sum();
            centres[row] = 0.0;
            if centred && self.of_periods[start + row] > 0.0 {
                centres[row] = crossed[start + row].sum() / self.of_periods[start + row];
                self.score[row] -= centres[row] * scores[size + row].sum();
            }
            for (column, entry) in (start..=start + row).enumerate() {
                self.precision[(row, column)] = squares[entry].sum();
                if centred {
                    self.precision[(row, column)] += centres[row] * centres[column] * self.of_periods[entry]
                        - (centres[row] + centres[column]) * crossed[entry].sum();
                }
            }
        }
        let present = DVector::from_iterator(size + 1, path.values[1..].iter().copied().chain([0.0]));
        self.score.sygemv(1.0, &self.precision, &present, 1.0);
    }

    /// Finds the likelihood of the `path` of `regressor`, which may be `centred` as in `redraw_centred`.
    pub fn project(&mut self, groups: &Precisions, regressor: &[Lanes], path: &Path, centred: bool) {
        self.regressor.clear();
        self.regressor.extend(regressor);
        sum_information(groups, regressor, centred, &mut self.room);
        self.read(path, centred);
    }

    /// Must follow the projection of the periods' effects, before any loadings are drawn.
    pub fn keep_periods(&mut self) {
        self.of_periods.iter_mut().zip(&self.room).for_each(|(kept, sum)| *kept = sum.sum());
    }

    /// The log of the likelihood with the path's prior at the scale `to`, over that at `from`.
    pub fn log_evidence(&mut self, path: &Path, gaps: &[f64], [from, to]: [f64; 2]) -> Result<f64> {
        let count = (gaps.len() - usize::from(path.drift_share == 0.0)) as f64;
        let [from, to] = [self.posterior(path, gaps, from)?, self.posterior(path, gaps, to)?];
        let ratio = |row: usize| to.factor.l_dirty()[(row, row)] / from.factor.l_dirty()[(row, row)];
        let evidence = 0.5 * (to.whitened.norm_squared() - from.whitened.norm_squared())
            - (0..gaps.len()).map(ratio).product::<f64>().ln()
            - count * (to.scale / from.scale).ln();
        self.posteriors.extend([from, to]);
        Ok(evidence)
    }

    /// Draws the path that was projected, under a prior of this `scale`.
    pub fn redraw(
        &mut self,
        groups: &mut Precisions,
        path: &mut Path,
        (gaps, scale): (&[f64], f64),
        rng: &mut QuickStream,
    ) -> Result<()> {
        let found = self.posteriors.drain(..).find(|posterior| posterior.scale == scale);
        let Posterior { factor, whitened: mut drawn, .. } =
            found.map_or_else(|| self.posterior(path, gaps, scale), Ok)?;
        drawn.iter_mut().for_each(|value| *value += normal(rng));
        factor.l_dirty().tr_solve_lower_triangular_unchecked_mut(&mut drawn);

        let (before, size) = (path.values.clone(), gaps.len() - 1);
        path.drift = if path.drift_share > 0.0 { drawn[size] } else { 0.0 };
        path.values[1..].copy_from_slice(&drawn.as_slice()[..size]);
        path.difference(gaps);
        groups.follow(&self.regressor, &before, &path.values);
        Ok(())
    }

    /// Draws a covariate's path with its regressor measured from its mean among the groups that are fitted in each
    /// period. A confounder's path is otherwise tied to the periods' effects. Those are flat, and take up the means.
    pub fn redraw_centred(
        &mut self,
        groups: &mut Precisions,
        (regressor, path): (&[Lanes], &mut Path),
        (ones, period): (&[Lanes], &mut Path),
        (gaps, scale): (&[f64], f64),
        rng: &mut QuickStream,
    ) -> Result<()> {
        let (path_before, period_before) = (path.values.clone(), period.values.clone());
        self.project(groups, regressor, path, true);
        self.redraw(groups, path, (gaps, scale), rng)?;
        for (at, centre) in self.centres.iter().enumerate() {
            period.values[at] -= centre * (path.values[at] - path_before[at]);
        }
        period.difference(gaps);
        groups.follow(ones, &period_before, &period.values);
        Ok(())
    }
}

kernel! {
    /// Leaves in the room the sums over groups of the precision times the regressor squared and, if `centred`, times the
    /// regressor. Then come those of the precision times the residuals, with the regressor and without it.
    pub fn sum_information<simd>(groups: &Precisions, regressor: &[Lanes], centred: bool, room: &mut [Lanes]) {
        let Precisions { sizes, precisions, residuals, .. } = groups;
        let (most, room) = (residuals.block(0).len() - 1, simd.view_mut(room));
        room.fill(simd.splat(0.0));
        let (squares, room) = room.split_at_mut(packed(most));
        let (crossed, room) = room.split_at_mut(packed(most));
        let (score, room) = room.split_at_mut(most);
        let (plain, pulls) = room.split_at_mut(most);
        for (block, precision) in simd.view(precisions).chunks_exact(packed(most)).enumerate() {
            let x = load(simd, regressor[block]);
            unrolled!(size = sizes[block], {
                add_multiple(squares, x * x, &precision[..packed(size)]);
                multiply(simd, precision, &simd.view(residuals.block(block))[1..][..size], pulls);
                add_multiple(score, x, &pulls[..size]);
                if centred {
                    add_multiple(crossed, x, &precision[..packed(size)]);
                    add_multiple(plain, simd.splat(1.0), &pulls[..size]);
                }
            });
        }
    }
}
