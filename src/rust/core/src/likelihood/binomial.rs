//! A binomial outcome with a logit link, made conditionally normal exactly, at a cost that does not depend on
//! the number of trials.
//!
//! A cell's likelihood is exp((y - n/2) logit) / cosh(logit / 2)^n, and cosh(logit / 2) is the product over
//! k of 1 + logit^2 / (pi (2k - 1))^2. Each of the first few factors is a normal kernel given one gamma
//! variable. The rest lie just above a normal kernel, so a Bernoulli variable picks between that kernel and
//! the small excess; a cell that picks the excess holds its logit fixed for one sweep.

use std::f64::consts::PI;

use super::estimates::{Covariance, Estimates, Latent, Population};
use crate::cells::Cell;
use crate::family::{expit, Events};
use crate::model::{Model, BASELINE, CHANGE};
use crate::random::{exponential, slice, ChiSquared, Stream};
use crate::statistics::{quantile, sorted};

const LEADING_ROOTS: [f64; 2] = [PI * PI, 9.0 * PI * PI];

const MOST_SWEEPS: f64 = 12.0;

/// log(2 cosh(logit / 2))
fn log_cosh(logit: f64) -> f64 {
    0.5 * logit.abs() + (-logit.abs()).exp().ln_1p()
}

/// The logarithm of the factors beyond the leading ones. It is concave in logit^2.
fn log_tail(logit: f64) -> f64 {
    log_cosh(logit) - LEADING_ROOTS.iter().map(|root| 1.0 + logit * logit / root).product::<f64>().ln()
}

/// The derivative of `log_cosh` in logit^2.
fn log_cosh_slope(logit: f64) -> f64 {
    if logit == 0.0 {
        0.125
    } else {
        (0.5 * logit).tanh() / (4.0 * logit)
    }
}

struct Trials {
    n: f64,
    /// y - n/2
    surplus: f64,
    chi_squared: ChiSquared,
    /// The empirical logit, where the normal kernel touches the tail, and the tail's value and slope there.
    anchor: f64,
    tail: f64,
    tail_slope: f64,
    /// About the curvature of the log likelihood.
    information: f64,
}

impl Trials {
    fn new(cell: &Cell) -> Self {
        let anchor = cell.empirical_logit();
        let leading_slope: f64 = LEADING_ROOTS.iter().map(|root| 1.0 / (root + anchor * anchor)).sum();
        Self {
            n: cell.n,
            surplus: cell.n * (cell.mean - 0.5),
            chi_squared: ChiSquared::new(2.0 * cell.n),
            anchor,
            tail: log_tail(anchor),
            tail_slope: log_cosh_slope(anchor) - leading_slope,
            information: cell.n * expit(anchor) * expit(-anchor),
        }
    }

    /// Draws the auxiliary variables, and returns the normal estimate of the logit that they imply, with its
    /// variance.
    fn draw_estimate(&self, logit: f64, rng: &mut Stream) -> (f64, f64) {
        let tangent = self.tail + self.tail_slope * (logit * logit - self.anchor * self.anchor);
        if exponential(rng) < self.n * (tangent - log_tail(logit)) {
            return (logit, 0.0);
        }
        let leading: f64 =
            LEADING_ROOTS.iter().map(|root| self.chi_squared.draw(rng) / (root + logit * logit)).sum();
        let variance = 1.0 / (leading + 2.0 * self.n * self.tail_slope);
        (self.surplus * variance, variance)
    }

    /// Updates the logit under a normal prior, with no auxiliary variables to hold it back.
    fn move_logit(&self, logit: f64, prior_mean: f64, prior_precision: f64, rng: &mut Stream) -> f64 {
        let width = 6.0 / (prior_precision + self.information).sqrt();
        slice(logit, width, rng, |logit| {
            self.surplus * logit
                - self.n * log_cosh(logit)
                - 0.5 * prior_precision * (logit - prior_mean).powi(2)
        })
    }
}

pub(super) struct Binomial {
    /// Before and after, for each group.
    cells: Vec<[Trials; 2]>,
    /// For each group, what its logits before and after are measured from in working units.
    centres: Vec<[f64; 2]>,
}

impl Binomial {
    pub fn new(model: &Model, events: &Events) -> Self {
        let groups = model.data.groups();
        let [change, baseline] = model.responses.map(|response| response.scale.centre);
        let centres = |group: usize| {
            let after = baseline + change + model.data.offset(group);
            [baseline + events.offsets[group], after + events.offsets[groups + group]]
        };
        Self {
            cells: (0..groups)
                .map(|group| [group, groups + group].map(|cell| Trials::new(&events.trials[cell])))
                .collect(),
            centres: (0..groups).map(centres).collect(),
        }
    }

