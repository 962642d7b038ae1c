//! One Markov chain. `sweep` gives the order of its updates.

pub mod chain;
mod cohorts;
mod collapsed;
mod differences;
mod paths;
mod projection;
mod scale_sampler;
mod scales;
mod stride;
mod sweep;
mod translation;
