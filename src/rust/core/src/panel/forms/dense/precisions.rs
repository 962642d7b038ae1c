//! Each group's precision matrix, and the draws of its loadings and shocks from it.

use nalgebra::DMatrix;

use super::algebra::{add_outer, dot, invert, multiply, packed, unrolled};
use crate::error::{Error, Result};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten_mut, Lanes, Simd};
use crate::panel::data::grid::{load, store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::COURSES;
use crate::panel::kalman::filter::Transition;
use crate::panel::model::deviance::JITTER;
use crate::panel::model::latents::{loaded_columns, Latents, DEVIATION};
use crate::panel::model::shocks::Process;
use crate::random::{fill_normals, QuickStream};

/// A course, or the dose, whose standard normal loading can be integrated out.
pub struct Column {
    values: Grid,
    /// Times the precision, before it was integrated out.
    solved: Grid,
    /// Of the loading, given the data.
    variances: Vec<Lanes>,
}

/// In each grid here but `shocks`, the periods after the first hold their differences from the first.
pub struct Precisions {
    /// For each block of groups, its differences up to its last fitted cell.
    pub sizes: Vec<usize>,
    /// For each block, a packed triangle with room for every period.
    pub precisions: Vec<Lanes>,
    columns: Vec<Column>,
    /// Of the walk and the passing shocks, for a volatility of one, and its Cholesky factor.
    covariance: DMatrix<f64>,
    root: DMatrix<f64>,
    /// What the structure, the skew and the loadings drawn so far leave of the data.
    pub residuals: Grid,
    /// The level, the walk and the passing shocks. Before they are drawn it holds the normals for them.
    pub shocks: Grid,
    /// The normals behind sampling error that lasts, if there is any.
    lasting: Option<Grid>,
    room: Vec<Lanes>,
}

impl Precisions {
    pub fn new(panel: &Panel, seen: &Observations) -> Self {
        let (grid, size) = (Grid::filled(panel.groups, panel.periods(), 0.0), panel.periods() - 1);
        let blocks = grid.block_count();
        let column =
            |_| Column { values: grid.clone(), solved: grid.clone(), variances: vec![Lanes::ZERO; blocks] };
        Self {
            sizes: seen.spans.iter().map(|span| span.saturating_sub(1)).collect(),
            precisions: vec![Lanes::ZERO; blocks * packed(size)],
            columns: loaded_columns(panel).map(column).collect(),
            covariance: DMatrix::zeros(size, size),
            root: DMatrix::zeros(size, size),
            residuals: grid.clone(),
            lasting: seen.lasts.then(|| grid.clone()),
            shocks: grid,
            room: vec![Lanes::ZERO; 2 * packed(size) + 3 * size],
        }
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

    /// Keeps the residuals current as the path of `regressor` moves between these values.
    pub fn follow(&mut self, regressor: &[Lanes], from: &[f64], to: &[f64]) {
        let change: Vec<f64> = from.iter().zip(to).map(|(from, to)| from - to).collect();
        self.residuals.add_outer(regressor, &change);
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
        if self.columns.len() > DEVIATION {
            self.draw_loadings(DEVIATION, groups, latents, rng);
        }
        let errors = latents.errors_mut();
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
        if let (Some(dose), Some(column)) = (&seen.dose, columns.get_mut(DEVIATION)) {
            for (value, &dose) in column.values.lanes.iter_mut().zip(&dose.lanes) {
                *value = store(load(simd, process.deviation) * load(simd, dose));
            }
            column.values.take_differences();
        }
    }
}

kernel! {
    /// With no loading integrated out. `of_courses` is the variance that the courses will add to each difference.
    pub fn write_precisions<simd>(groups: &mut Precisions, volatility: &[Lanes], seen: &Observations, of_courses: &[f64]) {
        let Precisions { sizes, precisions, covariance, room, .. } = groups;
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
    pub fn integrate_column<simd>(groups: &mut Precisions, column: usize) {
        let Precisions { sizes, precisions, columns, covariance, .. } = groups;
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
    pub fn solve_blocks<simd>(groups: &mut Precisions, values: &mut Grid) {
        let precisions = simd.view(&groups.precisions).chunks_exact(packed(groups.covariance.nrows()));
        for (block, (precision, &size)) in precisions.zip(&groups.sizes).enumerate() {
            let (values, solved) = (simd.view_mut(values.block_mut(block)), simd.view_mut(&mut groups.room[..size]));
            multiply(simd, precision, &values[1..=size], solved);
            values.fill(simd.splat(0.0));
            values[1..=size].copy_from_slice(solved);
            values[0] = solved.iter().fold(simd.splat(0.0), |total, &value| total - value);
        }
    }
}

kernel! {
    pub fn condition_loadings<simd>(groups: &mut Precisions, column: usize, loadings: &mut [Lanes]) {
        let Precisions { sizes, precisions, columns, covariance, residuals, .. } = groups;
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
    pub fn condition_shocks<simd>(groups: &mut Precisions, volatility: &[Lanes], seen: &Observations, errors: &mut Grid) {
        let Precisions { sizes, precisions, covariance, root, residuals, shocks, lasting, room, .. } = groups;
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
