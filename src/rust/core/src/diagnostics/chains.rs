//! R-hat and the effective sample size of chains of equal length.

use crate::statistics::{sum_of, variance};

/// Autocovariances are summed directly, which is fast only if few are needed. Past this lag the effective
/// sample size is NaN, and the host finds it another way.
const LONGEST_LAG: usize = 400;

pub(super) trait Series {
    fn len(&self) -> usize;
    fn mean(&self) -> f64;
    /// The sum of the products of deviations from the mean that are `lag` apart.
    fn products(&self, lag: usize) -> f64;
}

/// A chain, less its own mean.
pub(super) struct Centred<'a> {
    deviations: &'a [f64],
    mean: f64,
}

impl<'a> Centred<'a> {
    pub fn new(values: &'a mut [f64]) -> Self {
        let first = values[0];
        let mean = first + sum_of(values, |value| value - first) / values.len() as f64;
        values.iter_mut().for_each(|value| *value -= mean);
        Self { deviations: values, mean }
    }
}

impl Series for Centred<'_> {
    fn len(&self) -> usize {
        self.deviations.len()
    }

    fn mean(&self) -> f64 {
        self.mean
    }

    /// Separate partial sums let the compiler use vector registers.
    fn products(&self, lag: usize) -> f64 {
        let (left, right) = (&self.deviations[..self.len() - lag], &self.deviations[lag..]);
        let (left, right) = (left.chunks_exact(8), right.chunks_exact(8));
        let rest: f64 =
            left.remainder().iter().zip(right.remainder()).map(|(left, right)| left * right).sum();
        let mut sums = [0.0; 8];
        for (left, right) in left.zip(right) {
            sums.iter_mut().zip(left.iter().zip(right)).for_each(|(sum, (left, right))| *sum += left * right);
        }
        rest + sums.iter().sum::<f64>()
    }
}

/// A chain of zeros and ones, 64 to a word, whose products are counts of bits.
pub(super) struct Flags {
    words: Vec<u64>,
    len: usize,
    ones: usize,
}

impl Flags {
    #[inline]
    pub fn new(values: &[f64], is_set: impl Fn(f64) -> bool) -> Self {
        let pack =
            |chunk: &[f64]| chunk.iter().rev().fold(0, |word, &value| word << 1 | u64::from(is_set(value)));
        let words: Vec<u64> = values.chunks(64).map(pack).collect();
        Self { len: values.len(), ones: words.iter().map(|word| word.count_ones() as usize).sum(), words }
    }

    fn ones_among(&self, draws: std::ops::Range<usize>) -> usize {
        draws.filter(|draw| self.words[draw / 64] >> (draw % 64) & 1 == 1).count()
    }
}

impl Series for Flags {
    fn len(&self) -> usize {
        self.len
    }

    fn mean(&self) -> f64 {
        self.ones as f64 / self.len as f64
    }

    fn products(&self, lag: usize) -> f64 {
        let word = |index: usize| u128::from(self.words.get(index + lag / 64).copied().unwrap_or(0));
        let later = |index: usize| ((word(index + 1) << 64 | word(index)) >> (lag % 64)) as u64;
        let both: usize = self
            .words
            .iter()
            .enumerate()
            .map(|(index, word)| (word & later(index)).count_ones() as usize)
            .sum();
        let either = 2 * self.ones - self.ones_among(0..lag) - self.ones_among(self.len - lag..self.len);
        let mean = self.mean();
        both as f64 - mean * (either as f64 - mean * (self.len - lag) as f64)
    }
}

pub(super) struct Chains<S> {
    chains: Vec<S>,
    length: usize,
    within: f64,
    /// The variance of the posterior, estimated from within and between chains.
    total: f64,
}

impl<S: Series> Chains<S> {
    pub fn new(chains: impl Iterator<Item = S>) -> Self {
        let chains: Vec<S> = chains.collect();
        let (length, means) = (chains[0].len(), chains.iter().map(S::mean).collect::<Vec<_>>());
        let spread = autocovariance(&chains, 0);
        let within = spread * length as f64 / (length as f64 - 1.0);
        Self { chains, length, within, total: spread + variance(&means) }
    }

    pub fn rhat(&self) -> f64 {
        (self.total / self.within).sqrt()
    }

    fn autocorrelation(&self, lag: usize) -> f64 {
        1.0 - (self.within - autocovariance(&self.chains, lag)) / self.total
    }

    /// By Geyer's initial monotone sequence of sums of adjacent autocorrelations.
    pub fn effective_size(&self) -> f64 {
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
        let size = (self.chains.len() * self.length) as f64;
        size / (time + even.max(0.0)).max(1.0 / size.log10())
    }
}

fn autocovariance(chains: &[impl Series], lag: usize) -> f64 {
    chains.iter().map(|chain| chain.products(lag)).sum::<f64>() / (chains.len() * chains[0].len()) as f64
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{stream, uniform, Purpose};

    #[test]
    fn counts_of_bits_give_the_products_of_the_numbers_at_every_lag() {
        let mut rng = stream(1, Purpose::Sampling, 0);
        for len in [3, 63, 64, 65, 128, 333] {
            let mut values: Vec<f64> = (0..len).map(|_| f64::from(uniform(&mut rng) < 0.3)).collect();
            let flags = Flags::new(&values, |value| value == 1.0);
            let numbers = Centred::new(&mut values);
            assert!((0..len).all(|lag| (flags.products(lag) - numbers.products(lag)).abs() < 1e-10));
        }
    }
}
