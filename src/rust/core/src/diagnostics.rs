//! Rank-normalised split R-hat and effective sample sizes (Vehtari, Gelman, Simpson, Carpenter and Buerkner,
//! 2021). They are here, and not taken from R's posterior package, because there they cost more than the fit.

use crate::statistics::{self, mean, quantile, sort_key, variance};

/// Autocovariances are summed directly, which is fast only if few are needed. Past this lag the effective
/// sample size is NaN, and the host finds it another way.
const LONGEST_LAG: usize = 400;

/// Each is NaN if the chains are too short or constant.
#[derive(Clone, Copy, Debug)]
pub struct Convergence {
    pub rhat: f64,
    pub ess_bulk: f64,
    pub ess_tail: f64,
}

/// For variables that all have the same number of draws and chains.
pub struct Diagnoser {
    draws: usize,
    /// The normal score of each rank among the draws of the split chains.
    scores: Vec<f64>,
}

impl Diagnoser {
    pub fn new(draws: usize, chains: usize, normal_quantile: impl Fn(f64) -> f64) -> Self {
        let size = draws / 2 * 2 * chains;
        let scores =
            (1..=size).map(|rank| normal_quantile((rank as f64 - 0.375) / (size as f64 + 0.25))).collect();
        Self { draws, scores }
    }

    /// `values` holds one chain after another. Also returns them sorted, which is most of the work.
    pub fn diagnose(&self, values: &[f64]) -> (Convergence, Vec<f64>) {
        let half = self.draws / 2;
        let sort = |values: &[f64]| statistics::sorted(values.iter().copied());
        if half < 3 {
            return (Convergence { rhat: f64::NAN, ess_bulk: f64::NAN, ess_tail: f64::NAN }, sort(values));
        }
        let halves =
            values.chunks_exact(self.draws).flat_map(|chain| [&chain[..half], &chain[self.draws - half..]]);
        let split = halves.collect::<Vec<_>>().concat();
        if values.iter().all(|&value| value == 0.0 || value == 1.0) {
            return diagnose_indicator(values, Chains::new(split, half));
        }
        let mut keyed: Vec<(i64, usize)> = split.iter().map(|&value| sort_key(value)).zip(0..).collect();
        keyed.sort_unstable_by_key(|&(key, _)| key);
        let ranked: Vec<(f64, usize)> = keyed.iter().map(|&(_, index)| (split[index], index)).collect();
        // Chains of odd length lost their middle draws in the split.
        let is_whole = split.len() == values.len();
        let sorted = if is_whole { ranked.iter().map(|&(value, _)| value).collect() } else { sort(values) };

        let median = quantile(&sorted, 0.5);
        let mut folded: Vec<(f64, usize)> =
            ranked.iter().map(|&(value, index)| ((value - median).abs(), index)).collect();
        // Two sorted runs, which the stable sort merges in one pass.
        folded.sort_by_key(|&(distance, _)| sort_key(distance));

        let bulk = Chains::new(self.normal_scores(&ranked), half);
        let [lower, upper] = [0.05, 0.95].map(|probability| {
            let cut = quantile(&sorted, probability);
            Chains::new(split.iter().map(|&value| f64::from(value <= cut)).collect(), half).effective_size()
        });
        let convergence = Convergence {
            rhat: bulk.rhat().max(Chains::new(self.normal_scores(&folded), half).rhat()),
            ess_bulk: bulk.effective_size(),
            ess_tail: if lower.is_nan() || lower < upper { lower } else { upper },
        };
        (convergence, sorted)
    }

    /// From values in ascending order, each with its place among the draws. Ties share their middle score.
    fn normal_scores(&self, ranked: &[(f64, usize)]) -> Vec<f64> {
        let mut scores = vec![0.0; ranked.len()];
        let mut below = 0;
        for ties in ranked.chunk_by(|left, right| left.0 == right.0) {
            let score =
                (self.scores[below + (ties.len() - 1) / 2] + self.scores[below + ties.len() / 2]) / 2.0;
            ties.iter().for_each(|&(_, index)| scores[index] = score);
            below += ties.len();
        }
        scores
    }
}

/// Ranking and folding only rescale an indicator, and it is its own tail, so nothing need be sorted.
fn diagnose_indicator(values: &[f64], chains: Chains) -> (Convergence, Vec<f64>) {
    let mut sorted = vec![1.0; values.len()];
    sorted[..values.iter().filter(|&&value| value == 0.0).count()].fill(0.0);
    let size = chains.effective_size();
    (Convergence { rhat: chains.rhat(), ess_bulk: size, ess_tail: size }, sorted)
}

/// Chains of equal length, each less its own mean.
struct Chains {
    deviations: Vec<f64>,
    length: usize,
    within: f64,
    /// The variance of the posterior, estimated from within and between chains.
    total: f64,
}

impl Chains {
    fn new(mut values: Vec<f64>, length: usize) -> Self {
        let mut means = Vec::new();
        for chain in values.chunks_exact_mut(length) {
            let centre = mean(chain);
            chain.iter_mut().for_each(|value| *value -= centre);
            means.push(centre);
        }
        let spread = dot(&values, &values) / values.len() as f64;
        let within = spread * length as f64 / (length as f64 - 1.0);
        Self { deviations: values, length, within, total: spread + variance(&means) }
    }

    fn rhat(&self) -> f64 {
        (self.total / self.within).sqrt()
    }

    fn autocorrelation(&self, lag: usize) -> f64 {
        let products: f64 =
            self.deviations.chunks_exact(self.length).map(|chain| dot(chain, &chain[lag..])).sum();
        1.0 - (self.within - products / self.deviations.len() as f64) / self.total
    }

    /// By Geyer's initial monotone sequence of sums of adjacent autocorrelations.
    fn effective_size(&self) -> f64 {
        let (mut lag, mut even, mut pair) = (0, 1.0, 1.0 + self.autocorrelation(1));
        let (mut least_pair, mut time) = (pair, -1.0);
        while pair > 0.0 && lag + 5 < self.length && lag < LONGEST_LAG {
            least_pair = least_pair.min(pair);
            time += 2.0 * least_pair;
            lag += 2;
            even = self.autocorrelation(lag);
            pair = even + self.autocorrelation(lag + 1);
        }
        if pair.is_nan() || lag == 0 || lag == LONGEST_LAG {
            return f64::NAN;
        }
        let size = self.deviations.len() as f64;
        size / (time + even.max(0.0)).max(1.0 / size.log10())
    }
}

/// Over the length of the shorter. Separate partial sums let the compiler use vector registers.
fn dot(left: &[f64], right: &[f64]) -> f64 {
    let len = left.len().min(right.len());
    let (left, right) = (left[..len].chunks_exact(8), right[..len].chunks_exact(8));
    let rest: f64 = left.remainder().iter().zip(right.remainder()).map(|(left, right)| left * right).sum();
    let mut sums = [0.0; 8];
    for (left, right) in left.zip(right) {
        sums.iter_mut().zip(left.iter().zip(right)).for_each(|(sum, (left, right))| *sum += left * right);
    }
    rest + sums.iter().sum::<f64>()
}
