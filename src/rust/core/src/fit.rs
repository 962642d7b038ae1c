//! Runs the chains of one fit, and gathers their draws.

use crate::error::{require, Error, Result};
use crate::model::{Model, BASELINE, CHANGE};
use crate::pool::Host;
use crate::random::{stream, Purpose};
use crate::sampler::{draw_size, Chain, Length, Recorder, Sampler};
use crate::statistics::{describe, sorted};

/// The groups' true values are summarised from about this many draws, spread over the chains: fewer where
/// the groups are so many that memory would suffer.
fn group_draws(groups: usize) -> usize {
    (20_000_000 / groups).clamp(100, 1000)
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub sampler: Sampler,
    pub chains: usize,
    pub length: Length,
    pub seed: u32,
    /// Where the quantiles of the groups' true values are taken.
    pub group_probabilities: Vec<f64>,
}

pub struct Summary {
    /// Each term's probability of being in change, then in baseline, then in exposure (NaN if none is fitted).
    pub inclusion: Vec<f64>,
    /// The mean, sd and quantiles of each group's change, and then of each group's baseline.
    pub groups: Vec<f64>,
    /// The sd of the sampling error in each group's difference of means.
    pub noise_sd: Vec<f64>,
    /// Whether the tau of change and that of baseline collapsed in any chain.
    pub collapsed: [bool; 2],
}

/// Fills `draws`, an array by draw, chain and variable with the draw varying fastest. The host owns it, so
/// that the largest thing in a fit is never copied.
pub fn fit(model: &Model, settings: &Settings, draws: &mut [f64], host: &mut Host) -> Result<Summary> {
    let Settings { sampler, chains, length, seed, .. } = *settings;
    require(chains > 0 && length.draws > 0 && length.thin > 0, "There must be at least one draw.")?;
    require(
        draws.len() == length.draws * chains * draw_size(model),
        "The array of draws has the wrong size.",
    )?;

    let mut columns: Vec<Vec<&mut [f64]>> = (0..chains).map(|_| Vec::new()).collect();
    for (index, column) in draws.chunks_exact_mut(length.draws).enumerate() {
        columns[index % chains].push(column);
    }
    let group_interval = (chains * length.draws).div_ceil(group_draws(model.data.groups()));
    let jobs = columns.into_iter().enumerate().collect();
    let runs = host.run(jobs, chains * length.iterations(), |(chain, columns), signal| {
        let mut record = Record::new(model, columns, group_interval);
        let rng = stream(seed, Purpose::Sampling, chain);
        let totals = Chain::new(model, sampler, rng)?.run(length, &mut record, signal)?;
        if !record.finite {
            return Err(Error::overflow());
        }
        Ok((totals, record.groups))
    })?;

    let (totals, groups): (Vec<_>, Vec<_>) = runs.into_iter().unzip();
    let over_chains =
        |term: usize| totals.iter().map(|totals| totals.inclusion[term]).sum::<f64>() / chains as f64;
    let noise_sd = |group: usize| {
        let total: f64 = groups.iter().map(|record| record.noise_variance[group]).sum();
        (total / (chains * groups[0].draws) as f64).sqrt()
    };
    let summaries = host.run((0..2 * model.data.groups()).collect(), 0, |series: usize, _| {
        let draws = sorted(groups.iter().flat_map(|record| record.series(series)).copied());
        Ok(describe(&draws, &settings.group_probabilities))
    })?;
    Ok(Summary {
        inclusion: (0..totals[0].inclusion.len()).map(over_chains).collect(),
        groups: summaries.concat(),
        noise_sd: (0..model.data.groups()).map(noise_sd).collect(),
        collapsed: [CHANGE, BASELINE].map(|side| totals.iter().any(|totals| totals.collapsed[side])),
    })
}

/// One chain's draws of the groups.
struct GroupRecord {
    interval: usize,
    draws: usize,
    /// One series of `draws` for each group's change, and then for each group's baseline.
    values: Vec<f64>,
    /// Summed over the draws.
    noise_variance: Vec<f64>,
}

impl GroupRecord {
    fn series(&self, series: usize) -> &[f64] {
        &self.values[series * self.draws..][..self.draws]
    }

    fn record(&mut self, slot: usize, chain: &Chain) {
        let groups = self.noise_variance.len();
        for (group, total) in self.noise_variance.iter_mut().enumerate() {
            *total += chain.raw_change_variance(group);
            for side in [CHANGE, BASELINE] {
                self.values[(side * groups + group) * self.draws + slot] = chain.true_value(side, group);
            }
        }
    }
}

struct Record<'a> {
    columns: Vec<&'a mut [f64]>,
    row: Vec<f64>,
    finite: bool,
    groups: GroupRecord,
}

impl<'a> Record<'a> {
    fn new(model: &Model, columns: Vec<&'a mut [f64]>, interval: usize) -> Self {
        let (groups, draws) = (model.data.groups(), columns[0].len().div_ceil(interval));
        let groups = GroupRecord {
            interval,
            draws,
            values: vec![0.0; 2 * groups * draws],
            noise_variance: vec![0.0; groups],
        };
        Self { row: vec![0.0; columns.len()], columns, finite: true, groups }
    }
}

impl Recorder for Record<'_> {
    fn wants_groups(&self, draw: usize) -> bool {
        draw % self.groups.interval == 0
    }

    fn record(&mut self, draw: usize, chain: &Chain) {
        chain.write_draw(&mut self.row);
        for (column, &value) in self.columns.iter_mut().zip(&self.row) {
            column[draw] = value;
            self.finite &= value.is_finite();
        }
        if self.wants_groups(draw) {
            self.groups.record(draw / self.groups.interval, chain);
        }
    }
}
