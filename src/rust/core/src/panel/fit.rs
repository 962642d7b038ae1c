//! Runs the chains of one panel fit, and gathers what they keep.

use super::data::problem::{indexes, Panel};
use super::model::columns::Columns;
use super::report::moments::{Moment, Moments};
use super::report::precision::Precision;
use super::report::record::{measures, Record, Table};
use super::report::variables::Variable;
use super::updates::chain::Chain;
use crate::error::{require, Error, Result};
use crate::pool::{Host, Signal};
use crate::random::{quick_stream, Purpose};
use crate::sampler::Length;

#[derive(Clone, Debug)]
pub struct Settings {
    pub chains: usize,
    pub length: Length,
    /// How many draws share their parameters, each with another imputation of the treated cells.
    pub repeats: usize,
    /// If there is one, the chains run on until they reach it. The first table must then be the overall one.
    pub precision: Option<Precision>,
    pub seed: u32,
    pub tables: Vec<Table>,
}

/// Draws come in one piece for each chain, within which one draw follows another.
pub struct Posterior {
    pub variables: Vec<Variable>,
    /// How many each chain has.
    pub count: usize,
    pub draws: Vec<Vec<f64>>,
    /// For a [`super::Replicator`].
    pub parameters: Vec<Vec<f64>>,
    pub measures: &'static [&'static str],
    /// For each table. Within a draw: by measure, then with individuals and with cells counted equally, then by row.
    pub totals: Vec<Vec<Vec<f64>>>,
    pub intervals: Vec<usize>,
    pub moments: Vec<(&'static str, Moments)>,
}

/// A chain that is past its warm-up, and what has been kept of it.
struct Run<'a> {
    chain: Chain<'a>,
    record: Record<'a>,
}

impl<'a> Run<'a> {
    fn start(
        (panel, columns): (&'a Panel, &'a Columns),
        (settings, number): (&'a Settings, usize),
        signal: &Signal,
    ) -> Result<Self> {
        let mut chain = Chain::new(panel, columns, quick_stream(settings.seed, Purpose::Sampling, number));
        chain.signal = signal.clone();
        chain.approach()?;
        let mut record = Record::new(
            &chain,
            &settings.tables,
            (settings.chains * settings.length.draws, settings.repeats),
        );
        record.reserve(settings.length.draws)?;
        for _ in 0..settings.length.warmup {
            chain.iterate(true)?;
            signal.advance(1);
        }
        Self { chain, record }.extend(settings, settings.length.draws, signal)
    }

    /// Runs until there are this many `draws`.
    fn extend(mut self, settings: &Settings, draws: usize, signal: &Signal) -> Result<Self> {
        self.chain.signal = signal.clone();
        self.record.reserve(draws)?;
        for draw in self.record.count..draws {
            match draw % settings.repeats {
                0 => (0..settings.length.thin)
                    .try_for_each(|_| self.chain.iterate(false).map(|()| signal.advance(1)))?,
                turn => self.chain.impute(turn)?,
            }
            self.record.add(&self.chain, draw % settings.repeats == 0);
        }
        let kept = self.record.totals.iter().map(|totals| &totals.values).chain([&self.record.draws]);
        if !kept.flatten().all(|value| value.is_finite()) {
            return Err(Error::overflow());
        }
        self.record.trim(settings.chains);
        Ok(self)
    }

    fn finish(mut self) -> Posterior {
        self.record.finish(self.chain.panel);
        let Record { variables, count, draws, parameters, totals, moments, .. } = self.record;
        Posterior {
            variables,
            count,
            draws: vec![draws],
            parameters: vec![parameters.values],
            measures: measures(self.chain.panel),
            intervals: totals.iter().map(|totals| totals.interval).collect(),
            totals: totals.into_iter().map(|totals| vec![totals.values]).collect(),
            moments: Moment::ALL.map(Moment::name).into_iter().zip(moments).collect(),
        }
    }
}

impl Settings {
    fn validate(&self, panel: &Panel) -> Result<()> {
        let Self { chains, length, repeats, .. } = *self;
        panel.validate()?;
        require(
            chains > 0 && length.draws > 0 && length.thin > 0 && repeats > 0,
            "There must be at least one draw.",
        )?;
        let matches =
            |table: &Table| table.interval > 0 && indexes(&table.row_of_cell, panel.cells(), table.rows);
        let has_overall = self.tables.first().is_some_and(|table| table.rows == 1 && table.interval == 1);
        require(
            self.tables.iter().all(matches) && (has_overall || self.precision.is_none()),
            "A table does not match the cells.",
        )
    }

    /// Of one chain, if it does not run on.
    fn iterations(&self) -> usize {
        Length { draws: self.length.draws.div_ceil(self.repeats), ..self.length }.iterations()
    }
}

pub fn fit(panel: &Panel, settings: &Settings, host: &mut Host) -> Result<Posterior> {
    settings.validate(panel)?;
    let (chains, columns) = (settings.chains, Columns::new(panel));
    let (numbers, units) = ((0..chains).collect(), chains * settings.iterations());
    let start = |number: usize, signal: &Signal| Run::start((panel, &columns), (settings, number), signal);
    let Some(precision) = &settings.precision else {
        // A chain that will not run on gives back its memory at once.
        return gather(host.run(numbers, units, |number, signal| Ok(start(number, signal)?.finish()))?);
    };
    let mut runs = host.run(numbers, units, start)?;
    while let Some(draws) =
        precision.next_length(&runs.iter().map(|run| &run.record).collect::<Vec<_>>(), settings.repeats)
    {
        runs = host.run(runs, 0, |run, signal| run.extend(settings, draws, signal))?;
    }
    gather(runs.into_iter().map(Run::finish).collect())
}

/// Each panel is one job, whose chains run in turn and do not run on.
pub fn fit_each(jobs: &[(Panel, Settings)], host: &mut Host) -> Result<Vec<Posterior>> {
    host.run(jobs.iter().collect(), 0, |(panel, settings), signal| {
        settings.validate(panel)?;
        let columns = Columns::new(panel);
        let run = |number: usize| Ok(Run::start((panel, &columns), (settings, number), signal)?.finish());
        gather((0..settings.chains).map(run).collect::<Result<_>>()?)
    })
}

fn gather(chains: Vec<Posterior>) -> Result<Posterior> {
    chains.into_iter().reduce(join).ok_or_else(|| Error::Panic("no chain was run".to_owned()))
}

fn join(mut all: Posterior, next: Posterior) -> Posterior {
    all.draws.extend(next.draws);
    all.parameters.extend(next.parameters);
    all.totals.iter_mut().zip(next.totals).for_each(|(all, next)| all.extend(next));
    all.moments.iter_mut().zip(&next.moments).for_each(|((_, all), (_, next))| all.merge(next));
    all
}
