//! The chain's updates of the clusters' drift, and the part that the drift takes in the other updates.

use super::chain::{Chain, Move};
use super::clusters::{ClusterSampler, Sizes};
use crate::error::Result;
use crate::panel::data::grid::{in_blocks, splat, Grid};
use crate::panel::model::binomial::Binomial;
use crate::panel::model::columns::Absorbed;
use crate::panel::model::latents::Latents;

impl Chain<'_> {
    pub(super) fn update_drift(&mut self) -> Result<()> {
        let Some(mut sampler) = self.cluster_sampler.take() else { return Ok(()) };
        let (proposing, count) = (self.binomial.is_some(), sampler.clusters.count());
        self.attempt(Move::Drift, |chain, stride| {
            // Events accept a change of the common sizes only if the drift stays nearly as it was.
            let (sizes, strides) =
                if proposing { (Sizes::Common, Some(vec![stride; count])) } else { (Sizes::Both, None) };
            let data = (&chain.seen, &mut chain.state);
            sampler.update(data, (sizes, strides.as_deref(), chain.warming), &mut chain.rng);
            Ok(())
        })?;
        if let Some(mut binomial) = self.binomial.take() {
            self.propose_drift(&mut sampler, &mut binomial);
            self.binomial = Some(binomial);
        }
        self.state.parameters.drift_mut().volatility.update_weight(&mut self.rng);
        self.cluster_sampler = Some(sampler);
        Ok(())
    }

    /// Each cluster accepts or rejects its own volatility and drift.
    fn propose_drift(&mut self, sampler: &mut ClusterSampler, binomial: &mut Binomial) {
        let (latents, before) = (self.state.latents.clone(), self.state.parameters.drift().clone());
        let strides: Vec<f64> = sampler.strides.iter().map(|stride| stride.draw(&mut self.rng)).collect();
        sampler.update(
            (&self.seen, &mut self.state),
            (Sizes::Volatilities, Some(&strides), false),
            &mut self.rng,
        );

        let (clusters, errors) = (sampler.clusters, self.state.latents.errors());
        let accepted =
            binomial.accepts_sets((&clusters.of_group, clusters.count()), &self.seen, errors, &mut self.rng);
        let [moved, stayed] =
            [true, false].map(|state| accepted.iter().map(|&a| f64::from(a == state)).collect::<Vec<f64>>());
        self.state.latents.blend(&clusters.for_groups(&moved), &clusters.for_groups(&stayed), &latents);
        let drift = self.state.parameters.drift_mut();
        drift.latents.blend(&in_blocks(&moved), &in_blocks(&stayed), &before.latents);
        for (cluster, &accepted) in accepted.iter().enumerate() {
            if !accepted {
                drift.volatility.values_mut()[cluster] = before.volatility.values()[cluster];
            }
            if self.warming {
                sampler.strides[cluster].adapt(accepted);
            }
        }
    }

    /// For each column of the regression, the drift that would best imitate it, and what lies behind that. Moving the
    /// drift back by as much as a coefficient moves it forward is nearly as good as integrating the drift out.
    pub(super) fn absorbed_columns(&mut self) -> (Vec<Absorbed>, Vec<Latents>) {
        let Some(sampler) = &mut self.cluster_sampler else { return Default::default() };
        let (parameters, clusters) = (&self.state.parameters, sampler.clusters);
        sampler.project(&parameters.process(self.panel), &self.seen, &self.state.latents);
        let (mut weights, process) = (self.seen.variance.clone(), parameters.drift_process(self.panel));
        for (block, &volatility) in parameters.volatility.blocks.iter().enumerate() {
            let own = volatility * volatility * splat(0.5 * parameters.scales.step_variance());
            weights.block_mut(block).iter_mut().for_each(|weight| *weight = splat(1.0) / (*weight + own));
        }
        let totals = clusters.gather(&weights);
        let absorb = |position: usize| {
            let column: &mut Grid = &mut self.room.grid;
            self.columns.write_column(position, column);
            column.lanes.iter_mut().zip(&weights.lanes).for_each(|(value, &weight)| *value = *value * weight);
            let mut path = clusters.gather(column);
            for (mean, &total) in path.lanes.iter_mut().zip(&totals.lanes) {
                *mean = *mean / total.max(splat(f64::MIN_POSITIVE));
            }
            let (latents, pulls) = sampler.explain(&process, &path);
            process.write_shocks(&clusters.seen, &latents, &mut path);
            (Absorbed { path, pulls }, latents)
        };
        (0..self.columns.regression.size()).map(absorb).unzip()
    }
}
