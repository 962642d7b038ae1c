//! Random streams, and the draws that `rand_distr` does not supply.

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Exp1, Gamma, StandardNormal};

pub type Stream = rand_chacha::ChaCha8Rng;

/// What a stream is for. Data and samplers never share one, even under the same seed.
#[derive(Clone, Copy)]
pub enum Purpose {
    Sampling = 0,
    Simulating = 1,
}

/// The stream of one unit of work: a chain, or a replication.
pub fn stream(seed: u32, purpose: Purpose, unit: usize) -> Stream {
    let mut stream = Stream::seed_from_u64(u64::from(seed) | (purpose as u64) << 32);
    stream.set_stream(unit as u64);
    stream
}

#[inline]
pub fn uniform(rng: &mut Stream) -> f64 {
    rng.random()
}

#[inline]
pub fn normal(rng: &mut Stream) -> f64 {
    StandardNormal.sample(rng)
}

#[inline]
pub fn exponential(rng: &mut Stream) -> f64 {
    Exp1.sample(rng)
}

/// A chi-squared distribution, set up once for many draws.
#[derive(Clone, Copy)]
pub struct ChiSquared(Gamma<f64>);

impl ChiSquared {
    pub fn new(freedom: f64) -> Self {
        Self(Gamma::new(freedom / 2.0, 2.0).expect("degrees of freedom are positive"))
    }

    #[inline]
    pub fn draw(&self, rng: &mut Stream) -> f64 {
        self.0.sample(rng)
    }
}

/// A standard normal draw, given that it exceeds `bound`.
pub fn normal_above(bound: f64, rng: &mut Stream) -> f64 {
    if bound < 0.0 {
        loop {
            let draw = normal(rng);
            if draw > bound {
                return draw;
            }
        }
    }
    if !bound.is_finite() {
        return f64::NAN;
    }
    // Rejection from the best exponential envelope of the tail (Robert, 1995).
    let rate = bound / 2.0 + (bound / 2.0).hypot(1.0);
    loop {
        let draw = bound + exponential(rng) / rate;
        if (draw - rate).powi(2) <= 2.0 * exponential(rng) {
            return draw;
        }
    }
}

/// One slice-sampling update (Neal, 2003) that shrinks an interval of `width`, without stepping out.
#[inline]
pub fn slice(from: f64, width: f64, rng: &mut Stream, log_density: impl Fn(f64) -> f64) -> f64 {
    let level = log_density(from) - exponential(rng);
    let mut lower = from - width * uniform(rng);
    let mut upper = lower + width;
    // The bound is met only when the interval has shrunk to rounding error, or the density is NaN.
    for _ in 0..100 {
        let proposal = lower + (upper - lower) * uniform(rng);
        if log_density(proposal) > level {
            return proposal;
        }
        *(if proposal < from { &mut lower } else { &mut upper }) = proposal;
    }
    from
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::tests::assert_mean;

    #[test]
    fn truncated_normals_have_the_inverse_mills_ratio_as_mean() {
        let mut rng = stream(1, Purpose::Sampling, 0);
        for (bound, mean) in [(-1.0, 0.287_600), (0.0, 0.797_885), (2.0, 2.373_216), (8.0, 8.121_368)] {
            let draws: Vec<f64> = (0..100_000).map(|_| normal_above(bound, &mut rng)).collect();
            assert!(draws.iter().all(|draw| *draw >= bound));
            assert_mean(&draws, mean);
        }
    }

    #[test]
    fn slice_sampling_keeps_a_skewed_distribution() {
        let mut rng = stream(1, Purpose::Sampling, 0);
        let mut at = 0.0;
        let draws: Vec<f64> = (0..200_000)
            .map(|_| {
                at = slice(at, 2.0, &mut rng, |x| 3.0 * x - x.exp());
                at.exp()
            })
            .collect();
        assert_mean(&draws, 3.0);
    }

    #[test]
    fn streams_differ_by_seed_purpose_and_unit() {
        let first = |seed, purpose, unit| uniform(&mut stream(seed, purpose, unit));
        let reference = first(1, Purpose::Sampling, 0);
        assert_eq!(reference, first(1, Purpose::Sampling, 0));
        assert_ne!(reference, first(2, Purpose::Sampling, 0));
        assert_ne!(reference, first(1, Purpose::Simulating, 0));
        assert_ne!(reference, first(1, Purpose::Sampling, 1));
    }
}
