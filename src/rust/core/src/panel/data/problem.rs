//! A panel and its prior, in working units. Whatever has a value for each cell runs over the groups first.

use crate::error::{require, Result};
use crate::family::{over_mix, Events, Family};
use crate::model::{CoefficientPrior, Rule};
use crate::panel::named::named;

/// Sampling variances that cells share, each with what its prior and its individuals say of it.
#[derive(Clone, Debug)]
pub struct Pools {
    pub of_cell: Vec<Option<usize>>,
    pub df: Vec<f64>,
    pub squares: Vec<f64>,
}

#[derive(Clone, Debug)]
pub enum Outcome {
    /// A cell outside every pool has the sampling variance `known`.
    Gaussian {
        pools: Pools,
        known: Vec<f64>,
        /// Whether those variances are known only up to one factor.
        relative: bool,
    },
    Events {
        family: Family,
        events: Events,
    },
}

/// For the exposure model: what is known of each group's treatment, or each cluster's, on one summary of each covariate.
#[derive(Clone, Debug)]
pub struct ExposureData {
    /// Standardised, or 1 and -1 for `probit`.
    pub response: Vec<f64>,
    pub probit: bool,
    pub columns: Vec<Vec<f64>>,
    pub rules: Vec<Rule>,
}

/// Groups whose treatment changes together, and which may have been chosen together.
#[derive(Clone, Debug)]
pub struct Cohort {
    /// How many periods had passed when it was chosen.
    pub before: usize,
    /// The size of its treatment beside the other cohorts'.
    pub dose: f64,
    /// Of the sampling error of one of its groups, in each period.
    pub noise_sd: Vec<f64>,
    /// The least variance of the shocks that its groups share, beside that of a group's own.
    pub least_shared: f64,
}

/// The larger units that hold the groups.
#[derive(Clone, Debug)]
pub struct Nesting {
    pub count: usize,
    pub of_group: Vec<usize>,
    /// The groups in a typical cluster, if every cluster lies in one cohort or in none, and so was chosen whole.
    pub chosen_size: Option<f64>,
}

named! {
    /// The ways in which adopters may differ from the groups that are never treated.
    pub enum Difference {
        Level,
        Loadings,
        Recent,
        Shared,
        Trend,
    }
}

/// A difference is there by this `chance`. Its sd is then half-t with the scale `unit`, or `unit` itself if it is certain.
#[derive(Clone, Copy, Debug)]
pub struct DifferencePrior {
    pub chance: f64,
    pub unit: f64,
}

impl DifferencePrior {
    /// Whether the data have a say.
    pub fn is_free(&self) -> bool {
        self.chance > 0.0 && self.chance < 1.0
    }
}

#[derive(Clone, Debug)]
pub struct Prior {
    pub differences: [DifferencePrior; Difference::COUNT],
    /// How large each period's shocks are beside the others'.
    pub spread: Vec<f64>,
    /// Whether groups have breaks and wild cells.
    pub jumps: bool,
    /// The least sd of a sampling error. Outcomes that tie would otherwise make the likelihood unbounded.
    pub least_sd: f64,
    pub coefficients: CoefficientPrior,
    /// The unit of the walk and the passing shocks, and that of the courses.
    pub step: f64,
    pub course: f64,
    /// The units of `coefficients`: for a varying covariate's coefficient, and for a fixed one's total movement.
    pub slope: f64,
    pub movement: f64,
    /// The unit of the groups' levels.
    pub level: f64,
    /// Whether a varying covariate's coefficient is learned only from changes within groups, and whether the effect is.
    pub slopes_within: bool,
    pub effect_within: bool,
    /// The fewest degrees of freedom that the groups' t shocks may have.
    pub least_df: f64,
    /// The sds of the first period's effect, and of each step from it.
    pub first_period: f64,
    pub period_step: f64,
    /// The mean and sd of each common effect.
    pub effect: [f64; 2],
}

#[derive(Clone, Debug)]
pub struct Panel {
    pub groups: usize,
    /// The time since the period before, with a mean of one. The first is zero.
    pub gaps: Vec<f64>,
    /// Their running sums.
    pub times: Vec<f64>,
    pub cohorts: Vec<Cohort>,
    pub cohort_of_group: Vec<Option<usize>>,
    pub nesting: Option<Nesting>,
    pub outcome: Outcome,
    pub n: Vec<f64>,
    pub mean: Vec<f64>,
    /// A known part of each cell's level. It is empty if there is none.
    pub offset: Vec<f64>,
    /// What each cell counts for in an average over individuals.
    pub weights: Vec<f64>,
    /// The variance of sampling error that arrives in a cell and stays, as it does when individuals are followed.
    pub lasting: Vec<f64>,
    /// Whether the model sees the cell.
    pub fitted: Vec<bool>,
    /// The number of common effects: none where the treated cells are imputed.
    pub effects: usize,
    pub effect_of_cell: Vec<Option<usize>>,
    /// Zero where there is no common effect.
    pub dose: Vec<f64>,
    /// Covariates with a value for each group, and for each cell.
    pub fixed: Vec<Vec<f64>>,
    pub varying: Vec<Vec<f64>>,
    /// For the fixed columns and then the varying ones.
    pub column_term: Vec<usize>,
    pub rules: Vec<Rule>,
    pub exposure: Option<ExposureData>,
    pub prior: Prior,
}

