//! The update of each group's volatility with its jump summed out, and then of the place of that jump.

use super::chain::Chain;
use crate::kernels::lanes::{Lanes, WIDTH};
use crate::panel::data::grid::Grid;
use crate::panel::model::jumps::{remove, widen};
use crate::panel::model::shocks::Process;
use crate::panel::model::state::{Parameters, State};
use crate::panel::model::volatility::Volatility;

/// Takes residuals that were `centred` for some volatilities to those `proposed`.
pub fn follow_volatility(
    skew: &[f64],
    (before, proposed): (&mut Vec<Lanes>, &Volatility),
    centred: &mut Grid,
) {
    before.iter_mut().zip(&proposed.blocks).for_each(|(from, &to)| *from = *from * *from - to * to);
    centred.add_outer(before, skew);
    before.clone_from(&proposed.blocks);
}

impl Chain<'_> {
    /// It leaves `centred` out of date.
    pub(super) fn update_volatilities(&mut self) {
        remove(&mut self.seen, &mut self.state.latents.jumps);
        self.centre();
        let Self {
            panel,
            state: State { parameters, latents, .. },
            seen,
            centred,
            shared_gains,
            room,
            places,
            rng,
            ..
        } = self;
        if let Some(shared) = shared_gains {
            shared.inform(&parameters.process(panel), (&mut room.smoothed, &mut places[0][0]));
        }
        let Parameters { scales, paths, volatility, jumps: law, .. } = parameters;
        let (before, prior, mut unused) = (volatility.values().to_vec(), law.impulses(), places.iter_mut());
        let mut centred_for = volatility.blocks.clone();
        volatility.update_groups(panel.periods(), rng, |proposal| {
            follow_volatility(&paths.skew.values, (&mut centred_for, proposal), centred);
            let process = Process::new(panel, scales, &paths.courses, &proposal.blocks);
            match (prior.as_ref().zip(unused.next()), &shared_gains) {
                (Some((prior, places)), Some(shared)) => {
                    shared.deviances_over_jumps(&process, (seen, centred), prior, places)
                }
                (Some((prior, places)), None) => {
                    process.deviances_over_jumps((seen, centred), prior, &mut room.smoothed, places)
                }
                (None, _) => process.deviances(seen, centred),
            }
        });
        if prior.is_some() {
            for (group, (before, after)) in before.iter().zip(volatility.values()).enumerate() {
                latents.jumps.extend(law.place(
                    group,
                    &places[usize::from(before != after)][group / WIDTH],
                    rng,
                ));
            }
            widen(seen, &latents.jumps);
        }
    }
}
