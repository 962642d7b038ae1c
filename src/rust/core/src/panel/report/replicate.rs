//! Panels as they might have been, simulated from a stored fit.

use super::stored::{Stored, MISMATCH};
use crate::error::{require, Result};
use crate::family::Family;
use crate::kernels::lanes::Lanes;
use crate::panel::data::grid::{in_blocks, Grid};
use crate::panel::data::observations::{shares_of_groups, Observations};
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
        let (seen, shares) = (Observations::new(panel), shares_of_groups(panel));
        let (levels, noise) = (in_blocks(self.levels), Grid::from_cells(panel.groups, self.noise));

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
                means.add_multiple(1.0, &shocks);
                parameters.add_treatment(panel, -1.0, &mut means);
                let moves: Vec<Lanes> =
                    levels.iter().zip(means.group_sums(&shares)).map(|(&to, from)| to - from).collect();
                means.add_to_groups(1.0, &moves);
                if let Some(dose) = seen.dose.as_ref().filter(|_| self.treated) {
                    parameters.add_treatment(panel, 1.0, &mut means);
                    parameters.process(panel).add_deviations(dose, &latents, &mut means);
                }
                self.observe((&noise, latents.errors()), &mut means, &mut rng)?;
                summaries.extend(summary(&means));
            }
            Ok(summaries)
        })?;
        Ok(batches.concat())
    }

    /// Turns true `levels` into observed means. The `errors` are standard normal.
    fn observe(&self, (noise, errors): (&Grid, &Grid), levels: &mut Grid, rng: &mut Stream) -> Result<()> {
        let panel = self.panel;
        if panel.events().is_none() {
            levels.add_products(noise, errors);
            return Ok(());
        }
        for (cell, group, period) in panel.each_cell() {
            let mean = panel.mean_at(levels[(group, period)]);
            levels[(group, period)] =
                mean + self.noise[cell] * (panel.family().draw_mean(mean, panel.n[cell], rng)? - mean);
        }
        Ok(())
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
