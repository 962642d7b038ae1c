//! A design, and the data simulated from it.

use nalgebra::{DMatrix, DVector};

use crate::cells::{Cell, Pairs};
use crate::family::{Events, Family};
use crate::model::{Data, Matched};
use crate::random::{normal, stream, Purpose, Stream};
use crate::statistics::sorted;

/// A group's individuals. `both` are counted in `before` and in `after`.
#[derive(Clone, Copy, Debug)]
pub struct Sizes {
    pub before: usize,
    pub after: usize,
    pub both: usize,
}

/// Matrices are stored by column. There are K covariates and T treatments.
#[derive(Clone, Debug)]
pub struct Design {
    pub family: Family,
    pub sizes: Vec<Sizes>,
    /// The K x K lower Cholesky factor of the covariates' correlation.
    pub covariate_root: Vec<f64>,
    /// The T x T lower Cholesky factor of the correlation of the treatments' residuals.
    pub treatment_root: Vec<f64>,
    /// The K x T coefficients of the treatments on the covariates.
    pub exposure: Vec<f64>,
    /// Whether each treatment is cut into 0 and 1.
    pub binary: Vec<bool>,
    /// For each treatment that is cut, how many groups get a 1. With `None` the cut is at zero.
    pub treated_groups: Vec<Option<usize>>,
    /// For each treatment, the sd of its effect between groups.
    pub effect_sd: Vec<f64>,
    /// For the change and then for the baseline: the intercept, T coefficients for the treatments and K for
    /// the covariates.
    pub coefficients: [Vec<f64>; 2],
    /// For the change and the baseline.
    pub taus: [f64; 2],
    pub sigma: f64,
    /// Between one individual's outcomes or, if they are skewed, between the normals behind them.
    pub correlation: f64,
    /// Zero for normal outcomes. Otherwise they are shifted lognormals with this sd of the logarithm, mirrored if it
    /// is negative.
    pub log_sd: f64,
}

/// The group level of one replication.
pub struct Groups {
    /// The intercept, the treatments and the covariates.
    pub x: DMatrix<f64>,
    /// The true changes and baselines.
    pub latent: [DVector<f64>; 2],
    rng: Stream,
}

/// One group's outcomes. Those seen in both periods come first in each.
#[derive(Default)]
pub struct Individuals {
    pub before: Vec<f64>,
    pub after: Vec<f64>,
}

impl Design {
    pub fn treatments(&self) -> usize {
        self.binary.len()
    }

    pub fn covariates(&self) -> usize {
        self.coefficients[0].len() - 1 - self.treatments()
    }

    pub(super) fn outcome_correlation(&self) -> f64 {
        let log_variance = self.log_sd.powi(2);
        if log_variance == 0.0 {
            self.correlation
        } else {
            (self.correlation * log_variance).exp_m1() / log_variance.exp_m1()
        }
    }

    /// Depends on the seed and the replication alone.
    pub fn draw_groups(&self, seed: u32, replication: usize) -> Groups {
        let mut rng = stream(seed, Purpose::Simulating, replication);
        let groups = self.sizes.len();
        let mut correlated = |root: &[f64], size: usize| {
            let independent = DMatrix::from_fn(groups, size, |_, _| normal(&mut rng));
            product(&independent, &DMatrix::from_column_slice(size, size, root).transpose())
        };
        let covariates = correlated(&self.covariate_root, self.covariates());
        let exposure = DMatrix::from_column_slice(self.covariates(), self.treatments(), &self.exposure);
        let doses = product(&covariates, &exposure) + correlated(&self.treatment_root, self.treatments());

        let cuts: Vec<f64> = (doses.column_iter().zip(&self.treated_groups))
            .map(|(doses, treated)| {
                treated.map_or(0.0, |treated| sorted(doses.iter().copied())[groups - treated - 1])
            })
            .collect();

        let x = DMatrix::from_fn(groups, self.coefficients[0].len(), |group, column| {
            match column.checked_sub(1) {
                None => 1.0,
                Some(index) if index >= self.treatments() => covariates[(group, index - self.treatments())],
                Some(index) if self.binary[index] => f64::from(doses[(group, index)] > cuts[index]),
                Some(index) => doses[(group, index)],
            }
        });
        let mut latent = [0, 1].map(|submodel| {
            &x * DVector::from_column_slice(&self.coefficients[submodel])
                + DVector::from_fn(groups, |_, _| self.taus[submodel] * normal(&mut rng))
        });
        for (treatment, sd) in self.effect_sd.iter().enumerate().filter(|(_, &sd)| sd > 0.0) {
            latent[0] +=
                DVector::from_fn(groups, |group, _| sd * normal(&mut rng) * x[(group, 1 + treatment)]);
        }
        Groups { x, latent, rng }
    }

