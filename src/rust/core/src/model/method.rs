//! A method, as the table that drives the one sampler.

use crate::error::{require, Result};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    Absent,
    Always,
    Selected,
}

/// How one model treats one term.
#[derive(Clone, Copy, Debug)]
pub struct Rule {
    pub role: Role,
    /// The prior probability of being in, if the term is out of, and if it is in, the model before this
    /// one. The order is exposure, change, baseline.
    pub probability: [f64; 2],
}

impl Rule {
    #[inline]
    pub(crate) fn prior_probability(&self, in_previous: bool) -> f64 {
        self.probability[usize::from(in_previous)]
    }

    /// Whether the data have a say in the term's state.
    #[inline]
    pub(crate) fn is_free(&self, in_previous: bool) -> bool {
        let prior = self.prior_probability(in_previous);
        self.role == Role::Selected && prior > 0.0 && prior < 1.0
    }

    /// The probability of being in, where the data are `against` times as likely with the term out.
    #[inline]
    pub(crate) fn probability_given(&self, in_previous: bool, against: f64) -> f64 {
        let prior = self.prior_probability(in_previous);
        if self.is_free(in_previous) {
            prior / (prior + (1.0 - prior) * against)
        } else {
            prior
        }
    }

    /// Whether the model before has a say.
    pub(crate) fn follows(&self) -> bool {
        self.role == Role::Selected && self.probability[0] != self.probability[1]
    }
}

/// One rule a term for each model.
#[derive(Clone, Debug)]
pub struct Method {
    /// `None` where no exposure model is fitted.
    pub exposure: Option<Vec<Rule>>,
    pub change: Vec<Rule>,
    pub baseline: Vec<Rule>,
    /// Whether a term's change and baseline coefficients have one indicator and one slab precision.
    pub shared: bool,
    pub baseline_treatment: bool,
}

impl Method {
    pub(super) fn validate(&self, column_term: &[usize]) -> Result<()> {
        let terms = self.change.len();
        require(
            column_term.iter().all(|&term| term < terms)
                && (0..terms).all(|term| column_term.contains(&term)),
            "The method's terms do not match the columns.",
        )?;
        let selects = |rule: &Rule| rule.role == Role::Selected;
        let aligned = |rules: &Vec<Rule>| rules.iter().map(selects).eq(self.change.iter().map(selects));
        require(
            self.exposure.iter().chain([&self.baseline]).all(aligned),
            "The models must select the same terms.",
        )
    }
}
