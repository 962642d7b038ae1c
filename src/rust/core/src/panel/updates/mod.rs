//! One Markov chain. `sweep` gives the order of its updates.

pub mod chain;
mod clusters;
mod cohorts;
mod collapsed;
mod differences;
mod drift;
mod imputation;
mod paths;
mod projection;
mod regressors;
mod scale_sampler;
mod scales;
mod stand_ins;
mod stride;
mod sweep;
mod translation;
mod volatilities;
