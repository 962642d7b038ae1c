//! What is kept of a chain: its variables, totals of the cells' effects, and moments of the rest.

use super::cells::Cells;
use super::moments::{Moment, Moments};
use super::thinned::{reserve, Thinned};
use super::variables::{each_variable, selections, Variable};
use crate::error::Result;
use crate::kernels::lanes::flatten;
use crate::panel::data::grid::Grid;
use crate::panel::data::problem::Panel;
use crate::panel::model::variances::Variances;
use crate::panel::updates::chain::Chain;

/// The cells' moments come from about this many draws, spread over the chains.
const MOMENT_DRAWS: usize = 1000;

/// How many draws of the parameters are stored for simulating from: fewer where each is large.
fn stored_draws(size: usize) -> usize {
    (1_000_000 / size).clamp(500, 2000)
}

/// Totals over sets of treated cells, at every `interval`th draw.
#[derive(Clone, Debug)]
pub struct Table {
    pub row_of_cell: Vec<Option<usize>>,
    pub rows: usize,
    pub interval: usize,
    /// How many draws it needs from all the chains. If they run on, the interval grows.
    pub enough: usize,
}

/// What a table totals. An `effect` is on the link's scale, for each unit of dose; the others are risks.
pub fn measures(panel: &Panel) -> &'static [&'static str] {
    match (panel.events(), panel.effects) {
        (None, _) => &["effect"],
        (Some(_), 0) => &["untreated"],
        (Some(_), _) => &["untreated", "treated", "effect"],
    }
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
    treated: Vec<Treated>,
    /// For each measure, a value for each of `treated`; and their effects.
    measured: [Vec<f64>; 3],
    effects: Vec<f64>,
    shocks: Grid,
    cells: Cells,
    moment_interval: usize,
    enough_parameters: usize,
    pub variables: Vec<Variable>,
    /// How many draws there are. In `draws`, one follows another.
    pub count: usize,
    pub draws: Vec<f64>,
    pub parameters: Thinned,
    /// Within a draw: by measure, then with individuals and with cells counted equally, then by row.
    pub totals: Vec<Thinned>,
    pub moments: [Moments; Moment::COUNT],
}

impl<'a> Record<'a> {
    /// All the chains together are to give at least `draws`, of which each run of `repeats` shares its parameters.
    pub fn new(chain: &Chain, tables: &'a [Table], (draws, repeats): (usize, usize)) -> Self {
        let (panel, mut variables) = (chain.panel, Vec::new());
        each_variable(chain, |variable, _| variables.push(variable));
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
        let size = chain.state.parameters.clone().stored().count();
        let interval = |kept: usize| (draws.div_ceil(kept) / repeats).max(1) * repeats;
        let totals = |table: &Table| Thinned::new(2 * measures(panel).len() * table.rows, table.interval);
        Self {
            tables,
            members: tables.iter().map(members).collect(),
            measured: std::array::from_fn(|_| vec![0.0; treated.len()]),
            effects: vec![0.0; treated.len()],
            treated,
            shocks: chain.structure.clone(),
            cells: Cells::new(panel),
            moment_interval: interval(MOMENT_DRAWS),
            enough_parameters: stored_draws(size),
            variables,
            count: 0,
            draws: Vec::new(),
            parameters: Thinned::new(size, interval(stored_draws(size))),
            totals: tables.iter().map(totals).collect(),
            moments: Default::default(),
        }
    }

    /// Room for this many `draws` in all.
    pub fn reserve(&mut self, draws: usize) -> Result<()> {
        reserve(&mut self.draws, draws.saturating_mul(self.variables.len()))?;
        self.totals.iter_mut().chain([&mut self.parameters]).try_for_each(|kept| kept.reserve(draws))
    }

    /// Unless the chain has `iterated` since the last draw, only the imputation is new.
    pub fn add(&mut self, chain: &Chain, iterated: bool) {
        let panel = chain.panel;
        if iterated {
            each_variable(chain, |_, value| self.draws.push(value));
            self.add_selections(chain);
        } else {
            self.draws.extend_from_within(self.draws.len() - self.variables.len()..);
        }
        chain.write_shocks(&mut self.shocks);
        match (&chain.variances, panel.effects) {
            (Some(variances), 0) => self.impute(chain, variances),
            _ => self.measure(chain),
        }
        self.add_totals(panel);
        self.moments[Moment::Effect].add(&self.effects);
        if self.parameters.wants(self.count) {
            chain.state.for_replicates(panel).stored().for_each(|value| self.parameters.values.push(*value));
        }
        if self.count % self.moment_interval == 0 {
            let effects =
                self.treated.iter().zip(&self.effects).map(|(treated, &effect)| (treated.place, effect));
            self.cells.add((chain, &self.shocks), effects, &mut self.moments);
        }
        self.count += 1;
    }

    /// It must follow the last draw.
    pub fn finish(&mut self, panel: &Panel) {
        self.cells.finish(panel, &mut self.moments);
        let mut positions = vec![None; panel.cells()];
        self.treated
            .iter()
            .enumerate()
            .for_each(|(position, treated)| positions[treated.cell] = Some(position));
        self.moments[Moment::Effect].pick(positions.into_iter());
    }

    /// Thins what has outgrown its need, as one of this many `chains` ran on.
    pub fn trim(&mut self, chains: usize) {
        self.parameters.trim(self.enough_parameters.div_ceil(chains));
        for (totals, table) in self.totals.iter_mut().zip(self.tables) {
            totals.trim(table.enough.div_ceil(chains));
        }
    }

    fn add_selections(&mut self, chain: &Chain) {
        let panel = chain.panel;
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
        for (&Treated { cell, place, .. }, effect) in self.treated.iter().zip(&mut self.effects) {
            *effect = chain.panel.mean[cell]
                - (structure[place] + shocks[place] + variances.sd(cell) * errors[place]);
        }
        self.measured[0].copy_from_slice(&self.effects);
    }

    fn measure(&mut self, chain: &Chain) {
        let (panel, parameters, latents) = (chain.panel, &chain.state.parameters, &chain.state.latents);
        let deviation = parameters.scales.deviation;
        let (structure, shocks) = (flatten(&chain.structure.lanes), flatten(&self.shocks.lanes));
        for (position, &Treated { cell, group, place }) in self.treated.iter().enumerate() {
            let effect = parameters.common_effect(panel, cell) + deviation * latents.deviation(group);
            if chain.variances.is_some() {
                (self.measured[0][position], self.effects[position]) = (effect, effect * panel.dose[cell]);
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
            self.effects[position] = treated - risk;
        }
    }

    fn add_totals(&mut self, panel: &Panel) {
        let tables = self.members.iter().zip(&mut self.totals).filter(|(_, totals)| totals.wants(self.count));
        for (rows, Thinned { values: totals, .. }) in tables {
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
}
