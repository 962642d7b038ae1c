//! The regression of one treatment on the covariates: linear, or probit where it has two values.

use super::residual_sd::ResidualSd;
use super::settings::Sampler;
use super::workspace::{Known, Workspace};
use crate::model::{two_values, Model, Response, Rule};
use crate::random::{normal_above, ChiSquared, Stream};
use crate::regression::{select_given_coefficients, Regression, Slab};
use crate::statistics::squared_distance;

enum Link {
    Linear(ResidualSd),
    /// `signs` is 1 for the higher of the two values and -1 for the lower.
    Probit {
        signs: Vec<f64>,
        chi_squared: ChiSquared,
    },
}

pub(super) struct Exposure {
    pub regression: Regression,
    /// The treatment, or for probit the latent normal behind it (Albert and Chib, 1993).
    response: Vec<f64>,
    link: Link,
}

impl Exposure {
    pub fn new(model: &Model, treatment: usize, rules: &[Rule], rng: &mut Stream) -> Self {
        let values = &model.data.treatments[treatment];
        let levels = two_values(values);
        let response = if levels.is_some() { Response::PROBIT } else { model.linear_exposure(treatment) };
        let mut regression = Regression::new(model, response, rules, false);
        regression.disperse(model, rng);
        let link = match levels {
            Some([lower, higher]) => Link::Probit {
                signs: values.iter().map(|value| (value - (lower + higher) / 2.0).signum()).collect(),
                chi_squared: ChiSquared::new((values.len() + regression.size()) as f64),
            },
            None => Link::Linear(ResidualSd::new(model, response, rng)),
        };
        Self { regression, response: model.x.column(1 + treatment).to_vec(), link }
    }

    pub fn update(
        &mut self,
        model: &Model,
        sampler: Sampler,
        slab: &Slab,
        workspace: &mut Workspace,
        rng: &mut Stream,
    ) {
        let variance = self.update_link(rng);
        let collapsed = sampler == Sampler::Collapsed;
        let known = Known { response: &self.response, variance, ratios: None };
        workspace.update_known(model, &mut self.regression, known, collapsed, rng);
        let alone = std::slice::from_mut(&mut self.regression);
        if !collapsed {
            select_given_coefficients(alone, rng);
        }
        slab.draw_precisions(alone, rng);
    }

    /// Draws the link's own unknowns, and returns the variance of `response`.
    fn update_link(&mut self, rng: &mut Stream) -> f64 {
        let fitted = &self.regression.fitted;
        match &mut self.link {
            Link::Linear(sd) => {
                sd.draw_given_residuals(squared_distance(&self.response, fitted), rng);
                sd.variance
            }
            Link::Probit { signs, chi_squared } => {
                for ((latent, fitted), sign) in self.response.iter_mut().zip(fitted.iter()).zip(signs.iter())
                {
                    *latent = fitted + sign * normal_above(-sign * fitted, rng);
                }
                // Latents and coefficients hold back each other's size, so they are also stretched together
                // (Liu and Sabatti, 2000).
                let squares = squared_distance(&self.response, fitted) + self.regression.penalty();
                let factor = (chi_squared.draw(rng) / squares).sqrt();
                self.response.iter_mut().for_each(|latent| *latent *= factor);
                self.regression.stretch(factor);
                1.0
            }
        }
    }
}
