//! The unknowns of the outcome's model, their priors, and the likelihood that they give.

pub mod binomial;
pub mod cohorts;
pub mod columns;
pub mod drift;
pub mod jumps;
pub mod latents;
pub mod parts;
pub mod path;
pub mod paths;
pub mod scales;
pub mod shared_gains;
pub mod shifts;
pub mod shocks;
pub mod state;
pub mod variances;
pub mod volatility;
