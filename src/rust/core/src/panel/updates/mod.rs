//! One Markov chain. `sweep` gives the order of its updates.

pub mod chain;
mod clusters;
mod coefficients;
mod cohorts;
mod differences;
mod drift;
mod effects;
mod imputation;
mod paths;
mod projection;
mod regressors;
mod scale_sampler;
mod scales;
mod shocks;
mod stand_ins;
mod stride;
mod sweep;
mod translation;
mod volatilities;
