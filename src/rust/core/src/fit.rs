//! Runs the chains of one fit, and gathers their draws.

use std::mem::MaybeUninit;

use crate::error::{require, Error, Result};
use crate::model::{Model, BASELINE, CHANGE};
use crate::pool::Host;
use crate::random::{stream, Purpose};
use crate::sampler::{Chain, Length, Reader, Recorder, Sampler, Variable};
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
    /// What to keep of each draw.
    pub variables: Vec<Variable>,
    /// Where the quantiles of the groups' true values are taken. With none, the groups are not summarised.
    pub group_probabilities: Vec<f64>,
}

pub struct Summary {
    /// Each term's probability of being in change, then in baseline, then in exposure (NaN if none is fitted).
    pub inclusion: Vec<f64>,
    /// The mean, sd and quantiles of each group's change, and then of each group's baseline.
    pub groups: Vec<f64>,
    /// The sd of the sampling error in each group's difference of means.
    pub sampling_sd: Vec<f64>,
    /// Whether the tau of change and that of baseline collapsed in any chain.
    pub collapsed: [bool; 2],
}

/// Fills `draws`, an array by draw, chain and variable with the draw varying fastest. The host owns it, so
/// that the largest thing in a fit is never copied, and each chain is the first to touch its own pages.
/// On success every element has been written.
pub fn fit(
    model: &Model,
    settings: &Settings,
    draws: &mut [MaybeUninit<f64>],
    host: &mut Host,
) -> Result<Summary> {
    let Settings { sampler, chains, length, seed, .. } = *settings;
    require(chains > 0 && length.draws > 0 && length.thin > 0, "There must be at least one draw.")?;
    require(
        draws.len() == length.draws * chains * settings.variables.len(),
        "The array of draws has the wrong size.",
    )?;

    let mut columns: Vec<Vec<_>> = (0..chains).map(|_| Vec::new()).collect();
    for (index, column) in draws.chunks_exact_mut(length.draws).enumerate() {
        columns[index % chains].push(column);
    }
    let summarised = if settings.group_probabilities.is_empty() { 0 } else { model.data.groups() };
    let group_interval = (chains * length.draws).div_ceil(group_draws(model.data.groups()));
    let jobs = columns.into_iter().enumerate().collect();
    let runs = host.run(jobs, chains * length.iterations(), |(chain, columns), signal| {
        let chain = Chain::new(model, sampler, stream(seed, Purpose::Sampling, chain))?;
        let mut record =
            Record::new(summarised, Reader::new(&chain, &settings.variables)?, columns, group_interval);
        let totals = chain.run(length, &mut record, signal)?;
        if !record.finite {
            return Err(Error::overflow());
        }
        Ok((totals, record.groups))
    })?;

    let (totals, groups): (Vec<_>, Vec<_>) = runs.into_iter().unzip();
    let over_chains =
        |term: usize| totals.iter().map(|totals| totals.inclusion[term]).sum::<f64>() / chains as f64;
    let sampling_sd = |group: usize| {
        let total: f64 = groups.iter().map(|record| record.sampling_variance[group]).sum();
        (total / (chains * groups[0].draws) as f64).sqrt()
    };
    let summaries = host.run((0..2 * summarised).collect(), 0, |series: usize, _| {
        let draws = sorted(groups.iter().flat_map(|record| record.series(series)).copied());
        Ok(describe(&draws, &settings.group_probabilities))
    })?;
    Ok(Summary {
        inclusion: (0..totals[0].inclusion.len()).map(over_chains).collect(),
        groups: summaries.concat(),
        sampling_sd: (0..summarised).map(sampling_sd).collect(),
        collapsed: [CHANGE, BASELINE].map(|submodel| totals.iter().any(|totals| totals.collapsed[submodel])),
    })
}

/// One chain's draws of the groups.
struct GroupRecord {
    interval: usize,
    draws: usize,
    /// One series of `draws` for each group's change, and then for each group's baseline.
    values: Vec<f64>,
    /// Summed over the draws.
    sampling_variance: Vec<f64>,
}

impl GroupRecord {
    fn series(&self, series: usize) -> &[f64] {
        &self.values[series * self.draws..][..self.draws]
    }

    fn record(&mut self, slot: usize, chain: &Chain) {
        let groups = self.sampling_variance.len();
        for (group, total) in self.sampling_variance.iter_mut().enumerate() {
            *total += chain.raw_change_variance(group);
            for submodel in [CHANGE, BASELINE] {
                self.values[(submodel * groups + group) * self.draws + slot] =
                    chain.latent_value(submodel, group);
            }
        }
    }
}

struct Record<'a> {
    columns: Vec<&'a mut [MaybeUninit<f64>]>,
    reader: Reader,
    finite: bool,
    groups: GroupRecord,
}

impl<'a> Record<'a> {
    fn new(groups: usize, reader: Reader, columns: Vec<&'a mut [MaybeUninit<f64>]>, interval: usize) -> Self {
        let draws = columns[0].len().div_ceil(interval);
        let groups = GroupRecord {
            interval,
            draws,
            values: vec![0.0; 2 * groups * draws],
            sampling_variance: vec![0.0; groups],
        };
        Self { reader, columns, finite: true, groups }
    }
}

impl Recorder for Record<'_> {
    fn wants_groups(&self, draw: usize) -> bool {
        !self.groups.values.is_empty() && draw % self.groups.interval == 0
    }

    fn record(&mut self, draw: usize, chain: &Chain) {
        for (column, value) in self.columns.iter_mut().zip(self.reader.read(chain)) {
            column[draw].write(value);
            self.finite &= value.is_finite();
        }
        if self.wants_groups(draw) {
            self.groups.record(draw / self.groups.interval, chain);
        }
    }
}
