//! A chain's present state, in the user's units. The host says which variables it wants, and in what order.

use super::chain::Chain;
use crate::error::{Error, Result};
use crate::family::over_mix;
use crate::model::{two_values, Model, Modifier, Role, BASELINE, CHANGE};
use crate::regression::Regression;

/// One of a chain's regressions.
#[derive(Clone, Copy, Debug)]
pub enum Equation {
    /// `CHANGE` or `BASELINE`.
    Outcome(usize),
    /// That of one treatment.
    Exposure(usize),
}

#[derive(Clone, Copy, Debug)]
pub enum Variable {
    /// Of a column of the design: the intercept, then the treatments, then the covariates.
    Coefficient(Equation, usize),
    /// A treatment's effect on the outcome's mean, and not on its link.
    MeanDifference(usize),
    /// Of `CHANGE` or `BASELINE`.
    Tau(usize),
    /// The sd of the noise in a cell of the median size, where that is learned.
    TauNoise,
    /// The coefficient of log tau_change on one of the treatments' `tau_scores`, counted across the treatments.
    TauSlope(usize),
    /// Of the normal from which a treatment's effect was drawn. Their mixture needs far fewer draws than the effect.
    EffectMean(usize),
    EffectSd(usize),
    /// Whether a candidate is in `CHANGE` or `BASELINE`.
    Included(usize, usize),
    /// Whether a candidate is in any exposure model.
    InExposure(usize),
}

/// Reads chosen variables from a chain. Its coefficients are held by position, and no longer by column.
pub struct Reader(Vec<Variable>);

impl Reader {
    pub fn new(chain: &Chain, variables: &[Variable]) -> Result<Self> {
        let located = variables.iter().map(|&variable| match variable {
            Variable::Coefficient(equation, column) => {
                let position = chain.regression(equation).position_of(column);
                let absent = || Error::Panic(format!("the model has no {variable:?}"));
                Ok(Variable::Coefficient(equation, position.ok_or_else(absent)?))
            }
            other => Ok(other),
        });
        located.collect::<Result<_>>().map(Self)
    }

    pub fn read<'a>(&'a self, chain: &'a Chain) -> impl Iterator<Item = f64> + 'a {
        self.0.iter().map(|&variable| match variable {
            Variable::Coefficient(equation, 0) => chain.regression(equation).intercept(),
            Variable::Coefficient(equation, position) => chain.regression(equation).coefficient(position),
            Variable::MeanDifference(treatment) => chain.mean_difference(treatment),
            Variable::Tau(submodel) => chain.taus[submodel].central.variance.sqrt() * chain.unit(),
            Variable::TauNoise => chain.likelihood.noise_variance().sqrt() * chain.unit(),
            Variable::TauSlope(score) => chain.taus[CHANGE].slope(score),
            Variable::EffectMean(treatment) => chain.effect_moments(treatment)[0],
            Variable::EffectSd(treatment) => chain.effect_moments(treatment)[1],
            Variable::Included(submodel, candidate) => {
                f64::from(chain.outcome[submodel].candidates[candidate].included)
            }
            // The exposure models' indicators are what the change model follows.
            Variable::InExposure(candidate) => {
                f64::from(chain.outcome[CHANGE].candidates[candidate].in_previous)
            }
        })
    }
}

impl Chain<'_> {
    fn regression(&self, equation: Equation) -> &Regression {
        match equation {
            Equation::Outcome(submodel) => &self.outcome[submodel],
            Equation::Exposure(treatment) => &self.exposures[treatment].regression,
        }
    }

    pub fn effect(&self, treatment: usize) -> f64 {
        self.outcome[CHANGE].coefficient(1 + treatment)
    }

    fn effect_moments(&self, treatment: usize) -> [f64; 2] {
        let [mean, variance] = self.workspace.conditional_moments(1 + treatment);
        [mean, variance.sqrt()]
            .map(|value| value * self.unit() / self.model.column_scales[1 + treatment].unit)
    }

    /// The change in the mean for one unit of treatment, averaged over the individuals after: the contrast of its
    /// two values if it has just two, and otherwise the slope.
    fn mean_difference(&self, treatment: usize) -> f64 {
        let data = self.model.data;
        let (values, family) = (&data.treatments[treatment], data.family);
        let (levels, common) = (two_values(values), self.effect(treatment));
        let (mut total, mut individuals) = (0.0, 0.0);
        for (group, (value, weight)) in values.iter().zip(&data.weights).enumerate() {
            let effect = common + self.modification(group);
            let level =
                self.latent_value(BASELINE, group) + self.latent_value(CHANGE, group) + data.offset(group);
            let difference = |level: f64| {
                let mean_at = |dose: f64| family.mean(level + effect * (dose - value));
                match levels {
                    Some([lower, higher]) => (mean_at(higher) - mean_at(lower)) / (higher - lower),
                    None => family.mean_slope(level, effect),
                }
            };
            individuals += weight;
            total += weight * over_mix(data.events.as_ref(), level, difference);
        }
        total / individuals
    }

    /// What the modifiers add to a group's effect.
    fn modification(&self, group: usize) -> f64 {
        let (model, change) = (self.model, &self.outcome[CHANGE]);
        let part = |modifier: &Modifier| {
            let position = change.position_of(model.treatment_columns().end + modifier.column)?;
            Some(change.coefficient(position) * modifier.values[group])
        };
        model.data.modifiers.iter().filter_map(part).sum()
    }

    pub(crate) fn latent_value(&self, submodel: usize, group: usize) -> f64 {
        self.model.responses[submodel].scale.to_user(self.likelihood.latent[submodel][group])
    }

    pub(crate) fn raw_change_variance(&self, group: usize) -> f64 {
        self.likelihood.raw_change_variance()[group] * self.unit().powi(2)
    }

    fn unit(&self) -> f64 {
        self.model.responses[CHANGE].scale.unit
    }

    fn exposure_regressions(&self) -> impl Iterator<Item = &Regression> {
        self.exposures.iter().map(|exposure| &exposure.regression)
    }

    /// Adds each candidate's conditional probabilities of being in change, baseline and exposure.
    pub(super) fn add_inclusion(&self, sums: &mut [[f64; 3]]) {
        for (index, sums) in sums.iter_mut().enumerate() {
            let probability = |regression: &Regression| regression.candidates[index].probability;
            sums[0] += probability(&self.outcome[CHANGE]);
            sums[1] += probability(&self.outcome[BASELINE]);
            sums[2] += 1.0
                - self.exposure_regressions().map(|exposure| 1.0 - probability(exposure)).product::<f64>();
        }
    }
}

/// Every term's probability of being in change, then in baseline, then in exposure (NaN if none is fitted),
/// from the candidates' sums over `draws`.
pub(super) fn inclusion(model: &Model, sums: &[[f64; 3]], draws: usize) -> Vec<f64> {
    let method = model.method;
    let mut table = Vec::new();
    for (index, rules) in
        [Some(&method.change), Some(&method.baseline), method.exposure.as_ref()].iter().enumerate()
    {
        let mut candidates = sums.iter().map(|sums| sums[index] / draws as f64);
        table.extend((0..method.change.len()).map(|term| match rules.map(|rules| rules[term].role) {
            None => f64::NAN,
            Some(Role::Absent) => 0.0,
            Some(Role::Always) => 1.0,
            Some(Role::Selected) => candidates.next().unwrap_or(f64::NAN),
        }));
    }
    table
}
