//! The groups' shocks: their law, and their draws given the data (Durbin and Koopman, 2002).

use nalgebra::DMatrix;

use super::latents::{Latents, DEVIATION};
use super::paths::ShockPaths;
use super::scales::Scales;
use super::volatility::excess;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd};
use crate::panel::data::grid::{load, splat, store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::Disturbance::{self, Noise, Passing, Walk};
use crate::panel::kalman::filter::{smooth, Series, Smoothed, Transition};

/// The law of a group's shocks.
pub struct Process<'a> {
    pub transitions: Vec<Transition>,
    pub volatility: &'a [Lanes],
    pub deviation: Lanes,
}

impl<'a> Process<'a> {
    pub fn new(
        gaps: &[f64],
        scales: &Scales,
        ShockPaths { courses, skew }: &ShockPaths,
        volatility: &'a [Lanes],
    ) -> Self {
        // Most gaps are the same as the last, so the power is rarely needed.
        let mut known = (1.0, scales.rho);
        let transition = |(period, &gap): (usize, &f64)| {
            if period > 0 && gap != known.0 {
                known = (gap, scales.rho.powf(gap));
            }
            let (level, persistence) = if period == 0 { (scales.level.powi(2), 0.0) } else { (0.0, known.1) };
            Transition {
                level: splat(level),
                skew: splat(skew.values[period]),
                walk: splat(scales.walk.powi(2) * gap),
                passing: splat(scales.passing.powi(2) * (1.0 - persistence * persistence).max(f64::EPSILON)),
                persistence: splat(persistence),
                courses: std::array::from_fn(|course| splat(courses[course].values[period])),
            }
        };
        Self {
            transitions: gaps.iter().enumerate().map(transition).collect(),
            volatility,
            deviation: splat(scales.deviation),
        }
    }

    /// For values whose mean is zero.
    #[inline(always)]
    pub fn series<'b>(&'b self, seen: &'b Observations, values: &'b Grid, block: usize) -> Series<'b> {
        Series {
            transitions: &self.transitions,
            volatility: self.volatility[block],
            excess: Lanes::ZERO,
            lasting: seen.lasting.block(block),
            noise: seen.variance.block(block),
            own: seen.dose.as_ref().map(|dose| (dose.block(block), self.deviation)),
            values: values.block(block),
        }
    }

    /// The covariance of the walk and the passing shocks, for a volatility of one, as the first `size` differences
    /// from the first period. Every term is positive, since the passing shocks may be huge and nearly permanent.
    pub fn differences(&self, size: usize) -> DMatrix<f64> {
        let (first, later) = (self.transitions[0].passing.0[0], &self.transitions[1..=size]);
        let mut covariance = DMatrix::zeros(size, size);
        let (mut walk, mut arrived, mut remaining) = (0.0, 0.0, 1.0);
        for (column, transition) in later.iter().enumerate() {
            let persistence = transition.persistence.0[0];
            walk += transition.walk.0[0];
            arrived = persistence * persistence * arrived + transition.passing.0[0];
            remaining *= persistence;
            let mut decay = 1.0;
            for (row, transition) in later.iter().enumerate().skip(column) {
                decay *= if row > column { transition.persistence.0[0] } else { 1.0 };
                let entry = walk + arrived * decay + first * (1.0 - remaining) * (1.0 - remaining * decay);
                (covariance[(row, column)], covariance[(column, row)]) = (entry, entry);
            }
        }
        covariance
    }

    /// Adds the skew and the courses to the rest of the `shocks`.
    pub fn add_common(&self, latents: &Latents, shocks: &mut Grid) {
        add_shared(self, latents, shocks);
    }

    /// Takes the shocks' mean from `residuals`.
    pub fn centre(&self, residuals: &mut Grid) {
        for (block, &volatility) in self.volatility.iter().enumerate() {
            for (value, transition) in residuals.block_mut(block).iter_mut().zip(&self.transitions) {
                *value = *value - excess(volatility) * transition.skew;
            }
        }
    }

    /// Multiplies each group's `values` by the inverse of its residuals' covariance.
    pub fn solve(&self, seen: &Observations, values: &mut Grid, smoothed: &mut Smoothed) {
        for block in 0..values.block_count() {
            smooth(&self.series(seen, values, block), smoothed);
            values
                .block_mut(block)
                .iter_mut()
                .zip(&smoothed.pulls)
                .for_each(|(out, pulls)| *out = pulls[Noise]);
        }
    }

    /// The shocks alone: no sampling error that passes, and no deviation from the effect.
    pub fn write_shocks(&self, lasting: &Grid, latents: &Latents, out: &mut Grid) {
        for block in 0..out.block_count() {
            accumulate(self, lasting.block(block), latents, block, out.block_mut(block));
        }
    }

    pub fn write_residuals(&self, seen: &Observations, latents: &Latents, out: &mut Grid) {
        self.write_shocks(&seen.lasting, latents, out);
        for ((out, &sd), &error) in
            out.lanes.iter_mut().zip(&seen.sd.lanes).zip(&latents.disturbances[Noise].lanes)
        {
            *out = *out + sd * error;
        }
        let Some(dose) = &seen.dose else { return };
        for (block, &loading) in latents.loadings[DEVIATION].iter().enumerate() {
            for (out, &dose) in out.block_mut(block).iter_mut().zip(dose.block(block)) {
                *out = *out + self.deviation * loading * dose;
            }
        }
    }

    /// Moves `latents` as little as will make them add up to `residuals`. That turns a draw from the prior into
    /// one from the posterior.
    pub fn condition(&self, seen: &Observations, residuals: &Grid, latents: &mut Latents, room: &mut Room) {
        self.write_residuals(seen, latents, &mut room.grid);
        room.grid.subtract_from(residuals);
        for block in 0..residuals.block_count() {
            let series = self.series(seen, &room.grid, block);
            smooth(&series, &mut room.smoothed);
            add_means(&series, seen.sd.block(block), &room.smoothed, block, latents);
        }
    }
}

