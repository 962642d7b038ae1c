//! Lanes as pairs of NEON instructions. Left to itself, the compiler keeps most of a product's sums scalar.

use std::arch::aarch64::*;
use std::mem::transmute;

use super::lanes::{Simd, Values};

/// This module is compiled only for targets that promise NEON, which is all that its instructions ask.
#[derive(Clone, Copy)]
pub struct Neon;

#[inline(always)]
fn load(values: Values) -> [float64x2_t; 2] {
    // SAFETY: both types are four doubles.
    unsafe { transmute::<Values, [float64x2_t; 2]>(values) }
}

#[inline(always)]
fn store(registers: [float64x2_t; 2]) -> Values {
    // SAFETY: both types are four doubles.
    unsafe { transmute::<[float64x2_t; 2], Values>(registers) }
}

macro_rules! instructions {
    ($($method:ident $instruction:ident),*) => {$(
        #[inline(always)]
        fn $method(self, left: Values, right: Values) -> Values {
            let ([a, b], [c, d]) = (load(left), load(right));
            // SAFETY: the target has NEON.
            store(unsafe { [$instruction(a, c), $instruction(b, d)] })
        }
    )*};
}

impl Simd for Neon {
    instructions!(add vaddq_f64, sub vsubq_f64, mul vmulq_f64, div vdivq_f64);

    #[inline(always)]
    fn sqrt(self, values: Values) -> Values {
        // A comparison, since NEON's maximum would change the sign of a negative zero.
        // SAFETY: the target has NEON.
        let root = |pair| unsafe { vsqrtq_f64(vbslq_f64(vcltzq_f64(pair), vdupq_n_f64(0.0), pair)) };
        let [front, back] = load(values);
        store([root(front), root(back)])
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [Values; 4]) -> Values {
        let ([a, b], [c, d]) = ([load(a), load(b)], [load(c), load(d)]);
        // SAFETY: the target has NEON.
        unsafe {
            let front = vpaddq_f64(vpaddq_f64(a[0], a[1]), vpaddq_f64(b[0], b[1]));
            store([front, vpaddq_f64(vpaddq_f64(c[0], c[1]), vpaddq_f64(d[0], d[1]))])
        }
    }
}
