//! The paper's design and methods, as R would pass them.

use hdid_core::family::Family;
use hdid_core::model::{Method, Role, Rule};
use hdid_core::simulation::{Design, Sizes};

/// Prior probabilities for change and for baseline.
pub const SEPARATE: [[f64; 2]; 2] = [[0.5, 0.5], [0.5, 0.5]];

/// Covariates beyond the paper's eight act on nothing.
pub fn paper_design(groups: usize, covariates: usize) -> Design {
    let padded =
        |roles: [u8; 8]| (0..covariates).map(move |index| f64::from(roles.get(index).copied().unwrap_or(0)));
    Design {
        family: Family::Gaussian,
        sizes: vec![Sizes { before: 10, after: 10, both: 0 }; groups],
        covariate_root: nalgebra::DMatrix::identity(covariates, covariates).as_slice().to_vec(),
        treatment_root: vec![1.0],
        exposure: padded([1, 1, 1, 1, 0, 0, 0, 0]).collect(),
        binary: vec![false],
        treated_groups: vec![None],
        effect_sd: vec![0.0],
        log_sd: 0.0,
        coefficients: [
            [0.0, 1.0].into_iter().chain(padded([1, 0, 1, 0, 1, 0, 1, 0])).collect(),
            [0.0, 0.0].into_iter().chain(padded([1, 1, 0, 0, 1, 1, 0, 0])).collect(),
        ],
        taus: [1.0, 1.0],
        sigma: 1.0,
        correlation: 0.0,
    }
}

pub fn rule_method(terms: usize, [change, baseline]: [[f64; 2]; 2]) -> Method {
    let rules = |probability| vec![Rule { role: Role::Selected, probability }; terms];
    Method {
        exposure: (change[0] != change[1]).then(|| rules([0.5, 0.5])),
        change: rules(change),
        baseline: rules(baseline),
        shared: false,
        baseline_treatment: true,
    }
}
