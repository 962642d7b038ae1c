//! What is given: the panel and its prior, and its cells laid out for arithmetic.

pub mod clusters;
pub mod grid;
pub mod observations;
pub mod problem;