impl Panel {
    pub fn periods(&self) -> usize {
        self.gaps.len()
    }

    pub fn cells(&self) -> usize {
        self.groups * self.periods()
    }

    /// Each cell's position, group and period.
    pub(crate) fn each_cell(&self) -> impl Iterator<Item = (usize, usize, usize)> {
        let groups = self.groups;
        (0..self.periods())
            .flat_map(move |period| (0..groups).map(move |group| (period * groups + group, group, period)))
    }

    pub(crate) fn family(&self) -> Family {
        match self.outcome {
            Outcome::Gaussian { .. } => Family::Gaussian,
            Outcome::Events { family, .. } => family,
        }
    }

    pub(crate) fn events(&self) -> Option<&Events> {
        match &self.outcome {
            Outcome::Gaussian { .. } => None,
            Outcome::Events { events, .. } => Some(events),
        }
    }

    pub(crate) fn learns_noise(&self) -> bool {
        matches!(self.outcome, Outcome::Gaussian { relative: true, .. })
    }

    /// The mean outcome of a cell at `level`.
    pub(crate) fn mean_at(&self, level: f64) -> f64 {
        over_mix(self.events(), level, |level| self.family().mean(level))
    }

    fn varying_terms(&self) -> &[usize] {
        &self.column_term[self.fixed.len()..]
    }

    pub(crate) fn validate(&self) -> Result<()> {
        require(self.groups > 1 && self.periods() > 1, "A panel needs two groups and two periods.")?;
        require(self.gaps[1..].iter().all(|gap| *gap > 0.0), "The periods must be in order.")?;
        let fills =
            |values: &Vec<f64>, size| values.len() == size && values.iter().all(|value| value.is_finite());
        let (cells, columns) = (self.cells(), self.fixed.len() + self.varying.len());
        let mut by_cell =
            [&self.n, &self.mean, &self.weights, &self.lasting, &self.dose].into_iter().chain(&self.varying);
        require(
            by_cell.all(|values| fills(values, cells))
                && self.fixed.iter().all(|values| fills(values, self.groups))
                && (self.offset.is_empty() || fills(&self.offset, cells))
                && self.fitted.len() == cells
                && indexes(&self.effect_of_cell, cells, self.effects),
            "A panel needs one finite value of everything for each cell.",
        )?;
        require(
            self.column_term.len() == columns
                && self.column_term.iter().all(|&term| term < self.rules.len())
                && self
                    .varying_terms()
                    .iter()
                    .all(|term| !self.column_term[..self.fixed.len()].contains(term)),
            "The method's terms do not match the columns.",
        )?;
        require(
            self.exposure.iter().all(|model| {
                model.columns.len() == columns
                    && model.rules.len() == self.rules.len()
                    && model
                        .columns
                        .iter()
                        .chain([&model.response])
                        .all(|values| fills(values, model.response.len()))
            }),
            "The exposure model does not match the covariates.",
        )?;
        let mut by_period =
            self.cohorts.iter().map(|cohort| &cohort.noise_sd).chain([&self.times, &self.prior.spread]);
        require(
            by_period.all(|values| fills(values, self.periods()))
                && self.cohorts.iter().all(|cohort| cohort.before <= self.periods())
                && indexes(&self.cohort_of_group, self.groups, self.cohorts.len()),
            "The cohorts do not match the groups and the periods.",
        )?;
        require(
            self.nesting.iter().all(|Nesting { count, of_group, .. }| {
                of_group.len() == self.groups
                    && *count <= self.groups
                    && of_group.iter().all(|cluster| cluster < count)
            }),
            "The clusters do not match the groups.",
        )?;
        match &self.outcome {
            Outcome::Events { events, .. } => events.validate(cells),
            Outcome::Gaussian { pools, known, .. } => require(
                fills(known, cells)
                    && indexes(&pools.of_cell, cells, pools.df.len())
                    && fills(&pools.squares, pools.df.len())
                    && pools.df.iter().all(|df| *df > 0.0 && df.is_finite()),
                "The sampling variances do not match the cells.",
            ),
        }
    }
}

/// Whether there are `size` positions, all below `count`.
pub(crate) fn indexes(positions: &[Option<usize>], size: usize, count: usize) -> bool {
    positions.len() == size && positions.iter().flatten().all(|&position| position < count)
}
