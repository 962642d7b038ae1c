//! The updates that integrate all the shocks out, and the draw of the shocks that follows them.

use super::chain::{Chain, Move};
use super::stride::kept;
use crate::error::Result;
use crate::panel::data::grid::{in_blocks, Grid};
use crate::panel::model::binomial::Binomial;
use crate::panel::model::deviance::{block_deviances, deviance};
use crate::panel::model::scales::Scales;
use crate::panel::model::shocks::Process;
use crate::panel::model::state::{Parameters, State};
use crate::panel::model::volatility::Volatility;
use crate::random::uniform;

impl Chain<'_> {
    /// Makes the latents fit the data, under the present parameters.
    fn condition_latents(&mut self) {
        let process = self.state.parameters.process(self.panel);
        process.condition(&self.seen, &self.residuals, &mut self.state.latents, &mut self.room);
    }

    /// Frees the latents from the scales, by conditioning them on data that are simulated from the prior.
    /// `condition_latents` undoes it, so a proposal of nearby scales can have nearly the same shocks.
    fn release_latents(&mut self) {
        let process = self.state.parameters.process(self.panel);
        self.spare.draw(self.panel, true, &mut self.rng);
        process.write_residuals(&self.seen, &self.spare, &mut self.simulated);
        process.condition(&self.seen, &self.simulated, &mut self.state.latents, &mut self.room);
    }

    pub(super) fn update_scales(&mut self) -> Result<()> {
        let proposing = self.binomial.is_some();
        self.attempt(Move::Scales, |chain, stride| {
            if proposing {
                chain.release_latents();
            }
            let Self { panel, state, seen, residuals, rng, .. } = chain;
            let Parameters { coordinates, paths, volatility, .. } = &mut state.parameters;
            let deviance = |scales: &Scales, volatility: &Volatility| {
                deviance(
                    &Process::new(&panel.gaps, scales, &paths.of_shocks, &volatility.blocks),
                    seen,
                    residuals,
                )
            };
            // Either order, so that the whole is reversible.
            let (first, mut present) = (uniform(rng) < 0.5, deviance(&coordinates.scales(panel), volatility));
            for of_scales in [first, !first] {
                present = if of_scales {
                    let deviance = |scales: &Scales| deviance(scales, volatility);
                    chain.scale_sampler.update(panel, (coordinates, present), stride, rng, deviance)
                } else {
                    let scales = coordinates.scales(panel);
                    volatility.update_spread(present, (panel.periods(), stride), rng, |volatility| {
                        deviance(&scales, volatility)
                    })
                };
            }
            if proposing {
                chain.condition_latents();
            }
            Ok(())
        })
    }

    pub(super) fn update_coefficients(&mut self) -> Result<()> {
        let regression = &self.columns.regression;
        if regression.size() == 0 {
            return Ok(());
        }
        let (parameters, proposing) = (&self.state.parameters, self.binomial.is_some());
        let process = parameters.process(self.panel);
        let solve = |values: &mut Grid| self.form.solve(&process, &self.seen, values);
        let data = self.columns.information(
            (&process, solve),
            (&parameters.coefficients, &self.residuals),
            &mut self.room.grid,
            self.signal,
        )?;
        let update = |kind: Move| {
            let data = &data;
            move |chain: &mut Self, stride: f64| {
                let State { parameters, selection, .. } = &mut chain.state;
                if let Move::Switch = kind {
                    regression.select(data, selection, &mut chain.rng)?;
                }
                regression.redraw(
                    data,
                    selection,
                    kept(stride),
                    &mut parameters.coefficients,
                    &mut chain.rng,
                )?;
                if proposing {
                    chain.refresh();
                    chain.condition_latents();
                }
                Ok(())
            }
        };
        let selects = regression.selects(&self.state.selection);
        if selects {
            if proposing {
                regression.columns.iter().for_each(|&column| self.state.selection.obey(column));
            }
            self.attempt(Move::Switch, update(Move::Switch))?;
        }
        if proposing || !selects {
            self.attempt(Move::Coefficients, update(Move::Coefficients))?;
        }
        regression.draw_slabs(&self.state.parameters.coefficients, &mut self.state.selection, &mut self.rng);
        self.refresh();
        Ok(())
    }

    pub(super) fn update_volatilities(&mut self) {
        let Self { panel, seen, residuals, .. } = self;
        let Parameters { coordinates, paths, volatility, .. } = &mut self.state.parameters;
        let scales = coordinates.scales(panel);
        volatility.update_groups(panel.periods(), &mut self.rng, |volatility| {
            block_deviances(
                &Process::new(&panel.gaps, &scales, &paths.of_shocks, &volatility.blocks),
                seen,
                residuals,
            )
        });
    }

    pub(super) fn update_shocks(&mut self) {
        self.form.draw_shocks(&mut self.state, &self.seen, &self.residuals, &mut self.rng);
        if let Some(variances) = &mut self.variances {
            variances.update(&mut self.seen, self.state.latents.errors_mut(), &mut self.rng);
        }
    }

    pub(super) fn update_volatilities_and_shocks(&mut self) {
        if let Some(mut binomial) = self.binomial.take() {
            self.propose_shocks(&mut binomial);
            self.binomial = Some(binomial);
        } else {
            self.update_volatilities();
            self.update_shocks();
        }
    }

    /// Each group accepts or rejects its own volatility and shocks.
    fn propose_shocks(&mut self, binomial: &mut Binomial) {
        let (latents, volatility) = (self.state.latents.clone(), self.state.parameters.volatility.clone());
        let strides: Vec<f64> = self.group_strides.iter().map(|stride| stride.draw(&mut self.rng)).collect();
        let staying: Vec<f64> = strides.iter().copied().map(kept).collect();
        self.release_latents();
        self.update_volatilities();
        self.spare.draw(self.panel, true, &mut self.rng);
        self.state.latents.blend(&in_blocks(&staying), &in_blocks(&strides), &self.spare);
        self.condition_latents();

        let accepted = binomial.accepts_each(&self.seen, self.state.latents.errors(), &mut self.rng);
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
