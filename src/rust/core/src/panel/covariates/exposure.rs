//! The regression of a group's treatment on its covariates: linear, or probit where it has two values.

use nalgebra::{DMatrix, DVector};

use super::regression::{Information, Regression};
use super::selection::Selection;
use crate::error::Result;
use crate::panel::data::problem::{Assignment, Panel, Prior};
use crate::random::{normal_above, ChiSquared, QuickStream};

/// The sd of a coefficient that is never selected.
const DIFFUSE: f64 = 100.0;

pub struct Exposure<'a> {
    assignment: &'a Assignment,
    pub regression: Regression,
    pub selection: Selection,
    /// The intercept's, and then the covariates'.
    pub coefficients: DVector<f64>,
    design: DMatrix<f64>,
    gram: DMatrix<f64>,
    /// The treatment, or for probit the latent normal behind it (Albert and Chib, 1993).
    response: DVector<f64>,
    variance: f64,
}

impl<'a> Exposure<'a> {
    pub fn new(panel: &Panel, assignment: &'a Assignment, rng: &mut QuickStream) -> Self {
        let prior = Prior { diffuse: DIFFUSE, ..panel.prior };
        let selection = Selection::new(&assignment.rules, &panel.column_term, &prior, rng);
        let columns: Vec<usize> =
            (0..panel.column_term.len()).filter(|&column| selection.is_present(column)).collect();
        let design = DMatrix::from_fn(panel.groups, 1 + columns.len(), |group, position| match position {
            0 => 1.0,
            _ => assignment.columns[columns[position - 1]][group],
        });
        Self {
            assignment,
            coefficients: DVector::zeros(design.ncols()),
            regression: Regression { leading: 1, leading_prior: [0.0, DIFFUSE], columns, unit: 1.0 },
            selection,
            gram: design.tr_mul(&design),
            design,
            response: DVector::from_column_slice(&assignment.response),
            variance: 1.0,
        }
    }

    pub fn update(&mut self, rng: &mut QuickStream) -> Result<()> {
        let fitted = &self.design * &self.coefficients;
        if self.assignment.probit {
            self.draw_latents(&fitted, rng);
        } else {
            self.draw_variance((&self.response - fitted).norm_squared(), rng);
        }
        let score = self.design.tr_mul(&self.response) / self.variance;
        let data = Information { gram: &self.gram / self.variance, score };
        self.regression.select(&data, &mut self.selection, rng)?;
        self.regression.redraw(&data, &self.selection, 0.0, &mut self.coefficients, rng)?;
        self.regression.draw_slabs(&self.coefficients, &mut self.selection, rng);
        Ok(())
    }

    /// The sd is half-t with three degrees of freedom: a mixture of inverse gammas (Huang and Wand, 2013).
    fn draw_variance(&mut self, squares: f64, rng: &mut QuickStream) {
        let from_prior = ChiSquared::new(4.0).draw(rng) / (self.variance.recip() + 3.0_f64.recip());
        let chi_squared = ChiSquared::new(3.0 + self.response.len() as f64).draw(rng);
        // The floor is for covariates that give the treatment exactly.
        self.variance = ((from_prior + squares) / chi_squared).max(1e-8);
    }

    fn draw_latents(&mut self, fitted: &DVector<f64>, rng: &mut QuickStream) {
        for ((latent, fitted), sign) in self.response.iter_mut().zip(fitted).zip(&self.assignment.response) {
            *latent = fitted + sign * normal_above(-sign * fitted, rng);
        }
        // Latents and coefficients hold back each other's size, so they are stretched together (Liu and Sabatti,
        // 2000). The coefficients are about to be drawn afresh.
        let squares = (&self.response - fitted).norm_squared()
            + self.regression.penalty(&self.coefficients, &self.selection);
        let chi_squared = ChiSquared::new((self.response.len() + self.regression.size()) as f64).draw(rng);
        self.response *= (chi_squared / squares).sqrt();
    }
}
