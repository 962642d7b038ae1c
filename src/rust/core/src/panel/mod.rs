//! Difference in differences over many periods.
//!
//! A cell's mean is a structure (period, covariates, effect) plus its group's shocks (a level, a random walk,
//! passing shocks, common courses) plus sampling error. The shocks have a state-space form, so an iteration
//! is linear in the groups and in the periods. [`chain`] gives the order of the updates.

mod binomial;
mod chain;
mod columns;
mod contrast;
mod exposure;
mod filter;
mod fit;
mod grid;
mod observations;
mod path;
mod problem;
mod record;
mod regression;
mod replicate;
mod scales;
mod selection;
mod shocks;
mod state;
mod translation;

pub use contrast::{contrast, Comparison, Contrasts};
pub use fit::{fit, Posterior, Settings};
pub use problem::{Assignment, Outcome, Panel, Pools, Prior};
pub use record::{Moments, Table, Variable};
pub use replicate::{draw_risks, Replicator};
