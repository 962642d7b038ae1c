//! The update of the scales, with the shocks integrated out.

use std::cell::Cell;

use nalgebra::{DMatrix, DVector};

use crate::panel::data::problem::Panel;
use crate::panel::model::scales::{Coordinates, Scales};
use crate::random::{slice, uniform, QuickStream};

/// The width of a slice, in posterior sds.
const WIDTH_IN_SDS: f64 = 5.0;

/// Slice sampling along directions that warm-up makes nearly independent.
pub struct ScaleSampler {
    directions: DMatrix<f64>,
    bending: Vec<usize>,
    /// The draws since the directions were last set.
    window: Vec<DVector<f64>>,
    window_size: usize,
}

impl ScaleSampler {
    pub fn new(start: &Coordinates) -> Self {
        let size = start.values().count();
        Self {
            directions: DMatrix::identity(size, size) * 0.4,
            bending: start.bending(),
            window: Vec::new(),
            window_size: 30,
        }
    }

    /// A reversible update, whose slices are `stride` times their usual width. Takes and returns the present deviance.
    pub fn update(
        &self,
        panel: &Panel,
        (at, mut present): (&mut Coordinates, f64),
        stride: f64,
        rng: &mut QuickStream,
        deviance: impl Fn(&Scales) -> f64,
    ) -> f64 {
        // One more direction spans the whole range of a coordinate along which the posterior bends.
        let (size, count) = (self.directions.nrows(), self.bending.len());
        let axis = self.bending[count - 1 - (uniform(rng) * count as f64) as usize];
        let mut directions = self.directions.clone().insert_column(size, 0.0);
        directions[(axis, size)] = 2.0 / WIDTH_IN_SDS;
        let backwards = uniform(rng) < 0.5;
        for turn in 0..=size {
            let direction = directions.column(if backwards { size - turn } else { turn });
            let moved = |distance: f64| {
                let mut point = *at;
                point.values_mut().zip(&direction).for_each(|(value, along)| *value += along * distance);
                point
            };
            let last = Cell::new(present);
            let distance = slice(0.0, WIDTH_IN_SDS * stride, rng, |distance| {
                let point = moved(distance);
                let prior = point.log_prior(panel);
                last.set(if distance == 0.0 || !prior.is_finite() {
                    present
                } else {
                    deviance(&point.scales(panel))
                });
                prior - 0.5 * last.get()
            });
            if distance != 0.0 {
                (*at, present) = (moved(distance), last.get());
            }
        }
        present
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
