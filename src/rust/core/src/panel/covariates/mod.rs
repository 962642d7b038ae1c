//! Which covariates are in: the selection of terms, the regression that draws it, and the exposure model.

pub mod exposure;
pub mod regression;
pub mod selection;
