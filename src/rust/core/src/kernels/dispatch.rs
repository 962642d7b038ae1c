//! Picks a kernel's version at run time.

/// The instructions that every processor of the target has.
#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
pub(crate) const BASELINE: super::neon::Neon = super::neon::Neon;
#[cfg(not(all(target_arch = "aarch64", target_feature = "neon")))]
pub(crate) const BASELINE: super::lanes::Portable = super::lanes::Portable;

/// Defines `name(..)`, which picks a version, and for tests `name::portable(..)`. The identifier in angle brackets
/// is the body's name for its [`Simd`](super::lanes::Simd) value.
macro_rules! kernel {
    (
        $(#[$meta:meta])*
        $visibility:vis fn $name:ident<$simd:ident>($($arg:ident: $type:ty),* $(,)?) $(-> $result:ty)? $body:block
    ) => {
        $visibility mod $name {
            use super::*;

            #[inline(always)]
            pub(super) fn generic($simd: impl Simd, $($arg: $type),*) $(-> $result)? $body

            pub(super) fn baseline($($arg: $type),*) $(-> $result)? {
                generic($crate::kernels::dispatch::BASELINE, $($arg),*)
            }

            #[cfg(test)]
            #[allow(dead_code)]
            pub(crate) fn portable($($arg: $type),*) $(-> $result)? {
                generic($crate::kernels::lanes::Portable, $($arg),*)
            }
        }

        $(#[$meta])*
        #[inline]
        $visibility fn $name($($arg: $type),*) $(-> $result)? {
            #[cfg(target_arch = "x86_64")]
            if let Some(proof) = $crate::kernels::avx2::Avx2::detect() {
                #[target_feature(enable = "avx2")]
                unsafe fn wide(proof: $crate::kernels::avx2::Avx2, $($arg: $type),*) $(-> $result)? {
                    $name::generic(proof, $($arg),*)
                }
                // SAFETY: `proof` shows that the processor has AVX2, which is all that `wide` asks.
                return unsafe { wide(proof, $($arg),*) };
            }
            $name::baseline($($arg),*)
        }
    };
}

pub(crate) use kernel;
