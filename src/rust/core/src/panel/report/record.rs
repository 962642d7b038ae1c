//! What is kept of a chain: its variables, totals of the cells' effects, and moments of the rest.

use super::moments::Moments;
use super::variables::{each_variable, selections};
use crate::error::{Error, Result};
use crate::kernels::lanes::flatten;
use crate::panel::data::grid::Grid;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::jumps::JumpKind;
use crate::panel::model::variances::Variances;
use crate::panel::named::named;
use crate::panel::updates::chain::Chain;

/// Totals over sets of treated cells, at every `interval`th draw.
#[derive(Clone, Debug)]
pub struct Table {
    pub row_of_cell: Vec<Option<usize>>,
    pub rows: usize,
    pub interval: usize,
}

/// What a table totals. An `effect` is on the link's scale, for each unit of dose; the others are risks.
pub fn measures(panel: &Panel) -> &'static [&'static str] {
    match (panel.events(), panel.effects) {
        (None, _) => &["effect"],
        (Some(_), 0) => &["untreated"],
        (Some(_), _) => &["untreated", "treated", "effect"],
    }
}

named! {
    /// What only a mean and an sd are kept of. The first seven have a value for each cell.
    pub enum Moment {
        Effect,
        Untreated,
        Expected,
        Fitted,
        NoiseVariance,
        /// Whether it holds each kind of jump.
        Broken,
        Wild,
        /// Of each cohort, in each period.
        Shifts,
        /// Whether each is switched on.
        Differences,
        /// Of each group.
        Level,
        /// Of each fixed covariate, in each period.
        Paths,
        /// Of each term, in each model.
        Inclusion,
    }
}

impl Moment {
    /// As R knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Effect => "effect",
            Self::Untreated => "untreated",
            Self::Expected => "expected",
            Self::Fitted => "fitted",
            Self::NoiseVariance => "noise_variance",
            Self::Broken => "broken",
            Self::Wild => "wild",
            Self::Shifts => "shifts",
            Self::Differences => "differences",
            Self::Level => "level",
            Self::Paths => "paths",
            Self::Inclusion => "inclusion",
        }
    }
}

/// Draws between those whose parameters are stored, and between those that add to the costlier moments.
pub struct Intervals {
    pub parameters: usize,
    pub moments: usize,
}

/// Room for `size` values, or an error where growing a vector would end the process.
fn reserve(size: usize) -> Result<Vec<f64>> {
    let mut values = Vec::new();
    values
        .try_reserve_exact(size)
        .map_err(|_| Error::Invalid("There is not enough memory for the draws.".to_owned()))?;
    Ok(values)
}

/// A cell that some table totals.
struct Treated {
    cell: usize,
    group: usize,
    /// In a grid.
    place: usize,
}

pub struct Record<'a> {
    tables: &'a [Table],
    /// For each table and row, its cells' positions in `treated`, and their weights.
    members: Vec<Vec<Vec<(usize, f64)>>>,
    intervals: Intervals,
    treated: Vec<Treated>,
    /// For each measure, a value for each of `treated`.
    measured: [Vec<f64>; 3],
    effects: Vec<f64>,
    shocks: Grid,
    /// In each of these, one draw follows another.
    pub draws: Vec<f64>,
    pub parameters: Vec<f64>,
    /// Within a draw: by measure, then with individuals and with cells counted equally, then by row.
    pub totals: Vec<Vec<f64>>,
    pub moments: [Moments; Moment::COUNT],
}

impl<'a> Record<'a> {
    pub fn new(chain: &Chain, tables: &'a [Table], draws: usize, intervals: Intervals) -> Result<Self> {
        let (panel, mut variables) = (chain.panel, 0);
        each_variable(chain, |_, _| variables += 1);
        let treated: Vec<Treated> = panel
            .each_cell()
            .filter(|&(cell, ..)| tables.iter().any(|table| table.row_of_cell[cell].is_some()))
            .map(|(cell, group, period)| Treated { cell, group, place: chain.structure.place(group, period) })
            .collect();
        let members = |table: &Table| {
            let mut rows = vec![Vec::new(); table.rows];
            for (position, &Treated { cell, .. }) in treated.iter().enumerate() {
                if let Some(row) = table.row_of_cell[cell] {
                    rows[row].push((position, panel.weights[cell]));
                }
            }
            rows
        };
        let size = |table: &Table| {
            draws.div_ceil(table.interval).saturating_mul(2 * measures(panel).len() * table.rows)
        };
        Ok(Self {
            tables,
            members: tables.iter().map(members).collect(),
            intervals,
            measured: std::array::from_fn(|_| vec![0.0; treated.len()]),
            treated,
            effects: vec![0.0; panel.cells()],
            shocks: chain.structure.clone(),
            draws: reserve(draws.saturating_mul(variables))?,
            parameters: Vec::new(),
            totals: tables.iter().map(|table| reserve(size(table))).collect::<Result<_>>()?,
            moments: Default::default(),
        })
    }

    pub fn add(&mut self, draw: usize, chain: &Chain) {
        let panel = chain.panel;
        each_variable(chain, |_, value| self.draws.push(value));
        chain.write_shocks(&mut self.shocks);
        match (&chain.variances, panel.effects) {
            (Some(variances), 0) => self.impute(chain, variances),
            _ => self.measure(chain),
        }
        self.add_totals(draw, panel);
        if draw % self.intervals.parameters == 0 {
            self.parameters.extend(chain.state.for_replicates(panel).stored().map(|value| *value));
        }
        if draw % self.intervals.moments == 0 {
            self.add_cell_moments(chain);
        }
        self.moments[Moment::Effect].add(&self.effects);
        self.moments[Moment::Differences]
            .add(&chain.state.parameters.shifts.choice.sds.map(|sd| f64::from(sd > 0.0)));
        // A conditional probability is less noisy than its indicator, but a binomial outcome's is only a proposal's.
        let exact = |model: usize| model > 0 || panel.events().is_none();
        let probabilities = selections(chain).enumerate().flat_map(|(model, selection)| {
            selection
                .terms
                .iter()
                .map(move |term| if exact(model) { term.probability } else { term.included.into() })
        });
        self.moments[Moment::Inclusion].add(&probabilities.collect::<Vec<f64>>());
    }

