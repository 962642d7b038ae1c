//! Simulated data, and what is computed over many sets of it.

mod bias;
mod design;
mod study;

pub use bias::{bias, bias_in, Sample};
pub use design::{Design, Groups, Individuals, Sizes};
pub use study::{Estimate, Study};
