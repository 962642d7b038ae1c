//! The groups' shocks: their law, and their draws given the data (Durbin and Koopman, 2002).

use nalgebra::DMatrix;
use rand::Rng;

use super::path::Path;
use super::scales::Scales;
use super::volatility::excess;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{flatten_mut, Lanes, Simd, WIDTH};
use crate::panel::data::grid::{load, splat, store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::{smooth, Series, Smoothed, Transition, COLUMNS, COURSES, NOISE, PASSING, WALK};
use crate::random::fill_normals;

/// What lies behind the shocks. Under the prior every value is standard normal.
#[derive(Clone)]
pub struct Latents {
    /// The walk's steps (the first is the level), the passing shocks' innovations, and the sampling errors.
    pub disturbances: [Grid; 3],
    /// How far each group follows each course, and then its deviation from the common effect.
    pub loadings: [Vec<Lanes>; COLUMNS],
}

impl Latents {
    pub fn zeros(panel: &Panel) -> Self {
        Self {
            disturbances: std::array::from_fn(|_| Grid::filled(panel.groups, panel.periods(), 0.0)),
            loadings: std::array::from_fn(|_| vec![Lanes::ZERO; panel.groups.div_ceil(WIDTH)]),
        }
    }

    /// Draws from the prior, leaving the sampling errors at zero unless `noisy`.
    pub fn draw(&mut self, panel: &Panel, noisy: bool, rng: &mut impl Rng) {
        let (drawn, skipped) = self.disturbances.split_at_mut(NOISE + usize::from(noisy));
        drawn.iter_mut().for_each(|grid| fill_normals(flatten_mut(&mut grid.lanes), rng));
        skipped.iter_mut().for_each(|grid| grid.lanes.fill(Lanes::ZERO));
        for column in 0..COURSES + usize::from(panel.effects > 0) {
            self.draw_loadings(column, panel.groups, rng);
        }
    }

    /// The padding is cleared. Rounding error there would grow with each rescaling, until it counted as a group.
    pub fn draw_loadings(&mut self, column: usize, groups: usize, rng: &mut impl Rng) {
        let (loadings, padding) = flatten_mut(&mut self.loadings[column]).split_at_mut(groups);
        fill_normals(loadings, rng);
        padding.fill(0.0);
    }

    /// Becomes `own` times itself plus `others` times `other`, with a pair of weights for each group.
    pub fn blend(&mut self, own: &[Lanes], others: &[Lanes], other: &Self) {
        for (block, (&own, &others)) in own.iter().zip(others).enumerate() {
            for (grid, source) in self.disturbances.iter_mut().zip(&other.disturbances) {
                for (value, &source) in grid.block_mut(block).iter_mut().zip(source.block(block)) {
                    *value = own * *value + others * source;
                }
            }
            for (loadings, source) in self.loadings.iter_mut().zip(&other.loadings) {
                loadings[block] = own * loadings[block] + others * source[block];
            }
        }
    }

    pub fn squared_loadings(&self, column: usize) -> f64 {
        self.loadings[column].iter().fold(Lanes::ZERO, |total, &loading| total + loading * loading).sum()
    }

    pub fn loading(&self, column: usize, group: usize) -> f64 {
        self.loadings[column][group / WIDTH].0[group % WIDTH]
    }
}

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
        (courses, skew): (&[Path; COURSES], &Path),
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
                .for_each(|(out, pulls)| *out = pulls[NOISE]);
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
            out.lanes.iter_mut().zip(&seen.sd.lanes).zip(&latents.disturbances[NOISE].lanes)
        {
            *out = *out + sd * error;
        }
        let Some(dose) = &seen.dose else { return };
        for (block, &loading) in latents.loadings[COURSES].iter().enumerate() {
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

/// The mean of each group's `values`, one for each cell, over its fitted cells or over all its cells if it has none.
pub fn group_means(panel: &Panel, values: &[f64]) -> Vec<f64> {
    let mean = |group: usize| {
        let (mut all, mut fitted, mut count) = (0.0, 0.0, 0.0);
        for cell in (group..values.len()).step_by(panel.groups) {
            let seen = f64::from(panel.fitted[cell]);
            (all, fitted, count) = (all + values[cell], fitted + seen * values[cell], count + seen);
        }
        if count > 0.0 {
            fitted / count
        } else {
            all / panel.periods() as f64
        }
    };
    (0..panel.groups).map(mean).collect()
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
        let (steps, innovations) = (latents.disturbances[WALK].block(block), latents.disturbances[PASSING].block(block));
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
            for kind in [WALK, PASSING, NOISE] {
                let value = &mut latents.disturbances[kind].block_mut(block)[period];
                *value = store(load(simd, *value) + sds[kind] * load(simd, pulls[kind]));
            }
        }
        for (loadings, &mean) in latents.loadings.iter_mut().zip(&smoothed.coefficients) {
            loadings[block] = loadings[block] + mean;
        }
    }
}
