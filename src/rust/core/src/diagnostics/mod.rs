//! Rank-normalised split R-hat and effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and Buerkner,
//! 2021). They are here, and not taken from R's posterior package, because there they cost more than the fit.

mod chains;

use crate::statistics::{self, describe, quantile, sort_key, sum_of};
use chains::{Centred, Chains, Flags};

/// For variables that all have the same number of draws and chains.
pub struct Diagnoser {
    draws: usize,
    /// The normal score of each rank among the draws of the split chains.
    scores: Vec<f64>,
}

impl Diagnoser {
    pub fn new(draws: usize, chains: usize, normal_quantile: impl Fn(f64) -> f64) -> Self {
        let size = draws / 2 * 2 * chains;
        let score = |rank: usize| normal_quantile((rank as f64 - 0.375) / (size as f64 + 0.25));
        let lower: Vec<f64> = (1..=size / 2).map(score).collect();
        let scores = lower.iter().copied().chain(lower.iter().rev().map(|score| -score)).collect();
        Self { draws, scores }
    }

    /// What [`describe`] gives, and then R-hat and the bulk and tail effective sample sizes. Those are NaN if the
    /// chains are too short or constant. `values` holds one chain after another.
    pub fn summarise(&self, values: &[f64], probabilities: &[f64]) -> Vec<f64> {
        let (summary, convergence) = if self.draws / 2 < 3 {
            (describe(&statistics::sorted(values.iter().copied()), probabilities), [f64::NAN; 3])
        } else if values.chunks(64).all(are_flags) {
            // Ranking and folding only rescale an indicator, and it is its own tail, so nothing need be sorted.
            let chains = self.flags(values, |value| value == 1.0);
            let size = chains.effective_size();
            (describe_indicator(values, probabilities), [chains.rhat(), size, size])
        } else {
            let (convergence, sorted) = self.diagnose(values);
            (describe(&sorted, probabilities), convergence)
        };
        [&summary[..], &convergence].concat()
    }

    pub fn rhat(&self, values: &[f64]) -> f64 {
        self.summarise(values, &[])[2]
    }

    /// The Monte Carlo errors of some quantiles, in standard deviations. The density is taken from the draws within one
    /// error, as the posterior package does, or within three if that is lower, since the first is noisy.
    pub fn quantile_errors<const N: usize>(&self, values: &[f64], probabilities: [f64; N]) -> [f64; N] {
        let (sorted, count) = (statistics::sorted(values.iter().copied()), values.len() as f64);
        let (sd, ranked) =
            (statistics::variance(values).sqrt(), |rank: f64| sorted[rank.clamp(1.0, count) as usize - 1]);
        probabilities.map(|probability| {
            let cut = quantile(&sorted, probability);
            let size = self.flags(values, |value| value <= cut).effective_size();
            if size.is_nan() {
                return f64::NAN;
            }
            // The mean and sd of the beta distribution of the quantile's true level.
            let level = (size * probability + 1.0) / (size + 2.0);
            let error = (level * (1.0 - level) / (size + 3.0)).sqrt();
            let within = |errors: f64| {
                let [low, high] = [-errors, errors].map(|errors| count * (level + errors * error));
                (ranked(high.ceil()) - ranked(low.floor())) / (2.0 * errors)
            };
            within(1.0).max(within(3.0)) / sd
        })
    }

