//! A chain's present state, in the user's units.

use super::Chain;
use crate::model::{two_values, Family, Model, Role, Rule, BASELINE, CHANGE};
use crate::noise::expit;
use crate::regression::Regression;

/// The number of values in one draw. See [`Chain::write_draw`].
pub fn draw_size(model: &Model) -> usize {
    let (data, method) = (model.data, model.method);
    let treatments = data.treatments.len();
    let columns = |rules: &[Rule]| {
        1 + data.column_term.iter().filter(|&&term| rules[term].role != Role::Absent).count()
    };
    let selected = method.change.iter().filter(|rule| rule.role == Role::Selected).count();
    let exposure = method.exposure.as_ref().map_or(0, |rules| treatments * columns(rules) + selected);
    let per_treatment =
        1 + usize::from(data.family == Family::Binomial) + usize::from(method.baseline_treatment);
    per_treatment * treatments
        + columns(&method.change)
        + columns(&method.baseline)
        + 2
        + 2 * selected
        + exposure
}

impl Chain<'_> {
    /// In order: the effects; for binomial, the risk differences; the other coefficients of change, those of
    /// baseline and those of each exposure; tau for change and baseline; the indicators of change, baseline and
    /// exposure.
    pub fn write_draw(&self, out: &mut [f64]) {
        let treatments = self.model.data.treatments.len();
        let mut rest = out;
        let mut take = |len: usize| {
            let (front, back) = std::mem::take(&mut rest).split_at_mut(len);
            rest = back;
            front
        };
        let risks = if self.model.data.family == Family::Binomial { treatments } else { 0 };
        let change = take(risks + self.outcome[CHANGE].size());
        self.outcome[CHANGE].write_coefficients(self.model, &mut change[risks..]);
        // The intercept moves behind the effects.
        change[risks + treatments] = change[risks];
        let (effects, risk_differences) = change[..treatments + risks].split_at_mut(treatments);
        effects.iter_mut().enumerate().for_each(|(treatment, out)| *out = self.effect(treatment));
        risk_differences
            .iter_mut()
            .enumerate()
            .for_each(|(treatment, out)| *out = self.risk_difference(treatment));
        for regression in [&self.outcome[BASELINE]].into_iter().chain(self.exposure_regressions()) {
            regression.write_coefficients(self.model, take(regression.size()));
        }
        take(2).copy_from_slice(&self.tau_squared().map(|variance| variance.sqrt() * self.unit()));
        for regression in &self.outcome {
            let out = take(regression.candidates.len()).iter_mut();
            out.zip(&regression.candidates).for_each(|(out, candidate)| *out = f64::from(candidate.included));
        }
        // Where an exposure model is fitted, its indicators are what the change model follows.
        for (out, candidate) in rest.iter_mut().zip(&self.outcome[CHANGE].candidates) {
            *out = f64::from(candidate.in_previous);
        }
    }

    pub fn effect(&self, treatment: usize) -> f64 {
        self.outcome[CHANGE].coefficient(self.model, 1 + treatment)
    }

    /// The change in risk for one unit of treatment, averaged over the individuals after: the contrast of its
    /// two values if it has just two, and otherwise the slope.
    fn risk_difference(&self, treatment: usize) -> f64 {
        let (values, effect) = (&self.model.data.treatments[treatment], self.effect(treatment));
        let levels = two_values(values);
        let (mut total, mut individuals) = (0.0, 0.0);
        for (group, (value, cell)) in values.iter().zip(&self.model.data.after).enumerate() {
            let logit = self.true_value(BASELINE, group)
                + self.true_value(CHANGE, group)
                + self.model.data.offset(group);
            let risk_at = |level: f64| expit(logit + effect * (level - value));
            individuals += cell.n;
            total += cell.n
                * match levels {
                    Some([lower, higher]) => (risk_at(higher) - risk_at(lower)) / (higher - lower),
                    None => {
                        let risk = expit(logit);
                        effect * risk * (1.0 - risk)
                    }
                };
        }
        total / individuals
    }

    pub(crate) fn true_value(&self, side: usize, group: usize) -> f64 {
        self.model.responses[side].scale.to_user(self.noise.truth[side][group])
    }

    pub(crate) fn raw_change_variance(&self, group: usize) -> f64 {
        self.noise.raw_change_variance()[group] * self.unit().powi(2)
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
