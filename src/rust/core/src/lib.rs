//! Bayesian hierarchical difference-in-differences with covariate selection.
//!
//! A [`model::Model`] joins group summaries, a prior and a method. [`fit`] samples it, and
//! [`simulation`] does so over simulated data. Nothing here knows about R.

pub mod casemix;
pub mod cells;
pub mod diagnostics;
pub mod error;
pub mod family;
pub mod fit;
pub mod kernels;
pub mod likelihood;
pub mod model;
pub mod panel;
pub mod pool;
pub mod random;
mod regression;
pub mod sampler;
pub mod simulation;
pub mod statistics;
pub mod tally;
