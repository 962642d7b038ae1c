//! Four doubles that are worked on at once.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;
use std::ops::{Add, Div, Mul, Sub};

pub const WIDTH: usize = 4;

/// With `AVX`, the arithmetic is written as AVX instructions: left to itself, the compiler vectorises across
/// iterations instead, and spends half its time shuffling. Only `kernel!` sets it, having checked the processor.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(32))]
pub struct Lanes<const AVX: bool = false>(pub [f64; WIDTH]);

impl<const AVX: bool> Lanes<AVX> {
    pub const ZERO: Self = Self([0.0; WIDTH]);
    pub const ONE: Self = Self([1.0; WIDTH]);

    #[inline(always)]
    pub fn splat(value: f64) -> Self {
        Self([value; WIDTH])
    }

    #[inline(always)]
    pub fn sum(self) -> f64 {
        (self.0[0] + self.0[1]) + (self.0[2] + self.0[3])
    }

    /// Zero for a negative value, which here is always rounding error.
    #[inline(always)]
    pub fn sqrt(self) -> Self {
        #[cfg(target_arch = "x86_64")]
        if AVX {
            // SAFETY: see the type.
            return Self::store(unsafe { _mm256_sqrt_pd(_mm256_max_pd(Self::ZERO.load(), self.load())) });
        }
        Self(self.0.map(|value| if value < 0.0 { 0.0 } else { value.sqrt() }))
    }

    /// The `sum` of each of four.
    #[inline(always)]
    pub fn sums([a, b, c, d]: [Self; WIDTH]) -> [f64; WIDTH] {
        #[cfg(target_arch = "x86_64")]
        if AVX {
            // SAFETY: see the type.
            return unsafe {
                let (front, back) = (_mm256_hadd_pd(a.load(), b.load()), _mm256_hadd_pd(c.load(), d.load()));
                let low = _mm256_permute2f128_pd::<0x20>(front, back);
                Self::store(_mm256_add_pd(low, _mm256_permute2f128_pd::<0x31>(front, back))).0
            };
        }
        [a.sum(), b.sum(), c.sum(), d.sum()]
    }

    #[inline(always)]
    pub fn view(stored: &[Lanes]) -> &[Self] {
        // SAFETY: `AVX` does not change the layout.
        unsafe { std::slice::from_raw_parts(stored.as_ptr().cast(), stored.len()) }
    }

    #[inline(always)]
    pub fn view_mut(stored: &mut [Lanes]) -> &mut [Self] {
        // SAFETY: as in `view`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(stored.as_mut_ptr().cast(), stored.len()) }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn load(self) -> __m256d {
        // SAFETY: both types are four doubles.
        unsafe { std::mem::transmute::<[f64; WIDTH], __m256d>(self.0) }
    }

    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    fn store(register: __m256d) -> Self {
        // SAFETY: both types are four doubles.
        Self(unsafe { std::mem::transmute::<__m256d, [f64; WIDTH]>(register) })
    }
}

#[inline(always)]
pub fn flatten(lanes: &[Lanes]) -> &[f64] {
    // SAFETY: `Lanes` is exactly WIDTH doubles, with no padding.
    unsafe { std::slice::from_raw_parts(lanes.as_ptr().cast(), lanes.len() * WIDTH) }
}

#[inline(always)]
pub fn flatten_mut(lanes: &mut [Lanes]) -> &mut [f64] {
    // SAFETY: as in `flatten`, and the borrow is exclusive.
    unsafe { std::slice::from_raw_parts_mut(lanes.as_mut_ptr().cast(), lanes.len() * WIDTH) }
}

macro_rules! lanewise {
    ($($operator:ident $method:ident $instruction:ident),*) => {$(
        impl<const AVX: bool> $operator for Lanes<AVX> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                #[cfg(target_arch = "x86_64")]
                if AVX {
                    // SAFETY: see the type.
                    return Self::store(unsafe { $instruction(self.load(), other.load()) });
                }
                let ([a, b, c, d], [e, f, g, h]) = (self.0, other.0);
                Self([a.$method(e), b.$method(f), c.$method(g), d.$method(h)])
            }
        }
    )*};
}

lanewise!(Add add _mm256_add_pd, Sub sub _mm256_sub_pd, Mul mul _mm256_mul_pd, Div div _mm256_div_pd);
