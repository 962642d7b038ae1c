//! With many coefficients, most of an update goes on the weighted Gram matrix. Where the groups' weights keep
//! nearly the same proportions, one Gram matrix serves for good, and exactly.
//!
//! Each group gets a second, auxiliary observation, drawn about its present fitted value, whose precision tops
//! the group's weight up to a common multiple of its reference weight. The chain then remembers its last
//! coefficients by the share of the precision that is auxiliary. The multiple is rounded up to one of a few levels,
//! so that each level's factorisation also serves for good, however the taus move.

use crate::kernels::{top_up_scores, weighted_gram, Matrix, Span, Vector};
use crate::random::{fill_normals, Stream};
use crate::statistics::mean;

/// With fewer coefficients, a Gram matrix costs no more than the auxiliary draws.
pub(super) const FEWEST_COEFFICIENTS: usize = 20;

/// The least share of the precision that must be the data's own.
const LEAST_EFFICIENCY: f64 = 0.8;

/// The logarithm of the ratio between one level and the next. Half of it is lost from the efficiency.
const LEVEL_STEP: f64 = 0.05;

pub(super) fn multiple_at(level: i32) -> f64 {
    (LEVEL_STEP * f64::from(level)).exp()
}

pub(super) struct Reference {
    /// Summed over part of the warm-up. Only their proportions matter.
    weights: Vector,
    reciprocals: Vector,
    /// For each observation but the first: the data's share of the precision, were those before it the reference.
    efficiencies: Vec<f64>,
    pub gram: Matrix,
    normals: Vector,
    pub in_use: bool,
}

impl Reference {
    pub fn new(groups: usize, columns: usize) -> Self {
        Self {
            weights: Vector::zeros(groups),
            reciprocals: Vector::zeros(groups),
            efficiencies: Vec::new(),
            gram: Matrix::zeros(columns, columns),
            normals: Vector::zeros(groups),
            in_use: false,
        }
    }

    pub fn observe(&mut self, weights: &Vector) {
        let topped_up = largest_product(weights, &self.reciprocals) * self.weights.iter().sum::<f64>();
        if topped_up > 0.0 {
            self.efficiencies.push(weights.iter().sum::<f64>() / topped_up);
        }
        self.weights.iter_mut().zip(weights.iter()).for_each(|(sum, weight)| *sum += weight);
        self.reciprocals.iter_mut().zip(self.weights.iter()).for_each(|(out, weight)| *out = weight.recip());
    }

    /// Comes into use if it has suited the weights that it observed.
    pub fn settle(&mut self, x: &Matrix) {
        self.in_use = mean(&self.efficiencies) >= LEAST_EFFICIENCY;
        if self.in_use {
            let columns: Vec<usize> = (0..self.gram.rows()).collect();
            let all = Span { columns: &columns, start: 0 };
            weighted_gram(x, &self.weights, all, all, &mut self.gram);
        }
    }

    /// Adds the auxiliary observations to `scores`, and returns the level of `gram` that goes with them.
    pub fn top_up(&mut self, weights: &Vector, scores: &mut Vector, rng: &mut Stream) -> i32 {
        let level = (largest_product(weights, &self.reciprocals).ln() / LEVEL_STEP).ceil() as i32;
        fill_normals(&mut self.normals, rng);
        top_up_scores(&self.weights, multiple_at(level), weights, &self.normals, scores);
        level
    }
}

/// Four maxima at a time, so that each comparison need not wait for the last.
fn largest_product(left: &[f64], right: &[f64]) -> f64 {
    let mut largest = [0.0; 4];
    let mut compare = |left: &[f64], right: &[f64]| {
        for ((largest, left), right) in largest.iter_mut().zip(left).zip(right) {
            *largest = if left * right > *largest { left * right } else { *largest };
        }
    };
    let (left, right) = (left.chunks_exact(4), right.chunks_exact(4));
    compare(left.remainder(), right.remainder());
    left.zip(right).for_each(|(left, right)| compare(left, right));
    largest.into_iter().fold(0.0, f64::max)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal, stream, Purpose};
    use crate::statistics::tests::assert_mean;

    /// In a whole fit the auxiliary share is too small for an error in it to show, so here it is a half.
    #[test]
    fn a_weighted_mean_keeps_its_posterior_under_weights_far_from_the_reference() {
        let (responses, weights) = ([1.0, -2.0, 4.0], Vector::from_slice(&[1.0, 2.0, 6.0]));
        let mut x = Matrix::zeros(3, 1);
        x.column_mut(0).fill(1.0);
        let (mut reference, even) = (Reference::new(3, 1), Vector::from_slice(&[1.0; 3]));
        let mut unsteady = Reference::new(3, 1);
        [&even, &weights].into_iter().for_each(|weights| unsteady.observe(weights));
        unsteady.settle(&x);
        assert!(!unsteady.in_use);
        (0..2).for_each(|_| reference.observe(&even));
        reference.settle(&x);
        assert!(reference.in_use);

        let (mut rng, mut level) = (stream(1, Purpose::Sampling, 0), 0.0);
        let mut step = || {
            let mut scores =
                Vector::from_slice(&[0, 1, 2].map(|group| weights[group] * (responses[group] - level)));
            let precision =
                multiple_at(reference.top_up(&weights, &mut scores, &mut rng)) * reference.gram.at(0, 0);
            level += scores.iter().sum::<f64>() / precision + normal(&mut rng) / precision.sqrt();
            level
        };
        let draws: Vec<f64> = (0..200_000).map(|_| step()).collect();
        assert_mean(&draws, 21.0 / 9.0);
        assert_mean(&draws.iter().map(|draw| (draw - 21.0 / 9.0).powi(2)).collect::<Vec<_>>(), 1.0 / 9.0);
    }
}
