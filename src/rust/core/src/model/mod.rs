//! What is fitted.

mod arms;
mod data;
mod method;
mod prior;
mod scale;
mod variances;
mod working;

pub use arms::tau_scores;
pub(crate) use arms::two_values;
pub use data::{Data, Matched, Modifier};
pub use method::{Method, Role, Rule};
pub use prior::{CoefficientPrior, Prior, Variances};
pub(crate) use prior::{HALF_T_DF, VARIANCE_DF};
pub(crate) use scale::Response;
pub use variances::VariancePrior;
pub use working::{Model, BASELINE, CHANGE};
