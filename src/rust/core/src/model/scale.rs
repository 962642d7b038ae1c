//! Between the user's units and the working units, in which the groups' changes have an sd of about one.

use super::data::Data;
use super::prior::Prior;
use crate::cells::pooled_variance;
use crate::error::{require, Result};
use crate::statistics::{mean, sd};

/// A value in the user's units is `centre + unit * working`.
#[derive(Clone, Copy, Debug)]
pub struct Scale {
    pub centre: f64,
    pub unit: f64,
}

impl Scale {
    pub const IDENTITY: Self = Self { centre: 0.0, unit: 1.0 };

    pub(super) fn of_predictor(values: &[f64], prior: &Prior) -> Self {
        if prior.standardise {
            Self { centre: mean(values), unit: sd(values) }
        } else {
            Self::IDENTITY
        }
    }

    pub fn to_user(self, working: f64) -> f64 {
        self.centre + self.unit * working
    }

    pub fn to_working(self, user: f64) -> f64 {
        (user - self.centre) / self.unit
    }
}

/// The response of one regression.
#[derive(Clone, Copy, Debug)]
pub struct Response {
    pub scale: Scale,
    /// What one unit of the prior is in working units.
    pub prior_unit: f64,
    /// The response's sd over groups in working units. It sets the starting values and the limits of tau.
    pub spread: f64,
}

impl Response {
    pub const PROBIT: Self = Self { scale: Scale::IDENTITY, prior_unit: 1.0, spread: 1.0 };

    pub(super) fn of_exposure(treatment: &[f64], prior: &Prior) -> Self {
        let scale = Scale::of_predictor(treatment, prior);
        Self { scale, prior_unit: 1.0, spread: sd(treatment) / scale.unit }
    }

    /// The responses of the change model and the baseline model, which share their unit.
    pub(super) fn of_outcome(data: &Data, prior: &Prior) -> Result<[Self; 2]> {
        let [change, before] = data.raw_values();
        let spreads = spreads(data, &change, &before);
        let unit = data.family.fixed_unit().unwrap_or(spreads[0]);
        require(
            spreads.iter().all(|spread| (1e-150..1e150).contains(spread)),
            "The outcome's differences between groups are too small or too large to compute with.",
        )?;
        Ok([(&change, spreads[0]), (&before, spreads[1])].map(|(values, spread)| Self {
            scale: Scale { centre: if prior.standardise { mean(values) } else { 0.0 }, unit },
            prior_unit: if prior.standardise { spread / unit } else { 1.0 / unit },
            spread: spread / unit,
        }))
    }
}

/// Each response's sd over groups. One that is mere rounding error, as when the outcome was centred within
/// groups, gives way to the largest spread that the data have.
fn spreads(data: &Data, change: &[f64], before: &[f64]) -> [f64; 2] {
    let sds = [sd(change), sd(before)];
    let within = data.family.fixed_unit().unwrap_or_else(|| {
        [&data.before, &data.after]
            .iter()
            .filter_map(|cells| pooled_variance(cells))
            .fold(0.0, f64::max)
            .sqrt()
    });
    let magnitude = change.iter().chain(before).fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let rounding = (1e-14 * magnitude).max(1e-10 * within);
    let largest = within.max(sds[0]).max(sds[1]);
    sds.map(|sd| {
        if sd > rounding {
            sd
        } else if largest > rounding {
            largest
        } else {
            magnitude
        }
    })
}
