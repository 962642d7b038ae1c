//! The outcome's distribution. What differs between families is here, apart from each one's sampler in
//! `likelihood`. It has no `==`, so every use is a `match` that a new family must extend.

use crate::cells::Cell;
use crate::random::{normal, uniform, Stream};

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Gaussian,
    Binomial,
}

pub(crate) fn expit(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}

impl Family {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "gaussian" => Some(Self::Gaussian),
            "binomial" => Some(Self::Binomial),
            _ => None,
        }
    }

    /// A cell's observed mean on the scale of the link, kept finite.
    pub(crate) fn observed_level(self, cell: &Cell) -> f64 {
        match self {
            Self::Gaussian => cell.mean,
            Self::Binomial => cell.empirical_logit(),
        }
    }

    /// The inverse link.
    pub(crate) fn mean(self, level: f64) -> f64 {
        match self {
            Self::Gaussian => level,
            Self::Binomial => expit(level),
        }
    }

    /// The rate at which the mean moves at `level`, if the level moves at `rate`.
    pub(crate) fn mean_slope(self, level: f64, rate: f64) -> f64 {
        match self {
            Self::Gaussian => rate,
            Self::Binomial => {
                let risk = expit(level);
                rate * risk * (1.0 - risk)
            }
        }
    }

    /// The link's own unit, or `None` where the outcome's variance is estimated and its units are the user's.
    pub(crate) fn fixed_unit(self) -> Option<f64> {
        match self {
            Self::Gaussian => None,
            Self::Binomial => Some(1.0),
        }
    }

    /// Whether its likelihood is normal only given auxiliary variables, which every sweep must then redraw.
    pub(crate) fn is_augmented(self) -> bool {
        match self {
            Self::Gaussian => false,
            Self::Binomial => true,
        }
    }

    /// One individual's outcome. `sd` counts only where there is no `fixed_unit`.
    pub(crate) fn draw_outcome(self, level: f64, sd: f64, rng: &mut Stream) -> f64 {
        match self {
            Self::Gaussian => level + sd * normal(rng),
            Self::Binomial => f64::from(uniform(rng) < expit(level)),
        }
    }
}