/// Working space.
pub struct Room {
    pub grid: Grid,
    pub smoothed: Smoothed,
}

impl Room {
    pub fn new(panel: &Panel) -> Self {
        Self {
            grid: Grid::filled(panel.groups, panel.periods(), 0.0),
            smoothed: Smoothed::new(panel.periods()),
        }
    }
}

kernel! {
    pub fn accumulate<simd>(
        process: &Process,
        lasting: &[Lanes],
        latents: &Latents,
        block: usize,
        out: &mut [Lanes],
    ) {
        let (steps, innovations) = (latents.disturbances[Walk].block(block), latents.disturbances[Passing].block(block));
        let (mut walk, mut passing) = (simd.splat(0.0), simd.splat(0.0));
        let (volatility, excess) = (load(simd, process.volatility[block]), load(simd, excess(process.volatility[block])));
        for (period, (transition, out)) in process.transitions.iter().zip(out).enumerate() {
            let [step, shock] = transition.variances(simd, volatility * volatility, lasting[period]);
            walk = walk + step.sqrt() * load(simd, steps[period]);
            passing = load(simd, transition.persistence) * passing + shock.sqrt() * load(simd, innovations[period]);
            let mut total = walk + passing + excess * load(simd, transition.skew);
            for (&course, loadings) in transition.courses.iter().zip(&latents.loadings) {
                total = total + load(simd, course) * (volatility * load(simd, loadings[block]));
            }
            *out = store(total);
        }
    }
}

kernel! {
    pub fn add_shared<simd>(process: &Process, latents: &Latents, shocks: &mut Grid) {
        for (block, &volatility) in simd.view(process.volatility).iter().enumerate() {
            let excess = volatility * volatility - simd.splat(1.0);
            for (shock, transition) in simd.view_mut(shocks.block_mut(block)).iter_mut().zip(&process.transitions) {
                *shock = *shock + excess * load(simd, transition.skew);
                for (&course, loadings) in transition.courses.iter().zip(&latents.loadings) {
                    *shock = *shock + load(simd, course) * (volatility * load(simd, loadings[block]));
                }
            }
        }
    }
}

kernel! {
    pub fn add_means<simd>(series: &Series, noise_sd: &[Lanes], smoothed: &Smoothed, block: usize, latents: &mut Latents) {
        let square = load(simd, series.volatility) * load(simd, series.volatility);
        for (period, (transition, pulls)) in series.transitions.iter().zip(&smoothed.pulls).enumerate() {
            let [step, shock] = transition.variances(simd, square, series.lasting[period]);
            let sds = [step.sqrt(), shock.sqrt(), load(simd, noise_sd[period])];
            for kind in Disturbance::ALL {
                let value = &mut latents.disturbances[kind].block_mut(block)[period];
                *value = store(load(simd, *value) + sds[kind] * load(simd, pulls[kind]));
            }
        }
        for (loadings, &mean) in latents.loadings.iter_mut().zip(&smoothed.coefficients) {
            loadings[block] = loadings[block] + mean;
        }
    }
}
