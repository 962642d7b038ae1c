//! Runs the chains of one panel fit, and gathers what they keep.

use super::data::problem::{indexes, Panel};
use super::model::columns::Columns;
use super::report::moments::Moments;
use super::report::record::{measures, Intervals, Moment, Record, Table};
use super::report::variables::{each_variable, Variable};
use super::updates::chain::Chain;
use crate::error::{require, Error, Result};
use crate::pool::Host;
use crate::random::{quick_stream, Purpose};
use crate::sampler::Length;

/// The cells' moments come from about this many draws, spread over the chains.
const MOMENT_DRAWS: usize = 2000;

/// How many draws of the parameters are stored for simulating from: fewer where each is large.
fn stored_draws(size: usize) -> usize {
    (1_000_000 / size).clamp(500, 2000)
}

#[derive(Clone, Debug)]
pub struct Settings {
    pub chains: usize,
    pub length: Length,
    pub seed: u32,
    pub tables: Vec<Table>,
}

/// Draws come in one piece for each chain, within which one draw follows another.
pub struct Posterior {
    pub variables: Vec<Variable>,
    pub draws: Vec<Vec<f64>>,
    /// For a [`super::Replicator`].
    pub parameters: Vec<Vec<f64>>,
    pub measures: &'static [&'static str],
    /// For each table. Within a draw: by measure, then with individuals and with cells counted equally, then by row.
    pub totals: Vec<Vec<Vec<f64>>>,
    pub moments: Vec<(&'static str, Moments)>,
}

pub fn fit(panel: &Panel, settings: &Settings, host: &mut Host) -> Result<Posterior> {
    let Settings { chains, length, seed, ref tables } = *settings;
    panel.validate()?;
    require(chains > 0 && length.draws > 0 && length.thin > 0, "There must be at least one draw.")?;
    require(
        tables
            .iter()
            .all(|table| table.interval > 0 && indexes(&table.row_of_cell, panel.cells(), table.rows)),
        "A table does not match the cells.",
    )?;

    let columns = Columns::new(panel);
    let runs = host.run((0..chains).collect(), chains * length.iterations(), |chain, signal| {
        let mut chain = Chain::new(panel, &columns, quick_stream(seed, Purpose::Sampling, chain), signal);
        chain.approach()?;
        let size = chain.state.parameters.stored().count();
        let interval = |kept: usize| (chains * length.draws).div_ceil(kept);
        let intervals =
            Intervals { parameters: interval(stored_draws(size)), moments: interval(MOMENT_DRAWS) };
        let mut record = Record::new(&chain, tables, length.draws, intervals)?;
        for iteration in 0..length.iterations() {
            chain.iterate(iteration < length.warmup)?;
            signal.advance(1);
            let sampled = (iteration + 1).saturating_sub(length.warmup);
            if sampled > 0 && sampled % length.thin == 0 {
                record.add(sampled / length.thin - 1, &chain);
            }
        }
        if !record.totals.iter().chain([&record.draws]).flatten().all(|value| value.is_finite()) {
            return Err(Error::overflow());
        }
        let mut variables = Vec::new();
        each_variable(&chain, |variable, _| variables.push(variable));
        let Record { draws, parameters, totals, moments, .. } = record;
        Ok(Posterior {
            variables,
            draws: vec![draws],
            parameters: vec![parameters],
            measures: measures(panel),
            totals: totals.into_iter().map(|totals| vec![totals]).collect(),
            moments: Moment::ALL.map(Moment::name).into_iter().zip(moments).collect(),
        })
    })?;
    runs.into_iter().reduce(join).ok_or_else(|| Error::Panic("no chain was run".to_owned()))
}

fn join(mut all: Posterior, next: Posterior) -> Posterior {
    all.draws.extend(next.draws);
    all.parameters.extend(next.parameters);
    all.totals.iter_mut().zip(next.totals).for_each(|(all, next)| all.extend(next));
    all.moments.iter_mut().zip(&next.moments).for_each(|((_, all), (_, next))| all.merge(next));
    all
}
