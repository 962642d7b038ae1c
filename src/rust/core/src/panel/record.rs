//! What is kept of a chain: its variables, totals of the cells' effects, and moments of the rest.

use super::chain::Chain;
use super::filter::{COURSES, NOISE};
use super::grid::Grid;
use super::problem::Panel;
use super::selection::Selection;
use super::shocks::group_means;
use crate::error::{Error, Result};

/// A component, and which of its effects, columns or terms.
pub type Variable = (&'static str, Option<usize>);

/// Totals over sets of treated cells, at every `interval`th draw.
#[derive(Clone, Debug)]
pub struct Table {
    pub row_of_cell: Vec<Option<usize>>,
    pub rows: usize,
    pub interval: usize,
}

/// What a table totals. An `effect` is on the link's scale, for each unit of dose; the others are risks.
pub(super) fn measures(panel: &Panel) -> &'static [&'static str] {
    match (panel.events(), panel.effects) {
        (None, _) => &["effect"],
        (Some(_), 0) => &["untreated"],
        (Some(_), _) => &["untreated", "treated", "effect"],
    }
}

/// Gives each variable and its value to `write`, and so defines their order.
pub(super) fn each_variable(chain: &Chain, mut write: impl FnMut(Variable, f64)) {
    let (panel, columns, parameters) = (chain.panel, chain.columns, &chain.state.parameters);
    let (common, varying) = parameters.coefficients.as_slice().split_at(panel.effects);
    common.iter().enumerate().for_each(|(effect, &value)| write(("common", Some(effect)), value));
    for ((column, _), path) in columns.fixed.iter().zip(&parameters.fixed) {
        write(("change", Some(*column)), path.values[panel.periods() - 1]);
    }
    columns
        .regression
        .columns
        .iter()
        .zip(varying)
        .for_each(|(&column, &value)| write(("change", Some(column)), value));
    if let Some(exposure) = &chain.exposure {
        let slopes = exposure.regression.columns.iter().zip(exposure.coefficients.iter().skip(1));
        slopes.for_each(|(&column, &value)| write(("exposure", Some(column)), value));
    }
    for (component, selection) in ["in_change", "in_exposure"].into_iter().zip(selections(chain)) {
        for (position, term) in selection.terms.iter().enumerate().filter(|(_, term)| term.is_selected()) {
            write((component, Some(position)), f64::from(term.included));
        }
    }

    let scales = parameters.scales(panel);
    let squares: f64 =
        parameters.courses.iter().flat_map(|course| &course.steps).map(|step| step * step).sum();
    let of_courses = squares / (panel.periods() - 1) as f64;
    // That of a typical group, which the data fix better than they fix its parts.
    let volatility = parameters.volatility.sums().typical();
    write(("tau_step", None), volatility * (scales.step_variance() + of_courses).sqrt());
    write(("tau_walk", None), scales.walk);
    write(("tau_passing", None), scales.passing);
    write(("rho", None), scales.rho);
    write(("tau_course", None), of_courses.sqrt());
    write(("tail_df", None), parameters.volatility.df());
    if panel.prior.randomised {
        write(("tau_level", None), scales.level);
    }
    if panel.effects > 0 {
        write(("tau_effect", None), scales.deviation);
    }
}

fn selections<'a>(chain: &'a Chain) -> impl Iterator<Item = &'a Selection> {
    [&chain.state.selection].into_iter().chain(chain.exposure.iter().map(|exposure| &exposure.selection))
}

/// Running means, and sums of squares about them.
#[derive(Clone, Default)]
pub struct Moments {
    count: f64,
    pub means: Vec<f64>,
    squares: Vec<f64>,
}

impl Moments {
    fn add(&mut self, values: impl Iterator<Item = f64>) {
        self.count += 1.0;
        if self.count == 1.0 {
            self.means = values.collect();
            self.squares = vec![0.0; self.means.len()];
            return;
        }
        let share = self.count.recip();
        // `for_each` lets nested iterators run as plain loops.
        values.enumerate().for_each(|(position, value)| {
            let deviation = value - self.means[position];
            self.means[position] += share * deviation;
            self.squares[position] += (1.0 - share) * deviation * deviation;
        });
    }

    pub(super) fn merge(&mut self, other: &Self) {
        let share = other.count / (self.count + other.count);
        for (position, (mean, squares)) in self.means.iter_mut().zip(&mut self.squares).enumerate() {
            let deviation = other.means[position] - *mean;
            *mean += share * deviation;
            *squares += other.squares[position] + self.count * share * deviation * deviation;
        }
        self.count += other.count;
    }

    pub fn sds(&self) -> Vec<f64> {
        self.squares.iter().map(|squares| (squares / (self.count - 1.0).max(1.0)).sqrt()).collect()
    }
}

/// The names of `Record::moments`: five with a value for each cell, then for each group, each fixed covariate's
/// periods, and each term of each model.
pub(super) const MOMENTS: [&str; 8] =
    ["effect", "untreated", "expected", "fitted", "noise_variance", "level", "paths", "inclusion"];

/// Room for `size` values, or an error where growing a vector would end the process.
pub(super) fn reserve(size: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(size)
        .map_err(|_| Error::Invalid("There is not enough memory for the draws.".to_owned()))?;
    Ok(values)
}

