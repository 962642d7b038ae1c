//! The omitted-variable bias of the paper's Theorem 1, from each group's 2 x 2 block.

use nalgebra::{DMatrix, DVector};

use super::design::{Design, Sizes};
use crate::likelihood::{combine, Covariance, PairVariance};
use crate::model::{Method, Role, BASELINE, CHANGE};

/// A squared pivot this far below its diagonal entry is rounding error.
const SINGULAR: f64 = 1e-10;

/// Groups that the host has drawn, as it must where their baselines decide their treatments.
pub struct Sample {
    /// By column: the intercept, the treatments and the covariates.
    pub x: Vec<f64>,
    /// The true changes, less the treatments' effects, and the true baselines.
    pub latent: [Vec<f64>; 2],
    /// The sampling error of each group's mean before.
    pub errors: Vec<f64>,
}

/// The bias of each effect under flat priors and the true variances, given one replication's covariates and
/// treatments. `None` if they do not identify the method's coefficients.
pub fn bias(design: &Design, method: &Method, seed: u32, replication: usize) -> Option<Vec<f64>> {
    let x = design.draw_groups(seed, replication).x;
    let columns = columns(design, method);
    let omitted = [CHANGE, BASELINE].map(|submodel| {
        let mut coefficients = DVector::from_column_slice(&design.coefficients[submodel]);
        columns[submodel].iter().for_each(|&column| coefficients[column] = 0.0);
        &x * coefficients
    });
    effects_on(design, &columns, &x, &omitted)
}

/// As `bias`, given also the groups' true values and their observed means before.
pub fn bias_in(sample: &Sample, design: &Design, method: &Method) -> Option<Vec<f64>> {
    let groups = design.sizes.len();
    let expected = [CHANGE, BASELINE].map(|submodel| {
        DVector::from_fn(groups, |group, _| {
            // An efficient estimate covaries with the plain mean before as it does with its own baseline.
            let (sizes, sampling) = (design.sizes[group], sampling_covariance(design, design.sizes[group]));
            let covariance =
                if submodel == CHANGE { sampling.covariance } else { sampling.variance[BASELINE] };
            let slope = covariance * sizes.before as f64 / design.sigma.powi(2);
            sample.latent[submodel][group] + slope * sample.errors[group]
        })
    });
    let x = DMatrix::from_column_slice(groups, sample.x.len() / groups, &sample.x);
    effects_on(design, &columns(design, method), &x, &expected)
}

/// The treatments' coefficients, by generalised least squares, where the changes and baselines are `responses`.
fn effects_on(
    design: &Design,
    columns: &[Vec<usize>; 2],
    x: &DMatrix<f64>,
    responses: &[DVector<f64>; 2],
) -> Option<Vec<f64>> {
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
        let taus = [design.taus[CHANGE].powi(2) + varying.sum::<f64>(), design.taus[BASELINE].powi(2)];
        let weights = sampling_covariance(design, sizes).marginal_precision(taus);
        for (left, right) in [(CHANGE, CHANGE), (CHANGE, BASELINE), (BASELINE, CHANGE), (BASELINE, BASELINE)]
        {
            let weight = weights[if left == right { left } else { 2 }];
            precision.ger(weight, &rows[left], &rows[right], 1.0);
            score.axpy(weight * responses[right][group], &rows[left], 1.0);
        }
    }
    let diagonal = precision.diagonal();
    let factor = precision.cholesky()?;
    let identified =
        (0..size).all(|index| factor.l_dirty()[(index, index)].powi(2) > SINGULAR * diagonal[index]);
    identified.then(|| factor.solve(&score).as_slice()[1..=design.treatments()].to_vec())
}

fn columns(design: &Design, method: &Method) -> [Vec<usize>; 2] {
    let first_covariate = 1 + design.treatments();
    [(&method.change, true), (&method.baseline, method.baseline_treatment)].map(|(rules, with_treatments)| {
        let covariates = (first_covariate..).zip(rules).filter(|(_, rule)| rule.role != Role::Absent);
        (0..if with_treatments { first_covariate } else { 1 })
            .chain(covariates.map(|(column, _)| column))
            .collect()
    })
}

fn sampling_covariance(design: &Design, sizes: Sizes) -> Covariance {
    let (variance, correlation) = (design.sigma.powi(2), design.outcome_correlation());
    let pair = PairVariance {
        before: variance,
        slope: correlation - 1.0,
        residual: variance * (1.0 - correlation.powi(2)),
    };
    let unmatched = |size: usize| (size - sizes.both) as f64 / variance;
    combine(unmatched(sizes.before), unmatched(sizes.after), sizes.both as f64, pair)
}
