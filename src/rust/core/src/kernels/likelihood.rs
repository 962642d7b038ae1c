//! The likelihood of one model (baseline or change) with the groups' true values integrated out.

use super::arrays::Vector;
use super::lanes::{Lanes, WIDTH};

/// One model's estimates for the groups, with their sampling variances, fitted values and tau squared.
#[derive(Clone, Copy)]
pub struct Side<'a> {
    pub estimate: &'a Vector,
    pub variance: &'a Vector,
    pub fitted: &'a Vector,
    pub tau_squared: f64,
}

/// Given the other model, `response` is normal about the fitted values, with variance `noise` + tau^2.
#[derive(Clone, Debug, PartialEq)]
pub struct Conditional {
    pub response: Vector,
    pub noise: Vector,
    pub weight: Vector,
    /// 1 for a group and 0 for padding.
    present: Vector,
}

impl Conditional {
    pub fn new(groups: usize) -> Self {
        let zeros = Vector::zeros(groups);
        let present = Vector::from_slice(&vec![1.0; groups]);
        Self { response: zeros.clone(), noise: zeros.clone(), weight: zeros, present }
    }
}

kernel! {
    /// `covariance` and `determinant` complete each group's 2 x 2 sampling covariance.
    pub fn condition_on_other(own: Side, other: Side, covariance: &Vector, determinant: &Vector, out: &mut Conditional) {
        let present = out.present.lanes::<AVX>();
        let lanes = present.len();
        let (estimate, variance) = (&own.estimate.lanes()[..lanes], &own.variance.lanes()[..lanes]);
        let (other_estimate, other_variance) = (&other.estimate.lanes()[..lanes], &other.variance.lanes()[..lanes]);
        let other_fitted = &other.fitted.lanes()[..lanes];
        let (covariance, determinant) = (&covariance.lanes()[..lanes], &determinant.lanes()[..lanes]);
        let (response, noise) = (&mut out.response.lanes_mut()[..lanes], &mut out.noise.lanes_mut()[..lanes]);
        let weight = &mut out.weight.lanes_mut()[..lanes];
        let (own_tau, other_tau) = (Lanes::splat(own.tau_squared), Lanes::splat(other.tau_squared));
        for (lane, &present) in present.iter().enumerate() {
            let other_precision = Lanes::ONE / (other_tau + other_variance[lane]);
            let other_residual = other_estimate[lane] - other_fitted[lane];
            response[lane] = estimate[lane] - covariance[lane] * other_precision * other_residual;
            // Padding gets a variance of one, whose logarithm adds nothing to the deviance.
            noise[lane] = (variance[lane] * other_tau + determinant[lane]) * other_precision + (Lanes::ONE - present);
            weight[lane] = present / (own_tau + noise[lane]);
        }
    }
}

kernel! {
    /// Writes `weight * (response - fitted)` into `scores`.
    pub fn scores(response: &Vector, fitted: &Vector, weight: &Vector, scores: &mut Vector) {
        let inputs = response.lanes::<AVX>().iter().zip(fitted.lanes()).zip(weight.lanes());
        for (score, ((&response, &fitted), &weight)) in scores.lanes_mut().iter_mut().zip(inputs) {
            *score = weight * (response - fitted);
        }
    }
}

kernel! {
    /// Adds `sqrt(multiple * reference - weight) * normals` to `scores`.
    pub fn top_up_scores(reference: &Vector, multiple: f64, weight: &Vector, normals: &Vector, scores: &mut Vector) {
        let inputs = reference.lanes::<AVX>().iter().zip(weight.lanes()).zip(normals.lanes());
        for (score, ((&reference, &weight), &normal)) in scores.lanes_mut().iter_mut().zip(inputs) {
            *score = *score + (Lanes::splat(multiple) * reference - weight).sqrt() * normal;
        }
    }
}

kernel! {
    /// Minus twice the log likelihood at `tau_squared`, less a constant.
    pub fn deviance(conditional: &Conditional, fitted: &Vector, tau_squared: f64) -> f64 {
        let fitted = fitted.lanes::<AVX>();
        let (response, noise) = (&conditional.response.lanes()[..fitted.len()], &conditional.noise.lanes()[..fitted.len()]);
        let present = &conditional.present.lanes()[..fitted.len()];
        let tau_squared = Lanes::splat(tau_squared);
        let mut squares = Lanes::ZERO;
        let mut variances = Product::ONE;
        for (lane, &fitted) in fitted.iter().enumerate() {
            let variance = tau_squared * present[lane] + noise[lane];
            let residual = response[lane] - fitted;
            squares = squares + residual * residual / variance;
            variances.mantissa = variances.mantissa * variance;
            if lane % 4 == 3 {
                variances.normalise();
            }
        }
        squares.sum() + variances.ln()
    }
}

/// A product of positive numbers with its exponent held apart: one logarithm in place of one a group.
struct Product<const AVX: bool> {
    mantissa: Lanes<AVX>,
    exponent: [i64; WIDTH],
}

impl<const AVX: bool> Product<AVX> {
    const ONE: Self = Self { mantissa: Lanes::ONE, exponent: [0; WIDTH] };

    #[inline(always)]
    fn normalise(&mut self) {
        const FRACTION_BITS: u64 = (1 << 52) - 1;
        for (mantissa, exponent) in self.mantissa.0.iter_mut().zip(&mut self.exponent) {
            let bits = mantissa.to_bits();
            *exponent += (bits >> 52) as i64 - 1023;
            *mantissa = f64::from_bits(bits & FRACTION_BITS | 1f64.to_bits());
        }
    }

    #[inline(always)]
    fn ln(mut self) -> f64 {
        self.normalise();
        let exponent: i64 = self.exponent.iter().sum();
        self.mantissa.0.iter().product::<f64>().ln() + exponent as f64 * std::f64::consts::LN_2
    }
}
