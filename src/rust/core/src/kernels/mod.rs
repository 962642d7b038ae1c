//! The arithmetic of an iteration, four values at a time.
//!
//! Each kernel is compiled twice, and uses AVX2 where the processor has it. Both versions do the same
//! operations in the same order, with no fused multiply-add, so the draws do not depend on which one ran.
//! `examples/floor.rs` measures them against nalgebra.

/// Defines `name(..)`, which picks a version at run time, and `name::portable(..)`. The body sees `AVX`.
macro_rules! kernel {
    ($(#[$meta:meta])* pub fn $name:ident($($arg:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block) => {
        pub mod $name {
            use super::*;

            #[inline(always)]
            pub(super) fn generic<const AVX: bool>($($arg: $type),*) $(-> $result)? $body

            pub fn portable($($arg: $type),*) $(-> $result)? {
                generic::<false>($($arg),*)
            }
        }

        $(#[$meta])*
        #[inline]
        pub fn $name($($arg: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if std::arch::is_x86_feature_detected!("avx2") {
                #[target_feature(enable = "avx2")]
                unsafe fn wide($($arg: $type),*) $(-> $result)? {
                    $name::generic::<true>($($arg),*)
                }
                // SAFETY: the processor has AVX2, which is all that `wide` asks.
                return unsafe { wide($($arg),*) };
            }
            $name::portable($($arg),*)
        }
    };
}

mod arrays;
mod lanes;
mod likelihood;
mod products;
mod sweep;
#[cfg(test)]
mod tests;
mod truth;

pub use arrays::{Matrix, Vector};
pub use likelihood::{condition_on_other, deviance, scores, top_up_scores, Conditional, Side};
pub use products::{add_columns, add_product, column_products, weighted_gram, Span};
pub use sweep::{invert, rank_one_update, Scratch};
pub use truth::draw_truth;
