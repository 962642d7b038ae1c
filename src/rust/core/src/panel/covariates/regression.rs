//! A normal regression with selection, from its sufficient statistics. Indicators are drawn with the
//! coefficients integrated out.

use nalgebra::{Cholesky, DMatrix, DVector, Dyn};

use super::selection::{Selection, Switched};
use crate::error::{Error, Result};
use crate::random::{normal, uniform, QuickStream};

/// The coefficients are some that share one normal prior, and then those of covariates.
pub struct Regression {
    pub leading: usize,
    /// The mean and sd of each of the leading coefficients.
    pub leading_prior: [f64; 2],
    /// The covariates' columns, as `Selection` numbers them.
    pub columns: Vec<usize>,
    /// The unit of their priors.
    pub unit: f64,
}

/// The likelihood of the coefficients: its precision, and that times its mode.
pub struct Information {
    pub gram: DMatrix<f64>,
    pub score: DVector<f64>,
}

/// A posterior's covariance and mean.
struct Moments(DMatrix<f64>, DVector<f64>);

impl Moments {
    /// Adds to the prior precision of one coefficient, and returns the change in the log marginal likelihood.
    fn change_precision(&mut self, position: usize, Switched { present: from, other: to }: Switched) -> f64 {
        let (added, mean) = (to - from, self.1[position]);
        // It is at least `to / from` or one, but for rounding.
        let ratio = (1.0 + added * self.0[(position, position)]).max((to / from).min(1.0));
        let column = self.0.column(position).into_owned();
        self.0.ger(-added / ratio, &column, &column, 1.0);
        self.1.axpy(-added * mean / ratio, &column, 1.0);
        0.5 * ((to / from / ratio).ln() - added * mean * mean / ratio)
    }
}

impl Regression {
    pub fn size(&self) -> usize {
        self.leading + self.columns.len()
    }

    /// The prior precision at `position`.
    fn precision(&self, position: usize, selection: &Selection) -> Switched {
        match position.checked_sub(self.leading) {
            Some(index) => selection.sd(self.columns[index]).map(|sd| (sd * self.unit).powi(-2)),
            None => Switched::always(self.leading_prior[1].powi(-2)),
        }
    }

    /// Minus twice the log prior density of coefficients whose prior mean is zero, less a constant.
    pub fn penalty(&self, values: &DVector<f64>, selection: &Selection) -> f64 {
        values
            .iter()
            .enumerate()
            .map(|(position, value)| self.precision(position, selection).present * value * value)
            .sum()
    }

    pub fn selects(&self, selection: &Selection) -> bool {
        self.columns.iter().any(|&column| selection.term_of(column).is_selected())
    }

    /// The posterior precision's factor, and the posterior mean.
    fn posterior(
        &self,
        data: &Information,
        selection: &Selection,
    ) -> Result<(Cholesky<f64, Dyn>, DVector<f64>)> {
        let (mut precision, mut score) = (data.gram.clone(), data.score.clone());
        for position in 0..self.size() {
            let prior = self.precision(position, selection).present;
            precision[(position, position)] += prior;
            if position < self.leading {
                score[position] += prior * self.leading_prior[0];
            }
        }
        let factor = precision.cholesky().ok_or_else(|| {
            Error::Numerical(
                "The effects and covariates cannot be told apart in double precision.".to_owned(),
            )
        })?;
        let mean = factor.solve(&score);
        Ok((factor, mean))
    }

    /// A reversible update of the indicators of this regression's terms.
    pub fn select(&self, data: &Information, selection: &mut Selection, rng: &mut QuickStream) -> Result<()> {
        if !self.selects(selection) {
            return Ok(());
        }
        let (factor, mean) = self.posterior(data, selection)?;
        let mut moments = Moments(factor.inverse(), mean);
        let (count, backwards) = (selection.terms.len(), uniform(rng) < 0.5);
        for term in (0..count).map(|turn| if backwards { count - 1 - turn } else { turn }) {
            let position =
                |column: &usize| self.columns.binary_search(column).ok().map(|index| self.leading + index);
            let positions: Vec<usize> = selection.terms[term].columns.iter().filter_map(position).collect();
            if positions.is_empty() || !selection.terms[term].is_selected() {
                continue;
            }
            let changes: Vec<Switched> = positions.iter().map(|&at| self.precision(at, selection)).collect();
            let size = positions.len();
            let mut own = Moments(
                DMatrix::from_fn(size, size, |row, column| moments.0[(positions[row], positions[column])]),
                DVector::from_fn(size, |row, _| moments.1[positions[row]]),
            );
            let evidence = changes.iter().enumerate().map(|(at, &change)| own.change_precision(at, change));
            if selection.terms[term].switches(evidence.sum(), rng) {
                selection.terms[term].included ^= true;
                for (&at, change) in positions.iter().zip(changes) {
                    moments.change_precision(at, change);
                }
            }
        }
        Ok(())
    }

    /// Draws the coefficients, keeping the fraction `kept` of their distance from their mean.
    pub fn redraw(
        &self,
        data: &Information,
        selection: &Selection,
        kept: f64,
        values: &mut DVector<f64>,
        rng: &mut QuickStream,
    ) -> Result<()> {
        let (factor, mean) = self.posterior(data, selection)?;
        let mut noise = DVector::from_fn(self.size(), |_, _| normal(rng));
        factor.l_dirty().tr_solve_lower_triangular_mut(&mut noise);
        *values = &mean + (&*values - &mean) * kept + noise * (1.0 - kept * kept).sqrt();
        Ok(())
    }

    /// Each covariate's column, and its one of these `values` of the coefficients.
    pub fn slopes<'a>(&'a self, values: &'a DVector<f64>) -> impl Iterator<Item = (usize, f64)> + 'a {
        self.columns.iter().copied().zip(values.as_slice()[self.leading..].iter().copied())
    }

    pub fn draw_slabs(&self, values: &DVector<f64>, selection: &mut Selection, rng: &mut QuickStream) {
        for (column, value) in self.slopes(values) {
            selection.draw_slab(column, (value / self.unit).powi(2), 1, rng);
        }
    }
}
