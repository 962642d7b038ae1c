//! A Gaussian outcome on different individuals before and after, with a variance for each cell.

use super::estimates::{Covariance, Estimates, Latent};
use crate::cells::{pooled_variance, Cell};
use crate::error::{require, Result};
use crate::model::{Model, BASELINE, CHANGE, VARIANCE_DF};
use crate::random::{ChiSquared, Stream};

/// The prior's scale for the variances before and after, in working units. A period whose cells all have one
/// row borrows the other's.
pub(super) fn variance_scales(model: &Model) -> [f64; 2] {
    let [before, after] = [&model.data.before, &model.data.after].map(|cells| pooled_variance(cells));
    let pooled = [before.or(after), after.or(before)].map(|variance| variance.unwrap_or(0.0));
    let unit = model.responses[CHANGE].scale.unit;
    model.prior.variance_scale.unwrap_or(pooled).map(|variance| variance / unit / unit)
}

/// One cell a group, all from the same period.
pub(super) struct Stratum {
    pub cells: Vec<Cell>,
    chi_squared: Vec<ChiSquared>,
    prior_squares: f64,
    varies: bool,
}

impl Stratum {
    fn new(model: &Model, cells: &[Cell], centre: f64, scale: f64) -> Result<Self> {
        require(
            model.prior.proper || cells.iter().all(|cell| cell.ss > 0.0),
            "The paper's prior needs two or more different outcomes in every group and period.",
        )?;
        let df = if model.prior.proper { VARIANCE_DF } else { 0.0 };
        Ok(Self {
            cells: cells
                .iter()
                .map(|cell| cell.rescaled(centre, model.responses[CHANGE].scale.unit))
                .collect(),
            chi_squared: cells.iter().map(|cell| ChiSquared::new(df + cell.n)).collect(),
            prior_squares: df * scale,
            varies: scale > 0.0,
        })
    }

    /// Draws the variance of a group's mean, given its true `level`.
    #[inline(always)]
    pub fn draw_variance_of_mean(&self, group: usize, level: f64, rng: &mut Stream) -> f64 {
        self.variance_of_mean(&self.cells[group], level, self.chi_squared[group].draw(rng))
    }

    #[inline(always)]
    fn variance_of_mean(&self, &Cell { n, mean, ss }: &Cell, level: f64, chi_squared: f64) -> f64 {
        let variance = (self.prior_squares + ss + n * (mean - level).powi(2)) / (n * chi_squared);
        if self.varies {
            variance
        } else {
            0.0
        }
    }
}

pub(super) struct Independent {
    pub before: Stratum,
    pub after: Stratum,
}

impl Independent {
    pub fn new(model: &Model, before: &[Cell], after: &[Cell], scales: [f64; 2]) -> Result<Self> {
        let [change, baseline] = model.responses.map(|response| response.scale.centre);
        Ok(Self {
            before: Stratum::new(model, before, baseline, scales[0])?,
            after: Stratum::new(model, after, baseline + change, scales[1])?,
        })
    }

    pub fn both_periods_vary(&self) -> bool {
        self.before.varies && self.after.varies
    }

    /// The draws have a loop of their own, which leaves the arithmetic free to be vectorised.
    pub fn redraw(&self, latent: &Latent, estimates: &mut Estimates, rng: &mut Stream) {
        let groups = self.before.cells.len();
        let Estimates { variance: [of_change, of_baseline], covariance, determinant, .. } = estimates;
        let (of_change, of_baseline) = (&mut of_change[..groups], &mut of_baseline[..groups]);
        let distributions = self.before.chi_squared.iter().zip(&self.after.chi_squared);
        for ((first, second), (before, after)) in
            of_baseline.iter_mut().zip(of_change.iter_mut()).zip(distributions)
        {
            (*first, *second) = (before.draw(rng), after.draw(rng));
        }
        let (covariance, determinant) = (&mut covariance[..groups], &mut determinant[..groups]);
        let (change, baseline) = (&latent[CHANGE][..groups], &latent[BASELINE][..groups]);
        for (j, (before, after)) in self.before.cells.iter().zip(&self.after.cells[..groups]).enumerate() {
            let before = self.before.variance_of_mean(before, baseline[j], of_baseline[j]);
            let after = self.after.variance_of_mean(after, baseline[j] + change[j], of_change[j]);
            let sampling = Covariance::independent(before, after);
            [of_change[j], of_baseline[j]] = sampling.variance;
            (covariance[j], determinant[j]) = (sampling.covariance, sampling.determinant);
        }
    }
}
