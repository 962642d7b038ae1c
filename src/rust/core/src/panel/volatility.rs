//! How large each group's shocks are, beside the others'.
//!
//! A group's squared volatility is `df` over a chi-squared, so its shocks are multivariate t. The tails' weight,
//! 1 / sqrt(`df`), is uniform, and at its lightest the groups are alike.
//!
//! Quiet groups count for more, which would bias the periods' effects if volatile ones moved differently, as small
//! counties do beside large ones. So the t is skewed: its mean is a path times the group's [`excess`]. A weighted
//! regression on the inverse of its weights leaves residuals whose plain sum is zero.

use super::grid::splat;
use super::problem::Panel;
use crate::kernels::lanes::{flatten, flatten_mut, Lanes, WIDTH};
use crate::random::{exponential, normal, slice, uniform, ChiSquared, Stream};

/// The tails' weight at 10,000 degrees of freedom.
const LIGHTEST: f64 = 0.01;

#[derive(Clone)]
pub(super) struct Volatility {
    groups: usize,
    /// One in the padding.
    pub blocks: Vec<Lanes>,
    pub weight: f64,
    heaviest: f64,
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
        let logs = values.chunks(16).map(|values| values.iter().product::<f64>().ln()).sum();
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
    pub fn dispersed(panel: &Panel, rng: &mut Stream) -> Self {
        let (groups, heaviest) = (panel.groups, panel.prior.least_df.powf(-0.5));
        let weight = LIGHTEST + (heaviest - LIGHTEST) * uniform(rng);
        let mut volatility =
            Self { groups, blocks: vec![splat(1.0); groups.div_ceil(WIDTH)], weight, heaviest };
        let (df, chi_squared) = (volatility.df(), ChiSquared::new(volatility.df()));
        volatility.values_mut().fill_with(|| (df / chi_squared.draw(rng)).sqrt());
        volatility
    }

    fn allows(&self, weight: f64) -> bool {
        (LIGHTEST..self.heaviest).contains(&weight)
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
        let log_density = |log_weight: f64| {
            let weight = log_weight.exp();
            if self.allows(weight) {
                log_weight + sums.log_prior(weight)
            } else {
                f64::NEG_INFINITY
            }
        };
        self.weight = slice(self.weight.ln(), width, rng, log_density).exp();
    }

    /// Metropolis updates of the weight that keep each group near its quantile. Where the data say little of each
    /// group, they move much further than `update_weight`. Takes and returns the present deviance.
    pub fn update_spread(
        &mut self,
        mut present: f64,
        stride: f64,
        rng: &mut Stream,
        deviance: impl Fn(&Self) -> f64,
    ) -> f64 {
        // The cube root of a chi-squared over its df is nearly normal (Wilson and Hilferty, 1931).
        let centre = |weight: f64| 1.0 - 2.0 / 9.0 * weight * weight;
        let roots: Vec<f64> =
            self.values().iter().map(|value| value.powi(-2).cbrt() - centre(self.weight)).collect();
        let (count, start) = (self.groups as f64, self.weight);
        // With the Jacobian from the standardised roots.
        let log_prior = |state: &Self| {
            let sums = state.sums();
            sums.log_prior(state.weight) + count * state.weight.ln() + 2.0 / 3.0 * sums.logs
        };
        let (mut proposal, mut prior) = (self.clone(), log_prior(self));
        for _ in 0..2 {
            proposal.weight = self.weight
                + stride * uniform(rng) * normal(rng) * self.heaviest * (7.0 / count.sqrt()).min(0.7);
            if !self.allows(proposal.weight) {
                continue;
            }
            let (shift, factor) = (centre(proposal.weight), proposal.weight / start);
            for (value, root) in proposal.values_mut().iter_mut().zip(&roots) {
                let root = shift + factor * root;
                *value = (root * root.sqrt()).recip();
            }
            // A root below zero has no volatility, and gives NaN.
            let proposed_prior = log_prior(&proposal);
            let proposed = if proposed_prior.is_finite() { deviance(&proposal) } else { f64::INFINITY };
            if proposed_prior - prior - 0.5 * (proposed - present) > -exponential(rng) {
                std::mem::swap(self, &mut proposal);
                (present, prior) = (proposed, proposed_prior);
            }
        }
        present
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
