//! The drift that a cluster's groups share. It has the form of a group's shocks, with sizes of its own.

use super::latents::Latents;
use super::scales::{log_half_t, Scales};
use super::shifts::Shifts;
use super::volatility::Volatility;
use crate::kernels::lanes::Lanes;
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::{splat, Grid};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{ByDisturbance, COURSES};
use crate::random::{uniform, QuickStream};

/// The parts whose sizes differ between the levels: the loading on each course, and then these.
pub const WALK: usize = COURSES;
pub const PASSING: usize = COURSES + 1;
pub const PARTS: usize = COURSES + 2;

/// How far a part's sd may stray from its unit, as a factor.
const RANGE: f64 = 1e4;

#[derive(Clone)]
pub struct Drift {
    /// Of each part, in its unit: a group's loading, or the prior's step. Each is half-t.
    pub sds: [f64; PARTS],
    pub volatility: Volatility,
    /// What lies behind each cluster's path, and those paths. Neither is stored.
    pub latents: Latents,
    pub paths: Grid,
}

/// Of the log of a part's sd.
pub fn log_sd_prior(sd: f64) -> f64 {
    if (RANGE.recip()..RANGE).contains(&sd) {
        sd.ln() + log_half_t(sd)
    } else {
        f64::NEG_INFINITY
    }
}

impl Drift {
    /// Which of the latents it has.
    pub const WANTED: (ByDisturbance<bool>, [bool; COURSES + 1]) =
        ([true, true, false, false], [true, true, true, false]);

    /// At zero, with sds that are spread widely.
    pub fn dispersed(clusters: &Clusters, rng: &mut QuickStream) -> Self {
        Self {
            sds: std::array::from_fn(|_| (2.0 * uniform(rng) - 1.5).exp()),
            volatility: Volatility::dispersed(&clusters.panel, rng),
            latents: Latents::zeros(&clusters.panel),
            paths: clusters.zeros(),
        }
    }

    /// The clusters' own, given the groups'.
    pub fn scales(&self, panel: &Panel, groups: &Scales) -> Scales {
        Scales {
            walk: self.sds[WALK] * panel.prior.step,
            passing: self.sds[PASSING] * panel.prior.step,
            loadings: std::array::from_fn(|course| self.sds[course]),
            deviation: 0.0,
            ..*groups
        }
    }

    /// Those of the mean of a cluster of this `size`.
    pub fn scales_of_mean(&self, panel: &Panel, groups: &Scales, size: f64) -> Scales {
        let (own, both) =
            (self.scales(panel, groups), |own: f64, each: f64| (own * own + each * each / size).sqrt());
        Scales {
            walk: both(own.walk, groups.walk),
            passing: both(own.passing, groups.passing),
            loadings: own.loadings.map(|sd| both(sd, 1.0)),
            ..own
        }
    }

    /// Each cluster's on a course.
    pub fn loadings(&self, course: usize) -> Vec<Lanes> {
        let standard = self.latents.loadings[course].iter().zip(&self.volatility.blocks);
        standard.map(|(&standard, &volatility)| splat(self.sds[course]) * standard * volatility).collect()
    }

    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        self.sds.iter_mut().chain(self.volatility.stored())
    }
}

/// Adds `sign` times the mean of each cluster's groups' shifts.
pub fn add_mean_shifts(clusters: &Clusters, shifts: &Shifts, sign: f64, out: &mut Grid) {
    for (shares, path) in
        clusters.cohort_shares.iter().zip(shifts.paths.chunks_exact(clusters.panel.periods()))
    {
        out.add_scaled_outer(sign, shares, path);
    }
}
