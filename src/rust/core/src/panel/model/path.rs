//! A coefficient that moves over time: the periods' effects, a common course, or that of a fixed covariate.

use crate::random::{ChiSquared, QuickStream};

/// The degrees of freedom of a heavy-tailed step.
const STEP_DF: f64 = 3.0;

#[derive(Clone)]
pub struct Path {
    /// The first is where the path starts.
    pub steps: Vec<f64>,
    /// Per unit of time.
    pub drift: f64,
    pub values: Vec<f64>,
    /// The prior variances of the steps and the drift, in units of the path's squared scale.
    pub step_shares: Vec<f64>,
    pub drift_share: f64,
}

impl Path {
    /// A path at zero that does not drift, whose steps have the variance `share` for each unit of time.
    pub fn new(gaps: &[f64], share: f64) -> Self {
        let zeros = vec![0.0; gaps.len()];
        let step_shares = gaps.iter().map(|gap| share * gap).collect();
        Self { steps: zeros.clone(), drift: 0.0, values: zeros, step_shares, drift_share: 0.0 }
    }

    /// Brings `values` into line with the steps and the drift.
    pub fn accumulate(&mut self, gaps: &[f64]) {
        let mut total = 0.0;
        for ((value, step), gap) in self.values.iter_mut().zip(&self.steps).zip(gaps) {
            total += step + self.drift * gap;
            *value = total;
        }
    }

    /// The reverse: brings the steps into line with `values` and the drift.
    pub fn difference(&mut self, gaps: &[f64]) {
        for ((step, pair), gap) in self.steps[1..].iter_mut().zip(self.values.windows(2)).zip(&gaps[1..]) {
            *step = pair[1] - pair[0] - self.drift * gap;
        }
    }

    pub fn stretch(&mut self, factor: f64) {
        self.steps.iter_mut().chain(&mut self.values).for_each(|value| *value *= factor);
        self.drift *= factor;
    }

    /// The sum of the squared steps and drift, each over its share, and the number of them that are free.
    pub fn squares(&self) -> (f64, usize) {
        let parts = self.steps.iter().zip(&self.step_shares).chain([(&self.drift, &self.drift_share)]);
        parts
            .filter(|(_, share)| **share > 0.0)
            .fold((0.0, 0), |(total, count), (value, share)| (total + value * value / share, count + 1))
    }

    /// This path, which has no drift, plus `multiple` times `other`.
    pub fn plus(&self, multiple: f64, other: &Self, gaps: &[f64]) -> Self {
        let mut sum = self.clone();
        for ((step, added), gap) in sum.steps.iter_mut().zip(&other.steps).zip(gaps) {
            *step += multiple * (added + other.drift * gap);
        }
        sum.accumulate(gaps);
        sum
    }

    /// Makes the steps t-distributed, by drawing each one's share about `share` for each unit of time.
    pub fn draw_shares(&mut self, gaps: &[f64], share: f64, scale: f64, rng: &mut QuickStream) {
        let chi_squared = ChiSquared::new(STEP_DF + 1.0);
        for ((drawn, step), gap) in self.step_shares.iter_mut().zip(&self.steps).zip(gaps).skip(1) {
            *drawn = (STEP_DF * share * gap + (step / scale).powi(2)) / chi_squared.draw(rng);
        }
    }
}
