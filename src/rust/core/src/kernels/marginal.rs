//! The likelihood of one model (baseline or change) with the groups' true values integrated out.

use super::arrays::Vector;
use super::dispatch::kernel;
use super::lanes::{Lanes, Portable, Simd, WIDTH};

/// One model's estimates for the groups, with their sampling variances, fitted values and tau squared.
#[derive(Clone, Copy)]
pub struct Submodel<'a> {
    pub estimate: &'a Vector,
    pub variance: &'a Vector,
    pub fitted: &'a Vector,
    pub tau_squared: f64,
    /// Each group's own tau squared over `tau_squared`, from `exponentiate`.
    pub tau_ratios: &'a Vector,
}

/// Given the other model, `response` is normal about the fitted values, with variance `sampling_variance` + tau^2.
#[derive(Clone, Debug, PartialEq)]
pub struct Conditional {
    pub response: Vector,
    pub sampling_variance: Vector,
    pub weight: Vector,
    /// 1 for a group and 0 for padding.
    present: Vector,
}

impl Conditional {
    pub fn new(groups: usize) -> Self {
        let zeros = Vector::zeros(groups);
        let present = Vector::from_slice(&vec![1.0; groups]);
        Self { response: zeros.clone(), sampling_variance: zeros.clone(), weight: zeros, present }
    }

    /// Makes it the likelihood of values that are known without error. It sets no `weight`.
    pub fn set_exact(&mut self, values: &[f64]) {
        self.response.copy_from_slice(values);
        let padding = self.sampling_variance.lanes_mut(Portable).iter_mut().zip(self.present.lanes(Portable));
        padding.for_each(|(variance, &present)| *variance = Portable.splat(1.0) - present);
    }
}

kernel! {
    /// `covariance` and `determinant` complete each group's 2 x 2 sampling covariance.
    pub fn condition_on_other<simd>(own: Submodel, other: Submodel, covariance: &Vector, determinant: &Vector, out: &mut Conditional) {
        let present = out.present.lanes(simd);
        let lanes = present.len();
        let (estimate, variance) = (&own.estimate.lanes(simd)[..lanes], &own.variance.lanes(simd)[..lanes]);
        let (other_estimate, other_variance) = (&other.estimate.lanes(simd)[..lanes], &other.variance.lanes(simd)[..lanes]);
        let other_fitted = &other.fitted.lanes(simd)[..lanes];
        let (covariance, determinant) = (&covariance.lanes(simd)[..lanes], &determinant.lanes(simd)[..lanes]);
        let (response, sampling_variance) = (&mut out.response.lanes_mut(simd)[..lanes], &mut out.sampling_variance.lanes_mut(simd)[..lanes]);
        let weight = &mut out.weight.lanes_mut(simd)[..lanes];
        let (own_ratios, other_ratios) = (&own.tau_ratios.lanes(simd)[..lanes], &other.tau_ratios.lanes(simd)[..lanes]);
        for (lane, &present) in present.iter().enumerate() {
            let own_tau = simd.splat(own.tau_squared) * own_ratios[lane];
            let other_tau = simd.splat(other.tau_squared) * other_ratios[lane];
            let other_precision = simd.splat(1.0) / (other_tau + other_variance[lane]);
            let other_residual = other_estimate[lane] - other_fitted[lane];
            response[lane] = estimate[lane] - covariance[lane] * other_precision * other_residual;
            // Padding gets a variance of one, whose logarithm adds nothing to the deviance.
            sampling_variance[lane] = (variance[lane] * other_tau + determinant[lane]) * other_precision + (simd.splat(1.0) - present);
            weight[lane] = present / (own_tau + sampling_variance[lane]);
        }
    }
}

kernel! {
    /// Writes `weight * (response - fitted)` into `scores`.
    pub fn scores<simd>(response: &Vector, fitted: &Vector, weight: &Vector, scores: &mut Vector) {
        let inputs = response.lanes(simd).iter().zip(fitted.lanes(simd)).zip(weight.lanes(simd));
        for (score, ((&response, &fitted), &weight)) in scores.lanes_mut(simd).iter_mut().zip(inputs) {
            *score = weight * (response - fitted);
        }
    }
}

kernel! {
    /// Adds `sqrt(multiple * reference - weight) * normals` to `scores`.
    pub fn top_up_scores<simd>(reference: &Vector, multiple: f64, weight: &Vector, normals: &Vector, scores: &mut Vector) {
        let inputs = reference.lanes(simd).iter().zip(weight.lanes(simd)).zip(normals.lanes(simd));
        for (score, ((&reference, &weight), &normal)) in scores.lanes_mut(simd).iter_mut().zip(inputs) {
            *score = *score + (simd.splat(multiple) * reference - weight).sqrt() * normal;
        }
    }
}

kernel! {
    /// Minus twice the log likelihood at `tau_squared`, less a constant.
    pub fn deviance<simd>(conditional: &Conditional, fitted: &Vector, tau_squared: f64, tau_ratios: &Vector) -> f64 {
        let fitted = fitted.lanes(simd);
        let (response, sampling_variance) = (&conditional.response.lanes(simd)[..fitted.len()], &conditional.sampling_variance.lanes(simd)[..fitted.len()]);
        let present = &conditional.present.lanes(simd)[..fitted.len()];
        let (tau_squared, tau_ratios) = (simd.splat(tau_squared), &tau_ratios.lanes(simd)[..fitted.len()]);
        let mut squares = simd.splat(0.0);
        let mut variances = Product { mantissa: simd.splat(1.0), exponent: [0; WIDTH] };
        for (lane, &fitted) in fitted.iter().enumerate() {
            let variance = tau_squared * tau_ratios[lane] * present[lane] + sampling_variance[lane];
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

kernel! {
    /// Writes `exp(logs + step * direction)`, to eight digits for exponents up to 25 in size. Padding becomes one.
    pub fn exponentiate<simd>(logs: &Vector, step: f64, direction: &Vector, out: &mut Vector) {
        let inputs = logs.lanes(simd).iter().zip(direction.lanes(simd));
        for (out, (&log, &direction)) in out.lanes_mut(simd).iter_mut().zip(inputs) {
            // The series of a 256th of the exponent, squared eight times.
            let small = (log + simd.splat(step) * direction) * simd.splat(1.0 / 256.0);
            let mut value = simd.splat(1.0 / 720.0);
            for coefficient in [1.0 / 120.0, 1.0 / 24.0, 1.0 / 6.0, 0.5, 1.0, 1.0] {
                value = value * small + simd.splat(coefficient);
            }
            for _ in 0..8 {
                value = value * value;
            }
            *out = value;
        }
    }
}

/// A product of positive numbers with its exponent held apart: one logarithm in place of one a group.
struct Product<S: Simd> {
    mantissa: Lanes<S>,
    exponent: [i64; WIDTH],
}

impl<S: Simd> Product<S> {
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