    /// Draws each group's individuals in turn, holding only one group's at a time.
    pub fn draw_individuals(&self, groups: &mut Groups, mut visit: impl FnMut(Sizes, &Individuals)) {
        let (rng, [changes, baselines]) = (&mut groups.rng, &groups.latent);
        let mut drawn = Individuals::default();
        for ((&sizes, &before), change) in self.sizes.iter().zip(baselines).zip(changes) {
            let after = before + change;
            drawn.before.clear();
            drawn.before.extend((0..sizes.before).map(|_| self.draw_outcome(before, 1.0, rng)));
            let unshared = (1.0 - self.correlation.powi(2)).sqrt();
            let carried = drawn.before[..sizes.both].iter().map(|first| self.correlation * (first - before));
            drawn.after.clear();
            drawn.after.extend(carried.map(|carried| self.draw_outcome(after + carried, unshared, rng)));
            drawn.after.extend((sizes.both..sizes.after).map(|_| self.draw_outcome(after, 1.0, rng)));
            self.skew(&mut drawn.before, before);
            self.skew(&mut drawn.after, after);
            visit(sizes, &drawn);
        }
    }

    /// Turns normal outcomes about `level` into skewed ones of the same mean and sd.
    fn skew(&self, outcomes: &mut [f64], level: f64) {
        if self.log_sd == 0.0 {
            return;
        }
        let scale = self.sigma / self.log_sd.powi(2).exp_m1().sqrt().copysign(self.log_sd);
        for outcome in outcomes {
            *outcome = level
                + scale * (self.log_sd * ((*outcome - level) / self.sigma - self.log_sd / 2.0)).exp_m1();
        }
    }

    fn draw_outcome(&self, level: f64, share_of_sigma: f64, rng: &mut Stream) -> f64 {
        self.family.draw_outcome(level, share_of_sigma * self.sigma, rng)
    }

    /// The summaries of one replication's data. Each covariate is a term.
    pub fn draw_data(&self, seed: u32, replication: usize) -> Data {
        let mut groups = self.draw_groups(seed, replication);
        let (mut before, mut after) = (Vec::new(), Vec::new());
        let mut matched = self.sizes.iter().any(|sizes| sizes.both > 0).then(Matched::default);
        self.draw_individuals(&mut groups, |Sizes { both, .. }, drawn| {
            before.push(Cell::of(&drawn.before));
            after.push(Cell::of(&drawn.after));
            if let Some(matched) = &mut matched {
                matched.before_only.push(Cell::of(&drawn.before[both..]));
                matched.after_only.push(Cell::of(&drawn.after[both..]));
                matched.pairs.push(Pairs::of(&drawn.before[..both], &drawn.after[..both]));
            }
        });
        let mut treatments: Vec<Vec<f64>> =
            groups.x.column_iter().skip(1).map(|column| column.as_slice().to_vec()).collect();
        let covariates = treatments.split_off(self.treatments());
        let column_term = (0..covariates.len()).collect();
        Data {
            family: self.family,
            events: self.family.has_events().then(|| Events::plain([&before[..], &after].concat())),
            weights: after.iter().map(|cell| cell.n).collect(),
            before,
            after,
            matched,
            unknown_sd: false,
            offset: None,
            treatments,
            covariates,
            column_term,
            errors: 0,
            modifiers: Vec::new(),
        }
    }
}

/// Column by column. nalgebra's own product rounds differently on processors with fused multiply-add, and a
/// study must give the same result on any worker.
fn product(left: &DMatrix<f64>, right: &DMatrix<f64>) -> DMatrix<f64> {
    let mut result = DMatrix::zeros(left.nrows(), right.ncols());
    for (mut result, right) in result.column_iter_mut().zip(right.column_iter()) {
        result.gemv(1.0, left, &right, 0.0);
    }
    result
}
