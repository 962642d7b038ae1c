//! Lanes as AVX instructions. Left to itself, the compiler vectorises across iterations instead, and spends half
//! its time shuffling.

use std::arch::x86_64::*;
use std::mem::transmute;

use super::lanes::{Simd, Values};

/// Proof that the processor has AVX2: only `detect` makes one, and every instruction below needs one.
#[derive(Clone, Copy)]
pub struct Avx2(());

impl Avx2 {
    #[inline(always)]
    pub fn detect() -> Option<Self> {
        is_x86_feature_detected!("avx2").then_some(Self(()))
    }
}

#[inline(always)]
fn load(values: Values) -> __m256d {
    // SAFETY: both types are four doubles.
    unsafe { transmute::<Values, __m256d>(values) }
}

#[inline(always)]
fn store(register: __m256d) -> Values {
    // SAFETY: both types are four doubles.
    unsafe { transmute::<__m256d, Values>(register) }
}

macro_rules! instructions {
    ($($method:ident $instruction:ident),*) => {$(
        #[inline(always)]
        fn $method(self, left: Values, right: Values) -> Values {
            // SAFETY: `self` is the proof.
            store(unsafe { $instruction(load(left), load(right)) })
        }
    )*};
}

impl Simd for Avx2 {
    instructions!(add _mm256_add_pd, sub _mm256_sub_pd, mul _mm256_mul_pd, div _mm256_div_pd, max _mm256_max_pd);

    #[inline(always)]
    fn powers_of_two(self, values: Values) -> Values {
        // SAFETY: `self` is the proof.
        store(unsafe {
            let biased = _mm256_add_epi64(_mm256_castpd_si256(load(values)), _mm256_set1_epi64x(1023));
            _mm256_castsi256_pd(_mm256_slli_epi64::<52>(biased))
        })
    }

    #[inline(always)]
    fn sqrt(self, values: Values) -> Values {
        // SAFETY: `self` is the proof.
        store(unsafe { _mm256_sqrt_pd(_mm256_max_pd(load([0.0; 4]), load(values))) })
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [Values; 4]) -> Values {
        // SAFETY: `self` is the proof.
        unsafe {
            let (front, back) = (_mm256_hadd_pd(load(a), load(b)), _mm256_hadd_pd(load(c), load(d)));
            let low = _mm256_permute2f128_pd::<0x20>(front, back);
            store(_mm256_add_pd(low, _mm256_permute2f128_pd::<0x31>(front, back)))
        }
    }
}
