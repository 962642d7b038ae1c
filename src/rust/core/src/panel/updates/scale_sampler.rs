//! Proposals for the scales, along directions that warm-up makes nearly independent.

use nalgebra::{DMatrix, DVector};

use crate::panel::model::scales::Coordinates;
use crate::random::{bactrian, uniform, QuickStream};

pub struct ScaleSampler {
    directions: DMatrix<f64>,
    /// How far a proposal goes along each.
    lengths: Vec<f64>,
    bending: Vec<usize>,
    /// The draws since the directions were last set.
    window: Vec<DVector<f64>>,
    window_size: usize,
}

impl ScaleSampler {
    pub fn new(start: &Coordinates) -> Self {
        let size = start.values().count();
        Self {
            directions: DMatrix::identity(size, size) * 0.2,
            lengths: vec![1.5; size],
            bending: start.bending(),
            window: Vec::new(),
            window_size: 30,
        }
    }

    /// How many proposals there are. The last spans the whole range of some coordinates along which the posterior bends.
    pub fn count(&self) -> usize {
        self.lengths.len() + 1
    }

    /// A symmetric proposal, which goes `stride` times its usual distance.
    pub fn propose(
        &self,
        which: usize,
        mut at: Coordinates,
        stride: f64,
        rng: &mut QuickStream,
    ) -> Coordinates {
        if let Some(length) = self.lengths.get(which) {
            let distance = length * stride * bactrian(rng);
            at.values_mut()
                .zip(&self.directions.column(which))
                .for_each(|(value, along)| *value += along * distance);
        } else {
            // Any set of them but the empty one, as the bits of a number.
            let moved = 1 + (uniform(rng) * ((1 << self.bending.len()) - 1) as f64) as usize;
            for (_, &axis) in self.bending.iter().enumerate().filter(|(bit, _)| moved >> bit & 1 == 1) {
                at.values_mut()
                    .skip(axis)
                    .take(1)
                    .for_each(|value| *value += stride * (uniform(rng) - uniform(rng)));
            }
        }
        at
    }

    /// Tunes a direction's length, so that about a third of its proposals are accepted.
    pub fn tune(&mut self, which: usize, accepted: bool) {
        if let Some(length) = self.lengths.get_mut(which) {
            *length = (*length * if accepted { 1.1 } else { 0.955 }).min(3.0);
        }
    }

    /// Learns from a draw of the warm-up, in windows that grow.
    pub fn adapt(&mut self, at: &Coordinates) {
        self.window.push(DVector::from_iterator(self.directions.nrows(), at.values()));
        if self.window.len() < self.window_size {
            return;
        }
        let mut draws = DMatrix::from_columns(&std::mem::take(&mut self.window));
        let centre = draws.column_mean();
        draws.column_iter_mut().for_each(|mut draw| draw -= &centre);
        // A little of the old directions, in case the window has hardly moved along one of them.
        let old = &self.directions * self.directions.transpose();
        let covariance = (&draws * draws.transpose() + old) / self.window_size as f64;
        if let Some(factor) = covariance.cholesky() {
            self.directions = factor.unpack();
        }
        self.window_size *= 2;
    }
}