    /// The auxiliary variables overstate what a rare outcome tells, which shortens the sampler's steps. More
    /// sweeps make up for that.
    pub fn sweeps(&self) -> usize {
        let overstatement = |cell: &Trials| 2.0 * cell.n * log_cosh_slope(cell.anchor) / cell.information;
        let typical = quantile(&sorted(self.cells.iter().flatten().map(overstatement)), 0.5);
        (typical / 3.0).round().clamp(1.0, MOST_SWEEPS) as usize
    }

    /// Lets a cell of all zeros or all ones move as freely as its posterior allows.
    pub fn move_latent(&self, population: &Population, latent: &mut Latent, rng: &mut Stream) {
        for (group, [before_cell, after_cell]) in self.cells.iter().enumerate() {
            let [change_precision, baseline_precision] = population.tau_squared_of(group).map(f64::recip);
            let [centre_before, centre_after] = self.centres[group];
            let expected_before = centre_before + population.fitted[BASELINE][group];
            let expected_change = centre_after - centre_before + population.fitted[CHANGE][group];
            let [before, after] = self.logits(latent, group);

            let precision = baseline_precision + change_precision;
            let mean = (baseline_precision * expected_before + change_precision * (after - expected_change))
                / precision;
            let before = before_cell.move_logit(before, mean, precision, rng);
            let after = after_cell.move_logit(after, before + expected_change, change_precision, rng);

            latent[BASELINE][group] = before - centre_before;
            latent[CHANGE][group] = after - centre_after - latent[BASELINE][group];
        }
    }

    pub fn redraw(&self, latent: &Latent, estimates: &mut Estimates, rng: &mut Stream) {
        for (group, cells) in self.cells.iter().enumerate() {
            let logits = self.logits(latent, group);
            let [(before, before_variance), (after, after_variance)] = [0, 1].map(|period| {
                let (estimate, variance) = cells[period].draw_estimate(logits[period], rng);
                (estimate - self.centres[group][period], variance)
            });
            estimates.set_value(group, [after - before, before]);
            estimates.set_covariance(group, Covariance::independent(before_variance, after_variance));
        }
    }

    fn logits(&self, latent: &Latent, group: usize) -> [f64; 2] {
        let baseline = latent[BASELINE][group];
        [self.centres[group][0] + baseline, self.centres[group][1] + baseline + latent[CHANGE][group]]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::{normal, stream, Purpose};
    use crate::statistics::tests::assert_mean;

    /// The posterior's first two moments under a normal prior, by quadrature of the binomial likelihood.
    fn exact_moments(n: f64, successes: f64, prior_mean: f64, prior_sd: f64) -> [f64; 2] {
        let grid: Vec<f64> = (-200_000..200_000).map(|step| f64::from(step) * 2e-4).collect();
        let log_density = |x: f64| {
            successes * expit(x).ln() + (n - successes) * expit(-x).ln()
                - 0.5 * ((x - prior_mean) / prior_sd).powi(2)
        };
        let peak = grid.iter().map(|&x| log_density(x)).fold(f64::NEG_INFINITY, f64::max);
        let integral =
            |power: i32| grid.iter().map(|&x| x.powi(power) * (log_density(x) - peak).exp()).sum::<f64>();
        [integral(1) / integral(0), integral(2) / integral(0)]
    }

    #[test]
    fn each_update_of_a_logit_keeps_its_exact_posterior() {
        let mut rng = stream(1, Purpose::Sampling, 0);
        // The priors of the all-zero and all-one cells lie far from the anchor, so the excess is often picked.
        for (n, successes, prior_mean, prior_sd) in [
            (1.0, 0.0, -6.0, 3.0),
            (12.0, 0.0, -7.0, 1.5),
            (40.0, 40.0, 7.0, 1.0),
            (30.0, 9.0, 1.0, 0.5),
            (1e6, 2e5, 0.0, 1.0),
        ] {
            let cell = Trials::new(&Cell { n, mean: successes / n, ss: 0.0 });
            let exact = exact_moments(n, successes, prior_mean, prior_sd);
            for augmented in [true, false] {
                let mut logit = exact[0];
                let mut step = || {
                    if augmented {
                        let (estimate, variance) = cell.draw_estimate(logit, &mut rng);
                        let weight = variance / (variance + prior_sd * prior_sd);
                        logit = estimate
                            + weight * (prior_mean - estimate)
                            + prior_sd * weight.sqrt() * normal(&mut rng);
                    } else {
                        logit = cell.move_logit(logit, prior_mean, prior_sd.powi(-2), &mut rng);
                    }
                    logit
                };
                let draws: Vec<f64> = (0..1_000_000).map(|_| step()).collect();
                assert_mean(&draws, exact[0]);
                let squares: Vec<f64> = draws.iter().map(|draw| (draw - exact[0]).powi(2)).collect();
                assert_mean(&squares, exact[1] - exact[0].powi(2));
            }
        }
    }
}
