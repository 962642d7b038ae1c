//! The state of one Markov chain.

use super::exposure::Exposure;
use super::schedule::Schedule;
use super::settings::Sampler;
use super::tau::Tau;
use super::tuning::Tuner;
use super::workspace::Workspace;
use crate::error::Result;
use crate::likelihood::Likelihood;
use crate::model::{Model, BASELINE, CHANGE};
use crate::random::Stream;
use crate::regression::{Regression, Slab};

pub struct Chain<'a> {
    pub(super) model: &'a Model<'a>,
    pub(super) sampler: Sampler,
    pub(super) rng: Stream,
    pub(super) exposures: Vec<Exposure>,
    pub(super) outcome: [Regression; 2],
    pub(super) taus: [Tau; 2],
    pub(super) slab: Slab,
    pub(super) likelihood: Likelihood,
    /// Sweeps since `likelihood` was updated.
    pub(super) age: usize,
    pub(super) schedule: Schedule,
    pub(super) tuner: Tuner,
    pub(super) workspace: Workspace,
}

impl<'a> Chain<'a> {
    /// A chain at dispersed starting values.
    pub fn new(model: &'a Model, sampler: Sampler, mut rng: Stream) -> Result<Self> {
        let method = model.method;
        let mut outcome = [
            Regression::new(model, model.responses[CHANGE], &method.change, true)
                .with_effect_priors(model)
                .with_error_priors(model),
            Regression::new(model, model.responses[BASELINE], &method.baseline, method.baseline_treatment),
        ];
        outcome.iter_mut().for_each(|regression| regression.disperse(model, &mut rng));
        if method.shared {
            let [change, baseline] = &mut outcome;
            baseline.copy_indicators(change);
        }
        let mut exposures = Vec::new();
        if let Some(rules) = &method.exposure {
            exposures.extend(
                (0..model.data.treatments.len()).map(|index| Exposure::new(model, index, rules, &mut rng)),
            );
        }
        Ok(Self {
            model,
            sampler,
            workspace: Workspace::new(model, &outcome, exposures.iter().map(|exposure| &exposure.regression)),
            exposures,
            outcome,
            taus: [CHANGE, BASELINE].map(|submodel| Tau::new(model, submodel, &mut rng)),
            slab: Slab::new(&model.prior.coefficients),
            likelihood: Likelihood::new(model, &mut rng)?,
            age: 0,
            tuner: Tuner::new(model),
            schedule: Schedule { joint: method.shared, plain: false, scale_interval: 1, latent_interval: 1 },
            rng,
        })
    }
}
