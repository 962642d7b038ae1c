//! The phases of a chain, and how often it draws each unknown.

/// A shorter warm-up shows too little to go by.
const SHORTEST_WARMUP: usize = 40;

/// Where an iteration stands. The tuner observes the second quarter of the warm-up, and decides at its end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Phase {
    Opening,
    Observing { last: bool },
    Settling,
    Sampling,
}

impl Phase {
    pub fn of(iteration: usize, warmup: usize) -> Self {
        if iteration >= warmup {
            Self::Sampling
        } else if warmup < SHORTEST_WARMUP || iteration >= warmup / 2 {
            Self::Settling
        } else if iteration >= warmup / 4 {
            Self::Observing { last: iteration + 1 == warmup / 2 }
        } else {
            Self::Opening
        }
    }

    pub fn is_tuned(self) -> bool {
        matches!(self, Self::Settling | Self::Sampling)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Schedule {
    /// Whether the change and baseline coefficients form one block.
    pub joint: bool,
    /// Whether every unknown is drawn at every sweep, by updates that owe nothing to this chain's warm-up.
    pub plain: bool,
    /// Sweeps between draws of the taus and slab precisions. Those sweeps share one factorisation.
    pub scale_interval: usize,
    /// Sweeps between draws of the groups' true values and variances: a multiple of `scale_interval`.
    pub latent_interval: usize,
}
