//! Difference in differences over many periods.
//!
//! A cell's mean is a structure (period, covariates, effect) plus its group's shocks (a level, and a random
//! walk, passing shocks and common courses that are scaled by the group's volatility) plus sampling error. The shocks
//! have a state-space form, so an iteration is linear in the groups and in the periods. Short Gaussian panels are
//! quicker in a dense form, with the same posterior.
//!
//! Each folder uses only those before it: `data`, `kalman`, `covariates`, `model`, `forms`, `updates`, `report`.

mod covariates;
mod data;
mod fit;
mod forms;
mod kalman;
mod model;
mod named;
mod report;
mod updates;

pub use data::problem::{ExposureData, Outcome, Panel, Pools, Prior};
pub use fit::{fit, Posterior, Settings};
pub use forms::dense::DENSE_PERIODS;
pub use report::contrast::{contrast, Comparison, Contrasts};
pub use report::moments::Moments;
pub use report::record::Table;
pub use report::replicate::{draw_risks, Replicator};
pub use report::score::Scoring;
pub use report::variables::Variable;
