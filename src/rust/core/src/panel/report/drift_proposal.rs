//! A normal approximation to each cluster's drift given its groups' data, by which the drift is integrated out.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use crate::error::{Error, Result};
use crate::kernels::lanes::Lanes;
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::{splat, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::model::parts::{write_covariances, Parts};
use crate::panel::model::shocks::{Process, Room};
use crate::random::{normal, uniform, Stream};

/// A cluster's drift is `root` times standard normals, which have this posterior `mean` and `precision`.
struct Normal {
    root: DMatrix<f64>,
    mean: DVector<f64>,
    precision: Cholesky<f64, Dyn>,
}

/// A draw is widened by one of these, since a group's volatility or jump makes the true tails heavier.
const WIDTHS: [f64; 4] = [1.0, 1.0, 1.4, 2.5];

pub struct DriftProposal(Vec<Normal>);

fn factor(matrix: DMatrix<f64>) -> Result<Cholesky<f64, Dyn>> {
    matrix
        .cholesky()
        .ok_or_else(|| Error::Numerical("A cluster's drift cannot be integrated out.".to_owned()))
}

/// Of a series with a volatility of one, and no level of its own.
fn covariance(process: &Process) -> DMatrix<f64> {
    let periods = process.transitions.len();
    let (mut covariance, mut column) = (DMatrix::zeros(periods, periods), vec![Lanes::ZERO; periods]);
    for period in 0..periods {
        let only: Vec<Lanes> = (0..periods).map(|other| splat(f64::from(other == period))).collect();
        write_covariances(process, &only, &mut Parts::zeros(periods), &mut column);
        covariance.column_mut(period).iter_mut().zip(&column).for_each(|(value, lanes)| *value = lanes.0[0]);
        covariance[(period, period)] *= 1.0 + 1e-12;
    }
    covariance
}

impl DriftProposal {
    /// It is exact for normal `residuals` without jumps, given the volatilities of the `groups`.
    pub fn new(
        clusters: &Clusters,
        [groups, drift]: [&Process; 2],
        (seen, residuals): (&Observations, &Grid),
        room: &mut Room,
    ) -> Result<Self> {
        let periods = clusters.panel.periods();
        let mut solved = |write: &dyn Fn(&mut Grid)| {
            write(&mut room.grid);
            groups.solve(seen, &mut room.grid, &mut room.smoothed);
            clusters.gather(&room.grid)
        };
        let scores = solved(&|grid| grid.lanes.copy_from_slice(&residuals.lanes));
        let only = |period: usize| {
            solved(&|grid| {
                grid.lanes
                    .iter_mut()
                    .enumerate()
                    .for_each(|(at, lanes)| lanes.0.fill(f64::from(at % periods == period)))
            })
        };
        let (columns, covariance): (Vec<Grid>, _) = ((0..periods).map(only).collect(), covariance(drift));
        let of_cluster = |(cluster, volatility): (usize, f64)| {
            let root = factor((&covariance * volatility.powi(2)).add_scalar(drift.scales.own_level.powi(2)))?
                .unpack();
            let information =
                DMatrix::from_fn(periods, periods, |row, column| columns[column][(cluster, row)]);
            let precision = factor(root.tr_mul(&information) * &root + DMatrix::identity(periods, periods))?;
            let mean =
                precision.solve(&root.tr_mul(&DVector::from_fn(periods, |row, _| scores[(cluster, row)])));
            Ok(Normal { root, mean, precision })
        };
        let volatilities = drift.volatility.iter().flat_map(|lanes| lanes.0).take(clusters.count());
        volatilities.enumerate().map(of_cluster).collect::<Result<_>>().map(Self)
    }

    /// Draws the `paths`, and returns for each cluster the log of its prior density over the proposal's.
    pub fn draw(&self, paths: &mut Grid, rng: &mut Stream) -> Vec<f64> {
        let of_cluster = |(cluster, Normal { root, mean, precision }): (usize, &Normal)| {
            let width = WIDTHS[(uniform(rng) * WIDTHS.len() as f64) as usize];
            let mut standard = DVector::from_fn(mean.len(), |_, _| width * normal(rng));
            let (squares, size) = (standard.norm_squared(), mean.len() as f64);
            let logs = WIDTHS.map(|width| -0.5 * squares / (width * width) - size * width.ln());
            let log_proposal = log_sum_exp(logs.into_iter()) - (WIDTHS.len() as f64).ln();
            precision.l_dirty().tr_solve_lower_triangular_mut(&mut standard);
            standard += mean;
            (root * &standard)
                .iter()
                .enumerate()
                .for_each(|(period, &value)| paths[(cluster, period)] = value);
            -0.5 * (standard.norm_squared() + precision.ln_determinant()) - log_proposal
        };
        self.0.iter().enumerate().map(of_cluster).collect()
    }
}

pub fn log_sum_exp(terms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = terms.clone().fold(f64::NEG_INFINITY, f64::max);
    largest + terms.map(|term| (term - largest).exp()).sum::<f64>().ln()
}
