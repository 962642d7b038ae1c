//! The level of the individuals. Given its own unknowns, every family says one thing about a group: a normal
//! estimate of its change and baseline, with a 2 x 2 sampling covariance. The regressions see only that.

mod binomial;
mod estimates;
mod gaussian;
mod matched;

pub(crate) use binomial::expit;
pub(crate) use estimates::{Estimates, Population, Truth};
pub(crate) use matched::{combine, PairVariance};

use crate::error::Result;
use crate::kernels::Vector;
use crate::model::{Family, Model, CHANGE};
use crate::random::Stream;
use binomial::Binomial;
use gaussian::{variance_scales, Independent};
use matched::Paired;

enum Source {
    /// No variance within groups, so the groups' means are known.
    Exact,
    Independent(Independent),
    Paired(Paired),
    Binomial(Binomial),
}

pub(crate) struct Noise {
    source: Source,
    pub estimates: Estimates,
    /// The groups' true changes and baselines, as last drawn.
    pub truth: Truth,
}

impl Noise {
    pub fn new(model: &Model, rng: &mut Stream) -> Result<Self> {
        let data = model.data;
        let source = match (data.family, variance_scales(model), &data.matched) {
            (Family::Binomial, ..) => Source::Binomial(Binomial::new(model)?),
            (_, [0.0, 0.0], _) => Source::Exact,
            // A period without variance is correlated with nothing.
            (_, scales, Some(matched)) if !scales.contains(&0.0) => {
                Source::Paired(Paired::new(model, matched, scales)?)
            }
            (_, scales, _) => {
                Source::Independent(Independent::new(model, &data.before, &data.after, scales)?)
            }
        };
        let mut truth = data.raw_values().map(|values| Vector::from_slice(&values));
        for (values, response) in truth.iter_mut().zip(model.responses) {
            values.iter_mut().for_each(|value| *value = response.scale.to_working(*value));
        }
        let mut noise = Self { source, estimates: Estimates::exactly(&truth), truth };
        noise.redraw(rng);
        Ok(noise)
    }

    /// Draws the groups' true values with the two together, and then the family's own unknowns.
    pub fn update(&mut self, population: &Population, rng: &mut Stream) {
        if matches!(self.source, Source::Exact) {
            return;
        }
        self.estimates.draw_jointly(population, &mut self.truth, rng);
        if let Source::Binomial(binomial) = &self.source {
            binomial.move_truth(population, &mut self.truth, rng);
        }
        self.redraw(rng);
    }

    /// As `update`, but with the baseline given the change and then the change given the baseline.
    pub fn update_in_turn(&mut self, population: &Population, rng: &mut Stream) {
        match &self.source {
            Source::Independent(cells) if cells.both_periods_vary() => {
                self.estimates.draw_in_turn(population, &mut self.truth, rng);
                self.redraw(rng);
            }
            _ => self.update(population, rng),
        }
    }

    fn redraw(&mut self, rng: &mut Stream) {
        match &mut self.source {
            Source::Exact => {}
            Source::Independent(cells) => cells.redraw(&self.truth, &mut self.estimates, rng),
            Source::Paired(cells) => cells.redraw(&self.truth, &mut self.estimates, rng),
            Source::Binomial(cells) => cells.redraw(&self.truth, &mut self.estimates, rng),
        }
    }

    /// The sampling variance of each group's difference of means, in a Gaussian model.
    pub fn raw_change_variance(&self) -> &[f64] {
        match &self.source {
            Source::Paired(cells) => &cells.raw_change_variance,
            _ => &self.estimates.variance[CHANGE],
        }
    }

    /// How many sweeps make one iteration.
    pub fn sweeps(&self) -> usize {
        match &self.source {
            Source::Binomial(cells) => cells.sweeps(),
            _ => 1,
        }
    }
}
