//! The draw of the shocks, which follows the updates that integrate them out.

use super::chain::Chain;
use super::stride::kept;
use crate::kernels::lanes::Lanes;
use crate::panel::data::grid::in_blocks;
use crate::panel::kalman::components::Disturbance;
use crate::panel::model::binomial::Binomial;
use crate::panel::model::jumps::widen;
use crate::panel::model::state::State;

impl Chain<'_> {
    /// Makes the latents fit the data, under the present parameters.
    pub(super) fn condition_latents(&mut self) {
        let process = self.state.parameters.process(self.panel);
        process.condition(&self.seen, &self.centred, &mut self.state.latents, &mut self.room);
    }

    /// Frees the latents from the scales, by conditioning them on data that are simulated from the prior.
    /// `condition_latents` undoes it, so a proposal of nearby scales can have nearly the same shocks.
    pub(super) fn release_latents(&mut self) {
        let process = self.state.parameters.process(self.panel);
        process.draw(true, &mut self.spare, &mut self.rng);
        process.write_residuals(&self.seen, &self.spare, &mut self.simulated);
        process.condition(&self.seen, &self.simulated, &mut self.state.latents, &mut self.room);
    }

    /// For shared gains: takes the sampling errors and the groups' own levels out of the residuals, and fills any gaps.
    pub(super) fn hold_errors(&mut self) {
        let mut shocks = std::mem::take(&mut self.residuals);
        self.write_shocks(&mut shocks);
        let steps = &self.state.latents.disturbances[Disturbance::Walk];
        let levels: Vec<Lanes> = (0..steps.block_count()).map(|block| steps.block(block)[0]).collect();
        shocks.add_to_groups(-self.state.parameters.scales.own_level, &levels);
        self.residuals = shocks;
    }

    pub(super) fn update_jump_law(&mut self) {
        let State { parameters, latents, .. } = &mut self.state;
        parameters.jumps.update(self.panel, &mut latents.jumps, &mut self.rng);
        widen(&mut self.seen, &latents.jumps);
    }

    pub(super) fn update_shocks(&mut self) {
        if let Some(mut binomial) = self.binomial.take() {
            self.propose_shocks(&mut binomial);
            self.binomial = Some(binomial);
            return;
        }
        let State { parameters, latents, .. } = &mut self.state;
        parameters.process(self.panel).draw(self.seen.noisy, latents, &mut self.rng);
        self.condition_latents();
        if let Some(variances) = &mut self.variances {
            variances.update(&mut self.seen, self.state.latents.errors_mut(), &mut self.rng);
            widen(&mut self.seen, &self.state.latents.jumps);
        }
    }

    /// Each group accepts or rejects its own volatility and shocks.
    fn propose_shocks(&mut self, binomial: &mut Binomial) {
        let (latents, volatility) = (self.state.latents.clone(), self.state.parameters.volatility.clone());
        let strides: Vec<f64> = self.group_strides.iter().map(|stride| stride.draw(&mut self.rng)).collect();
        let staying: Vec<f64> = strides.iter().copied().map(kept).collect();
        self.release_latents();
        self.update_volatilities();
        self.centre();
        self.state.parameters.process(self.panel).draw(true, &mut self.spare, &mut self.rng);
        self.state.latents.blend(&in_blocks(&staying), &in_blocks(&strides), &self.spare);
        self.condition_latents();

        let alone: Vec<usize> = (0..self.panel.groups).collect();
        let accepted = binomial.accepts_sets(
            (&alone, alone.len()),
            &self.seen,
            self.state.latents.errors(),
            &mut self.rng,
        );
        let those =
            |state: bool| in_blocks(&accepted.iter().map(|&a| f64::from(a == state)).collect::<Vec<_>>());
        self.state.latents.blend(&those(true), &those(false), &latents);
        for (group, &accepted) in accepted.iter().enumerate() {
            if !accepted {
                self.state.parameters.volatility.values_mut()[group] = volatility.values()[group];
            }
            if self.warming {
                self.group_strides[group].adapt(accepted);
            }
        }
    }
}
