//! The plain differences in differences of Callaway and Sant'Anna (2021), with the model's error for them.

use std::collections::BTreeMap;

use super::replicate::Replicator;
use crate::error::{require, Result};
use crate::kernels::lanes::Lanes;
use crate::panel::data::grid::{in_blocks, Grid};
use crate::panel::data::problem::{indexes, Panel};
use crate::pool::Host;

/// Which cells are compared with which, and how they are averaged.
pub struct Comparison {
    /// For each group, its first treated period and the untreated one that its changes are measured from.
    pub onset: Vec<Option<usize>>,
    pub base: Vec<Option<usize>>,
    /// What each group counts for as a control, in the cells that are `untreated`.
    pub control_weights: Vec<f64>,
    pub untreated: Vec<bool>,
    pub row_of_cell: Vec<Option<usize>>,
    pub rows: usize,
    pub weights: Vec<f64>,
}

/// Weighted totals for each row, over the cells that have a control.
pub struct Contrasts {
    pub cells: Vec<f64>,
    pub weights: Vec<f64>,
    pub observed: Vec<f64>,
    /// The same totals in one untreated replicate after another.
    pub replicated: Vec<f64>,
}

struct Member {
    at: (usize, usize),
    row: usize,
    weight: f64,
}

/// The groups that share an onset and a base, and so their controls.
struct Cohort {
    base: usize,
    controls: Vec<Lanes>,
    /// Of the controls in each period.
    total_weights: Vec<f64>,
    members: Vec<Member>,
}

fn cohorts(panel: &Panel, comparison: &Comparison, untreated: &Grid) -> Vec<Cohort> {
    let new = |onset: usize, base: usize| {
        let weight = |group: usize| {
            let other = comparison.onset[group] != Some(onset);
            f64::from(other) * untreated[(group, base)] * comparison.control_weights[group]
        };
        let weights: Vec<f64> = (0..panel.groups).map(weight).collect();
        let total = |period| {
            weights.iter().enumerate().map(|(group, weight)| weight * untreated[(group, period)]).sum()
        };
        Cohort {
            base,
            total_weights: (0..panel.periods()).map(total).collect(),
            controls: in_blocks(&weights),
            members: Vec::new(),
        }
    };
    let mut cohorts = BTreeMap::new();
    for (cell, group, period) in panel.each_cell() {
        let (Some(row), Some(onset), Some(base)) =
            (comparison.row_of_cell[cell], comparison.onset[group], comparison.base[group])
        else {
            continue;
        };
        let cohort = cohorts.entry((onset, base)).or_insert_with(|| new(onset, base));
        if period != base && cohort.total_weights[period] > 0.0 {
            cohort.members.push(Member { at: (group, period), row, weight: comparison.weights[cell] });
        }
    }
    cohorts.into_values().collect()
}

fn totals(cohorts: &[Cohort], untreated: &Grid, rows: usize, means: &Grid) -> Vec<f64> {
    let mut totals = vec![0.0; rows];
    for cohort in cohorts {
        let mut changes = vec![Lanes::ZERO; cohort.total_weights.len()];
        for (block, &weight) in cohort.controls.iter().enumerate() {
            let from = means.block(block)[cohort.base];
            for ((change, &mean), &seen) in
                changes.iter_mut().zip(means.block(block)).zip(untreated.block(block))
            {
                *change = *change + weight * seen * (mean - from);
            }
        }
        for &Member { at: (group, period), row, weight } in &cohort.members {
            let of_controls = changes[period].sum() / cohort.total_weights[period];
            totals[row] += weight * (means[(group, period)] - means[(group, cohort.base)] - of_controls);
        }
    }
    totals
}

/// The contrasts of each panel in `observed`, and of `count` replicates.
pub fn contrast(
    comparison: &Comparison,
    observed: &[f64],
    replicator: &Replicator,
    count: usize,
    host: &mut Host,
) -> Result<Contrasts> {
    let (panel, rows) = (replicator.panel, comparison.rows);
    panel.validate()?;
    require(
        [&comparison.onset, &comparison.base]
            .iter()
            .all(|periods| indexes(periods, panel.groups, panel.periods()))
            && indexes(&comparison.row_of_cell, panel.cells(), rows)
            && comparison.control_weights.len() == panel.groups
            && [comparison.untreated.len(), comparison.weights.len()] == [panel.cells(); 2]
            && observed.len() % panel.cells() == 0,
        "The comparison does not match the panel.",
    )?;
    let flags: Vec<f64> = comparison.untreated.iter().map(|&flag| f64::from(flag)).collect();
    let untreated = Grid::from_cells(panel.groups, &flags);
    let cohorts = cohorts(panel, comparison, &untreated);
    let of = |means: &Grid| totals(&cohorts, &untreated, rows, means);

    let (mut cells, mut weights) = (vec![0.0; rows], vec![0.0; rows]);
    for member in cohorts.iter().flat_map(|cohort| &cohort.members) {
        cells[member.row] += 1.0;
        weights[member.row] += member.weight;
    }
    let panels = observed.chunks(panel.cells()).map(|means| Grid::from_cells(panel.groups, means));
    let observed = panels.flat_map(|means| of(&means)).collect();
    Ok(Contrasts { cells, weights, observed, replicated: replicator.summarise(count, host, of)? })
}