pub(super) struct Record<'a> {
    tables: &'a [Table],
    /// Draws between those whose parameters are stored, and between those that add to the costlier moments.
    intervals: [usize; 2],
    /// The cells that some table totals.
    treated: Vec<(usize, usize, usize)>,
    measured: Vec<[f64; 3]>,
    effects: Vec<f64>,
    shocks: Grid,
    /// In each of these, one draw follows another.
    pub draws: Vec<f64>,
    pub parameters: Vec<f64>,
    /// Within a draw: by measure, then with individuals and with cells counted equally, then by row.
    pub totals: Vec<Vec<f64>>,
    pub moments: [Moments; MOMENTS.len()],
}

impl<'a> Record<'a> {
    pub fn new(chain: &Chain, tables: &'a [Table], draws: usize, intervals: [usize; 2]) -> Result<Self> {
        let (panel, mut variables) = (chain.panel, 0);
        each_variable(chain, |_, _| variables += 1);
        let is_totalled = |cell: usize| tables.iter().any(|table| table.row_of_cell[cell].is_some());
        let size = |table: &Table| {
            draws.div_ceil(table.interval).saturating_mul(2 * measures(panel).len() * table.rows)
        };
        Ok(Self {
            tables,
            intervals,
            treated: panel.each_cell().filter(|&(cell, ..)| is_totalled(cell)).collect(),
            measured: Vec::new(),
            effects: vec![0.0; panel.cells()],
            shocks: chain.structure.clone(),
            draws: reserve(draws.saturating_mul(variables))?,
            parameters: Vec::new(),
            totals: tables.iter().map(|table| reserve(size(table))).collect::<Result<_>>()?,
            moments: Default::default(),
        })
    }

    pub fn add(&mut self, draw: usize, chain: &Chain) {
        let (panel, state) = (chain.panel, &chain.state);
        each_variable(chain, |_, value| self.draws.push(value));
        state.parameters.process(panel).write_shocks(&chain.seen.lasting, &state.latents, &mut self.shocks);
        self.measure(chain);
        self.add_totals(draw, panel);
        if draw % self.intervals[0] == 0 {
            self.parameters.extend(state.for_replicates(panel).stored().map(|value| *value));
        }
        if draw % self.intervals[1] == 0 {
            self.add_cell_moments(chain);
        }
        let [effects, .., inclusion] = &mut self.moments;
        effects.add(self.effects.iter().copied());
        // A conditional probability is less noisy than its indicator, but a binomial outcome's is only a proposal's.
        let exact = |model: usize| model > 0 || panel.events().is_none();
        inclusion.add(selections(chain).enumerate().flat_map(|(model, selection)| {
            selection
                .terms
                .iter()
                .map(move |term| if exact(model) { term.probability } else { term.included.into() })
        }));
    }

    fn measure(&mut self, chain: &Chain) {
        let (panel, parameters, latents) = (chain.panel, &chain.state.parameters, &chain.state.latents);
        let deviation = parameters.scales(panel).deviation;
        self.measured.clear();
        for &(cell, group, period) in &self.treated {
            let at = (group, period);
            let untreated = chain.structure[at] - parameters.treatment_part(panel, cell) + self.shocks[at];
            let effect = parameters.common_effect(panel, cell) + deviation * latents.loading(COURSES, group);
            let (measures, difference) = match (&chain.variances, panel.effects) {
                (Some(variances), 0) => {
                    let imputed = untreated + variances.sd(cell) * latents.disturbances[NOISE][at];
                    ([panel.mean[cell] - imputed; 3], panel.mean[cell] - imputed)
                }
                (Some(_), _) => ([effect; 3], effect * panel.dose[cell]),
                (None, effects) => {
                    let risk = panel.mean_at(untreated);
                    let treated = if effects == 0 {
                        panel.mean[cell]
                    } else {
                        panel.mean_at(untreated + effect * panel.dose[cell])
                    };
                    ([risk, treated, effect], treated - risk)
                }
            };
            self.measured.push(measures);
            self.effects[cell] = difference;
        }
    }

    fn add_totals(&mut self, draw: usize, panel: &Panel) {
        for (table, totals) in
            self.tables.iter().zip(&mut self.totals).filter(|(table, _)| draw % table.interval == 0)
        {
            for measure in 0..measures(panel).len() {
                let start = totals.len();
                totals.resize(start + 2 * table.rows, 0.0);
                let (by_size, by_cell) = totals[start..].split_at_mut(table.rows);
                for (&(cell, ..), measured) in self.treated.iter().zip(&self.measured) {
                    if let Some(row) = table.row_of_cell[cell] {
                        by_size[row] += panel.weights[cell] * measured[measure];
                        by_cell[row] += measured[measure];
                    }
                }
            }
        }
    }

    fn add_cell_moments(&mut self, chain: &Chain) {
        let (panel, parameters, shocks) = (chain.panel, &chain.state.parameters, &self.shocks);
        let levels = group_means(panel, shocks);
        let structure = |cell, at| chain.structure[at] - parameters.treatment_part(panel, cell);
        let risk =
            |(cell, group, period)| panel.mean_at(structure(cell, (group, period)) + shocks[(group, period)]);
        let [_, untreated, expected, fitted, noise, level, paths, _] = &mut self.moments;
        untreated.add(panel.each_cell().map(risk));
        let usual = |(cell, group, period)| panel.mean_at(structure(cell, (group, period)) + levels[group]);
        let usual: Vec<f64> = panel.each_cell().map(usual).collect();
        expected.add(usual.iter().copied());
        fitted.add(usual.iter().zip(&self.effects).map(|(usual, effect)| usual + effect));
        if let Some(variances) = &chain.variances {
            noise.add((0..panel.cells()).map(|cell| variances.sd(cell).powi(2)));
        }
        level.add(levels.into_iter());
        paths.add(parameters.fixed.iter().flat_map(|path| path.values.iter().copied()));
    }
}
