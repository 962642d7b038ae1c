//! What R can ask of the individuals' case mix.

use extendr_api::prelude::*;
use hdid_core::casemix::{Column, Design};
use hdid_core::error::Result;

use crate::fields::{doubles, integers, Fields};
use crate::guard::Object;
use crate::host::with_host;

/// `values` has a vector for each column, and `levels` the code that it indicates, or zero for numbers.
fn design<'a>(request: &'a Fields, values: &'a Fields) -> Result<Design<'a>> {
    let column = |((_, values), level): ((&str, &'a Robj), usize)| {
        Ok(match level {
            0 if values.is_real() => Column::Numbers(doubles(values)?),
            0 => Column::Integers(integers(values)?),
            _ => Column::Level(integers(values)?, level as i32),
        })
    };
    Ok(Design {
        columns: values.entries().zip(request.counts("levels")?).map(column).collect::<Result<_>>()?,
        cell: integers(request.get("cell")?)?,
        cells: request.count("cells")?,
        centres: request.doubles("centres")?,
    })
}

pub fn predict(request: &Fields) -> Result<Object> {
    let (values, coefficients) = (request.list("values")?, request.doubles("coefficients")?);
    let design = design(request, &values)?;
    Object::doubles(&with_host(request, |host| design.predict(coefficients, host))?)
}

pub fn sums(request: &Fields) -> Result<Object> {
    let (weights, residuals) = (request.doubles("weights")?, request.doubles("residuals")?);
    let values = request.list("values")?;
    let design = design(request, &values)?;
    let sums = with_host(request, |host| design.sums(weights, residuals, host))?;
    Object::list(&[
        ("by_cell", Object::doubles(&sums.by_cell)?),
        ("products", Object::doubles(&sums.products)?),
        ("score", Object::doubles(&sums.score)?),
    ])
}
