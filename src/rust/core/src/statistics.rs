//! Moments and quantiles of a sample.

pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

pub fn variance(values: &[f64]) -> f64 {
    let centre = mean(values);
    values.iter().map(|value| (value - centre).powi(2)).sum::<f64>() / (values.len() as f64 - 1.0)
}

/// Scaled by the largest deviation first, so that squares neither overflow nor vanish.
pub fn sd(values: &[f64]) -> f64 {
    let centre = mean(values);
    let largest = values.iter().map(|value| (value - centre).abs()).fold(f64::MIN_POSITIVE, f64::max);
    let squares: f64 = values.iter().map(|value| ((value - centre) / largest).powi(2)).sum();
    largest * (squares / (values.len() as f64 - 1.0)).sqrt()
}

pub(crate) fn squared_distance(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(left, right)| (left - right).powi(2)).sum()
}

/// An integer that sorts as `value` does. Integers sort much faster than floats.
pub(crate) fn sort_key(value: f64) -> i64 {
    flip_negative(value.to_bits() as i64)
}

fn flip_negative(bits: i64) -> i64 {
    bits ^ ((bits >> 63) as u64 >> 1) as i64
}

pub fn sorted(values: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut keys: Vec<i64> = values.map(sort_key).collect();
    keys.sort_unstable();
    keys.into_iter().map(|key| f64::from_bits(flip_negative(key) as u64)).collect()
}

/// R's default quantile.
pub fn quantile(sorted: &[f64], probability: f64) -> f64 {
    let position = probability * (sorted.len() - 1) as f64;
    let (below, above) = (sorted[position.floor() as usize], sorted[position.ceil() as usize]);
    below + (above - below) * position.fract()
}

/// The mean, the sd, and then a quantile for each of `probabilities`.
pub fn describe(sorted: &[f64], probabilities: &[f64]) -> Vec<f64> {
    let quantiles = probabilities.iter().map(|&probability| quantile(sorted, probability));
    let (count, middle) = (sorted.len() as f64, sorted[sorted.len() / 2]);
    let centre = middle + sum_of(sorted, |value| value - middle) / count;
    // As in `sd`, but the largest deviation is at one end.
    let largest = (centre - sorted[0]).max(sorted[sorted.len() - 1] - centre).max(f64::MIN_POSITIVE);
    let per_largest = largest.recip();
    let squares = sum_of(sorted, |value| ((value - centre) * per_largest).powi(2));
    [centre, largest * (squares / (count - 1.0)).sqrt()].into_iter().chain(quantiles).collect()
}

/// Separate partial sums let the compiler use vector registers.
#[inline]
pub(crate) fn sum_of(values: &[f64], term: impl Fn(f64) -> f64) -> f64 {
    let (chunks, mut sums) = (values.chunks_exact(8), [0.0; 8]);
    let rest: f64 = chunks.remainder().iter().map(|&value| term(value)).sum();
    for chunk in chunks {
        sums.iter_mut().zip(chunk).for_each(|(sum, &value)| *sum += term(value));
    }
    rest + sums.iter().sum::<f64>()
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    /// Fails if the mean of a chain is over four Monte Carlo errors, by batch means, from `expected`.
    pub(crate) fn assert_mean(chain: &[f64], expected: f64) {
        let batches: Vec<f64> = chain.chunks_exact(chain.len() / 100).map(mean).collect();
        let (found, error) = (mean(&batches), sd(&batches) / 10.0);
        assert!((found - expected).abs() < 4.0 * error, "{found} (error {error}) against {expected}");
    }

    #[test]
    fn quantiles_interpolate_between_sorted_values() {
        let values = sorted([3.0, -1.0, -2.5, 0.0, 7.0].into_iter());
        assert_eq!(values, [-2.5, -1.0, 0.0, 3.0, 7.0]);
        assert_eq!([0.0, 0.125, 0.5, 1.0].map(|p| quantile(&values, p)), [-2.5, -1.75, 0.0, 7.0]);
    }

    #[test]
    fn the_sd_survives_extreme_scales() {
        for scale in [1e-200, 1.0, 1e200] {
            let values = [scale, 2.0 * scale, 3.0 * scale];
            assert!([sd(&values), describe(&values, &[])[1]]
                .iter()
                .all(|sd| (sd / scale - 1.0).abs() < 1e-12));
        }
        assert_eq!(sd(&[2.0, 2.0]), 0.0);
        assert_eq!(describe(&[0.1; 19], &[]), [0.1, 0.0]);
    }
}
