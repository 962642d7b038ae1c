//! Updates of the indicators and slab precisions given the coefficients.
//!
//! Each takes the regressions that share an indicator: one, or change and baseline together.

use super::state::{Candidate, Regression};
use crate::model::CoefficientPrior;
use crate::random::{uniform, ChiSquared, Stream};

/// Records and returns an indicator's conditional probability. `evidence` is the likelihood of the other state
/// over that of the present one.
#[inline]
fn note_probability(sharing: &mut [Regression], candidate: usize, evidence: f64) -> f64 {
    let Candidate { included, in_previous, rule, .. } = sharing[0].candidates[candidate];
    let probability = if included || !rule.is_free(in_previous) {
        rule.probability_given(in_previous, evidence)
    } else {
        // The same, without a division for the inverse of the evidence.
        let prior = rule.prior_probability(in_previous);
        1.0 - (1.0 - prior) / (1.0 - prior + prior * evidence)
    };
    sharing.iter_mut().for_each(|regression| regression.candidates[candidate].probability = probability);
    probability
}

/// Returns an indicator's next state, for the collapsed sampler.
#[inline]
pub(super) fn update_indicator(
    sharing: &mut [Regression],
    candidate: usize,
    evidence: f64,
    rng: &mut Stream,
) -> bool {
    let probability = note_probability(sharing, candidate, evidence);
    let Candidate { included, rule, .. } = sharing[0].candidates[candidate];
    // A prior that follows another model defines its method by a fresh draw.
    if rule.follows() {
        return uniform(rng) < probability;
    }
    // Otherwise always propose the other state, which moves more often than a fresh draw (Liu, 1996).
    let staying = if included { probability } else { 1.0 - probability };
    included != (uniform(rng) * staying < 1.0 - staying)
}

/// The plain Gibbs update, which compares the two priors' densities at the present coefficients.
pub(crate) fn select_given_coefficients(sharing: &mut [Regression], rng: &mut Stream) {
    for candidate in 0..sharing[0].candidates.len() {
        let mut log_slab_over_spike = 0.0;
        for regression in sharing.iter() {
            let spike = regression.spike_precision;
            for c in &regression.coefficients[regression.candidates[candidate].coefficients.clone()] {
                log_slab_over_spike +=
                    0.5 * ((c.slab_precision / spike).ln() + (spike - c.slab_precision) * c.value * c.value);
            }
        }
        let sign = if sharing[0].candidates[candidate].included { -1.0 } else { 1.0 };
        let included =
            uniform(rng) < note_probability(sharing, candidate, (sign * log_slab_over_spike).exp());
        sharing.iter_mut().for_each(|regression| regression.set_included(candidate, included));
    }
}

/// The t slab, as a normal whose precision is itself drawn.
pub(crate) struct Slab {
    prior_squares: f64,
    /// By the number of coefficients that inform the precision.
    chi_squared: [ChiSquared; 3],
}

impl Slab {
    pub fn new(prior: &CoefficientPrior) -> Self {
        Self {
            prior_squares: prior.slab_df * prior.slab * prior.slab,
            chi_squared: [0.0, 1.0, 2.0].map(|informing| ChiSquared::new(prior.slab_df + informing)),
        }
    }

    pub fn draw_precisions(&self, sharing: &mut [Regression], rng: &mut Stream) {
        let mut per_prior_unit = [0.0; 2];
        for (factor, regression) in per_prior_unit.iter_mut().zip(sharing.iter()) {
            *factor = regression.response.prior_unit.powi(-2);
        }
        for candidate in 0..sharing[0].candidates.len() {
            let term = &sharing[0].candidates[candidate];
            let (included, first) = (term.included, sharing[0].unselected);
            let informing = if included { sharing.len() } else { 0 };
            for offset in term.coefficients.start - first..term.coefficients.end - first {
                let mut squares = self.prior_squares;
                for (regression, factor) in sharing[..informing].iter().zip(per_prior_unit) {
                    squares += factor * regression.coefficients[regression.unselected + offset].value.powi(2);
                }
                let precision = self.chi_squared[informing].draw(rng) / squares;
                for (regression, factor) in sharing.iter_mut().zip(per_prior_unit) {
                    let coefficient = &mut regression.coefficients[regression.unselected + offset];
                    coefficient.slab_precision = precision * factor;
                    if included {
                        coefficient.precision = coefficient.slab_precision;
                    }
                }
            }
        }
    }
}
