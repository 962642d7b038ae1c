//! Four doubles that are worked on at once.

use std::ops::{Add, Div, Mul, Sub};

pub const WIDTH: usize = 4;

pub type Values = [f64; WIDTH];

/// A set of instructions. A value of the type shows that this processor has them, and takes no memory.
pub trait Simd: Copy {
    fn add(self, left: Values, right: Values) -> Values;
    fn sub(self, left: Values, right: Values) -> Values;
    fn mul(self, left: Values, right: Values) -> Values;
    fn div(self, left: Values, right: Values) -> Values;
    /// Zero for a negative value, which here is always rounding error.
    fn sqrt(self, values: Values) -> Values;
    /// The sum of each of four.
    fn sums(self, values: [Values; WIDTH]) -> Values;

    /// The `right` one where either is NaN.
    #[inline(always)]
    fn max(self, left: Values, right: Values) -> Values {
        std::array::from_fn(|lane| if left[lane] > right[lane] { left[lane] } else { right[lane] })
    }

    /// Two to the power of the whole number in each value's lowest bits.
    #[inline(always)]
    fn powers_of_two(self, values: Values) -> Values {
        std::array::from_fn(|lane| f64::from_bits(values[lane].to_bits().wrapping_add(1023) << 52))
    }

    #[inline(always)]
    fn splat(self, value: f64) -> Lanes<Self> {
        Lanes([value; WIDTH], self)
    }

    #[inline(always)]
    fn view(self, stored: &[Lanes]) -> &[Lanes<Self>] {
        const { assert!(size_of::<Self>() == 0 && align_of::<Self>() == 1) };
        // SAFETY: the instructions take no memory, so the layout is the same, and `self` shows that they exist.
        unsafe { std::slice::from_raw_parts(stored.as_ptr().cast(), stored.len()) }
    }

    #[inline(always)]
    fn view_mut(self, stored: &mut [Lanes]) -> &mut [Lanes<Self>] {
        const { assert!(size_of::<Self>() == 0 && align_of::<Self>() == 1) };
        // SAFETY: as in `view`, and the borrow is exclusive.
        unsafe { std::slice::from_raw_parts_mut(stored.as_mut_ptr().cast(), stored.len()) }
    }
}

/// Ordinary arithmetic, which every processor has.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Portable;

macro_rules! ordinary {
    ($($method:ident),*) => {$(
        #[inline(always)]
        fn $method(self, [a, b, c, d]: Values, [e, f, g, h]: Values) -> Values {
            [a.$method(e), b.$method(f), c.$method(g), d.$method(h)]
        }
    )*};
}

impl Simd for Portable {
    ordinary!(add, sub, mul, div);

    #[inline(always)]
    fn sqrt(self, values: Values) -> Values {
        values.map(|value| if value < 0.0 { 0.0 } else { value.sqrt() })
    }

    #[inline(always)]
    fn sums(self, [a, b, c, d]: [Values; WIDTH]) -> Values {
        [sum(a), sum(b), sum(c), sum(d)]
    }
}

#[inline(always)]
fn sum([a, b, c, d]: Values) -> f64 {
    (a + b) + (c + d)
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C, align(32))]
pub struct Lanes<S = Portable>(pub Values, pub S);

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH], Portable);
}

impl<S: Simd> Lanes<S> {
    #[inline(always)]
    pub fn sum(self) -> f64 {
        sum(self.0)
    }

    #[inline(always)]
    pub fn sqrt(self) -> Self {
        Self(self.1.sqrt(self.0), self.1)
    }

    /// One over the root, or zero for zero.
    #[inline(always)]
    pub fn inverse_root(self) -> Self {
        self.sqrt() / self.max(self.1.splat(f64::MIN_POSITIVE))
    }

    #[inline(always)]
    pub fn max(self, other: Self) -> Self {
        Self(self.1.max(self.0, other.0), self.1)
    }

    /// For values that are at most zero, to within a few parts in 1e16. Below -700 it is that of -700.
    #[inline(always)]
    pub fn exp(self) -> Self {
        // Adding this rounds to a whole number, which is then in the low bits.
        const ROUNDER: f64 = (3_u64 << 51) as f64;
        // The log of two, in two parts of which the first has few enough bits for exact multiples.
        const LN_2: [f64; 2] = [0.693_147_180_369_123_8, 1.908_214_929_270_587_7e-10];
        let (simd, value) = (self.1, self.max(self.1.splat(-700.0)));
        let rounded = value * simd.splat(std::f64::consts::LOG2_E) + simd.splat(ROUNDER);
        let doublings = rounded - simd.splat(ROUNDER);
        let rest = (value - doublings * simd.splat(LN_2[0])) - doublings * simd.splat(LN_2[1]);
        // The Pade approximant of order six.
        let square = rest * rest;
        let even =
            ((square + simd.splat(840.0)) * square + simd.splat(75_600.0)) * square + simd.splat(665_280.0);
        let odd =
            ((simd.splat(42.0) * square + simd.splat(10_080.0)) * square + simd.splat(332_640.0)) * rest;
        (even + odd) / (even - odd) * Self(simd.powers_of_two(rounded.0), simd)
    }

    /// The log of one more than values between zero and one, to within a few parts in 1e15.
    #[inline(always)]
    pub fn ln_1p(self) -> Self {
        // It is four times the inverse hyperbolic tangent of this, which is at most 0.172.
        let (simd, one) = (self.1, self.1.splat(1.0));
        let divisor = one + (one + self).sqrt();
        let ratio = self / (divisor * divisor);
        let (square, mut series) = (ratio * ratio, simd.splat(0.0));
        for term in (0..9).rev() {
            series = series * square + simd.splat(4.0 / f64::from(2 * term + 1));
        }
        ratio * series
    }

    #[inline(always)]
    pub fn sums([a, b, c, d]: [Self; WIDTH]) -> Values {
        a.1.sums([a.0, b.0, c.0, d.0])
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
    ($($operator:ident $method:ident),*) => {$(
        impl<S: Simd> $operator for Lanes<S> {
            type Output = Self;

            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.1.$method(self.0, other.0), self.1)
            }
        }
    )*};
}

lanewise!(Add add, Sub sub, Mul mul, Div div);
