//! One Markov chain. `sweep` gives the order of its updates.

pub mod chain;
mod collapsed;
mod paths;
mod scale_sampler;
mod stride;
mod sweep;
