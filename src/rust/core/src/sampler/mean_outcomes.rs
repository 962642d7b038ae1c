//! A treatment's effect on the outcome's own scale, in the second period.

use crate::model::{two_values, Data};

/// Who counts equally in a mean.
#[derive(Clone, Copy, Debug)]
pub enum Average {
    Individuals,
    Groups,
}

#[derive(Clone, Copy, Debug)]
pub enum Mean {
    /// Of the groups that had the treatment: the higher of its two values, or a dose that is not zero.
    Treated,
    /// Of the same groups, had they not.
    Untreated,
    /// The change for one unit of treatment, over all groups: the contrast of two values, or a dose's slope.
    Difference,
}

/// Weighted totals, and their weights, by `Average` and `Mean`.
pub(super) struct MeanOutcomes([[(f64, f64); 3]; 2]);

impl MeanOutcomes {
    /// `at` gives a group's level and its effect, on the scale of the link.
    pub fn new(data: &Data, treatment: usize, at: impl Fn(usize) -> (f64, f64)) -> Self {
        let (values, family) = (&data.treatments[treatment], data.family);
        let arms = two_values(values);
        let mix = data.events.as_ref().map_or(&[0.0][..], |events| &events.mix);
        let mut sums = [[(0.0, 0.0); 3]; 2];
        for (group, (&value, &individuals)) in values.iter().zip(&data.weights).enumerate() {
            let (level, effect) = at(group);
            let mut means = [0.0; 3];
            for shift in mix {
                let mean_at = |dose: f64| family.mean(level + shift + effect * (dose - value));
                let found = match arms {
                    Some([lower, higher]) => {
                        let (treated, untreated) = (mean_at(higher), mean_at(lower));
                        [treated, untreated, (treated - untreated) / (higher - lower)]
                    }
                    None => {
                        let treated = mean_at(value);
                        [treated, mean_at(0.0), family.mean_slope(treated, effect)]
                    }
                };
                means.iter_mut().zip(found).for_each(|(mean, one)| *mean += one);
            }
            let treated =
                f64::from(arms.map_or(value != 0.0, |[lower, higher]| value > (lower + higher) / 2.0));
            for (sums, weight) in sums.iter_mut().zip([individuals, 1.0]) {
                for ((sum, mean), counted) in sums.iter_mut().zip(means).zip([treated, treated, 1.0]) {
                    sum.0 += counted * weight * (mean / mix.len() as f64);
                    sum.1 += counted * weight;
                }
            }
        }
        Self(sums)
    }

    pub fn get(&self, average: Average, mean: Mean) -> f64 {
        let (total, weight) = self.0[average as usize][mean as usize];
        total / weight
    }
}