    /// Chains of odd length lose their middle draws.
    fn halves<'a>(&self, values: &'a [f64]) -> impl Iterator<Item = &'a [f64]> {
        let (draws, half) = (self.draws, self.draws / 2);
        values.chunks_exact(draws).flat_map(move |chain| [&chain[..half], &chain[draws - half..]])
    }

    fn flags(&self, values: &[f64], is_set: impl Fn(f64) -> bool) -> Chains<Flags> {
        Chains::new(self.halves(values).map(|half| Flags::new(half, &is_set)))
    }

    /// Also returns the values sorted, which is most of the work.
    fn diagnose(&self, values: &[f64]) -> ([f64; 3], Vec<f64>) {
        let split = self.halves(values).collect::<Vec<_>>().concat();
        let mut ranked = ranked(&split);
        let sorted = if split.len() == values.len() {
            ranked.iter().map(|&(value, _)| value).collect()
        } else {
            statistics::sorted(values.iter().copied())
        };
        let mut scores = split;
        let bulk = self.normal_scores(&ranked, &mut scores);
        let (rhat, ess_bulk) = (bulk.rhat(), bulk.effective_size());

        let median = quantile(&sorted, 0.5);
        let below = ranked.partition_point(|&(value, _)| value < median);
        ranked.iter_mut().for_each(|(value, _)| *value = (*value - median).abs());
        // Two sorted runs, which the stable sort merges in one pass.
        ranked[..below].reverse();
        ranked.sort_by_key(|&(distance, _)| distance.to_bits());
        let folded_rhat = self.normal_scores(&ranked, &mut scores).rhat();

        let [lower, upper] = [0.05, 0.95].map(|probability| {
            let cut = quantile(&sorted, probability);
            self.flags(values, |value| value <= cut).effective_size()
        });
        let ess_tail = if lower.is_nan() || lower < upper { lower } else { upper };
        ([rhat.max(folded_rhat), ess_bulk, ess_tail], sorted)
    }

    /// From values in ascending order, each with its place among the draws. Ties share their middle score.
    fn normal_scores<'a>(&self, ranked: &[(f64, usize)], scores: &'a mut [f64]) -> Chains<Centred<'a>> {
        let mut below = 0;
        for ties in ranked.chunk_by(|left, right| left.0 == right.0) {
            let score =
                (self.scores[below + (ties.len() - 1) / 2] + self.scores[below + ties.len() / 2]) / 2.0;
            ties.iter().for_each(|&(_, index)| scores[index] = score);
            below += ties.len();
        }
        Chains::new(scores.chunks_exact_mut(self.draws / 2).map(Centred::new))
    }
}

/// The values in ascending order, each with its place.
fn ranked(values: &[f64]) -> Vec<(f64, usize)> {
    // Plain integers sort twice as fast as pairs, so each place takes the last bits of its value's key.
    let places = values.len().next_power_of_two() as i64 - 1;
    let mut keys: Vec<i64> =
        values.iter().zip(0..).map(|(&value, place)| sort_key(value) & !places | place).collect();
    keys.sort_unstable();
    let entry = |key: i64| (values[(key & places) as usize], (key & places) as usize);
    let mut ranked: Vec<(f64, usize)> = keys.into_iter().map(entry).collect();
    // Only values that differ in those bits alone can be out of order.
    ranked.sort_by_key(|&(value, _)| sort_key(value));
    ranked
}

/// Without a branch, which an indicator would often mispredict.
fn are_flags(values: &[f64]) -> bool {
    values.iter().fold(true, |all, &value| all & ((value == 0.0) | (value == 1.0)))
}

fn describe_indicator(values: &[f64], probabilities: &[f64]) -> Vec<f64> {
    let (count, ones) = (values.len() as f64, sum_of(values, |value| value));
    let zeros = count - ones;
    let quantiles =
        probabilities.iter().map(|probability| (probability * (count - 1.0) - (zeros - 1.0)).clamp(0.0, 1.0));
    [ones / count, (ones * zeros / count / (count - 1.0)).sqrt()].into_iter().chain(quantiles).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn values_that_differ_in_their_last_bits_are_ranked() {
        let values = [3.0, 1.0, -2.0, 0.0, -1.0].map(|steps| -1.5 + steps * f64::EPSILON);
        assert_eq!(ranked(&values), [2, 4, 3, 1, 0].map(|place| (values[place], place)));
    }

    #[test]
    fn an_indicator_is_described_as_any_other_variable() {
        let probabilities = [0.0, 0.025, 0.3, 0.5, 0.975, 1.0];
        for zeros in 0..=8 {
            let sorted: Vec<f64> = (0..8).map(|draw| f64::from(draw >= zeros)).collect();
            let pairs = describe_indicator(&sorted, &probabilities)
                .into_iter()
                .zip(describe(&sorted, &probabilities));
            pairs.for_each(|(found, expected)| assert!((found - expected).abs() < 1e-14, "{zeros} zeros"));
        }
    }
}
