//! A family's sampler, with the groups' latent means and the estimates that it last gave.

use super::binomial::Binomial;
use super::estimates::{Estimates, Latent, Population};
use super::gaussian::{variance_scales, Independent};
use super::matched::Paired;
use super::sized::SizedCells;
use crate::error::Result;
use crate::kernels::Vector;
use crate::model::{Model, CHANGE};
use crate::random::Stream;

enum Source {
    /// No variance within groups, so the groups' means are known.
    Exact,
    Independent(Independent),
    Paired(Paired),
    Sized(SizedCells),
    Binomial(Binomial),
}

pub(crate) struct Likelihood {
    source: Source,
    pub estimates: Estimates,
    /// The groups' true changes and baselines, as last drawn.
    pub latent: Latent,
}

impl Likelihood {
    pub fn new(model: &Model, rng: &mut Stream) -> Result<Self> {
        let data = model.data;
        let source =
            match (&data.events, variance_scales(model), model.variances.pairing(data.matched.as_ref())) {
                (Some(events), ..) => Source::Binomial(Binomial::new(model, events)),
                (None, ..) if data.unknown_sd => Source::Sized(SizedCells::new(model, rng)),
                (None, [0.0, 0.0], _) => Source::Exact,
                (None, scales, Some(matched)) => Source::Paired(Paired::new(model, matched, scales)?),
                (None, scales, _) => {
                    Source::Independent(Independent::new(model, &data.before, &data.after, scales)?)
                }
            };
        let mut latent = data.raw_values().map(|values| Vector::from_slice(&values));
        for (values, response) in latent.iter_mut().zip(model.responses) {
            values.iter_mut().for_each(|value| *value = response.scale.to_working(*value));
        }
        let mut likelihood = Self { source, estimates: Estimates::exactly(&latent), latent };
        likelihood.redraw(rng);
        Ok(likelihood)
    }

    /// Draws the groups' true values with the two together, and then the family's own unknowns.
    pub fn update(&mut self, population: &Population, rng: &mut Stream) {
        match &mut self.source {
            Source::Exact => return,
            Source::Sized(cells) => cells.draw_variance(population, &mut self.estimates, rng),
            _ => {}
        }
        self.estimates.draw_jointly(population, &mut self.latent, rng);
        if let Source::Binomial(binomial) = &self.source {
            binomial.move_latent(population, &mut self.latent, rng);
        }
        self.redraw(rng);
    }

    /// As `update`, but with the baseline given the change and then the change given the baseline.
    pub fn update_in_turn(&mut self, population: &Population, rng: &mut Stream) {
        match &self.source {
            Source::Independent(cells) if cells.both_periods_vary() => {
                self.estimates.draw_in_turn(population, &mut self.latent, rng);
                self.redraw(rng);
            }
            _ => self.update(population, rng),
        }
    }

    fn redraw(&mut self, rng: &mut Stream) {
        match &mut self.source {
            Source::Exact => {}
            Source::Independent(cells) => cells.redraw(&self.latent, &mut self.estimates, rng),
            Source::Paired(cells) => cells.redraw(&self.latent, &mut self.estimates, rng),
            Source::Sized(cells) => cells.set_covariances(&mut self.estimates),
            Source::Binomial(cells) => cells.redraw(&self.latent, &mut self.estimates, rng),
        }
    }

    /// The sampling variance of each group's difference of means, in a Gaussian model.
    pub fn raw_change_variance(&self) -> &[f64] {
        match &self.source {
            Source::Paired(cells) => &cells.raw_change_variance,
            _ => &self.estimates.variance[CHANGE],
        }
    }

    /// The variance of a cell of the median size where that is learned, and otherwise NaN.
    pub fn noise_variance(&self) -> f64 {
        match &self.source {
            Source::Sized(cells) => cells.variance,
            _ => f64::NAN,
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
