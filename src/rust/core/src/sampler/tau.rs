//! A tau that may differ between groups: group j's is tau * exp(k' z_j), where z_j are its `tau_scores`.

use super::residual_sd::{ResidualSd, SliceWidth};
use crate::kernels::{deviance, exponentiate, Conditional, Vector};
use crate::likelihood::Population;
use crate::model::{tau_scores, Model, CHANGE};
use crate::random::{normal, slice, uniform, Stream};
use crate::regression::Regression;

/// No group's log tau may be further than this from the mean, which keeps the weights within double precision.
const FARTHEST_LOG_RATIO: f64 = 12.0;

/// One score and its coefficient.
struct Slope {
    value: f64,
    scores: Vector,
    largest_score: f64,
    /// The scores at which an update holds tau still, picked at random. For two arms they are the arms' own, so that
    /// an arm whose tau is poorly known can move without the other.
    pivots: [f64; 2],
    slice_width: f64,
}

pub(super) struct Tau {
    /// That of a group whose scores are zero: the geometric mean over the groups.
    pub central: ResidualSd,
    /// Each group's tau squared over the central one, and the logarithm of that.
    pub ratios: Vector,
    log_ratios: Vector,
    slopes: Vec<Slope>,
    prior_sd: f64,
}

impl Tau {
    pub fn new(model: &Model, submodel: usize, rng: &mut Stream) -> Self {
        let zeros = Vector::zeros(model.data.groups());
        let mut tau = Self {
            central: ResidualSd::new(model, model.responses[submodel], rng),
            ratios: zeros.clone(),
            log_ratios: zeros.clone(),
            slopes: Vec::new(),
            prior_sd: if submodel == CHANGE { model.prior.tau_spread } else { 0.0 },
        };
        exponentiate(&zeros, 0.0, &zeros, &mut tau.ratios);
        if tau.prior_sd > 0.0 {
            tau.slopes = model.data.treatments.iter().flat_map(|values| slopes_of(values)).collect();
        }
        for index in 0..tau.slopes.len() {
            let room = 1.0 / (tau.slopes[index].largest_score * tau.slopes.len() as f64);
            tau.move_slope(index, normal(rng) * tau.prior_sd.min(room));
        }
        tau
    }

    pub fn varies(&self) -> bool {
        !self.slopes.is_empty()
    }

    pub fn slope(&self, index: usize) -> f64 {
        self.slopes[index].value
    }

    fn move_slope(&mut self, index: usize, step: f64) {
        let slope = &mut self.slopes[index];
        slope.value += step;
        exponentiate(&self.log_ratios, 2.0 * step, &slope.scores, &mut self.ratios);
        self.log_ratios
            .iter_mut()
            .zip(slope.scores.iter())
            .for_each(|(log, score)| *log += 2.0 * step * score);
    }

    /// The conjugate draw of the central tau, given the groups' latent values.
    pub fn draw_given_latent(&mut self, latent: &[f64], fitted: &[f64], rng: &mut Stream) {
        let residuals = latent.iter().zip(fitted).zip(self.ratios.iter());
        let squares = residuals.map(|((latent, fitted), ratio)| (latent - fitted).powi(2) / ratio).sum();
        self.central.draw_given_residuals(squares, rng);
    }

