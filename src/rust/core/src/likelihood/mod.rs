//! The level of the individuals. Given its own unknowns, every family says one thing about a group: a normal
//! estimate of its change and baseline, with a 2 x 2 sampling covariance. The regressions see only that.

mod binomial;
mod estimates;
mod gaussian;
mod matched;
mod means;
mod sized;
mod state;

pub(crate) use estimates::{Covariance, Estimates, Population};
pub(crate) use matched::{combine, PairVariance};
pub use means::{independent_means, Mean};
pub(crate) use state::Likelihood;
