//! Redraws the clusters' drift together with the projections of the groups' shocks on the clusters.
//!
//! Each cluster stands as one series. The drift's sizes are drawn with both integrated out, so it does not matter
//! whether the drift is large or small beside the groups' own shocks.

use super::stand_ins::StandIns;
use super::stride::{kept, Length, Stride};
use crate::kernels::lanes::Lanes;
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::{in_blocks, splat, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{Disturbance, COURSES};
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{add_deviance, smooth, Regressed, Series, Smoothed};
use crate::panel::model::drift::{add_mean_shifts, log_sd_prior, Drift, PARTS};
use crate::panel::model::latents::Latents;
use crate::panel::model::parts::{add_series, Parts};
use crate::panel::model::shocks::Process;
use crate::panel::model::state::{Parameters, State};
use crate::panel::model::volatility::Volatility;
use crate::random::{bactrian, exponential, uniform, QuickStream};

/// The standard normals behind the series: the drift's, and each projection's.
#[derive(Clone)]
struct Normals {
    own: Latents,
    projected: Vec<Parts>,
}

/// What an update changes beside the drift itself.
#[derive(Clone, Copy, PartialEq)]
pub enum Sizes {
    /// Those that the clusters have in common.
    Common,
    Volatilities,
    Both,
}

pub struct ClusterSampler<'a> {
    panel: &'a Panel,
    pub clusters: &'a Clusters,
    stand_ins: StandIns,
    /// How far a proposal of each part's log sd goes.
    lengths: [Length; PARTS],
    pub strides: Vec<Stride>,
    smoothed: Smoothed,
}

impl<'a> ClusterSampler<'a> {
    pub fn new(panel: &'a Panel, clusters: &'a Clusters) -> Self {
        Self {
            panel,
            clusters,
            stand_ins: StandIns::new(clusters.count(), panel.periods()),
            lengths: [Length(0.5); PARTS],
            strides: vec![Stride::LONGEST; clusters.count()],
            smoothed: Smoothed::new(panel.periods()),
        }
    }

    pub fn project(&mut self, process: &Process, seen: &Observations, latents: &Latents) {
        let members = &self.clusters.members;
        self.stand_ins.project(|projections| projections.project_blocks(members, process, (seen, latents)));
    }

    /// A reversible update of the drift and of its `sizes`. Each cluster goes as far as its one of the `strides`, or
    /// is drawn afresh if there are none.
    pub fn update(
        &mut self,
        (seen, state): (&Observations, &mut State),
        (sizes, strides, warming): (Sizes, Option<&[f64]>, bool),
        rng: &mut QuickStream,
    ) {
        let (panel, State { parameters, latents, .. }) = (self.panel, state);
        self.project(&parameters.process(panel), seen, latents);
        let projected = self.stand_ins.projections.standard.clone();
        let mut normals = Normals { own: parameters.drift().latents.clone(), projected };
        let mut values = self.series_of(&parameters.drift_process(panel), &normals);
        if strides.is_some() {
            // Conditioning on series from the prior frees the normals from the sizes.
            let (mut fresh, process) = (normals.clone(), parameters.drift_process(panel));
            self.refresh(&mut fresh, None, rng);
            self.condition(&process, &self.series_of(&process, &fresh), &mut normals);
        }
        self.add_means(1.0, (parameters, &parameters.drift().volatility), &mut values);
        let backwards = uniform(rng) < 0.5;
        for common in [!backwards, backwards] {
            match (common, sizes) {
                (true, Sizes::Common | Sizes::Both) => {
                    let stride = strides.map_or(1.0, |strides| strides[0]);
                    self.update_sizes(parameters, &values, (stride, warming), rng);
                }
                (false, Sizes::Volatilities | Sizes::Both) => {
                    self.update_volatilities(parameters, &values, rng)
                }
                _ => {}
            }
        }
        self.add_means(-1.0, (parameters, &parameters.drift().volatility), &mut values);
        self.refresh(&mut normals, strides, rng);
        self.condition(&parameters.drift_process(panel), &values, &mut normals);
        self.stand_ins.projections.apply_to_groups(&mut normals.projected, seen, latents);
        parameters.drift_mut().latents = normals.own;
    }

    /// For each cluster, the drift that best explains these `values` of its mean, and that times its precision.
    pub fn explain(&mut self, process: &Process, values: &Grid) -> (Latents, Grid) {
        let (mut latents, mut pulls) = (Latents::zeros(&self.clusters.panel), self.clusters.zeros());
        for block in 0..values.block_count() {
            regress(&self.stand_ins, (process, values, block), |series, on| {
                smooth(series, on, &mut self.smoothed)
            });
            process.add_means(&self.clusters.seen, &self.smoothed, block, &mut latents);
            for (out, pulls) in pulls.block_mut(block).iter_mut().zip(&self.smoothed.pulls) {
                *out = pulls[Disturbance::Noise];
            }
        }
        (latents, pulls)
    }

    /// Adds `sign` times each cluster's mean shift, and its skew under a `volatility`.
    fn add_means(&self, sign: f64, (parameters, volatility): (&Parameters, &Volatility), out: &mut Grid) {
        add_mean_shifts(self.clusters, &parameters.shifts, sign, out);
        parameters.add_cluster_skew(sign, volatility, out);
    }

