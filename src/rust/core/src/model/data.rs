//! The data of one fit, in the user's units.

use crate::cells::{Cell, Pairs};
use crate::error::{require, Result};
use crate::family::{Events, Family};

/// Each group's individuals, split by when they were seen.
#[derive(Clone, Debug, Default)]
pub struct Matched {
    pub before_only: Vec<Cell>,
    pub after_only: Vec<Cell>,
    pub pairs: Vec<Pairs>,
}

/// A column that is the treatment times a group-level term, which makes the effect differ between groups.
#[derive(Clone, Debug)]
pub struct Modifier {
    /// Its place among the covariates.
    pub column: usize,
    pub values: Vec<f64>,
}

/// Every inner vector has one entry a group.
#[derive(Clone, Debug)]
pub struct Data {
    pub family: Family,
    pub before: Vec<Cell>,
    pub after: Vec<Cell>,
    pub matched: Option<Matched>,
    /// Whether the cells have sizes but no `ss`, so that their variance is learned from the means alone.
    pub unknown_sd: bool,
    /// Given if, and only if, the family has events.
    pub events: Option<Events>,
    /// What each group counts for in an average over the individuals after.
    pub weights: Vec<f64>,
    /// With `events`, a known term in each group's level after, which the change model need not explain.
    pub offset: Option<Vec<f64>>,
    pub treatments: Vec<Vec<f64>>,
    pub covariates: Vec<Vec<f64>>,
    /// The term that each of `covariates` belongs to.
    pub column_term: Vec<usize>,
    /// How many of the last covariates have standard normal coefficients, as errors of estimation do.
    pub errors: usize,
    /// Of the first treatment.
    pub modifiers: Vec<Modifier>,
}

impl Data {
    pub fn groups(&self) -> usize {
        self.before.len()
    }

    /// The columns of the design matrix after the intercept.
    pub(crate) fn predictors(&self) -> impl Iterator<Item = &Vec<f64>> {
        self.treatments.iter().chain(&self.covariates)
    }

    pub(crate) fn offset(&self, group: usize) -> f64 {
        self.offset.as_ref().map_or(0.0, |offset| offset[group])
    }

    /// Each group's observed change and baseline, on the scale of the model.
    pub(crate) fn raw_values(&self) -> [Vec<f64>; 2] {
        let level = |group: usize, period: usize| match &self.events {
            Some(events) => events.observed_level(group + period * self.groups()),
            None => [&self.before, &self.after][period][group].mean,
        };
        let changes = (0..self.groups()).map(|group| level(group, 1) - level(group, 0) - self.offset(group));
        [changes.collect(), (0..self.groups()).map(|group| level(group, 0)).collect()]
    }

    pub(super) fn validate(&self) -> Result<()> {
        let groups = self.groups();
        let mut lengths: Vec<usize> =
            self.predictors().chain(&self.offset).map(Vec::len).chain([self.after.len()]).collect();
        lengths
            .extend(self.modifiers.iter().map(|modifier| modifier.values.len()).chain([self.weights.len()]));
        if let Some(matched) = &self.matched {
            lengths.extend([matched.before_only.len(), matched.after_only.len(), matched.pairs.len()]);
        }
        require(
            groups >= 2 && lengths.iter().all(|&len| len == groups),
            "The group summaries differ in length.",
        )?;
        require(self.column_term.len() == self.covariates.len(), "Every column must belong to a term.")?;
        require(!self.treatments.is_empty(), "There is no treatment.")?;
        require(self.errors <= self.covariates.len(), "There are more errors than columns.")?;
        require(self.events.is_some() == self.family.has_events(), "The events do not match the family.")?;
        self.events.iter().try_for_each(|events| events.validate(2 * groups))?;

        let cells = || self.before.iter().chain(&self.after);
        require(cells().all(|cell| cell.n > 0.0), "Every group needs an outcome in both periods.")?;
        let summaries = cells().flat_map(|cell| [cell.n, cell.mean, cell.ss]);
        require(
            summaries.chain(self.predictors().flatten().copied()).all(f64::is_finite),
            "The data are too large for double precision. Express them in larger units.",
        )?;
        let varies = |column: &Vec<f64>| column.iter().any(|&value| value != column[0]);
        require(self.treatments.iter().all(varies), "The treatment is the same in every group.")?;
        require(self.covariates.iter().all(varies), "A covariate is the same in every group.")?;
        let first = self.before[0].mean;
        require(cells().any(|cell| cell.ss > 0.0 || cell.mean != first), "The outcome does not vary.")
    }
}
