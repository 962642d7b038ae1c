//! The arithmetic of an iteration, four values at a time.
//!
//! Each kernel uses AVX2 or NEON where the processor has it, and plain arithmetic elsewhere. All do the same
//! operations in the same order, with no fused multiply-add, so the draws do not depend on which one ran.
//! `examples/floor.rs` measures them against nalgebra.

mod arrays;
#[cfg(target_arch = "x86_64")]
pub(crate) mod avx2;
pub(crate) mod dispatch;
pub(crate) mod lanes;
mod latent;
mod marginal;
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
pub(crate) mod neon;
mod products;
mod sweep;
#[cfg(test)]
mod tests;

pub use arrays::{Matrix, Vector};
pub use latent::draw_latent;
pub use marginal::{
    condition_on_other, deviance, exponentiate, scores, top_up_scores, Conditional, Submodel,
};
pub use products::{add_columns, add_product, column_products, weighted_gram, Span};
pub use sweep::{invert, Scratch};
