//! Panels as they might have been, simulated from a stored fit.

use super::stored::{Stored, MISMATCH};
use crate::error::{require, Result};
use crate::family::Family;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::model::drift::Drift;
use crate::panel::model::latents::Latents;
use crate::pool::Host;
use crate::random::{stream, ChiSquared, Purpose, Stream};

/// Panels that one stream simulates.
const BATCH: usize = 50;

pub struct Replicator<'a> {
    pub panel: &'a Panel,
    /// As `Posterior::parameters` has them.
    pub parameters: &'a [f64],
    /// The mean of each group's untreated level over its fitted cells, which every replicate keeps.
    pub levels: &'a [f64],
    /// Multiplies each cell's sampling error, which is standard normal, binomial or Poisson.
    pub noise: &'a [f64],
    /// Whether cells keep their common effects, from which each group deviates afresh, and cohorts their shifts.
    /// If not, no cell is treated and trends are parallel.
    pub treated: bool,
    pub seed: u32,
}

impl Replicator<'_> {
    /// `count` panels, one after another.
    pub fn panels(&self, count: usize, host: &mut Host) -> Result<Vec<f64>> {
        self.summarise(count, host, |means| {
            self.panel.each_cell().map(|(_, group, period)| means[(group, period)]).collect()
        })
    }

    /// The `summary` of each of `count` panels, which are spread evenly over the stored draws.
    pub(crate) fn summarise(
        &self,
        count: usize,
        host: &mut Host,
        summary: impl Fn(&Grid) -> Vec<f64> + Sync,
    ) -> Result<Vec<f64>> {
        let (panel, stored) = (self.panel, Stored::new(self.panel, self.parameters)?);
        require(self.levels.len() == panel.groups && self.noise.len() == panel.cells(), MISMATCH)?;
        let (seen, shares) = (Observations::new(panel), panel.shares_of_groups());

        let batches = host.run((0..count.div_ceil(BATCH)).collect(), 0, |batch: usize, signal| {
            let mut rng = stream(self.seed, Purpose::Replicating, 1 + batch);
            let (mut parameters, mut latents) = (stored.blank.clone(), Latents::zeros(panel));
            let (mut means, mut shocks, mut summaries) =
                (seen.values.clone(), seen.values.clone(), Vec::new());
            for replicate in batch * BATCH..count.min((batch + 1) * BATCH) {
                signal.check()?;
                stored.load(replicate * stored.count / count, &mut parameters);
                let process = parameters.process(panel);
                latents.jumps = parameters.jumps.simulate(panel.groups, &mut rng);
                process.draw(true, &mut latents, &mut rng);
                process.write_shocks(&seen, &latents, &mut shocks);
                latents.jumps.iter().for_each(|jump| jump.add(jump.mean, &mut shocks));
                parameters.add_skew(1.0, &mut shocks);
                parameters.drift.iter_mut().for_each(|drift| drift.latents.draw(Drift::WANTED, &mut rng));
                parameters.refresh_drift(&stored.columns);
                parameters.add_drift(&stored.columns, 1.0, &mut shocks);
                if self.treated {
                    parameters.add_shifts(&stored.columns, 1.0, &mut shocks);
                }
                parameters.write_structure(&stored.columns, &mut means);
                let deviation = parameters.scales.deviation;
                means.add_multiple(1.0, &shocks);
                let mut untreated = means.to_cells(panel.groups);
                (0..panel.cells()).for_each(|cell| untreated[cell] -= parameters.treatment_part(panel, cell));
                let drawn_levels = panel.group_means(&shares, &untreated);
                for (cell, group, period) in panel.each_cell() {
                    let (at, mut level) =
                        ((group, period), untreated[cell] - drawn_levels[group] + self.levels[group]);
                    if self.treated {
                        level += parameters.treatment_part(panel, cell)
                            + deviation * latents.deviation(group) * panel.dose[cell];
                    }
                    means[at] = self.observe(cell, level, latents.errors()[at], &mut rng)?;
                }
                summaries.extend(summary(&means));
            }
            Ok(summaries)
        })?;
        Ok(batches.concat())
    }

    fn observe(&self, cell: usize, level: f64, normal: f64, rng: &mut Stream) -> Result<f64> {
        if self.panel.events().is_none() {
            return Ok(level + self.noise[cell] * normal);
        }
        let mean = self.panel.mean_at(level);
        Ok(mean + self.noise[cell] * (self.panel.family().draw_mean(mean, self.panel.n[cell], rng)? - mean))
    }
}

/// `count` draws of each risk or rate that gave `events` in `sizes`, under Jeffreys's prior.
pub fn draw_risks(
    family: Family,
    events: &[f64],
    sizes: &[f64],
    count: usize,
    seed: u32,
) -> Result<Vec<f64>> {
    let is_share = matches!(family, Family::Binomial);
    let is_count = |(&events, &size): (&f64, &f64)| {
        (events + size).is_finite() && events >= 0.0 && (events <= size || !is_share)
    };
    require(events.iter().zip(sizes).all(is_count), "There are more events than trials.")?;
    let mut rng = stream(seed, Purpose::Replicating, 0);
    let mut risks = Vec::new();
    for (events, size) in events.iter().zip(sizes) {
        let with = ChiSquared::new(2.0 * events + 1.0);
        let without = is_share.then(|| ChiSquared::new(2.0 * (size - events) + 1.0));
        risks.extend((0..count).map(|_| match &without {
            Some(without) => (1.0 + without.draw(&mut rng) / with.draw(&mut rng)).recip(),
            None => with.draw(&mut rng) / (2.0 * size),
        }));
    }
    Ok(risks)
}
