//! A regression on the groups with spike-and-slab priors. Exposure, change and baseline are each one.

mod block;
mod chunks;
mod covariance;
mod direction;
mod link;
mod selection;
mod state;
mod variance;

pub(crate) use block::Block;
pub(crate) use chunks::Chunks;
pub(crate) use covariance::Key;
pub(crate) use direction::GibbsDirection;
pub(crate) use link::Link;
pub(crate) use selection::{select_given_coefficients, Slab};
pub(crate) use state::Regression;
pub(crate) use variance::VarianceSampler;
