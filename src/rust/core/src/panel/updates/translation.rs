//! Redraws a path together with the projection of the groups' shocks on its regressor.

use super::projection::Projections;
use crate::kernels::lanes::{Lanes, WIDTH};
use crate::panel::data::grid::splat;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{ByDisturbance, Disturbance, COURSES};
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{add_deviance, smooth, Regressed, Series, Smoothed};
use crate::panel::model::parts::{add_series, Parts};
use crate::panel::model::path::Path;
use crate::panel::model::shocks::Process;
use crate::random::{normal, QuickStream};

pub struct Translation {
    /// There is one, in the first lane.
    pub projection: Projections,
    /// The series that the path and the projection add up to.
    added: Vec<ByDisturbance<Lanes>>,
    lasting: Vec<Lanes>,
    noise: Vec<Lanes>,
    times: Vec<Lanes>,
    values: Vec<Lanes>,
    smoothed: Smoothed,
}

impl Translation {
    pub fn new(panel: &Panel) -> Self {
        let (periods, zeros) = (panel.periods(), vec![Lanes::ZERO; panel.periods()]);
        Self {
            projection: Projections::new(1, periods),
            added: vec![[Lanes::ZERO; Disturbance::COUNT]; periods],
            lasting: zeros.clone(),
            noise: zeros.clone(),
            times: panel.times.iter().copied().map(splat).collect(),
            values: zeros,
            smoothed: Smoothed::new(periods),
        }
    }

    /// Calls `filter` on the series whose `values` are in the first lane, with the path's prior at each lane's size.
    fn filter(
        &mut self,
        process: &Process,
        (path, sizes): (&Path, Lanes),
        filter: impl FnOnce(&Series, &Regressed, &mut Smoothed),
    ) {
        let (sds, squares, first) =
            (&self.projection.sds[0], sizes * sizes, |lanes: Lanes| splat(lanes.0[0]));
        for (period, sds) in sds.by_period.iter().enumerate() {
            self.added[period].iter_mut().zip(sds).for_each(|(added, &sd)| *added = first(sd * sd));
            let of_path = splat(path.variance(period, 1.0)) * if period == 0 { splat(1.0) } else { squares };
            self.lasting[period] = self.added[period][Disturbance::Lasting] + of_path;
            (self.noise[period], self.values[period]) =
                (first(self.projection.noise(0, period)), first(self.values[period]));
        }
        let variances: [Lanes; COURSES + 1] = std::array::from_fn(|column| match sds.loadings.get(column) {
            Some(&sd) => first(sd * sd),
            None => squares * splat(path.drift_variance(1.0)),
        });
        let series = Series {
            transitions: &process.transitions,
            square: Lanes::ZERO,
            added: Some(&self.added),
            level: 0.0,
            lasting: &self.lasting,
            noise: &self.noise,
            courses: process.courses,
        };
        filter(
            &series,
            &Regressed { own: &[&self.times, &self.values], variances: &variances },
            &mut self.smoothed,
        );
    }

    fn assemble(&mut self, process: &Process, path: &Path) {
        self.values.iter_mut().zip(&path.values).for_each(|(sum, &value)| *sum = splat(value));
        add_series(process, 1.0, &self.projection.standard[0], &self.projection.sds[0], &mut self.values);
    }

    /// The log likelihood of each of the `sizes` of the path's prior, with the path integrated out, less a constant.
    pub fn log_likelihoods(&mut self, process: &Process, path: &Path, sizes: Lanes) -> [f64; WIDTH] {
        let mut deviance = Deviance::ZERO;
        self.assemble(process, path);
        self.filter(process, (path, sizes), |series, on, _| add_deviance(series, on, &mut deviance));
        std::array::from_fn(|lane| -0.5 * deviance.of_lane(lane))
    }

    /// A new path under a prior of this `size`, which keeps the fraction `kept` of the old one's distance from its
    /// mean, and the projection that goes with it.
    pub fn propose(
        &mut self,
        (panel, process): (&Panel, &Process),
        path: &Path,
        (size, kept): (f64, f64),
        rng: &mut QuickStream,
    ) -> (Path, Parts) {
        let (mut next, mut parts, fresh) =
            (path.clone(), self.projection.standard[0].clone(), 1.0 - kept * kept);
        parts.refresh((&self.projection.sds[0], self.projection.used(0)), splat(kept), rng);
        for (period, step) in next.steps.iter_mut().enumerate() {
            *step = kept * *step + (fresh * path.variance(period, size)).sqrt() * normal(rng);
        }
        next.drift = kept * path.drift + (fresh * path.drift_variance(size)).sqrt() * normal(rng);
        next.accumulate(&panel.gaps);

        // What that would add to the series is taken back from where the prior can best spare it.
        self.assemble(process, path);
        add_series(process, -1.0, &parts, &self.projection.sds[0], &mut self.values);
        self.values.iter_mut().zip(&next.values).for_each(|(sum, &value)| *sum = *sum - splat(value));
        self.filter(process, (path, splat(size)), smooth);
        parts.pull(&self.projection.sds[0], splat(1.0), &self.smoothed);
        for (period, (step, pulls)) in next.steps.iter_mut().zip(&self.smoothed.pulls).enumerate() {
            *step += path.variance(period, size) * pulls[Disturbance::Lasting].0[0];
        }
        next.drift += path.drift_variance(size) * self.smoothed.columns[COURSES].0[0];
        next.size = size;
        next.accumulate(&panel.gaps);
        (next, parts)
    }
}
