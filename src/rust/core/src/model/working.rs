//! Data, a prior and a method, checked and put into working units once for all chains.

use std::sync::OnceLock;

use super::data::Data;
use super::method::Method;
use super::prior::Prior;
use super::scale::{Response, Scale};
use super::variances::VariancePrior;
use crate::error::{require, Result};
use crate::kernels::{weighted_gram, Matrix, Span, Vector};

/// Positions in every array that has an entry for each of the outcome's two models.
pub const CHANGE: usize = 0;
pub const BASELINE: usize = 1;

pub struct Model<'a> {
    pub(crate) data: &'a Data,
    pub(crate) prior: &'a Prior,
    pub(crate) method: &'a Method,
    /// The intercept, the treatments and the covariates, in working units.
    pub(crate) x: Matrix,
    pub(crate) column_scales: Vec<Scale>,
    pub(crate) responses: [Response; 2],
    pub(crate) variances: VariancePrior,
    gram: OnceLock<Matrix>,
}

impl<'a> Model<'a> {
    pub fn new(data: &'a Data, prior: &'a Prior, method: &'a Method) -> Result<Self> {
        data.validate()?;
        method.validate(&data.column_term)?;
        require(
            prior.effects.len() == data.treatments.len(),
            "The prior needs one entry for each treatment.",
        )?;

        let mut column_scales = vec![Scale::IDENTITY];
        let mut x = Matrix::zeros(data.groups(), 1 + data.predictors().count());
        x.column_mut(0).fill(1.0);
        for values in data.predictors() {
            let scale = Scale::of_predictor(values, prior);
            for (working, &value) in x.column_mut(column_scales.len()).iter_mut().zip(values) {
                *working = scale.to_working(value);
            }
            column_scales.push(scale);
        }
        let responses = Response::of_outcome(data, prior)?;
        let variances = VariancePrior::new([&data.before, &data.after], &data.treatments, prior);
        Ok(Self { data, prior, method, x, column_scales, responses, variances, gram: OnceLock::new() })
    }

    /// The treatments' columns of `x`.
    pub(crate) fn treatment_columns(&self) -> std::ops::Range<usize> {
        1..1 + self.data.treatments.len()
    }

    /// A term's columns of `x`.
    pub(crate) fn term_columns(&self, term: usize) -> impl Iterator<Item = usize> + '_ {
        let columns = (self.treatment_columns().end..).zip(&self.data.column_term);
        columns.filter(move |(_, &owner)| owner == term).map(|(column, _)| column)
    }

    pub(crate) fn linear_exposure(&self, treatment: usize) -> Response {
        Response::of_exposure(&self.data.treatments[treatment], self.prior)
    }

    /// `x' x`, for regressions whose groups weigh the same.
    pub(crate) fn gram(&self) -> &Matrix {
        self.gram.get_or_init(|| {
            let columns: Vec<usize> = (0..self.column_scales.len()).collect();
            let all = Span { columns: &columns, start: 0 };
            let mut gram = Matrix::zeros(columns.len(), columns.len());
            weighted_gram(&self.x, &Vector::from_slice(self.x.column(0)), all, all, &mut gram);
            gram
        })
    }
}
