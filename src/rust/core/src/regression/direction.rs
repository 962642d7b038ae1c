//! A Gibbs step along a fixed direction. When coefficients are updated in chunks, the chain is slow to move a
//! treatment's coefficient while the covariates that predict the treatment make up for it. This finds that
//! direction in warm-up. Any fixed direction gives an exact step, so an imperfect one costs only mixing.

use super::state::Regression;
use crate::kernels::{add_columns, column_products, Matrix, Vector};
use crate::random::{normal, Stream};

const MOST_SOLVER_STEPS: usize = 200;

pub(crate) struct GibbsDirection {
    /// The treatment's position among the coefficients.
    position: usize,
    /// The coefficients' prior precisions and the groups' weights, summed over part of the warm-up.
    precisions: Vec<f64>,
    weights: Vector,
    /// The step in the coefficients, and that in the fitted values.
    direction: Option<(Vec<f64>, Vector)>,
}

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| left * right).sum()
}

impl GibbsDirection {
    pub fn new(regression: &Regression, position: usize) -> Self {
        let (precisions, weights) = (vec![0.0; regression.size()], Vector::zeros(regression.fitted.len()));
        Self { position, precisions, weights, direction: None }
    }

    pub fn observe(&mut self, regression: &Regression, weights: &Vector) {
        self.precisions.iter_mut().zip(&regression.coefficients).for_each(|(sum, c)| *sum += c.precision);
        self.weights.iter_mut().zip(weights.iter()).for_each(|(sum, weight)| *sum += weight);
    }

    /// The direction is the treatment's column of the inverse of the average posterior precision, found by
    /// conjugate gradients so that the matrix is never formed.
    pub fn settle(&mut self, x: &Matrix, regression: &Regression) {
        let columns: Vec<usize> =
            regression.coefficients.iter().map(|coefficient| coefficient.column).collect();
        let fitted = |direction: &[f64]| {
            let mut fitted = Vector::zeros(self.weights.len());
            add_columns(x, &columns, direction, &mut fitted);
            fitted
        };
        let zeros = || vec![0.0; columns.len()];
        let (mut direction, mut residual, mut curved) = (zeros(), zeros(), zeros());
        residual[self.position] = 1.0;
        let (mut search, mut squares) = (residual.clone(), 1.0);
        for _ in 0..MOST_SOLVER_STEPS {
            let mut weighted = fitted(&search);
            weighted.iter_mut().zip(self.weights.iter()).for_each(|(value, weight)| *value *= weight);
            column_products(x, &columns, &weighted, &mut curved);
            (0..columns.len()).for_each(|index| curved[index] += self.precisions[index] * search[index]);
            let step = squares / dot(&search, &curved);
            direction.iter_mut().zip(&search).for_each(|(entry, search)| *entry += step * search);
            residual.iter_mut().zip(&curved).for_each(|(entry, curved)| *entry -= step * curved);
            let previous = std::mem::replace(&mut squares, dot(&residual, &residual));
            if squares < 1e-12 {
                break;
            }
            search
                .iter_mut()
                .zip(&residual)
                .for_each(|(entry, residual)| *entry = residual + squares / previous * *entry);
        }
        let fitted = fitted(&direction);
        self.direction = direction.iter().all(|entry| entry.is_finite()).then_some((direction, fitted));
    }

    /// `response` is normal about the fitted values, with precisions `weights`.
    pub fn draw(&self, regression: &mut Regression, response: &[f64], weights: &[f64], rng: &mut Stream) {
        let Some((direction, fitted)) = &self.direction else { return };
        let (mut precision, mut gradient) = (0.0, 0.0);
        for (group, step) in fitted.iter().enumerate() {
            precision += weights[group] * step * step;
            gradient += weights[group] * step * (response[group] - regression.fitted[group]);
        }
        for (coefficient, step) in regression.coefficients.iter().zip(direction) {
            precision += coefficient.precision * step * step;
            gradient -= coefficient.precision * step * (coefficient.value - coefficient.prior_mean);
        }
        let distance = gradient / precision + normal(rng) / precision.sqrt();
        regression
            .coefficients
            .iter_mut()
            .zip(direction)
            .for_each(|(coefficient, step)| coefficient.value += distance * step);
        regression.fitted.iter_mut().zip(fitted.iter()).for_each(|(value, step)| *value += distance * step);
    }
}
