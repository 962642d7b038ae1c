//! What is fitted.

mod data;
mod method;
mod prior;
mod scale;
mod working;

pub(crate) use data::two_values;
pub use data::{Data, Matched};
pub use method::{Method, Role, Rule};
pub use prior::Prior;
pub(crate) use prior::{HALF_T_DF, VARIANCE_DF};
pub(crate) use scale::Response;
pub use working::{Model, BASELINE, CHANGE};