    fn series_of(&self, process: &Process, normals: &Normals) -> Grid {
        let mut values = self.clusters.zeros();
        process.write_shocks(&self.clusters.seen, &normals.own, &mut values);
        for (block, (parts, sds)) in normals.projected.iter().zip(&self.stand_ins.projections.sds).enumerate()
        {
            add_series(process, 1.0, parts, sds, values.block_mut(block));
        }
        values
    }

    fn refresh(&self, normals: &mut Normals, strides: Option<&[f64]>, rng: &mut QuickStream) {
        let strides = strides.map_or_else(|| vec![1.0; self.clusters.count()], <[f64]>::to_vec);
        let (staying, before): (Vec<f64>, _) =
            (strides.iter().copied().map(kept).collect(), normals.own.clone());
        normals.own.draw(Drift::WANTED, rng);
        normals.own.blend(&in_blocks(&strides), &in_blocks(&staying), &before);
        let projections = &self.stand_ins.projections;
        for (block, (parts, kept)) in normals.projected.iter_mut().zip(in_blocks(&staying)).enumerate() {
            parts.refresh((&projections.sds[block], projections.used(block)), kept, rng);
        }
    }

    /// Moves the `normals` as little as will make them add up to `values`.
    fn condition(&mut self, process: &Process, values: &Grid, normals: &mut Normals) {
        let mut left = self.series_of(process, normals);
        left.subtract_from(values);
        for block in 0..left.block_count() {
            regress(&self.stand_ins, (process, &left, block), |series, on| {
                smooth(series, on, &mut self.smoothed)
            });
            process.add_means(&self.clusters.seen, &self.smoothed, block, &mut normals.own);
            normals.projected[block].pull(&self.stand_ins.projections.sds[block], splat(1.0), &self.smoothed);
        }
    }

    /// Of each block's series under a `volatility`. The `totals` hold what `add_means` adds too.
    fn deviances(&self, parameters: &Parameters, volatility: &Volatility, totals: &Grid) -> Vec<Deviance> {
        let (mut values, process) = (
            totals.clone(),
            Process { volatility: &volatility.blocks, ..parameters.drift_process(self.panel) },
        );
        self.add_means(-1.0, (parameters, volatility), &mut values);
        let of_block = |block: usize| {
            let mut deviance = Deviance::ZERO;
            regress(&self.stand_ins, (&process, &values, block), |series, on| {
                add_deviance(series, on, &mut deviance)
            });
            deviance
        };
        (0..values.block_count()).map(of_block).collect()
    }

    fn deviance(&self, parameters: &Parameters, volatility: &Volatility, totals: &Grid) -> f64 {
        self.deviances(parameters, volatility, totals).iter().map(Deviance::total).sum()
    }

    /// The shifts depend on the sds only where whole clusters were chosen, so the clusters' series take up the change.
    fn update_sizes(
        &mut self,
        parameters: &mut Parameters,
        totals: &Grid,
        (stride, warming): (f64, bool),
        rng: &mut QuickStream,
    ) {
        let (mut volatility, backwards) = (parameters.drift().volatility.clone(), uniform(rng) < 0.5);
        let mut present = self.deviance(parameters, &volatility, totals);
        for part in (0..=PARTS).map(|turn| if backwards { PARTS - turn } else { turn }) {
            if part == PARTS {
                parameters.refresh_shifts(self.panel);
                present =
                    volatility.update_spread(present, (self.panel.periods(), stride), rng, |proposal| {
                        self.deviance(parameters, proposal, totals)
                    });
                continue;
            }
            let before = parameters.drift().sds[part];
            let after = before * (self.lengths[part].0 * stride * bactrian(rng)).exp();
            parameters.drift_mut().sds[part] = after;
            parameters.refresh_shifts(self.panel);
            let proposed = self.deviance(parameters, &volatility, totals);
            let accepted =
                log_sd_prior(after) - log_sd_prior(before) - 0.5 * (proposed - present) > -exponential(rng);
            (parameters.drift_mut().sds[part], present) =
                if accepted { (after, proposed) } else { (before, present) };
            if warming {
                self.lengths[part].tune(accepted);
            }
        }
        parameters.drift_mut().volatility = volatility;
        parameters.refresh_shifts(self.panel);
    }

    fn update_volatilities(&self, parameters: &mut Parameters, totals: &Grid, rng: &mut QuickStream) {
        let mut volatility = parameters.drift().volatility.clone();
        volatility.update_groups(self.panel.periods(), rng, |proposal| {
            self.deviances(parameters, proposal, totals)
        });
        parameters.drift_mut().volatility = volatility;
    }
}

/// Calls `filter` with a block's series and columns.
fn regress(
    stand_ins: &StandIns,
    (process, values, block): (&Process, &Grid, usize),
    filter: impl FnOnce(&Series, &Regressed),
) {
    let square = process.volatility[block] * process.volatility[block];
    let variances: [Lanes; COURSES] =
        std::array::from_fn(|course| stand_ins.loading_variance((process, square), block, course));
    let series =
        Series { level: process.scales.own_level.powi(2), ..stand_ins.series(process, square, block) };
    filter(&series, &Regressed { own: &[values.block(block)], variances: &variances });
}
