//! Panels as they might have been with no treatment, simulated from a stored fit.

use rand_distr::{Binomial, Distribution};

use super::columns::Columns;
use super::filter::NOISE;
use super::grid::Grid;
use super::problem::Panel;
use super::shocks::{group_means, Latents};
use super::state::Parameters;
use crate::error::{require, Error, Result};
use crate::family::{expit, Family};
use crate::pool::Host;
use crate::random::{stream, ChiSquared, Purpose, Stream};

/// Panels that one stream simulates.
const BATCH: usize = 50;

pub struct Replicator<'a> {
    pub panel: &'a Panel,
    /// As `Posterior::parameters` has them.
    pub parameters: &'a [f64],
    /// The mean of each group's shocks over its fitted cells, which every replicate keeps.
    pub levels: &'a [f64],
    /// Multiplies each cell's sampling error, which is standard normal or binomial.
    pub noise: &'a [f64],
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
    pub(super) fn summarise(
        &self,
        count: usize,
        host: &mut Host,
        summary: impl Fn(&Grid) -> Vec<f64> + Sync,
    ) -> Result<Vec<f64>> {
        let panel = self.panel;
        panel.validate()?;
        let (columns, lasting) = (Columns::new(panel), Grid::from_cells(panel.groups, &panel.lasting));
        let mut blank =
            Parameters::dispersed(panel, &columns, &mut stream(self.seed, Purpose::Replicating, 0));
        let size = blank.stored().count();
        let stored = self.parameters.len() / size;
        require(
            stored > 0
                && self.parameters.len() == stored * size
                && self.levels.len() == panel.groups
                && self.noise.len() == panel.cells(),
            "The stored draws do not match the panel.",
        )?;

        let batches = host.run((0..count.div_ceil(BATCH)).collect(), 0, |batch: usize, signal| {
            let mut rng = stream(self.seed, Purpose::Replicating, 1 + batch);
            let (mut parameters, mut latents) = (blank.clone(), Latents::zeros(panel));
            let (mut means, mut shocks, mut summaries) = (lasting.clone(), lasting.clone(), Vec::new());
            for replicate in batch * BATCH..count.min((batch + 1) * BATCH) {
                signal.check()?;
                let draw = &self.parameters[replicate * stored / count * size..];
                parameters.stored().zip(draw).for_each(|(slot, &value)| *slot = value);
                latents.draw(panel, true, &mut rng);
                parameters.process(panel).write_shocks(&lasting, &latents, &mut shocks);
                parameters.write_structure(&columns, &mut means);
                let drawn_levels = group_means(panel, &shocks);
                for (cell, group, period) in panel.each_cell() {
                    let at = (group, period);
                    let shock = shocks[at] - drawn_levels[group] + self.levels[group];
                    let level = means[at] - parameters.treatment_part(panel, cell) + shock;
                    means[at] = self.observe(cell, level, latents.disturbances[NOISE][at], &mut rng)?;
                }
                summaries.extend(summary(&means));
            }
            Ok(summaries)
        })?;
        Ok(batches.concat())
    }

    fn observe(&self, cell: usize, level: f64, normal: f64, rng: &mut Stream) -> Result<f64> {
        Ok(match self.panel.family() {
            Family::Gaussian => level + self.noise[cell] * normal,
            Family::Binomial => {
                let (risk, n) = (expit(level), self.panel.n[cell].round().max(1.0));
                let events = Binomial::new(n as u64, risk).map_err(|_| Error::overflow())?.sample(rng);
                risk + self.noise[cell] * (events as f64 / n - risk)
            }
        })
    }
}

/// `count` draws of each risk that gave `events` in `trials`, under Jeffreys's prior.
pub fn draw_risks(events: &[f64], trials: &[f64], count: usize, seed: u32) -> Result<Vec<f64>> {
    let is_count = |(events, trials): (&f64, &f64)| trials.is_finite() && (0.0..=*trials).contains(events);
    require(events.iter().zip(trials).all(is_count), "There are more events than trials.")?;
    let mut rng = stream(seed, Purpose::Replicating, 0);
    let mut risks = Vec::new();
    for (events, trials) in events.iter().zip(trials) {
        let [with, without] = [*events, trials - events].map(|count| ChiSquared::new(2.0 * count + 1.0));
        risks.extend((0..count).map(|_| (1.0 + without.draw(&mut rng) / with.draw(&mut rng)).recip()));
    }
    Ok(risks)
}
