//! The moments of what each cell and each group is, over some of a chain's draws.

use super::moments::{Moment, Moments};
use crate::kernels::lanes::{flatten, flatten_mut, Lanes};
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::shares_of_groups;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::jumps::JumpKind;
use crate::panel::updates::chain::Chain;

pub struct Cells {
    /// What each cell counts for in its group's mean.
    shares: Grid,
    structure: Grid,
    values: Grid,
}

impl Cells {
    pub fn new(panel: &Panel) -> Self {
        let zeros = Grid::filled(panel.groups, panel.periods(), 0.0);
        Self { shares: shares_of_groups(panel), structure: zeros.clone(), values: zeros }
    }

    /// Turns `values` from shocks into mean outcomes.
    fn add_structure(&mut self, panel: &Panel) {
        self.values.add_multiple(1.0, &self.structure);
        if panel.events().is_some() {
            flatten_mut(&mut self.values.lanes).iter_mut().for_each(|value| *value = panel.mean_at(*value));
        }
    }

    /// `effects` has the treated cells' places in a grid, and their effects.
    pub fn add(
        &mut self,
        (chain, shocks): (&Chain, &Grid),
        effects: impl Iterator<Item = (usize, f64)>,
        moments: &mut [Moments; Moment::COUNT],
    ) {
        let (panel, parameters) = (chain.panel, &chain.state.parameters);
        self.structure.lanes.copy_from_slice(&chain.structure.lanes);
        parameters.add_treatment(panel, -1.0, &mut self.structure);
        let (of_shocks, of_structure) =
            (shocks.group_sums(&self.shares), self.structure.group_sums(&self.shares));
        self.values.lanes.copy_from_slice(&shocks.lanes);
        self.add_structure(panel);
        moments[Moment::Untreated].add(flatten(&self.values.lanes));
        of_shocks.iter().enumerate().for_each(|(block, &means)| self.values.block_mut(block).fill(means));
        self.add_structure(panel);
        moments[Moment::Expected].add(flatten(&self.values.lanes));
        let values = flatten_mut(&mut self.values.lanes);
        effects.for_each(|(place, effect)| values[place] += effect);
        moments[Moment::Fitted].add(values);

        let is_new = moments[Moment::NoiseVariance].means.is_empty();
        if let Some(variances) =
            chain.variances.as_ref().filter(|variances| is_new || variances.are_learned())
        {
            panel
                .each_cell()
                .for_each(|(cell, group, period)| self.values[(group, period)] = variances.sd(cell).powi(2));
            moments[Moment::NoiseVariance].add(flatten(&self.values.lanes));
        }
        for (kind, moment) in [(JumpKind::Break, Moment::Broken), (JumpKind::Wild, Moment::Wild)] {
            let jumps = chain.state.latents.jumps.iter().filter(|jump| jump.kind == kind);
            moments[moment]
                .add_flags(panel.cells(), jumps.map(|jump| jump.period * panel.groups + jump.group));
        }
        moments[Moment::Shifts].add(&parameters.shifts.paths);
        // The data fix this sum, but not always its parts.
        let levels: Vec<Lanes> =
            of_shocks.iter().zip(of_structure).map(|(&shocks, structure)| shocks + structure).collect();
        moments[Moment::Level].add(&flatten(&levels)[..panel.groups]);
        let paths = parameters
            .paths
            .fixed
            .iter()
            .flat_map(|path| path.values.iter().map(|value| value - path.values[0]));
        moments[Moment::Paths].add(&paths.collect::<Vec<f64>>());
    }

    /// Once all the draws are added, it gives every one of its `moments` the order of the cells.
    pub fn finish(&self, panel: &Panel, moments: &mut [Moments; Moment::COUNT]) {
        for moment in [Moment::Untreated, Moment::Expected, Moment::Fitted, Moment::NoiseVariance] {
            moments[moment]
                .pick(panel.each_cell().map(|(_, group, period)| Some(self.values.place(group, period))));
        }
        [Moment::Broken, Moment::Wild].into_iter().for_each(|moment| moments[moment].settle_flags());
    }
}
