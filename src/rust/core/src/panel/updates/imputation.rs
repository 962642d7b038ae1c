//! Cheap updates that give another draw of what the treated cells would have been, under the same parameters.

use super::chain::{Chain, Move};
use crate::error::Result;
use crate::kernels::lanes::WIDTH;
use crate::panel::model::state::State;
use crate::random::normal;

impl Chain<'_> {
    /// The one of this `turn`, counted from one after an iteration. Mirror images alternate with fresh draws, since
    /// they cost least and seldom lie in the same tail.
    pub fn impute(&mut self, turn: usize) -> Result<()> {
        if turn % 2 == 1 {
            self.mirror_shared_futures();
            self.state.latents.replace_futures(&self.seen, |value| -value);
            return Ok(());
        }
        self.move_shifts(Move::Shifts)?;
        self.refresh_structure();
        self.state.latents.replace_futures(&self.seen, |_| normal(&mut self.rng));
        Ok(())
    }

    /// The shocks that a cohort shares after its last fitted cell bear on no data, so their sign is free.
    fn mirror_shared_futures(&mut self) {
        let (panel, State { parameters, .. }) = (self.panel, &mut self.state);
        let mut lengths = vec![0; panel.cohorts.len()];
        for (cohort, &length) in panel.cohort_of_group.iter().zip(self.seen.lengths.as_flattened()) {
            cohort.iter().for_each(|&cohort| lengths[cohort] = length.max(lengths[cohort]));
        }
        for (cohort, length) in lengths.into_iter().enumerate() {
            let futures = parameters.shifts.shared[cohort / WIDTH].by_period[length..].as_flattened_mut();
            futures.iter_mut().for_each(|lanes| lanes.0[cohort % WIDTH] *= -1.0);
        }
        parameters.refresh_shifts(panel);
    }
}
