//! How large each group's shocks are, beside the others'.
//!
//! A group's squared volatility is `df` over a chi-squared, so its shocks are multivariate t. The tails' weight,
//! 1 / sqrt(`df`), is uniform, and at its lightest the groups are alike.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten, flatten_mut, Lanes, Simd, WIDTH};
use crate::panel::data::grid::splat;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::deviance::Deviance;
use crate::random::{exponential, normal, slice, uniform, ChiSquared, QuickStream};

/// The tails' weight at 10,000 degrees of freedom.
const LIGHTEST: f64 = 0.01;

#[derive(Clone)]
pub struct Volatility {
    groups: usize,
    /// One in the padding.
    pub blocks: Vec<Lanes>,
    pub weight: f64,
    heaviest: f64,
}

/// What the prior's density reads of the groups' log volatilities.
#[derive(Clone, Copy)]
pub struct Sums {
    count: f64,
    logs: f64,
    precisions: f64,
}

impl Sums {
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

kernel! {
    /// The sums of the logs and of the inverse squares.
    pub fn sum_blocks<simd>(blocks: &[Lanes]) -> (f64, f64) {
        let (mut logs, mut precisions, one) = (Deviance::ZERO, simd.splat(0.0), simd.splat(1.0));
        for blocks in simd.view(blocks).chunks(Deviance::FACTORS) {
            let mut product = one;
            for &value in blocks {
                (product, precisions) = (product * value, precisions + one / (value * value));
            }
            logs.multiply(product);
        }
        (logs.total(), precisions.sum())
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
    pub fn dispersed(panel: &Panel, rng: &mut QuickStream) -> Self {
        let (groups, heaviest) = (panel.groups, panel.prior.least_df.powf(-0.5));
        let weight = LIGHTEST + (heaviest - LIGHTEST) * uniform(rng);
        let mut volatility =
            Self { groups, blocks: vec![splat(1.0); groups.div_ceil(WIDTH)], weight, heaviest };
        volatility.draw_values(rng);
        volatility
    }

    fn draw_values(&mut self, rng: &mut QuickStream) {
        let (df, chi_squared) = (self.df(), ChiSquared::new(self.df()));
        self.values_mut().fill_with(|| chi_squared.draw(rng));
        self.values_mut().iter_mut().for_each(|value| *value = (df / *value).sqrt());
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

    /// Each group's square, less one.
    pub fn excess(&self) -> Vec<Lanes> {
        self.blocks.iter().map(|&value| value * value - splat(1.0)).collect()
    }

    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        flatten_mut(&mut self.blocks)[..self.groups].iter_mut().chain([&mut self.weight])
    }

    pub fn sums(&self) -> Sums {
        let (logs, precisions) = sum_blocks(&self.blocks);
        let padding = self.blocks.len() * WIDTH - self.groups;
        Sums { count: self.groups as f64, logs, precisions: precisions - padding as f64 }
    }

    /// A Metropolis update of each group, given the `deviances` of the blocks under any volatilities. It proposes
    /// from the prior, the more often the more that outweighs the data, and otherwise by a random step.
    pub fn update_groups(
        &mut self,
        periods: usize,
        rng: &mut QuickStream,
        mut deviances: impl FnMut(&Self) -> Vec<Deviance>,
    ) {
        let (df, mut proposal) = (self.df(), self.clone());
        // How far each group's deviance may rise.
        let mut allowances: Vec<f64> = (0..self.groups).map(|_| 2.0 * exponential(rng)).collect();
        if uniform(rng) * (df + 0.5 * periods as f64) < df {
            proposal.draw_values(rng);
        } else {
            let sd = 2.2 / (2.0 * df + periods as f64).sqrt();
            for (value, allowance) in proposal.values_mut().iter_mut().zip(&mut allowances) {
                let (from, step) = (*value, sd * normal(rng));
                *value *= step.exp();
                *allowance -= df * (2.0 * step + value.powi(-2) - from.powi(-2));
            }
        }
        let (present, proposed) = (deviances(self), deviances(&proposal));
        for (group, (value, &to)) in self.values_mut().iter_mut().zip(proposal.values()).enumerate() {
            let rise = proposed[group / WIDTH].above(&present[group / WIDTH], group % WIDTH);
            *value = [*value, to][usize::from(rise < allowances[group])];
        }
    }

    pub fn update_weight(&mut self, rng: &mut QuickStream) {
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
        (periods, stride): (usize, f64),
        rng: &mut QuickStream,
        mut deviance: impl FnMut(&Self) -> f64,
    ) -> f64 {
        // The fourth root of a chi-squared over its df is nearly normal.
        let centre = |weight: f64| 1.0 - 3.0 / 16.0 * weight * weight;
        let roots: Vec<f64> =
            self.values().iter().map(|value| value.sqrt().recip() - centre(self.weight)).collect();
        let (count, start) = (self.groups as f64, self.weight);
        // With the Jacobian from the standardised roots.
        let log_prior = |state: &Self| {
            let sums = state.sums();
            sums.log_prior(state.weight) + count * state.weight.ln() + 0.5 * sums.logs
        };
        let (mut proposal, mut prior) = (self.clone(), log_prior(self));
        // The more the periods tell of each group, the shorter the step must be, so one of each kind is tried.
        let mut amounts = [count, count * periods as f64 / 4.0];
        // Either order, so that the whole is reversible.
        amounts.rotate_left(usize::from(uniform(rng) < 0.5));
        for information in amounts {
            let sd = self.heaviest * (7.0 / information.sqrt()).min(0.7);
            proposal.weight = self.weight + stride * uniform(rng) * normal(rng) * sd;
            let (shift, factor) = (centre(proposal.weight), proposal.weight / start);
            if !self.allows(proposal.weight) || roots.iter().any(|root| shift + factor * root <= 0.0) {
                continue;
            }
            for (value, root) in proposal.values_mut().iter_mut().zip(&roots) {
                *value = (shift + factor * root).powi(-2);
            }
            let (proposed_prior, proposed) = (log_prior(&proposal), deviance(&proposal));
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
    use crate::random::{quick_stream, Purpose};
    use crate::statistics::tests::assert_mean;

    #[test]
    fn without_data_the_updates_keep_the_prior() {
        let rng = &mut quick_stream(1, Purpose::Sampling, 0);
        let mut volatility =
            Volatility { groups: 6, blocks: vec![splat(1.0); 2], weight: 0.3, heaviest: 0.5 };
        let (mut weights, mut precisions) = (Vec::new(), Vec::new());
        for _ in 0..200_000 {
            volatility.update_groups(12, rng, |_| vec![Deviance::ZERO; 2]);
            volatility.update_spread(0.0, (12, 1.0), rng, |_| 0.0);
            weights.push(volatility.weight);
            precisions.push(volatility.sums().precisions / 6.0);
        }
        assert_mean(&weights, (LIGHTEST + 0.5) / 2.0);
        assert_mean(&precisions, 1.0);
    }

    #[test]
    fn the_remainder_completes_stirling_at_known_values_of_the_gamma_function() {
        let pi = std::f64::consts::PI;
        for (x, gamma) in [(1.5, pi.sqrt() / 2.0), (5.0, 24.0), (11.0, 3_628_800.0)] {
            let stirling = (x - 0.5) * f64::ln(x) - x + 0.5 * (2.0 * pi).ln();
            assert!((stirling + stirling_remainder(x) - f64::ln(gamma)).abs() < 1e-10);
        }
    }
}
