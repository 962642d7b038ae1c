//! With many coefficients, most of an update goes on the weighted Gram matrix. Where the groups' weights keep
//! nearly the same proportions, one Gram matrix serves for good, and exactly.
//!
//! Each group gets a second, auxiliary observation, drawn about its present fitted value, whose precision tops
//! the group's weight up to a common multiple of its reference weight. The chain then remembers its last
//! coefficients by the share of the precision that is auxiliary.

use crate::kernels::{top_up_scores, weighted_gram, Matrix, Span, Vector};
use crate::random::{fill_normals, Stream};

/// With fewer coefficients, a Gram matrix costs no more than the auxiliary draws.
pub(super) const FEWEST_COEFFICIENTS: usize = 20;

/// The least share of the precision that must be the data's own.
const LEAST_EFFICIENCY: f64 = 0.8;

pub(super) struct Reference {
    /// Summed over part of the warm-up. Only their proportions matter.
    weights: Vector,
    reciprocals: Vec<f64>,
    pub gram: Matrix,
    normals: Vector,
    pub in_use: bool,
}

impl Reference {
    pub fn new(groups: usize, columns: usize) -> Self {
        Self {
            weights: Vector::zeros(groups),
            reciprocals: vec![0.0; groups],
            gram: Matrix::zeros(columns, columns),
            normals: Vector::zeros(groups),
            in_use: false,
        }
    }

    pub fn observe(&mut self, weights: &Vector) {
        self.weights.iter_mut().zip(weights.iter()).for_each(|(sum, weight)| *sum += weight);
    }

    /// Comes into use if it suits `weights`, which are taken as typical.
    pub fn settle(&mut self, x: &Matrix, weights: &Vector) {
        self.reciprocals.iter_mut().zip(self.weights.iter()).for_each(|(out, weight)| *out = weight.recip());
        let topped_up = self.multiple(weights) * self.weights.iter().sum::<f64>();
        self.in_use = weights.iter().sum::<f64>() >= LEAST_EFFICIENCY * topped_up;
        if self.in_use {
            let columns: Vec<usize> = (0..self.gram.rows()).collect();
            let all = Span { columns: &columns, start: 0 };
            weighted_gram(x, &self.weights, all, all, &mut self.gram);
        }
    }

    /// Adds the auxiliary observations to `scores`, and returns the multiple of `gram` that goes with them.
    pub fn top_up(&mut self, weights: &Vector, scores: &mut Vector, rng: &mut Stream) -> f64 {
        let multiple = self.multiple(weights);
        fill_normals(&mut self.normals, rng);
        top_up_scores(&self.weights, multiple, weights, &self.normals, scores);
        multiple
    }

    fn multiple(&self, weights: &Vector) -> f64 {
        let ratios = weights.iter().zip(&self.reciprocals).map(|(weight, reciprocal)| weight * reciprocal);
        ratios.fold(0.0, |largest, ratio| if ratio > largest { ratio } else { largest })
    }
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
        reference.observe(&even);
        reference.settle(&x, &weights);
        assert!(!reference.in_use);
        reference.settle(&x, &even);
        assert!(reference.in_use);

        let (mut rng, mut level) = (stream(1, Purpose::Sampling, 0), 0.0);
        let mut step = || {
            let mut scores =
                Vector::from_slice(&[0, 1, 2].map(|group| weights[group] * (responses[group] - level)));
            let precision = reference.top_up(&weights, &mut scores, &mut rng) * reference.gram.at(0, 0);
            level += scores.iter().sum::<f64>() / precision + normal(&mut rng) / precision.sqrt();
            level
        };
        let draws: Vec<f64> = (0..200_000).map(|_| step()).collect();
        assert_mean(&draws, 21.0 / 9.0);
        assert_mean(&draws.iter().map(|draw| (draw - 21.0 / 9.0).powi(2)).collect::<Vec<_>>(), 1.0 / 9.0);
    }
}
