//! How far a proposal goes, which warm-up tunes.

use crate::random::{uniform, QuickStream};

/// How much of a proposal is drawn afresh. Less is proposed where the approximation is poor.
#[derive(Clone, Copy)]
pub struct Stride(f64);

impl Stride {
    pub const LONGEST: Self = Self(2.0);

    /// At most one. Some strides are always short, since the approximation's tails are too light to leap from.
    pub fn draw(self, rng: &mut QuickStream) -> f64 {
        (2.0 * self.0 * uniform(rng)).min(1.0)
    }

    pub fn adapt(&mut self, accepted: bool) {
        self.0 = (self.0 * if accepted { 1.06 } else { 0.96 }).clamp(1e-3, Self::LONGEST.0);
    }
}

/// How far a random step goes.
#[derive(Clone, Copy)]
pub struct Length(pub f64);

impl Length {
    /// So that about a third of the steps are accepted.
    pub fn tune(&mut self, accepted: bool) {
        self.0 = (self.0 * if accepted { 1.1 } else { 0.955 }).min(3.0);
    }
}

/// The fraction of a normal variable to keep when `stride` times a fresh one is added.
pub fn kept(stride: f64) -> f64 {
    (1.0 - stride * stride).sqrt()
}
