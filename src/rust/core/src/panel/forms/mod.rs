//! The two forms in which the shocks are integrated out and drawn. Both give the same posterior.

pub mod dense;
pub mod path_sampler;
pub mod translation;
