//! Difference in differences over many periods.
//!
//! A cell's mean is a structure (period, covariates, effect) plus its group's shocks (a level, and a random
//! walk, passing shocks and common courses that are scaled by the group's volatility) plus sampling error. The shocks
//! have a state-space form, so an iteration is linear in the groups and in the periods. Short Gaussian panels are
//! quicker in a dense form, with the same posterior.

mod binomial;
mod chain;
mod columns;
mod contrast;
mod dense;
mod deviance;
mod exposure;
mod filter;
mod fit;
mod grid;
mod moments;
mod observations;
mod path;
mod path_sampler;
mod problem;
mod record;
mod regression;
mod replicate;
mod scales;
mod score;
mod selection;
mod shocks;
mod state;
mod translation;
mod volatility;

pub use contrast::{contrast, Comparison, Contrasts};
pub use dense::DENSE_PERIODS;
pub use fit::{fit, Posterior, Settings};
pub use moments::Moments;
pub use problem::{Assignment, Outcome, Panel, Pools, Prior};
pub use record::{Table, Variable};
pub use replicate::{draw_risks, Replicator};
pub use score::Scoring;
