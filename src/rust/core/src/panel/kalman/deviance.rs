//! Minus twice a log likelihood, for four series at once.

use std::f64::consts::LN_2;

use crate::kernels::lanes::{Lanes, Simd, Values, WIDTH};

/// It is summed over calls. The determinant is kept as a product, to spare logarithms.
#[derive(Clone, Copy)]
pub struct Deviance {
    squares: Values,
    mantissa: Values,
    exponent: [i64; WIDTH],
}

impl Deviance {
    pub const ZERO: Self = Self { squares: [0.0; WIDTH], mantissa: [1.0; WIDTH], exponent: [0; WIDTH] };

    /// The most factors whose product cannot overflow.
    pub const FACTORS: usize = 8;

    #[inline(always)]
    pub fn add<S: Simd>(&mut self, squares: Lanes<S>) {
        self.squares = (Lanes(self.squares, squares.1) + squares).0;
    }

    #[inline(always)]
    pub fn multiply<S: Simd>(&mut self, factor: Lanes<S>) {
        self.mantissa = (Lanes(self.mantissa, factor.1) * factor).0;
        let is_extreme = |found: bool, value: &f64| found | (*value < 1e-25) | (*value > 1e25);
        if self.mantissa.iter().fold(false, is_extreme) {
            for (mantissa, exponent) in self.mantissa.iter_mut().zip(&mut self.exponent) {
                let bits = mantissa.to_bits() as i64;
                let power = (bits >> 52) - 1023;
                *exponent += power;
                *mantissa = f64::from_bits(bits.wrapping_sub(power << 52) as u64);
            }
        }
    }

    pub fn of_lane(&self, lane: usize) -> f64 {
        self.squares[lane] + self.mantissa[lane].ln() + self.exponent[lane] as f64 * LN_2
    }

    /// How much greater it is than `other`, in one lane.
    pub fn above(&self, other: &Self, lane: usize) -> f64 {
        let doublings = (self.exponent[lane] - other.exponent[lane]) as f64;
        (self.squares[lane] - other.squares[lane])
            + ((self.mantissa[lane] / other.mantissa[lane]).ln() + doublings * LN_2)
    }

    pub fn total(&self) -> f64 {
        let doublings = self.exponent.iter().sum::<i64>() as f64;
        self.squares.iter().sum::<f64>() + self.mantissa.iter().product::<f64>().ln() + doublings * LN_2
    }
}
