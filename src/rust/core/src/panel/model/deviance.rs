//! Minus twice the log likelihood of the residuals, with the shocks integrated out, less a constant.

use super::shocks::Process;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Simd, WIDTH};
use crate::panel::data::grid::{store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{add_filtered, Series};
use crate::panel::kalman::short::{Short, MOST_DIFFERENCES};

/// The share of each variance that is added to it, so that rounding cannot make a covariance indefinite.
pub const JITTER: f64 = 1e-11;

pub fn deviance(process: &Process, seen: &Observations, residuals: &Grid) -> f64 {
    let mut total = [Deviance::ZERO];
    add_blocks(process, short_form(process, seen).as_ref(), seen, residuals, &mut total);
    total[0].total()
}

/// One for each block of groups.
pub fn block_deviances(process: &Process, seen: &Observations, residuals: &Grid) -> Vec<Deviance> {
    let mut deviances = vec![Deviance::ZERO; residuals.block_count()];
    add_blocks(process, short_form(process, seen).as_ref(), seen, residuals, &mut deviances);
    deviances
}

/// Each group's, with no constant left out but that of the normal density. A cell that is missing within its block's
/// span adds the log of `MISSING`.
pub fn whole_deviances(process: &Process, seen: &Observations, residuals: &Grid) -> Vec<f64> {
    let mut deviances = vec![Deviance::ZERO; residuals.block_count()];
    add_blocks(process, None, seen, residuals, &mut deviances);
    deviances.iter().flat_map(|deviance| (0..WIDTH).map(|lane| deviance.of_lane(lane))).collect()
}

fn short_form(process: &Process, seen: &Observations) -> Option<Short> {
    if !seen.anchored || seen.lasts || seen.dose.is_some() {
        return None;
    }
    let size = seen.spans.iter().filter(|&&span| span <= MOST_DIFFERENCES + 1).max()?.checked_sub(1)?;
    let (shocks, later) = (process.differences(size), &process.transitions[1..=size]);
    let mut short = Short { covariance: Default::default(), skew: Default::default() };
    for (row, one) in later.iter().enumerate() {
        for (column, other) in later[..=row].iter().enumerate() {
            let courses = one.courses.iter().zip(&other.courses).map(|(one, other)| one.0[0] * other.0[0]);
            short.covariance[row][column] = shocks[(row, column)] + courses.sum::<f64>();
        }
        short.covariance[row][row] *= 1.0 + JITTER;
        short.skew[row] = one.skew.0[0];
    }
    Some(short)
}

kernel! {
    /// The last of `deviances` takes all the blocks that have none of their own.
    pub fn add_blocks<simd>(
        process: &Process,
        short: Option<&Short>,
        seen: &Observations,
        residuals: &Grid,
        deviances: &mut [Deviance],
    ) {
        let last = deviances.len() - 1;
        for (block, (&span, &volatility)) in seen.spans.iter().zip(simd.view(process.volatility)).enumerate() {
            let (square, deviance) = (volatility * volatility, &mut deviances[block.min(last)]);
            let cells = (simd.view(residuals.block(block)), simd.view(seen.variance.block(block)));
            match (short, span) {
                (Some(_), 0 | 1) => {}
                (Some(short), 2) => short.add_deviance::<_, 1>(simd, square, cells, deviance),
                (Some(short), 3) => short.add_deviance::<_, 2>(simd, square, cells, deviance),
                (Some(short), 4) => short.add_deviance::<_, 3>(simd, square, cells, deviance),
                (Some(short), 5) => short.add_deviance::<_, 4>(simd, square, cells, deviance),
                (Some(short), 6) => short.add_deviance::<_, 5>(simd, square, cells, deviance),
                (Some(short), 7) => short.add_deviance::<_, 6>(simd, square, cells, deviance),
                (Some(short), 8) => short.add_deviance::<_, 7>(simd, square, cells, deviance),
                _ => {
                    let (transitions, excess) = (&process.transitions[..span], store(square - simd.splat(1.0)));
                    let series = Series { transitions, excess, ..process.series(seen, residuals, block) };
                    add_filtered(simd, &series, deviance);
                }
            }
        }
    }
}
