//! The arithmetic of a series in state-space form. Nothing here knows the priors or the order of the updates.

pub mod components;
pub mod deviance;
pub mod filter;
pub mod jumps;
pub mod template;
#[cfg(test)]
mod tests;