    /// A flexible effect on a Gaussian outcome: each treated cell's mean, less a draw of what it would have been.
    fn impute(&mut self, chain: &Chain, variances: &Variances) {
        let [structure, shocks, errors] =
            [&chain.structure, &self.shocks, chain.state.latents.errors()].map(|grid| flatten(&grid.lanes));
        let (means, effects) = (&chain.panel.mean[..], &mut self.effects[..]);
        for (&Treated { cell, place, .. }, effect) in self.treated.iter().zip(&mut self.measured[0]) {
            *effect = means[cell] - (structure[place] + shocks[place] + variances.sd(cell) * errors[place]);
            effects[cell] = *effect;
        }
    }

    fn measure(&mut self, chain: &Chain) {
        let (panel, parameters, latents) = (chain.panel, &chain.state.parameters, &chain.state.latents);
        let deviation = parameters.scales.deviation;
        let (structure, shocks) = (flatten(&chain.structure.lanes), flatten(&self.shocks.lanes));
        for (position, &Treated { cell, group, place }) in self.treated.iter().enumerate() {
            let effect = parameters.common_effect(panel, cell) + deviation * latents.deviation(group);
            if chain.variances.is_some() {
                (self.measured[0][position], self.effects[cell]) = (effect, effect * panel.dose[cell]);
                continue;
            }
            let untreated = structure[place] - parameters.treatment_part(panel, cell) + shocks[place];
            let risk = panel.mean_at(untreated);
            let treated = if panel.effects == 0 {
                panel.mean[cell]
            } else {
                panel.mean_at(untreated + effect * panel.dose[cell])
            };
            for (measured, value) in self.measured.iter_mut().zip([risk, treated, effect]) {
                measured[position] = value;
            }
            self.effects[cell] = treated - risk;
        }
    }

    fn add_totals(&mut self, draw: usize, panel: &Panel) {
        let tables = self.tables.iter().zip(&self.members).zip(&mut self.totals);
        for ((_, rows), totals) in tables.filter(|((table, _), _)| draw % table.interval == 0) {
            for measured in &self.measured[..measures(panel).len()] {
                let start = totals.len();
                totals.resize(start + 2 * rows.len(), 0.0);
                let (by_size, by_cell) = totals[start..].split_at_mut(rows.len());
                for ((by_size, by_cell), members) in by_size.iter_mut().zip(by_cell).zip(rows) {
                    (*by_size, *by_cell) =
                        members.iter().fold((0.0, 0.0), |(by_size, by_cell), &(position, weight)| {
                            (by_size + weight * measured[position], by_cell + measured[position])
                        });
                }
            }
        }
    }

    fn add_cell_moments(&mut self, chain: &Chain) {
        let (panel, parameters) = (chain.panel, &chain.state.parameters);
        let moments = &mut self.moments;
        let (mut structure, mut values) =
            (chain.structure.to_cells(panel.groups), self.shocks.to_cells(panel.groups));
        if panel.effects > 0 {
            (0..panel.cells()).for_each(|cell| structure[cell] -= parameters.treatment_part(panel, cell));
        }
        let (of_shocks, of_structure) = (panel.group_means(&values), panel.group_means(&structure));
        let to_means = |values: &mut [f64]| {
            values.iter_mut().zip(&structure).for_each(|(value, structure)| *value += structure);
            if panel.events().is_some() {
                values.iter_mut().for_each(|value| *value = panel.mean_at(*value));
            }
        };
        to_means(&mut values);
        moments[Moment::Untreated].add(&values);
        values.chunks_exact_mut(panel.groups).for_each(|period| period.copy_from_slice(&of_shocks));
        to_means(&mut values);
        moments[Moment::Expected].add(&values);
        values.iter_mut().zip(&self.effects).for_each(|(value, effect)| *value += effect);
        moments[Moment::Fitted].add(&values);
        if let Some(variances) = &chain.variances {
            values.iter_mut().enumerate().for_each(|(cell, value)| *value = variances.sd(cell).powi(2));
            moments[Moment::NoiseVariance].add(&values);
        }
        for (kind, moment) in [(JumpKind::Break, Moment::Broken), (JumpKind::Wild, Moment::Wild)] {
            values.fill(0.0);
            for jump in chain.state.latents.jumps.iter().filter(|jump| jump.kind == kind) {
                values[jump.period * panel.groups + jump.group] = 1.0;
            }
            moments[moment].add(&values);
        }
        moments[Moment::Shifts].add(&parameters.shifts.paths);
        // The data fix this sum, but not always its parts.
        moments[Moment::Level].add(
            &of_shocks
                .iter()
                .zip(of_structure)
                .map(|(shocks, structure)| shocks + structure)
                .collect::<Vec<f64>>(),
        );
        moments[Moment::Paths].add(
            &parameters
                .paths
                .fixed
                .iter()
                .flat_map(|path| path.values.iter().map(|value| value - path.values[0]))
                .collect::<Vec<f64>>(),
        );
    }
}
