//! Random streams, and the draws that `rand_distr` does not supply.

use rand::{Rng, SeedableRng};
use rand_distr::{Distribution, Exp1, StandardNormal};

pub type Stream = rand_chacha::ChaCha8Rng;

/// Xoshiro256++, for samplers that would otherwise spend a fifth of their time on random bits.
pub type QuickStream = rand::rngs::SmallRng;

/// What a stream is for. Data and samplers never share one, even under the same seed.
#[derive(Clone, Copy)]
pub enum Purpose {
    Sampling = 0,
    Simulating = 1,
    Replicating = 2,
    /// Simulated data that the host completes itself.
    Completing = 3,
}

/// The stream of one unit of work: a chain, or a replication.
pub fn stream(seed: u32, purpose: Purpose, unit: usize) -> Stream {
    let mut stream = Stream::seed_from_u64(u64::from(seed) | (purpose as u64) << 32);
    stream.set_stream(unit as u64);
    stream
}

pub fn quick_stream(seed: u32, purpose: Purpose, unit: usize) -> QuickStream {
    QuickStream::from_rng(&mut stream(seed, purpose, unit))
}

#[inline(always)]
pub fn uniform(rng: &mut impl Rng) -> f64 {
    rng.random()
}

#[inline(always)]
pub fn normal(rng: &mut impl Rng) -> f64 {
    StandardNormal.sample(rng)
}

#[inline]
pub fn exponential(rng: &mut impl Rng) -> f64 {
    Exp1.sample(rng)
}

/// A symmetric step with a variance of one that is rarely short, and so wastes few proposals (Yang and Rodriguez, 2013).
#[inline]
pub fn bactrian(rng: &mut impl Rng) -> f64 {
    0.95_f64.copysign(uniform(rng) - 0.5) + 0.312 * normal(rng)
}

/// It has its own copy of the sampler, which the compiler then inlines, with the generator's state in registers.
#[inline(never)]
pub fn fill_normals(values: &mut [f64], rng: &mut impl Rng) {
    values.iter_mut().zip(StandardNormal.sample_iter(rng)).for_each(|(value, drawn)| *value = drawn);
}

/// A chi-squared distribution, set up once for many draws.
///
/// It is Marsaglia and Tsang's (2000) method, as in `rand_distr`, but with a squeeze that tightens as the
/// degrees of freedom grow, so that the logarithms are hardly ever needed.
#[derive(Clone, Copy)]
pub struct ChiSquared {
    /// The gamma's shape less a third, and 1 / sqrt(9 times that).
    shape: f64,
    step: f64,
    /// For a shape below one, which is drawn as the shape above and shrunk: its reciprocal. Otherwise zero.
    shrink: f64,
}

impl ChiSquared {
    pub fn new(df: f64) -> Self {
        assert!(df > 0.0 && df.is_finite(), "degrees of freedom must be positive");
        let shrink = if df < 2.0 { 2.0 / df } else { 0.0 };
        let shape = df / 2.0 + f64::from(df < 2.0) - 1.0 / 3.0;
        Self { shape, step: (9.0 * shape).sqrt().recip(), shrink }
    }

    #[inline(always)]
    pub fn draw(&self, rng: &mut impl Rng) -> f64 {
        loop {
            let t = self.step * normal(rng);
            let (root, rejecting) = (1.0 + t, uniform(rng));
            // The log acceptance probability is -3 shape times the integral of s^3 / (1 + s) from 0 to t.
            let squeezed =
                rejecting * if t < 0.0 { root } else { 1.0 } > 0.75 * self.shape * (t * t) * (t * t);
            if squeezed || self.accepts(t, rejecting) {
                let draw = 2.0 * self.shape * root * root * root;
                return if self.shrink > 0.0 { draw * (-self.shrink * exponential(rng)).exp() } else { draw };
            }
        }
    }

    #[cold]
    fn accepts(&self, t: f64, rejecting: f64) -> bool {
        t > -1.0 && (-rejecting).ln_1p() < 3.0 * self.shape * (t.ln_1p() - t + t * t / 2.0 - t * t * t / 3.0)
    }
}

/// A standard normal draw, given that it exceeds `bound`.
pub fn normal_above(bound: f64, rng: &mut impl Rng) -> f64 {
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
pub fn slice(from: f64, width: f64, rng: &mut impl Rng, mut log_density: impl FnMut(f64) -> f64) -> f64 {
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
    fn chi_squared_draws_have_the_right_moments_and_lower_tail() {
        let mut rng = stream(1, Purpose::Sampling, 0);
        for df in [1.0, 2.0, 3.5, 14.0, 1e7] {
            let distribution = ChiSquared::new(df);
            let draws: Vec<f64> = (0..2_000_000).map(|_| distribution.draw(&mut rng)).collect();
            let of =
                |function: &dyn Fn(f64) -> f64| draws.iter().map(|&draw| function(draw)).collect::<Vec<_>>();
            assert_mean(&draws, df);
            assert_mean(&of(&|draw| (draw - df).powi(2)), 2.0 * df);
            // The Laplace transform far from zero weighs the smallest draws.
            let rate = 3.0 / df;
            assert_mean(&of(&|draw| (-rate * draw).exp()), (1.0 + 2.0 * rate).powf(-df / 2.0));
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
