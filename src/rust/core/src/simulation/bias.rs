//! The omitted-variable bias of the paper's Theorem 1, from each group's 2 x 2 block.

use nalgebra::{DMatrix, DVector};

use super::design::{Design, Sizes};
use crate::likelihood::{combine, PairVariance};
use crate::model::{Method, Role, Rule, BASELINE, CHANGE};

/// A squared pivot this far below its diagonal entry is rounding error.
const SINGULAR: f64 = 1e-10;

/// The bias of each effect under flat priors and the true variances, given one replication's covariates and
/// treatments. `None` if they do not identify the method's coefficients.
pub fn bias(design: &Design, method: &Method, seed: u32, replication: usize) -> Option<Vec<f64>> {
    let x = design.draw_groups(seed, replication).x;
    let columns =
        [columns(design, &method.change, true), columns(design, &method.baseline, method.baseline_treatment)];
    let omitted = [CHANGE, BASELINE].map(|submodel| {
        let mut coefficients = DVector::from_column_slice(&design.coefficients[submodel]);
        columns[submodel].iter().for_each(|&column| coefficients[column] = 0.0);
        &x * coefficients
    });

    let [change_size, baseline_size] = [columns[CHANGE].len(), columns[BASELINE].len()];
    let size = change_size + baseline_size;
    let (mut precision, mut score) = (DMatrix::zeros(size, size), DVector::zeros(size));
    for (group, &sizes) in design.sizes.iter().enumerate() {
        // The group's two rows of the design: its change, and its baseline.
        let rows = [(CHANGE, 0), (BASELINE, change_size)].map(|(submodel, start)| {
            let mut row = DVector::zeros(size);
            (start..)
                .zip(&columns[submodel])
                .for_each(|(position, &column)| row[position] = x[(group, column)]);
            row
        });
        let varying = design
            .effect_sd
            .iter()
            .enumerate()
            .map(|(treatment, sd)| (sd * x[(group, 1 + treatment)]).powi(2));
        let weights = marginal_precision(design, sizes, varying.sum());
        for (left, right) in [(CHANGE, CHANGE), (CHANGE, BASELINE), (BASELINE, CHANGE), (BASELINE, BASELINE)]
        {
            let weight = weights[if left == right { left } else { 2 }];
            precision.ger(weight, &rows[left], &rows[right], 1.0);
            score.axpy(weight * omitted[right][group], &rows[left], 1.0);
        }
    }
    let diagonal = precision.diagonal();
    let factor = precision.cholesky()?;
    let identified =
        (0..size).all(|index| factor.l_dirty()[(index, index)].powi(2) > SINGULAR * diagonal[index]);
    identified.then(|| factor.solve(&score).as_slice()[1..=design.treatments()].to_vec())
}

fn columns(design: &Design, rules: &[Rule], with_treatments: bool) -> Vec<usize> {
    let first_covariate = 1 + design.treatments();
    let covariates = (first_covariate..).zip(rules).filter(|(_, rule)| rule.role != Role::Absent);
    (0..if with_treatments { first_covariate } else { 1 })
        .chain(covariates.map(|(column, _)| column))
        .collect()
}

/// `from_effects` is what effects that vary add to the variance of the group's change.
fn marginal_precision(design: &Design, sizes: Sizes, from_effects: f64) -> [f64; 3] {
    let (variance, correlation) = (design.sigma.powi(2), design.outcome_correlation());
    let pair = PairVariance {
        before: variance,
        slope: correlation - 1.0,
        residual: variance * (1.0 - correlation.powi(2)),
    };
    let unmatched = |size: usize| (size - sizes.both) as f64 / variance;
    let sampling = combine(unmatched(sizes.before), unmatched(sizes.after), sizes.both as f64, pair);
    sampling.marginal_precision([design.taus[CHANGE].powi(2) + from_effects, design.taus[BASELINE].powi(2)])
}
