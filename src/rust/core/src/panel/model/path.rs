//! A coefficient that moves over time: the periods' effects, a common course, or that of a fixed covariate.

use super::scales::log_half_t;
use crate::panel::data::problem::Panel;
use crate::random::{exponential, slice, ChiSquared, QuickStream};

/// The degrees of freedom of a heavy tail.
const HEAVY_DF: f64 = 3.0;

/// A prior that is centred on zero, and its scale.
#[derive(Clone, Copy)]
pub enum Width {
    Normal(f64),
    Heavy(f64),
}

impl Width {
    pub const NONE: Self = Self::Normal(0.0);

    fn square(self) -> f64 {
        let (Self::Normal(scale) | Self::Heavy(scale)) = self;
        scale * scale
    }
}

/// The priors of where a path starts, of its drift, and of its steps over a unit of time.
#[derive(Clone, Copy)]
pub struct PathPrior {
    pub start: Width,
    pub drift: Width,
    pub step: Width,
    /// Whether the steps grow and shrink with the periods' spread.
    pub spreads: bool,
}

#[derive(Clone)]
pub struct Path {
    prior: PathPrior,
    /// Multiplies the scales of the drift and the steps.
    pub size: f64,
    /// The first is where the path starts.
    pub steps: Vec<f64>,
    /// Per unit of time.
    pub drift: f64,
    pub values: Vec<f64>,
    /// The variances of the steps and the drift at a size of one. A heavy tail is a normal whose variance is drawn.
    shares: Vec<f64>,
    drift_share: f64,
}

impl Path {
    /// A path at zero.
    pub fn new(panel: &Panel, prior: PathPrior) -> Self {
        let zeros = vec![0.0; panel.periods()];
        Self {
            prior,
            size: 1.0,
            steps: zeros.clone(),
            drift: 0.0,
            values: zeros,
            shares: (0..panel.periods()).map(|period| prior.at(panel, period).square()).collect(),
            drift_share: prior.drift.square(),
        }
    }

    /// The prior variance of a step, if the path had this `size`.
    #[inline]
    pub fn variance(&self, period: usize, size: f64) -> f64 {
        self.shares[period] * if period == 0 { 1.0 } else { size * size }
    }

    pub fn drift_variance(&self, size: f64) -> f64 {
        self.drift_share * size * size
    }

    /// Brings `values` into line with the steps and the drift.
    pub fn accumulate(&mut self, gaps: &[f64]) {
        let mut total = 0.0;
        for ((value, step), gap) in self.values.iter_mut().zip(&self.steps).zip(gaps) {
            total += step + self.drift * gap;
            *value = total;
        }
    }

    /// Adds `values`, which were proposed as if the path's prior were flat, unless that prior rejects them.
    pub fn accepts_added(&mut self, values: &[f64], gaps: &[f64], rng: &mut QuickStream) -> bool {
        let (mut next, mut before) = (self.clone(), 0.0);
        for (step, &value) in next.steps.iter_mut().zip(values) {
            *step += value - std::mem::replace(&mut before, value);
        }
        let accepted = next.log_density() - self.log_density() > -exponential(rng);
        if accepted {
            next.accumulate(gaps);
            *self = next;
        }
        accepted
    }

    /// Multiplies the path, and its size.
    pub fn stretch(&mut self, factor: f64) {
        self.steps.iter_mut().chain(&mut self.values).for_each(|value| *value *= factor);
        self.drift *= factor;
        self.size *= factor;
    }

    /// The sum of the squares of the later steps and the drift, each over its share, and how many of them are free.
    pub fn squares(&self) -> (f64, usize) {
        let parts = self.steps.iter().zip(&self.shares).skip(1).chain([(&self.drift, &self.drift_share)]);
        parts
            .filter(|(_, share)| **share > 0.0)
            .fold((0.0, 0), |(total, count), (value, share)| (total + value * value / share, count + 1))
    }

    fn start_squares(&self) -> (f64, f64) {
        if self.shares[0] > 0.0 {
            (self.steps[0].powi(2) / self.shares[0], 1.0)
        } else {
            (0.0, 0.0)
        }
    }

    /// Given its size and its shares, less a constant.
    fn log_density(&self) -> f64 {
        -0.5 * (self.start_squares().0 + self.squares().0 / self.size.powi(2))
    }

    /// The change in the log prior of a course and its size if it is stretched, with the Jacobian.
    pub fn log_stretch(&self, log_factor: f64) -> f64 {
        let ((squares, count), factor) = (self.start_squares(), log_factor.exp());
        count * log_factor - 0.5 * squares * (factor * factor - 1.0) + log_size_prior(self.size * factor)
            - log_size_prior(self.size)
    }

    /// Draws a course's size given its steps.
    pub fn draw_size(&mut self, rng: &mut QuickStream) {
        let (squares, count) = self.squares();
        let log_density = |log_size: f64| {
            let size = log_size.exp();
            log_size_prior(size) - count as f64 * log_size - 0.5 * squares / (size * size)
        };
        self.size = slice(self.size.ln(), 4.0 / (count as f64).sqrt(), rng, log_density).exp();
    }

    /// Draws the variance of all that has a heavy tail.
    pub fn draw_shares(&mut self, panel: &Panel, rng: &mut QuickStream) {
        let chi_squared = ChiSquared::new(HEAVY_DF + 1.0);
        let mut draw = |width: Width, value: f64| match width {
            Width::Heavy(scale) => (HEAVY_DF * scale * scale + value * value) / chi_squared.draw(rng),
            Width::Normal(_) => width.square(),
        };
        for (period, (share, step)) in self.shares.iter_mut().zip(&self.steps).enumerate() {
            *share = draw(self.prior.at(panel, period), if period == 0 { *step } else { step / self.size });
        }
        self.drift_share = draw(self.prior.drift, self.drift / self.size);
    }
}

impl PathPrior {
    fn at(&self, panel: &Panel, period: usize) -> Width {
        let factor = panel.gaps[period].sqrt() * if self.spreads { panel.prior.spread[period] } else { 1.0 };
        match (period, self.step) {
            (0, _) => self.start,
            (_, Width::Normal(scale)) => Width::Normal(scale * factor),
            (_, Width::Heavy(scale)) => Width::Heavy(scale * factor),
        }
    }
}

/// The least size of a course, below which it could do nothing but underflow.
const LEAST_SIZE: f64 = 1e-6;

/// Of the log of a course's size. The size's density is a half-t's over the size's root, so that a course can vanish.
pub fn log_size_prior(size: f64) -> f64 {
    if size < LEAST_SIZE {
        return f64::NEG_INFINITY;
    }
    0.5 * size.ln() + log_half_t(size)
}
