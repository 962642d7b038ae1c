//! Difference in differences over many periods.
//!
//! A cell's mean is a structure (period, covariates, effect), plus its cohort's shift and its cluster's drift,
//! plus its group's shocks (a walk,
//! passing shocks and common courses, scaled by the group's volatility, and rare jumps), plus sampling error. The
//! shocks have a state-space form, so an iteration is linear in the groups and in the periods.
//!
//! Each folder uses only those before it: `data`, `kalman`, `covariates`, `model`, `updates`, `report`.

mod covariates;
mod data;
mod fit;
mod kalman;
mod model;
mod named;
mod report;
mod updates;

pub use data::problem::{
    Cohort, Difference, DifferencePrior, ExposureData, Nesting, Outcome, Panel, Pools, Prior,
};
pub use fit::{fit, fit_each, Posterior, Settings};
pub use report::contrast::{contrast, Comparison, Contrasts};
pub use report::moments::Moments;
pub use report::precision::Precision;
pub use report::record::Table;
pub use report::replicate::{draw_risks, Replicator};
pub use report::score::Scoring;
pub use report::variables::Variable;
