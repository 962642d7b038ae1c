//! Cheap updates that give another draw of what the treated cells would have been, under the same parameters.

use super::chain::{Chain, Move};
use crate::error::Result;
use crate::kernels::lanes::WIDTH;
use crate::panel::kalman::components::Disturbance;
use crate::panel::model::state::State;
use crate::random::{normal, QuickStream};

impl Chain<'_> {
    /// The one of this `turn`, counted from one after an iteration. Mirror images alternate with fresh draws, since
    /// they cost least and seldom lie in the same tail.
    pub fn impute(&mut self, turn: usize) -> Result<()> {
        if turn % 2 == 1 {
            self.replace_shared_futures(|value, _| -value);
            self.state.latents.replace_futures(&self.seen, |value| -value);
            return Ok(());
        }
        // The shifts cost most, so they move at every other fresh draw.
        if turn % 4 == 2 {
            self.move_shifts(Move::Shifts)?;
            self.refresh_structure();
        } else {
            self.replace_shared_futures(|_, rng| normal(rng));
        }
        self.state.latents.replace_futures(&self.seen, |_| normal(&mut self.rng));
        Ok(())
    }

    /// The shocks that a cohort shares after its last fitted cell bear on no data either.
    fn replace_shared_futures(&mut self, replace: impl Fn(f64, &mut QuickStream) -> f64) {
        let (panel, State { parameters, .. }) = (self.panel, &mut self.state);
        let mut lengths = vec![0; panel.cohorts.len()];
        for (cohort, &length) in panel.cohort_of_group.iter().zip(self.seen.lengths.as_flattened()) {
            cohort.iter().for_each(|&cohort| lengths[cohort] = length.max(lengths[cohort]));
        }
        for (cohort, length) in lengths.into_iter().enumerate() {
            for parts in &mut parameters.shifts.shared[cohort / WIDTH].by_period[length..] {
                for kind in [Disturbance::Walk, Disturbance::Passing] {
                    parts[kind].0[cohort % WIDTH] = replace(parts[kind].0[cohort % WIDTH], &mut self.rng);
                }
            }
        }
        parameters.refresh_shifts(panel);
    }
}
