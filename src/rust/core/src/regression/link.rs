//! The link of an exposure model, for two periods and for panels. Given its unknowns, the rest is a normal regression.

use rand::Rng;

use super::variance::VarianceSampler;
use crate::random::{normal_above, ChiSquared};

pub(crate) enum Link {
    Linear {
        variance: f64,
        sampler: VarianceSampler,
    },
    /// The response is the latent normal behind a treatment that has two values (Albert and Chib, 1993).
    Probit {
        signs: Vec<f64>,
        chi_squared: ChiSquared,
    },
}

impl Link {
    /// `signs` is 1 for the higher of the two values and -1 for the lower.
    pub fn probit(signs: Vec<f64>, coefficients: usize) -> Self {
        Self::Probit { chi_squared: ChiSquared::new((signs.len() + coefficients) as f64), signs }
    }

    /// Of the response about its fitted values.
    pub fn variance(&self) -> f64 {
        match self {
            Self::Linear { variance, .. } => *variance,
            Self::Probit { .. } => 1.0,
        }
    }

    /// Draws the link's own unknowns, and returns any factor that the coefficients must be multiplied by. `squares` sums
    /// a response's squared residuals, and `penalty` the coefficients' squares over their prior variances.
    pub fn update(
        &mut self,
        response: &mut [f64],
        fitted: &[f64],
        (squares, penalty): (impl FnOnce(&[f64]) -> f64, impl FnOnce() -> f64),
        rng: &mut impl Rng,
    ) -> Option<f64> {
        match self {
            Self::Linear { variance, sampler } => {
                *variance = sampler.draw(*variance, squares(response), rng);
                None
            }
            Self::Probit { signs, chi_squared } => {
                for ((latent, fitted), sign) in response.iter_mut().zip(fitted).zip(signs.iter()) {
                    *latent = fitted + sign * normal_above(-sign * fitted, rng);
                }
                // Latents and coefficients hold back each other's size, so they are also stretched together
                // (Liu and Sabatti, 2000).
                let factor = (chi_squared.draw(rng) / (squares(response) + penalty())).sqrt();
                response.iter_mut().for_each(|latent| *latent *= factor);
                Some(factor)
            }
        }
    }
}
