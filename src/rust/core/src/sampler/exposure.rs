//! The regression of one treatment on the covariates: linear, or probit where it has two values.

use super::residual_sd::ResidualSd;
use super::settings::Sampler;
use super::workspace::{Known, Workspace};
use crate::model::{two_values, Model, Response, Rule};
use crate::random::Stream;
use crate::regression::{select_given_coefficients, Link, Regression, Slab};
use crate::statistics::squared_distance;

pub(super) struct Exposure {
    pub regression: Regression,
    /// The treatment, or for probit the latent normal behind it.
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
            Some([lower, higher]) => {
                let signs = values.iter().map(|value| (value - (lower + higher) / 2.0).signum());
                Link::probit(signs.collect(), regression.size())
            }
            None => ResidualSd::new(model, response, rng).into_link(),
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
        let fitted = &self.regression.fitted;
        let sums = (|response: &[f64]| squared_distance(response, fitted), || self.regression.penalty());
        if let Some(factor) = self.link.update(&mut self.response, fitted, sums, rng) {
            self.regression.stretch(factor);
        }
        let collapsed = sampler == Sampler::Collapsed;
        let known = Known { response: &self.response, variance: self.link.variance(), ratios: None };
        workspace.update_known(model, &mut self.regression, known, collapsed, rng);
        let alone = std::slice::from_mut(&mut self.regression);
        if !collapsed {
            select_given_coefficients(alone, rng);
        }
        slab.draw_precisions(alone, rng);
    }
}
