//! A tau that may differ between groups: group j's is tau * exp(k' z_j), where z_j are its `tau_scores`.

use super::quantile_slice::QuantileSlice;
use super::residual_sd::{ResidualSd, WIDE_SLICE};
use super::schedule::Phase;
use crate::kernels::{deviance, exponentiate, Conditional, Vector};
use crate::likelihood::Population;
use crate::model::{tau_scores, Model, Rule, CHANGE};
use crate::random::{normal, slice, uniform, Stream};
use crate::regression::Regression;

/// No group's log tau may be further than this from the mean, which keeps the weights within double precision.
const FARTHEST_LOG_RATIO: f64 = 12.0;

/// One update in this many takes the unknowns in turn, by wide slices. They owe nothing to warm-up, and so reach
/// whatever it did not see.
const WIDE_INTERVAL: usize = 64;

/// One score and its coefficient.
struct Slope {
    value: f64,
    scores: Vector,
    largest_score: f64,
    /// The scores at which an update holds tau still, picked at random. For two arms they are the arms' own, so that
    /// an arm whose tau is poorly known can move without the other.
    pivots: [f64; 2],
}

pub(super) struct Tau {
    /// That of a group whose scores are zero: the geometric mean over the groups.
    pub central: ResidualSd,
    /// Each group's tau squared over the central one, and the logarithm of that.
    pub ratios: Vector,
    log_ratios: Vector,
    slopes: Vec<Slope>,
    prior_sd: f64,
    /// The logarithm of the central variance and then the slopes: as they stand, and at each update observed.
    point: Vec<f64>,
    observed: Vec<f64>,
    joint: Option<QuantileSlice>,
    /// A model that follows another is defined by its updates. Its residuals jump when the other drops a term, and
    /// `joint` would follow them more slowly than wide slices do, which lowers the tau.
    follows: bool,
    /// Since warm-up ended.
    updates: usize,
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
            point: Vec::new(),
            observed: Vec::new(),
            joint: None,
            follows: [&model.method.change, &model.method.baseline][submodel].iter().any(Rule::follows),
            updates: 0,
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

    /// Draws the central tau and the slopes, with the groups' latent values integrated out.
    pub fn draw_collapsed(
        &mut self,
        conditional: &Conditional,
        fitted: &Vector,
        phase: Phase,
        rng: &mut Stream,
    ) {
        if self.follows {
            return self.draw_in_turn(conditional, fitted, rng);
        }
        self.updates += usize::from(phase == Phase::Sampling);
        self.point.clear();
        self.point.push(self.central.log_variance());
        self.point.extend(self.slopes.iter().map(|slope| slope.value));
        // A warm-up too short to be observed has not left its starting values behind.
        if matches!(phase, Phase::Observing { .. }) || (phase == Phase::Settling && !self.observed.is_empty())
        {
            self.observed.extend(&self.point);
        }
        // The first fit makes the rest of warm-up cheap, and the second has three times the draws.
        if phase == (Phase::Observing { last: true }) || self.updates == 1 {
            self.joint = QuantileSlice::fit(&self.observed, self.point.len());
        }
        if self.joint.is_some() && (self.updates + 1) % WIDE_INTERVAL != 0 {
            self.draw_jointly(conditional, fitted, rng);
        } else {
            self.draw_in_turn(conditional, fitted, rng);
        }
    }

    /// As `draw_collapsed`, by updates that owe nothing to warm-up.
    pub fn draw_in_turn(&mut self, conditional: &Conditional, fitted: &Vector, rng: &mut Stream) {
        self.central.draw_collapsed(conditional, fitted, &self.ratios, rng);
        self.draw_slopes(conditional, fitted, rng);
    }

    fn draw_jointly(&mut self, conditional: &Conditional, fitted: &Vector, rng: &mut Stream) {
        let Self { central, ratios, log_ratios, slopes, prior_sd, point, joint: Some(joint), .. } = self
        else {
            return;
        };
        let log_density = |point: &[f64], variance: f64, ratios: &Vector| {
            let squares: f64 = point[1..].iter().map(|value| (value / *prior_sd).powi(2)).sum();
            central.log_prior(point[0], variance)
                - 0.5 * (squares + deviance(conditional, fitted, variance, ratios))
        };
        let (present, mut variance) = (log_density(point, central.variance, ratios), central.variance);
        let moved = joint.update(point, present, rng, |point| {
            let reach: f64 =
                slopes.iter().zip(&point[1..]).map(|(slope, value)| value.abs() * slope.largest_score).sum();
            if reach > FARTHEST_LOG_RATIO {
                return f64::NEG_INFINITY;
            }
            variance = point[0].exp();
            set_ratios(slopes, &point[1..], log_ratios, ratios);
            log_density(point, variance, ratios)
        });
        if moved {
            central.variance = variance;
            slopes.iter_mut().zip(&point[1..]).for_each(|(slope, &value)| slope.value = value);
        } else {
            set_ratios(slopes, &point[1..], log_ratios, ratios);
        }
    }

    pub fn draw_slopes(&mut self, conditional: &Conditional, fitted: &Vector, rng: &mut Stream) {
        for index in 0..self.slopes.len() {
            let reach: f64 = self.slopes.iter().map(|slope| slope.value.abs() * slope.largest_score).sum();
            let Self { central, ratios, log_ratios, slopes, prior_sd, .. } = self;
            let slope = &mut slopes[index];
            let room = (FARTHEST_LOG_RATIO - reach) / slope.largest_score + slope.value.abs();
            let (from, pivot) = (central.log_variance(), slope.pivots[usize::from(uniform(rng) < 0.5)]);
            let step = slice(0.0, WIDE_SLICE, rng, |step| {
                let (value, log_variance) = (slope.value + step, from - 2.0 * step * pivot);
                let variance = log_variance.exp();
                let log_prior = central.log_prior(log_variance, variance) - 0.5 * (value / *prior_sd).powi(2);
                if log_prior == f64::NEG_INFINITY || (value.abs() > room && step != 0.0) {
                    return f64::NEG_INFINITY;
                }
                exponentiate(log_ratios, 2.0 * step, &slope.scores, ratios);
                log_prior - 0.5 * deviance(conditional, fitted, variance, ratios)
            });
            central.variance = (from - 2.0 * step * pivot).exp();
            self.move_slope(index, step);
        }
    }
}

/// Sets the ratios and their logarithms to those at `values` of the slopes.
fn set_ratios(slopes: &[Slope], values: &[f64], log_ratios: &mut Vector, ratios: &mut Vector) {
    if slopes.is_empty() {
        return;
    }
    log_ratios.fill(0.0);
    for (slope, value) in slopes.iter().zip(values) {
        log_ratios.iter_mut().zip(slope.scores.iter()).for_each(|(log, score)| *log += 2.0 * value * score);
    }
    exponentiate(log_ratios, 0.0, log_ratios, ratios);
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
    use crate::model::{Data, Method, Prior};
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
            unknown_sd: false,
            events: None,
            weights: vec![1.0; 5],
            offset: None,
            treatments: vec![vec![0.0, 0.0, 0.0, 1.0, 1.0]],
            covariates: Vec::new(),
            column_term: Vec::new(),
            errors: 0,
            modifiers: Vec::new(),
        };
        let prior = Prior::default();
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
            tau.draw_slopes(&conditional, &Vector::zeros(5), &mut rng);
            let moves = [0, 1].map(|arm| (by_arm(&tau)[arm] - before[arm]).abs() > 1e-7);
            assert_ne!(moves[0], moves[1]);
        }
    }
}