    pub fn draw_slopes(
        &mut self,
        conditional: &Conditional,
        fitted: &Vector,
        width: SliceWidth,
        rng: &mut Stream,
    ) {
        for index in 0..self.slopes.len() {
            let reach: f64 = self.slopes.iter().map(|slope| slope.value.abs() * slope.largest_score).sum();
            let Self { central, ratios, log_ratios, slopes, prior_sd } = self;
            let slope = &mut slopes[index];
            let room = (FARTHEST_LOG_RATIO - reach) / slope.largest_score + slope.value.abs();
            let (from, pivot) = (central.log_variance(), slope.pivots[usize::from(uniform(rng) < 0.5)]);
            let step = slice(0.0, width.span(slope.slice_width), rng, |step| {
                let (value, log_variance) = (slope.value + step, from - 2.0 * step * pivot);
                let variance = log_variance.exp();
                let log_prior = central.log_prior(log_variance, variance) - 0.5 * (value / *prior_sd).powi(2);
                if log_prior == f64::NEG_INFINITY || (value.abs() > room && step != 0.0) {
                    return f64::NEG_INFINITY;
                }
                exponentiate(log_ratios, 2.0 * step, &slope.scores, ratios);
                log_prior - 0.5 * deviance(conditional, fitted, variance, ratios)
            });
            width.adapt(&mut slope.slice_width, step);
            central.variance = (from - 2.0 * step * pivot).exp();
            self.move_slope(index, step);
        }
    }
}

fn slopes_of(treatment: &[f64]) -> Vec<Slope> {
    let scores = tau_scores(treatment, treatment);
    let slope = |values: &Vec<f64>| {
        let (lowest, highest) = values
            .iter()
            .fold((0.0, 0.0), |(low, high): (f64, f64), &score| (low.min(score), high.max(score)));
        Slope {
            value: 0.0,
            scores: Vector::from_slice(values),
            largest_score: highest.max(-lowest).max(f64::MIN_POSITIVE),
            pivots: if scores.len() == 1 { [lowest, highest] } else { [0.0; 2] },
            slice_width: 4.0,
        }
    };
    scores.iter().map(slope).collect()
}

pub(super) fn population<'a>(outcome: &'a [Regression; 2], taus: &'a [Tau; 2]) -> Population<'a> {
    Population {
        fitted: outcome.each_ref().map(|regression| &regression.fitted),
        tau_squared: taus.each_ref().map(|tau| tau.central.variance),
        tau_ratios: taus.each_ref().map(|tau| &tau.ratios),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cells::Cell;
    use crate::family::Family;
    use crate::model::{Data, Method, Prior, Variances};
    use crate::random::{stream, Purpose};

    /// A whole fit draws the central tau afresh so soon after that a fault here does not show in it.
    #[test]
    fn a_move_of_the_slope_holds_one_arms_tau_and_moves_the_others() {
        let changes = [0.3, -0.2, 0.1, 2.0, -3.0];
        let data = Data {
            family: Family::Gaussian,
            before: vec![Cell::of(&[0.0]); 5],
            after: changes.map(|change| Cell::of(&[change])).to_vec(),
            matched: None,
            events: None,
            weights: vec![1.0; 5],
            offset: None,
            treatments: vec![vec![0.0, 0.0, 0.0, 1.0, 1.0]],
            covariates: Vec::new(),
            column_term: Vec::new(),
            errors: 0,
            modifiers: Vec::new(),
        };
        let prior = Prior {
            standardise: true,
            spike: 0.025,
            slab: 1.0,
            slab_df: 5.0,
            diffuse: 100.0,
            proper: true,
            variances: Variances::Pooled,
            tau_spread: 1.0,
            variance_scale: None,
            effects: vec![None],
        };
        let method = Method {
            exposure: None,
            change: vec![],
            baseline: vec![],
            shared: false,
            baseline_treatment: true,
        };
        let mut rng = stream(1, Purpose::Sampling, 0);
        let mut tau = Tau::new(&Model::new(&data, &prior, &method).unwrap(), CHANGE, &mut rng);
        let mut conditional = Conditional::new(5);
        conditional.set_exact(&changes);
        let by_arm = |tau: &Tau| [0, 4].map(|group| (tau.central.variance * tau.ratios[group]).ln());
        for _ in 0..20 {
            let before = by_arm(&tau);
            tau.draw_slopes(&conditional, &Vector::zeros(5), SliceWidth::Wide, &mut rng);
            let moves = [0, 1].map(|arm| (by_arm(&tau)[arm] - before[arm]).abs() > 1e-7);
            assert_ne!(moves[0], moves[1]);
        }
    }
}
