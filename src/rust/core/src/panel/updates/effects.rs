//! The update of many common effects, at a cost that does not grow with their number.
//!
//! Their exact precision takes a pass over the panel for each. So warm-up finds it a few times, and from then on it only
//! scales the steps of Hamiltonian Monte Carlo (Neal, 2011), each of which takes one pass.

use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVector};

use super::stride::Stride;
use crate::panel::data::problem::Panel;
use crate::random::{exponential, normal, QuickStream};

/// With fewer effects than this, the exact precision costs little more.
const MANY: usize = 10;

/// Together they make a quarter of an orbit, which leads to an independent draw.
const STEPS: usize = 4;

pub struct EffectSampler {
    /// The mean and sd of each effect's prior.
    prior: [f64; 2],
    /// A running mean of the posterior precision, and its lower Cholesky factor.
    precision: DMatrix<f64>,
    factor: Option<DMatrix<f64>>,
    warm_iterations: usize,
    stride: Stride,
}

impl EffectSampler {
    /// `None` where the exact update is better. Only that one can move the clusters' drift too.
    pub fn new(panel: &Panel) -> Option<Self> {
        (panel.effects >= MANY && panel.nesting.is_none()).then(|| Self {
            prior: panel.prior.effect,
            precision: DMatrix::zeros(panel.effects, panel.effects),
            factor: None,
            warm_iterations: 0,
            stride: Stride::LONGEST,
        })
    }

    /// Whether this iteration's update is to be the exact one, from which it must then `learn`.
    pub fn needs_exact(&mut self, warming: bool) -> bool {
        self.warm_iterations += usize::from(warming);
        self.factor.is_none() || warming && self.warm_iterations.is_power_of_two()
    }

    /// From the precision that the likelihood gives all the coefficients, of which the effects are the first.
    pub fn learn(&mut self, gram: &DMatrix<f64>) {
        let size = self.precision.nrows();
        let exact = gram.view((0, 0), (size, size)) + DMatrix::identity(size, size) / self.prior[1].powi(2);
        self.precision = if self.factor.is_some() { (&self.precision + exact) / 2.0 } else { exact };
        self.factor = self.precision.clone().cholesky().map(|factor| factor.unpack());
    }

    /// A reversible update that goes at most the fraction `stride` of the way. `score` is the gradient of the log
    /// likelihood, given a change in the `effects`.
    pub fn update(
        &mut self,
        effects: &mut [f64],
        (stride, warming): (f64, bool),
        rng: &mut QuickStream,
        mut score: impl FnMut(&[f64]) -> DVector<f64>,
    ) {
        let (Some(factor), [mean, sd]) = (&self.factor, self.prior) else { return };
        let from = DVector::from_column_slice(effects).add_scalar(-mean);
        let mut gradient = |change: &DVector<f64>| score(change.as_slice()) - (&from + change) / (sd * sd);
        let step = stride * self.stride.draw(rng) * FRAC_PI_2 / STEPS as f64;
        let (mut change, mut momentum) = (0.0 * &from, from.map(|_| normal(rng)));
        let (first, energy) = (gradient(&change), momentum.norm_squared());
        let mut last = first.clone();
        for turn in 0..=STEPS {
            let share = if turn == 0 || turn == STEPS { 0.5 } else { 1.0 };
            momentum += factor.solve_lower_triangular_unchecked(&last) * (share * step);
            if turn < STEPS {
                change += factor.tr_solve_lower_triangular_unchecked(&momentum) * step;
                last = gradient(&change);
            }
        }
        // The log posterior is quadratic, so its mean gradient gives its change exactly.
        let gain = 0.5 * (change.dot(&(first + last)) + energy - momentum.norm_squared());
        let accepted = gain > -exponential(rng);
        if accepted {
            effects.iter_mut().zip(&change).for_each(|(effect, change)| *effect += change);
        }
        if warming {
            self.stride.adapt(accepted);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{quick_stream, Purpose};
    use crate::statistics::tests::assert_mean;

    #[test]
    fn a_precision_that_is_out_of_date_still_gives_the_exact_posterior() {
        let (rng, size, prior) = (&mut quick_stream(1, Purpose::Sampling, 0), MANY, [1.0, 2.0]);
        let root = DMatrix::from_fn(size, size, |_, _| normal(rng));
        let (gram, score) = (&root * root.transpose(), DVector::from_fn(size, |_, _| 3.0 * normal(rng)));
        let covariance = (&gram + DMatrix::identity(size, size) / 4.0).try_inverse().unwrap();
        let mean = &covariance * score.add_scalar(0.25);

        let (precision, stride) = (DMatrix::zeros(size, size), Stride::LONGEST);
        let mut sampler = EffectSampler { prior, precision, factor: None, warm_iterations: 0, stride };
        sampler.learn(&(&gram / 8.0));
        let (mut effects, mut draws) = (DVector::zeros(size), Vec::new());
        for _ in 0..40_000 {
            let present = &score - &gram * &effects;
            let score = |change: &[f64]| &present - &gram * DVector::from_column_slice(change);
            sampler.update(effects.as_mut_slice(), (1.0, false), rng, score);
            draws.push(&effects - &mean);
        }
        for effect in [0, size - 1] {
            let errors: Vec<f64> = draws.iter().map(|draw| draw[effect]).collect();
            assert_mean(&errors, 0.0);
            assert_mean(
                &errors.iter().map(|error| error * error).collect::<Vec<_>>(),
                covariance[(effect, effect)],
            );
        }
        let precision = covariance.try_inverse().unwrap();
        assert_mean(
            &draws.iter().map(|draw| draw.dot(&(&precision * draw))).collect::<Vec<_>>(),
            size as f64,
        );
    }
}
