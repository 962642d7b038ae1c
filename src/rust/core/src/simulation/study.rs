//! Fits several methods to the same simulated data, many times, and keeps only a summary of each fit.

use super::design::Design;
use crate::error::{catch_panic, Error, Result};
use crate::model::{Data, Method, Model, Prior};
use crate::pool::{Host, Signal};
use crate::random::{stream, Purpose};
use crate::sampler::{Chain, Length, Recorder, Sampler};
use crate::statistics::{describe, sorted};

const INTERVAL: [f64; 2] = [0.025, 0.975];

pub struct Study {
    pub design: Design,
    pub methods: Vec<Method>,
    pub prior: Prior,
    pub sampler: Sampler,
    pub length: Length,
    pub seed: u32,
}

/// What is kept of one fit.
#[derive(Debug)]
pub struct Estimate {
    /// For each treatment: the effect's mean, sd, and the limits of its 95% interval.
    pub effects: Vec<Vec<f64>>,
    /// Each term's probability of being in change, then in baseline, then in exposure (NaN if none is fitted).
    pub inclusion: Vec<f64>,
    pub collapsed: bool,
}

/// The draws of each treatment's effect.
struct Effects(Vec<Vec<f64>>);

impl Recorder for Effects {
    fn record(&mut self, draw: usize, chain: &Chain) {
        self.0.iter_mut().enumerate().for_each(|(treatment, draws)| draws[draw] = chain.effect(treatment));
    }
}

impl Study {
    /// For each replication, each method's estimate or the reason why its fit failed.
    pub fn run(&self, replications: Vec<usize>, host: &mut Host) -> Result<Vec<Vec<Result<Estimate>>>> {
        let iterations = replications.len() * self.methods.len() * self.length.iterations();
        host.run(replications, iterations, |replication, signal| {
            let data = self.design.draw_data(self.seed, replication);
            let fits = self
                .methods
                .iter()
                .map(|method| catch_panic(|| self.fit(&data, method, replication, signal)));
            let estimates = fits.collect();
            // An interrupt ends the study, and is no failure of a fit.
            signal.check().map(|()| estimates)
        })
    }

    fn fit(&self, data: &Data, method: &Method, replication: usize, signal: &Signal) -> Result<Estimate> {
        let model = Model::new(data, &self.prior, method)?;
        let chain = Chain::new(&model, self.sampler, stream(self.seed, Purpose::Sampling, replication))?;
        let mut draws = Effects(vec![vec![0.0; self.length.draws]; data.treatments.len()]);
        let totals = chain.run(self.length, &mut draws, signal)?;
        if !draws.0.iter().flatten().all(|draw| draw.is_finite()) {
            return Err(Error::overflow());
        }
        Ok(Estimate {
            effects: draws
                .0
                .into_iter()
                .map(|draws| describe(&sorted(draws.into_iter()), &INTERVAL))
                .collect(),
            inclusion: totals.inclusion,
            collapsed: totals.collapsed.contains(&true),
        })
    }
}
