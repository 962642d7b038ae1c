//! How the treatments sort the groups: into arms that share variances, and along the scores that tau_change follows.

use crate::statistics::{mean, quantile, sorted};

/// A dose counts as at most this many typical distances from the median.
const FARTHEST_DOSE: f64 = 1e3;

/// The lower and the higher value of a column that has just two.
pub(crate) fn two_values(column: &[f64]) -> Option<[f64; 2]> {
    let lowest = column.iter().copied().fold(f64::INFINITY, f64::min);
    let highest = column.iter().copied().fold(f64::NEG_INFINITY, f64::max);
    // A treatment that entered as a difference may carry rounding error.
    let slack = 1e-9 * (highest - lowest);
    column
        .iter()
        .all(|&value| value - lowest <= slack || highest - value <= slack)
        .then_some([lowest, highest])
}

fn is_higher(value: f64, [lower, higher]: [f64; 2]) -> bool {
    value > (lower + higher) / 2.0
}

/// Each group's arm, counted from zero: one for each combination of the treatments that have two values.
pub(super) fn arms(treatments: &[Vec<f64>]) -> Vec<usize> {
    let mut arms = vec![0; treatments[0].len()];
    for (values, levels) in treatments.iter().filter_map(|values| Some((values, two_values(values)?))) {
        let (mut renumbered, mut count) = (vec![None; 2 * arms.len()], 0);
        for (arm, &value) in arms.iter_mut().zip(values) {
            *arm = *renumbered[2 * *arm + usize::from(is_higher(value, levels))].get_or_insert_with(|| {
                count += 1;
                count - 1
            });
        }
    }
    arms
}

/// The scores on which log tau_change is linear, at the values `at` of a treatment that was fitted at `fitted`.
/// Each has mean zero over `fitted`.
///
/// Two values give one score, the arm. A dose gives a slope and a curve, since an effect that varies spreads the
/// changes at both ends of a dose. Far out, such a spread grows in proportion to the dose, so both scores grow as
/// its logarithm, and are measured by medians: one extreme dose then moves neither the others nor its own far.
pub fn tau_scores(fitted: &[f64], at: &[f64]) -> Vec<Vec<f64>> {
    let centred = |score: &dyn Fn(f64) -> f64| {
        let centre = mean(&fitted.iter().map(|&value| score(value)).collect::<Vec<_>>());
        at.iter().map(|&value| score(value) - centre).collect()
    };
    if let Some([lower, higher]) = two_values(fitted) {
        return vec![centred(&|value| ((value - lower) / (higher - lower)).clamp(0.0, 1.0))];
    }
    let doses = sorted(fitted.iter().copied());
    let (median, rounding) = (quantile(&doses, 0.5), 1e-9 * (doses[doses.len() - 1] - doses[0]));
    let distances = doses.iter().map(|dose| (dose - median).abs()).filter(|&distance| distance > rounding);
    let typical = quantile(&sorted(distances), 0.5);
    let distance = |dose: f64| ((dose - median) / typical).clamp(-FARTHEST_DOSE, FARTHEST_DOSE);
    vec![centred(&|dose| distance(dose).asinh() / 2.0), centred(&|dose| distance(dose).powi(2).ln_1p() / 2.0)]
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn two_valued_treatments_cross_into_arms_and_a_dose_adds_none() {
        let (first, second, dose) =
            (vec![5.0, 5.0, 7.0, 7.0, 5.0], vec![1.0, 0.0, 0.0, 0.0, 1.0], vec![1.0, 2.0, 3.0, 4.0, 5.0]);
        assert_eq!(arms(&[first, dose.clone(), second]), [0, 1, 2, 2, 0]);
        assert_eq!(arms(&[dose]), [0; 5]);
    }

    #[test]
    fn an_extreme_dose_leaves_the_differences_between_the_others_scores() {
        let gap = |extreme: f64| {
            let scores = tau_scores(&[1.0, 2.0, 3.0, 4.0, extreme], &[1.0, 4.0]);
            [0, 1].map(|score| scores[score][1] - scores[score][0])
        };
        assert!(gap(6.0).iter().zip(gap(1e6)).all(|(near, far)| (near - far).abs() < 1e-12));
    }
}
