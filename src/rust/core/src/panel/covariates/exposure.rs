//! The regression of a group's treatment on its covariates: linear, or probit where it has two values.

use nalgebra::{DMatrix, DVector};

use super::regression::{Information, Regression};
use super::selection::Selection;
use crate::error::Result;
use crate::model::CoefficientPrior;
use crate::panel::data::problem::{ExposureData, Panel};
use crate::random::QuickStream;
use crate::regression::{Link, VarianceSampler};

/// The sd of a coefficient that is never selected.
const DIFFUSE: f64 = 100.0;

/// For covariates that give the treatment exactly.
const LEAST_VARIANCE: f64 = 1e-8;

pub struct Exposure {
    pub regression: Regression,
    pub selection: Selection,
    /// The intercept's, and then the covariates'.
    pub coefficients: DVector<f64>,
    design: DMatrix<f64>,
    gram: DMatrix<f64>,
    /// The treatment, or for probit the latent normal behind it.
    response: DVector<f64>,
    link: Link,
}

impl Exposure {
    pub fn new(panel: &Panel, data: &ExposureData, rng: &mut QuickStream) -> Self {
        let prior = CoefficientPrior { diffuse: DIFFUSE, ..panel.prior.coefficients };
        let selection = Selection::new(&data.rules, &panel.column_term, &prior, rng);
        let columns: Vec<usize> =
            (0..panel.column_term.len()).filter(|&column| selection.is_present(column)).collect();
        let design =
            DMatrix::from_fn(data.response.len(), 1 + columns.len(), |group, position| match position {
                0 => 1.0,
                _ => data.columns[columns[position - 1]][group],
            });
        let link = if data.probit {
            Link::probit(data.response.clone(), design.ncols())
        } else {
            let sampler =
                VarianceSampler::new(data.response.len(), Some(1.0), [LEAST_VARIANCE, f64::INFINITY]);
            Link::Linear { variance: 1.0, sampler }
        };
        Self {
            coefficients: DVector::zeros(design.ncols()),
            regression: Regression { leading: 1, leading_prior: [0.0, DIFFUSE], columns, unit: 1.0 },
            selection,
            gram: design.tr_mul(&design),
            design,
            response: DVector::from_column_slice(&data.response),
            link,
        }
    }

    pub fn update(&mut self, rng: &mut QuickStream) -> Result<()> {
        let fitted = &self.design * &self.coefficients;
        let squares = |response: &[f64]| (DVector::from_column_slice(response) - &fitted).norm_squared();
        let penalty = || self.regression.penalty(&self.coefficients, &self.selection);
        // The coefficients are about to be drawn afresh, so they need not follow the link's stretch.
        self.link.update(self.response.as_mut_slice(), fitted.as_slice(), (squares, penalty), rng);
        let variance = self.link.variance();
        let data =
            Information { gram: &self.gram / variance, score: self.design.tr_mul(&self.response) / variance };
        self.regression.select(&data, &mut self.selection, rng)?;
        self.regression.redraw(&data, &self.selection, 0.0, &mut self.coefficients, rng)?;
        self.regression.draw_slabs(&self.coefficients, &mut self.selection, rng);
        Ok(())
    }
}
