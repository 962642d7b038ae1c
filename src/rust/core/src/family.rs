//! The outcome's distribution. What differs between families is here, apart from each one's sampler in
//! `likelihood`. It has no `==`, so every use is a `match` that a new family must extend.

use rand_distr::{Binomial, Distribution, Poisson};

use crate::cells::Cell;
use crate::error::{require, Error, Result};
use crate::random::{normal, uniform, Stream};

#[derive(Clone, Copy, Debug)]
pub enum Family {
    Gaussian,
    Binomial,
    Poisson,
}

pub(crate) fn expit(logit: f64) -> f64 {
    1.0 / (1.0 + (-logit).exp())
}

/// The likelihood of events, whether among individuals or over time. In each cell, groups first, the `trials` are
/// binomial with log odds of the cell's level plus its offset.
#[derive(Clone, Debug)]
pub struct Events {
    pub trials: Vec<Cell>,
    pub offsets: Vec<f64>,
    /// What case mix adds to the level, in equal shares of the individuals.
    pub mix: Vec<f64>,
}

impl Events {
    /// For 0/1 outcomes of individuals who are all alike.
    pub fn plain(trials: Vec<Cell>) -> Self {
        Self { offsets: vec![0.0; trials.len()], trials, mix: vec![0.0] }
    }

    pub(crate) fn validate(&self, cells: usize) -> Result<()> {
        require(
            self.trials.len() == cells && self.offsets.len() == cells && !self.mix.is_empty(),
            "The events do not match the cells.",
        )?;
        require(
            self.trials
                .iter()
                .map(|cell| &cell.n)
                .chain(&self.offsets)
                .chain(&self.mix)
                .all(|x| x.is_finite()),
            "The counts are too large for double precision.",
        )?;
        require(
            self.trials.iter().all(|cell| (0.0..=1.0).contains(&cell.mean)),
            "A share lies outside 0 to 1.",
        )
    }

    /// A cell's observed level, kept finite.
    pub(crate) fn observed_level(&self, cell: usize) -> f64 {
        self.trials[cell].empirical_logit() - self.offsets[cell]
    }
}

/// The mean of `value` over the individuals of a cell at `level`.
pub(crate) fn over_mix(events: Option<&Events>, level: f64, value: impl Fn(f64) -> f64) -> f64 {
    match events {
        Some(Events { mix, .. }) => {
            mix.iter().map(|shift| value(level + shift)).sum::<f64>() / mix.len() as f64
        }
        None => value(level),
    }
}

impl Family {
    pub fn named(name: &str) -> Option<Self> {
        match name {
            "gaussian" => Some(Self::Gaussian),
            "binomial" => Some(Self::Binomial),
            "poisson" => Some(Self::Poisson),
            _ => None,
        }
    }

    /// The inverse link.
    pub(crate) fn mean(self, level: f64) -> f64 {
        match self {
            Self::Gaussian => level,
            Self::Binomial => expit(level),
            // A level that only a diffuse prior holds must not overflow.
            Self::Poisson => level.min(300.0).exp(),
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
            Self::Poisson => rate * self.mean(level),
        }
    }

    /// The link's own unit, or `None` where the outcome's variance is estimated and its units are the user's.
    pub(crate) fn fixed_unit(self) -> Option<f64> {
        self.has_events().then_some(1.0)
    }

    /// Whether its likelihood is that of `Events`. That is normal only given auxiliary variables, which every sweep
    /// must then redraw.
    pub fn has_events(self) -> bool {
        match self {
            Self::Gaussian => false,
            Self::Binomial | Self::Poisson => true,
        }
    }

    /// One individual's outcome. `sd` counts only where there is no `fixed_unit`.
    pub(crate) fn draw_outcome(self, level: f64, sd: f64, rng: &mut Stream) -> f64 {
        match self {
            Self::Gaussian => level + sd * normal(rng),
            Self::Binomial => f64::from(uniform(rng) < expit(level)),
            Self::Poisson => self.draw_mean(self.mean(level), 1.0, rng).unwrap_or(f64::NAN),
        }
    }

    /// The observed mean of `size` individuals or units of time. A Gaussian individual has an sd of one.
    pub(crate) fn draw_mean(self, mean: f64, size: f64, rng: &mut Stream) -> Result<f64> {
        Ok(match self {
            Self::Gaussian => mean + normal(rng) / size.sqrt(),
            Self::Binomial => {
                let n = size.round().max(1.0);
                Binomial::new(n as u64, mean.min(1.0)).map_err(|_| Error::overflow())?.sample(rng) as f64 / n
            }
            // Only a count of nothing, or one too large to have any error, is refused.
            Self::Poisson => Poisson::new(mean * size).map_or(mean, |count| count.sample(rng) / size),
        })
    }
}
