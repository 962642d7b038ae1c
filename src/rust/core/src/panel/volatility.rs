//! How large each group's shocks are, beside the others'.
//!
//! A group's squared volatility is `df` over a chi-squared, so its shocks are multivariate t. The tails' weight,
//! 1 / sqrt(`df`), is uniform, and at its lightest the groups are alike.
//!
//! Quiet groups count for more, which would bias the periods' effects if volatile ones moved differently, as small
//! counties do beside large ones. So the t is skewed: its mean is a path times the group's [`excess`]. A weighted
//! regression on the inverse of its weights leaves residuals whose plain sum is zero.

use super::grid::splat;
use crate::kernels::lanes::{flatten, flatten_mut, Lanes, WIDTH};
use crate::random::{exponential, normal, slice, uniform, ChiSquared, Stream};

/// From 10,000 degrees of freedom to three.
const WEIGHTS: std::ops::Range<f64> = 0.01..0.577_350_269_189_625_8;

#[derive(Clone)]
pub(super) struct Volatility {
    groups: usize,
    /// One in the padding.
    pub blocks: Vec<Lanes>,
    pub weight: f64,
}

/// How much more than one each squared volatility is.
#[inline(always)]
pub(super) fn excess(volatility: Lanes) -> Lanes {
    volatility * volatility - splat(1.0)
}

/// What the prior's density reads of the groups' log volatilities.
#[derive(Clone, Copy)]
pub(super) struct Sums {
    count: f64,
    logs: f64,
    precisions: f64,
}

impl Sums {
    fn of(values: &[f64]) -> Self {
        let logs = values.iter().map(|value| value.ln()).sum();
        Self { count: values.len() as f64, logs, precisions: values.iter().map(|value| value.powi(-2)).sum() }
    }

    /// The geometric mean.
    pub fn typical(self) -> f64 {
        (self.logs / self.count).exp()
    }

    /// With every volatility multiplied by the exponential of `log_factor`.
    pub fn stretched(self, log_factor: f64) -> Self {
        let precisions = self.precisions * (-2.0 * log_factor).exp();
        Self { logs: self.logs + self.count * log_factor, precisions, ..self }
    }

    /// Of the log volatilities, less a constant.
    pub fn log_prior(self, weight: f64) -> f64 {
        if !WEIGHTS.contains(&weight) {
            return f64::NEG_INFINITY;
        }
        let shape = 0.5 / (weight * weight);
        let normaliser = 0.5 * shape.ln() - stirling_remainder(shape);
        self.count * normaliser - shape * (2.0 * self.logs + self.precisions - self.count)
    }
}

/// The log of the gamma function, less Stirling's approximation to it.
fn stirling_remainder(x: f64) -> f64 {
    if x < 8.0 {
        return stirling_remainder(x + 1.0) + (x + 0.5) * x.recip().ln_1p() - 1.0;
    }
    let square = (x * x).recip();
    (1.0 / 12.0 - square * (1.0 / 360.0 - square * (1.0 / 1260.0 - square / 1680.0))) / x
}

impl Volatility {
    /// A draw from the prior.
    pub fn dispersed(groups: usize, rng: &mut Stream) -> Self {
        let weight = WEIGHTS.start + (WEIGHTS.end - WEIGHTS.start) * uniform(rng);
        let mut volatility = Self { groups, blocks: vec![splat(1.0); groups.div_ceil(WIDTH)], weight };
        for group in 0..groups {
            volatility.values_mut()[group] = volatility.draw_one(rng);
        }
        volatility
    }

    pub fn df(&self) -> f64 {
        self.weight.powi(-2)
    }

    pub fn values(&self) -> &[f64] {
        &flatten(&self.blocks)[..self.groups]
    }

    pub fn values_mut(&mut self) -> &mut [f64] {
        &mut flatten_mut(&mut self.blocks)[..self.groups]
    }

    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        flatten_mut(&mut self.blocks)[..self.groups].iter_mut().chain([&mut self.weight])
    }

    pub fn sums(&self) -> Sums {
        Sums::of(self.values())
    }

    /// That of a new group.
    pub fn draw_one(&self, rng: &mut Stream) -> f64 {
        (self.df() / ChiSquared::new(self.df()).draw(rng)).sqrt()
    }

    /// A Metropolis update of each group, given the `deviances` of the groups under any volatilities.
    pub fn update_groups(&mut self, periods: usize, rng: &mut Stream, deviances: impl Fn(&Self) -> Vec<f64>) {
        let (df, mut proposal) = (self.df(), self.clone());
        let sd = 2.2 / (2.0 * df + periods as f64).sqrt();
        let steps: Vec<f64> = (0..self.groups).map(|_| sd * normal(rng)).collect();
        proposal.values_mut().iter_mut().zip(&steps).for_each(|(value, step)| *value *= step.exp());
        let (present, proposed) = (deviances(self), deviances(&proposal));
        for (group, (value, &to)) in self.values_mut().iter_mut().zip(proposal.values()).enumerate() {
            let prior = df * (2.0 * steps[group] + to.powi(-2) - value.powi(-2));
            if proposed[group] - present[group] + prior < 2.0 * exponential(rng) {
                *value = to;
            }
        }
    }

    pub fn update_weight(&mut self, rng: &mut Stream) {
        let (sums, width) = (self.sums(), 5.0 / (self.groups as f64).sqrt());
        let log_density = |log_weight: f64| log_weight + sums.log_prior(log_weight.exp());
        self.weight = slice(self.weight.ln(), width, rng, log_density).exp();
    }

    /// A Metropolis update of the weight that spreads the log volatilities in proportion. Where the data say
    /// little of each group, it moves much further than `update_weight`.
    pub fn update_spread(&mut self, stride: f64, rng: &mut Stream, deviance: impl Fn(&Self) -> f64) {
        let mut proposal = self.clone();
        proposal.weight += stride * uniform(rng) * normal(rng) * (2.0 / (self.groups as f64).sqrt()).min(0.4);
        if !WEIGHTS.contains(&proposal.weight) {
            return;
        }
        let power = proposal.weight / self.weight;
        proposal.values_mut().iter_mut().for_each(|value| *value = value.powf(power));
        let log_density = |state: &Self| state.sums().log_prior(state.weight) - 0.5 * deviance(state);
        if log_density(&proposal) - log_density(self) + self.groups as f64 * power.ln() > -exponential(rng) {
            *self = proposal;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_remainder_completes_stirling_at_known_values_of_the_gamma_function() {
        let pi = std::f64::consts::PI;
        for (x, gamma) in [(1.5, pi.sqrt() / 2.0), (5.0, 24.0), (11.0, 3_628_800.0)] {
            let stirling = (x - 0.5) * f64::ln(x) - x + 0.5 * (2.0 * pi).ln();
            assert!((stirling + stirling_remainder(x) - f64::ln(gamma)).abs() < 1e-10);
        }
    }
}
