//! The two forms in which the shocks are integrated out and drawn. Both give the same posterior.

pub mod dense;
mod filter;
pub mod form;

use self::dense::Dense;
use self::filter::Filter;
use self::form::Form;
use super::data::observations::Observations;
use super::data::problem::Panel;

/// The dense form for a panel that suits it and has no more than `dense_periods`, and otherwise the filter.
pub fn choose<'a>(panel: &'a Panel, seen: &Observations, dense_periods: usize) -> Box<dyn Form + 'a> {
    match Dense::new(panel, seen, dense_periods) {
        Some(dense) => Box::new(dense),
        None => Box::new(Filter::new(panel)),
    }
}
