//! Short Gaussian panels, by each group's own precision matrix.
//!
//! A flat level leaves only a group's differences from its first period. With their precision at hand, every path is
//! drawn with all the shocks integrated out, which mixes better than a translation does and, over few periods,
//! costs less.

mod algebra;
mod paths;
#[cfg(test)]
mod tests;

use nalgebra::DMatrix;

use self::algebra::{add_outer, dot, invert, multiply, packed, unrolled};
use crate::error::{Error, Result};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten_mut, Lanes, Simd};
use crate::panel::data::grid::{load, store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::{Transition, COLUMNS, COURSES, NOISE};
use crate::panel::model::deviance::JITTER;
use crate::panel::model::shocks::{Latents, Process};
use crate::random::{fill_normals, QuickStream};

/// The cost grows as the cube of the periods. Past this many it outweighs the better mixing.
pub const DENSE_PERIODS: usize = 20;

/// A course, or the dose, whose standard normal loading can be integrated out.
pub struct Column {
    values: Grid,
    /// Times the precision, before it was integrated out.
    solved: Grid,
    /// Of the loading, given the data.
    variances: Vec<Lanes>,
}

/// In each grid here but `shocks`, the periods after the first hold their differences from the first.
pub struct Dense {
    /// For each block of groups, its differences up to its last fitted cell.
    sizes: Vec<usize>,
    /// For each block, a packed triangle with room for every period.
    precisions: Vec<Lanes>,
    columns: Vec<Column>,
    /// Of the walk and the passing shocks, for a volatility of one, and its Cholesky factor.
    covariance: DMatrix<f64>,
    root: DMatrix<f64>,
    /// What the structure, the skew and the loadings drawn so far leave of the data.
    residuals: Grid,
    /// The level, the walk and the passing shocks. Before they are drawn it holds the normals for them.
    pub shocks: Grid,
    /// The normals behind sampling error that lasts, if there is any.
    lasting: Option<Grid>,
    projection: paths::Projection,
    room: Vec<Lanes>,
}

impl Dense {
    /// `None` unless the panel suits it.
    pub fn new(panel: &Panel, seen: &Observations, most_periods: usize) -> Option<Self> {
        if !seen.anchored || panel.periods() > most_periods {
            return None;
        }
        let (grid, size) = (Grid::filled(panel.groups, panel.periods(), 0.0), panel.periods() - 1);
        let blocks = grid.block_count();
        let column =
            |_| Column { values: grid.clone(), solved: grid.clone(), variances: vec![Lanes::ZERO; blocks] };
        Some(Self {
            sizes: seen.spans.iter().map(|span| span.saturating_sub(1)).collect(),
            precisions: vec![Lanes::ZERO; blocks * packed(size)],
            columns: (0..COURSES + usize::from(panel.effects > 0)).map(column).collect(),
            covariance: DMatrix::zeros(size, size),
            root: DMatrix::zeros(size, size),
            residuals: grid.clone(),
            lasting: seen.lasts.then(|| grid.clone()),
            shocks: grid,
            projection: paths::Projection::new(size),
            room: vec![Lanes::ZERO; 2 * packed(size) + 3 * size],
        })
    }

    /// Finds the precisions, with every loading integrated out. It must follow any change to the `process` or to the
    /// sampling variances.
    pub fn prepare(&mut self, process: &Process, seen: &Observations) -> Result<()> {
        self.covariance = process.differences(self.covariance.nrows());
        let mut widened = self.covariance.clone();
        widened.set_diagonal(&(self.covariance.diagonal() * (1.0 + JITTER)));
        self.root = widened.cholesky().ok_or_else(Error::overflow)?.unpack();
        write_columns(process, seen, &mut self.columns);
        let squares =
            |transition: &Transition| transition.courses.iter().map(|course| course.0[0].powi(2)).sum();
        let of_courses: Vec<f64> = process.transitions[1..].iter().map(squares).collect();
        write_precisions(self, process.volatility, seen, &of_courses);
        (0..self.columns.len()).rev().for_each(|column| integrate_column(self, column));
        Ok(())
    }

    /// Multiplies each group's `values`, which are not differences, by the inverse of its residuals' covariance.
    pub fn solve(&mut self, values: &mut Grid) {
        values.take_differences();
        solve_blocks(self, values);
    }

    /// Takes the `residuals` that the structure leaves.
    pub fn start_from(&mut self, process: &Process, residuals: &Grid) {
        self.residuals.lanes.copy_from_slice(&residuals.lanes);
        process.centre(&mut self.residuals);
        self.residuals.take_differences();
    }

    /// Draws the loadings on a column, and holds them fixed from then on. The columns must come in order.
    pub fn draw_loadings(
        &mut self,
        column: usize,
        groups: usize,
        latents: &mut Latents,
        rng: &mut QuickStream,
    ) {
        latents.draw_loadings(column, groups, rng);
        condition_loadings(self, column, &mut latents.loadings[column]);
    }

    /// Draws all that is left once the courses' loadings are drawn: deviations from the effect, `shocks`, and sampling
    /// errors. It corrects a draw from the prior, as the state-space form does.
    pub fn draw_shocks(
        &mut self,
        groups: usize,
        (volatility, seen): (&[Lanes], &Observations),
        latents: &mut Latents,
        rng: &mut QuickStream,
    ) {
        if self.columns.len() == COLUMNS {
            self.draw_loadings(COURSES, groups, latents, rng);
        }
        let errors = &mut latents.disturbances[NOISE];
        for grid in [&mut self.shocks].into_iter().chain(&mut self.lasting) {
            (0..grid.block_count())
                .for_each(|block| fill_normals(flatten_mut(&mut grid.block_mut(block)[1..]), rng));
        }
        fill_normals(flatten_mut(&mut errors.lanes), rng);
        condition_shocks(self, volatility, seen, errors);
    }
}

kernel! {
    pub fn write_columns<simd>(process: &Process, seen: &Observations, columns: &mut [Column]) {
        for (block, &volatility) in process.volatility.iter().enumerate() {
            for (course, column) in columns[..COURSES].iter_mut().enumerate() {
                for (value, transition) in column.values.block_mut(block).iter_mut().zip(&process.transitions) {
                    *value = store(load(simd, volatility) * load(simd, transition.courses[course]));
                }
            }
        }
        if let (Some(dose), Some(column)) = (&seen.dose, columns.get_mut(COURSES)) {
            for (value, &dose) in column.values.lanes.iter_mut().zip(&dose.lanes) {
                *value = store(load(simd, process.deviation) * load(simd, dose));
            }
            column.values.take_differences();
        }
    }
}

kernel! {
    /// With no loading integrated out. `of_courses` is the variance that the courses will add to each difference.
    pub fn write_precisions<simd>(dense: &mut Dense, volatility: &[Lanes], seen: &Observations, of_courses: &[f64]) {
        let Dense { sizes, precisions, covariance, room, .. } = dense;
        let most = covariance.nrows();
        let (matrix, room) = simd.view_mut(room).split_at_mut(packed(most));
        for (block, precision) in simd.view_mut(precisions).chunks_exact_mut(packed(most)).enumerate() {
            let square = load(simd, volatility[block]) * load(simd, volatility[block]);
            let (noise, lasting) = (simd.view(seen.variance.block(block)), simd.view(seen.lasting.block(block)));
            unrolled!(size = sizes[block], {
                for row in 0..size {
                    let (entries, mut shared) = (&mut matrix[packed(row)..][..row + 1], noise[0]);
                    let of_shocks = &covariance.as_slice()[row * most..][..size];
                    for ((entry, &of_shocks), &lasting) in entries.iter_mut().zip(of_shocks).zip(&lasting[1..][..size]) {
                        shared = shared + lasting;
                        *entry = square * simd.splat(of_shocks) + shared;
                    }
                    let whole = entries[row] + square * simd.splat(of_courses[row]);
                    entries[row] = entries[row] + (noise[row + 1] + simd.splat(JITTER) * whole);
                }
                invert(simd, size, matrix, room, precision);
            });
        }
    }
}

kernel! {
    pub fn integrate_column<simd>(dense: &mut Dense, column: usize) {
        let Dense { sizes, precisions, columns, covariance, .. } = dense;
        let (column, one) = (&mut columns[column], simd.splat(1.0));
        for (block, precision) in simd.view_mut(precisions).chunks_exact_mut(packed(covariance.nrows())).enumerate() {
            unrolled!(size = sizes[block], {
                let values = &simd.view(column.values.block(block))[1..][..size];
                let solved = &mut simd.view_mut(column.solved.block_mut(block))[1..][..size];
                multiply(simd, precision, values, solved);
                let variance = one / (one + dot(simd, values, solved));
                add_outer(precision, simd.splat(0.0) - variance, solved);
                column.variances[block] = store(variance);
            });
        }
    }
}

kernel! {
    pub fn solve_blocks<simd>(dense: &mut Dense, values: &mut Grid) {
        let precisions = simd.view(&dense.precisions).chunks_exact(packed(dense.covariance.nrows()));
        for (block, (precision, &size)) in precisions.zip(&dense.sizes).enumerate() {
            let (values, solved) = (simd.view_mut(values.block_mut(block)), simd.view_mut(&mut dense.room[..size]));
            multiply(simd, precision, &values[1..=size], solved);
            values.fill(simd.splat(0.0));
            values[1..=size].copy_from_slice(solved);
            values[0] = solved.iter().fold(simd.splat(0.0), |total, &value| total - value);
        }
    }
}

kernel! {
    pub fn condition_loadings<simd>(dense: &mut Dense, column: usize, loadings: &mut [Lanes]) {
        let Dense { sizes, precisions, columns, covariance, residuals, .. } = dense;
        let (column, loadings) = (&columns[column], simd.view_mut(loadings));
        for (block, precision) in simd.view_mut(precisions).chunks_exact_mut(packed(covariance.nrows())).enumerate() {
            let (residuals, variance) = (simd.view_mut(residuals.block_mut(block)), load(simd, column.variances[block]));
            unrolled!(size = sizes[block], {
                let solved = &simd.view(column.solved.block(block))[1..][..size];
                loadings[block] = variance.sqrt() * loadings[block] + variance * dot(simd, solved, &residuals[1..][..size]);
                add_outer(precision, variance, solved);
            });
            for (residual, &value) in residuals.iter_mut().zip(simd.view(column.values.block(block))) {
                *residual = *residual - loadings[block] * value;
            }
        }
    }
}

kernel! {
    pub fn condition_shocks<simd>(dense: &mut Dense, volatility: &[Lanes], seen: &Observations, errors: &mut Grid) {
        let Dense { sizes, precisions, covariance, root, residuals, shocks, lasting, room, .. } = dense;
        let (most, zero) = (covariance.nrows(), simd.splat(0.0));
        let (surprises, pulls) = simd.view_mut(&mut room[..2 * most]).split_at_mut(most);
        for (block, precision) in simd.view(precisions).chunks_exact(packed(most)).enumerate() {
            let (size, volatility) = (sizes[block], load(simd, volatility[block]));
            let (residuals, sds) = (simd.view(residuals.block(block)), simd.view(seen.sd.block(block)));
            let errors = simd.view_mut(errors.block_mut(block));
            let (level, shocks) = simd.view_mut(shocks.block_mut(block)).split_at_mut(1);
            let arriving = &simd.view(seen.lasting.block(block))[1..];

            for (period, column) in root.as_slice().chunks_exact(most).enumerate().rev() {
                let normal = std::mem::replace(&mut shocks[period], zero) * volatility;
                for (shock, &entry) in shocks[period..].iter_mut().zip(&column[period..]) {
                    *shock = *shock + simd.splat(entry) * normal;
                }
            }
            if let Some(normals) = lasting {
                let mut total = zero;
                for ((shock, &variance), &normal) in shocks.iter_mut().zip(arriving).zip(&normals.block(block)[1..]) {
                    total = total + variance.sqrt() * load(simd, normal);
                    *shock = *shock + total;
                }
            }

            let first_error = sds[0] * errors[0];
            for (row, surprise) in surprises[..size].iter_mut().enumerate() {
                *surprise = (residuals[row + 1] - shocks[row]) - (sds[row + 1] * errors[row + 1] - first_error);
            }
            let pulls = &mut pulls[..size];
            multiply(simd, precision, &surprises[..size], pulls);
            let mut later = zero;
            for (row, (&pull, column)) in pulls.iter().zip(covariance.as_slice().chunks_exact(most)).enumerate() {
                errors[row + 1] = errors[row + 1] + sds[row + 1] * pull;
                later = later + pull;
                let pull = pull * volatility * volatility;
                for (shock, &entry) in shocks.iter_mut().zip(column) {
                    *shock = *shock + simd.splat(entry) * pull;
                }
            }
            errors[0] = errors[0] - sds[0] * later;
            level[0] = residuals[0] - sds[0] * errors[0];
            let mut total = level[0];
            for (row, (shock, &variance)) in shocks.iter_mut().zip(arriving).enumerate() {
                if row < size {
                    total = total + variance * later;
                    later = later - pulls[row];
                }
                *shock = *shock + total;
            }
        }
    }
}
