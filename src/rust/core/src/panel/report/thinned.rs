//! Draws of many values at once, of which only some are kept.

use crate::error::{Error, Result};

/// Room for `size` values, or an error where growing a vector would end the process.
pub fn reserve(values: &mut Vec<f64>, size: usize) -> Result<()> {
    values
        .try_reserve_exact(size.saturating_sub(values.len()))
        .map_err(|_| Error::Invalid("There is not enough memory for the draws.".to_owned()))
}

pub struct Thinned {
    /// One draw follows another.
    pub values: Vec<f64>,
    width: usize,
    /// The first draw is kept, and then one in this many.
    pub interval: usize,
}

impl Thinned {
    pub fn new(width: usize, interval: usize) -> Self {
        Self { values: Vec::new(), width, interval }
    }

    pub fn wants(&self, draw: usize) -> bool {
        draw % self.interval == 0
    }

    /// Room for a chain of this many `draws` in all.
    pub fn reserve(&mut self, draws: usize) -> Result<()> {
        reserve(&mut self.values, draws.div_ceil(self.interval).saturating_mul(self.width))
    }

    /// Thins a chain that ran on, as far as leaves it `enough` draws.
    pub fn trim(&mut self, enough: usize) {
        let factor = self.values.len() / self.width.saturating_mul(enough).max(1);
        if factor > 1 {
            self.values = self.values.chunks_exact(self.width).step_by(factor).flatten().copied().collect();
            self.interval *= factor;
        }
    }
}
