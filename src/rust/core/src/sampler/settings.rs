//! Which sampler runs, and for how long.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Sampler {
    /// Indicators with the coefficients integrated out, and everything with the groups' true values so.
    Collapsed,
    /// Each unknown given all the others, as in the paper.
    Gibbs,
}

#[derive(Clone, Copy, Debug)]
pub struct Length {
    pub warmup: usize,
    /// Those that are kept.
    pub draws: usize,
    pub thin: usize,
}

impl Length {
    pub fn iterations(&self) -> usize {
        self.warmup + self.draws * self.thin
    }
}
