//! Proposals for the scales, along directions that warm-up makes nearly independent.

use nalgebra::{DMatrix, DVector};

use super::stride::Length;
use crate::panel::model::scales::Coordinates;
use crate::random::{bactrian, uniform, QuickStream};

pub struct ScaleSampler {
    directions: DMatrix<f64>,
    /// For each direction, and then for the passing shocks alone.
    lengths: Vec<Length>,
    bending: Vec<usize>,
    /// Of the warm-up's draws, with more weight on the later ones.
    count: f64,
    mean: DVector<f64>,
    covariance: DMatrix<f64>,
}

impl ScaleSampler {
    pub fn new(start: &Coordinates) -> Self {
        let size = start.values().count();
        Self {
            directions: DMatrix::identity(size, size) * 0.1,
            lengths: [vec![Length(2.0); size], vec![Length(0.2)]].concat(),
            bending: start.bending(),
            count: 0.0,
            mean: DVector::from_iterator(size, start.values()),
            covariance: DMatrix::identity(size, size) * 0.01,
        }
    }

    /// How many proposals there are.
    pub fn count(&self) -> usize {
        self.lengths.len() + 1
    }

    /// A proposal that goes `stride` times its usual distance, and the log of its Jacobian.
    pub fn propose(
        &self,
        which: usize,
        mut at: Coordinates,
        stride: f64,
        rng: &mut QuickStream,
    ) -> (Coordinates, f64) {
        let Some(length) = self.lengths.get(which) else { return (self.leap(at, stride, rng), 0.0) };
        let distance = length.0 * stride * bactrian(rng);
        if which == self.directions.ncols() {
            // Where sampling error hides the passing shocks, the data fix the walk and not the step.
            return at.with_passing_stretched(distance);
        }
        at.values_mut()
            .zip(&self.directions.column(which))
            .for_each(|(value, along)| *value += along * distance);
        (at, 0.0)
    }

    /// It spans the whole range of some coordinates along which the posterior bends.
    fn leap(&self, mut at: Coordinates, stride: f64, rng: &mut QuickStream) -> Coordinates {
        // Any set of them but the empty one, as the bits of a number.
        let moved = 1 + (uniform(rng) * ((1 << self.bending.len()) - 1) as f64) as usize;
        for (_, &axis) in self.bending.iter().enumerate().filter(|(bit, _)| moved >> bit & 1 == 1) {
            at.values_mut()
                .skip(axis)
                .take(1)
                .for_each(|value| *value += stride * (uniform(rng) - uniform(rng)));
        }
        at
    }

    pub fn tune(&mut self, which: usize, accepted: bool) {
        if let Some(length) = self.lengths.get_mut(which) {
            length.tune(accepted);
        }
    }

    /// Learns from a draw of the warm-up. It soon forgets the first ones, which are far from the posterior.
    pub fn adapt(&mut self, at: &Coordinates) {
        self.count += 1.0;
        let deviation = DVector::from_iterator(self.mean.len(), at.values()) - &self.mean;
        self.mean.axpy((5.0 / self.count).min(1.0), &deviation, 1.0);
        let rate = 4.0 / (self.count + 15.0);
        self.covariance.ger(rate, &deviation, &deviation, 1.0 - rate);
        if let Some(factor) = self.covariance.clone().cholesky() {
            self.directions = factor.unpack();
        }
    }
}
