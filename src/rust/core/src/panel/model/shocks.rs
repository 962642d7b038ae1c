//! The groups' shocks: their law, their likelihood, and their draws given the data (Durbin and Koopman, 2002).

use rand::Rng;

use super::latents::{Latents, DEVIATION};
use super::path::Path;
use super::scales::Scales;
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd, WIDTH};
use crate::panel::data::grid::{load, splat, store, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::Disturbance::{Lasting, Noise, Passing, Walk};
use crate::panel::kalman::components::COURSES;
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{add_deviance, smooth, Regressed, Series, Smoothed, Transition};
use crate::panel::kalman::jumps::{weigh_places, Impulses, Places};

/// The law of a group's shocks, whose mean is zero.
pub struct Process<'a> {
    pub transitions: Vec<Transition>,
    pub courses: [&'a [f64]; COURSES],
    pub volatility: &'a [Lanes],
    pub scales: Scales,
}

impl<'a> Process<'a> {
    pub fn new(
        panel: &Panel,
        scales: &Scales,
        courses: &'a [Path; COURSES],
        volatility: &'a [Lanes],
    ) -> Self {
        let over = |gap: f64| {
            let [momentum, persistence] =
                [scales.momentum, scales.rho].map(|value| if gap == 1.0 { value } else { value.powf(gap) });
            let fresh = |kept: f64| (1.0 - kept * kept).max(f64::EPSILON).sqrt();
            let sds = [scales.walk * fresh(momentum), scales.passing * fresh(persistence), 0.0, 0.0];
            (gap, Transition { sds, momentum, reach: gap.sqrt(), persistence })
        };
        // Most gaps are the same as the last, so the powers are rarely needed.
        let mut known = over(panel.gaps[1]);
        let transition = |(period, (&gap, &spread)): (usize, (&f64, &f64))| {
            if period > 1 && gap != known.0 {
                known = over(gap);
            }
            let found = match period {
                0 => Transition {
                    sds: [0.0, scales.passing, 0.0, 0.0],
                    momentum: 0.0,
                    reach: 1.0,
                    persistence: 0.0,
                },
                1 => Transition {
                    sds: [scales.walk, known.1.sds[Passing], 0.0, 0.0],
                    momentum: 0.0,
                    ..known.1
                },
                _ => known.1,
            };
            Transition { sds: found.sds.map(|sd| sd * spread), ..found }
        };
        Self {
            transitions: panel.gaps.iter().zip(&panel.prior.spread).enumerate().map(transition).collect(),
            courses: courses.each_ref().map(|course| &course.values[..]),
            volatility,
            scales: *scales,
        }
    }

    /// Draws from the prior, leaving at zero the latents that add nothing.
    pub fn draw(&self, noisy: bool, latents: &mut Latents, rng: &mut impl Rng) {
        let moves = |column: usize| match self.courses.get(column) {
            Some(course) => course.iter().any(|value| *value != 0.0),
            None => self.scales.deviation > 0.0,
        };
        latents.draw(([true, true, noisy, true], std::array::from_fn(moves)), rng);
    }

    #[inline(always)]
    pub fn series<'b>(&'b self, seen: &'b Observations, block: usize) -> Series<'b> {
        Series {
            transitions: &self.transitions,
            square: self.volatility[block] * self.volatility[block],
            added: None,
            level: self.scales.own_level.powi(2),
            lasting: seen.lasting.block(block),
            noise: seen.variance.block(block),
            courses: self.courses,
        }
    }

    /// Calls `filter` with a block's series and columns.
    #[inline(always)]
    fn regress<T>(
        &self,
        seen: &Observations,
        values: &Grid,
        block: usize,
        filter: impl FnOnce(Series, &Regressed) -> T,
    ) -> T {
        let (series, values) = (self.series(seen, block), values.block(block));
        let [first, second, third] = self.scales.loadings.map(|sd| series.square * splat(sd * sd));
        let variances = [first, second, third, splat(self.scales.deviation.powi(2))];
        let own = [seen.dose.as_ref().map_or(values, |dose| dose.block(block)), values];
        filter(series, &Regressed { own: &own[usize::from(seen.dose.is_none())..], variances: &variances })
    }

    /// Minus twice the log likelihood of each block's `values`, with the shocks integrated out. It lacks the normal
    /// density's constant, and a cell that is missing within its block's span adds the log of `MISSING`.
    pub fn deviances(&self, seen: &Observations, values: &Grid) -> Vec<Deviance> {
        let mut deviances = vec![Deviance::ZERO; seen.spans.len()];
        deviances
            .iter_mut()
            .enumerate()
            .for_each(|(block, total)| self.add_block(seen, values, block, total));
        deviances
    }

    /// The same with each group's jump summed out, whose posterior goes to the block's `places`. `seen` must have no jumps.
    pub fn deviances_over_jumps(
        &self,
        (seen, values): (&Observations, &Grid),
        prior: &Impulses,
        room: &mut Smoothed,
        places: &mut [Places],
    ) -> Vec<Deviance> {
        let of_block = |(block, places): (usize, &mut Places)| {
            self.regress(seen, values, block, |series, on| {
                weigh_places(
                    &Series { transitions: &self.transitions[..seen.spans[block]], ..series },
                    on,
                    prior,
                    room,
                    places,
                )
            })
        };
        places.iter_mut().enumerate().map(of_block).collect()
    }

    /// The total of `deviances`.
    pub fn deviance(&self, seen: &Observations, values: &Grid) -> f64 {
        let mut total = Deviance::ZERO;
        (0..seen.spans.len()).for_each(|block| self.add_block(seen, values, block, &mut total));
        total.total()
    }

    fn add_block(&self, seen: &Observations, values: &Grid, block: usize, total: &mut Deviance) {
        self.regress(seen, values, block, |series, on| {
            add_deviance(
                &Series { transitions: &self.transitions[..seen.spans[block]], ..series },
                on,
                total,
            );
        });
    }

    /// Multiplies each group's `values` by the inverse of its residuals' covariance.
    pub fn solve(&self, seen: &Observations, values: &mut Grid, smoothed: &mut Smoothed) {
        for block in 0..values.block_count() {
            self.regress(seen, values, block, |series, on| smooth(&series, on, smoothed));
            values
                .block_mut(block)
                .iter_mut()
                .zip(&smoothed.pulls)
                .for_each(|(out, pulls)| *out = pulls[Noise]);
        }
    }

    /// The shocks alone: no sampling error that passes, and no deviation from the effect.
    pub fn write_shocks(&self, seen: &Observations, latents: &Latents, out: &mut Grid) {
        accumulate(self, seen, latents, out);
        latents.jumps.iter().for_each(|jump| jump.add(jump.sd * jump.standard, out));
    }

    pub fn write_residuals(&self, seen: &Observations, latents: &Latents, out: &mut Grid) {
        self.write_shocks(seen, latents, out);
        out.add_products(&seen.sd, latents.errors());
        seen.dose.iter().for_each(|dose| self.add_deviations(dose, latents, out));
    }

    /// Adds each group's deviation from the common effect.
    pub fn add_deviations(&self, dose: &Grid, latents: &Latents, out: &mut Grid) {
        for (block, &loading) in latents.loadings[DEVIATION].iter().enumerate() {
            for (out, &dose) in out.block_mut(block).iter_mut().zip(dose.block(block)) {
                *out = *out + splat(self.scales.deviation) * loading * dose;
            }
        }
    }

    /// Moves `latents` as little as will make them add up to `values`. That turns a draw from the prior into one from
    /// the posterior.
    pub fn condition(&self, seen: &Observations, values: &Grid, latents: &mut Latents, room: &mut Room) {
        self.write_residuals(seen, latents, &mut room.grid);
        room.grid.subtract_from(values);
        let mut next = 0;
        for block in 0..values.block_count() {
            self.regress(seen, &room.grid, block, |series, on| smooth(&series, on, &mut room.smoothed));
            add_means(self, seen, &room.smoothed, block, latents);
            for jump in latents.jumps[next..].iter_mut().take_while(|jump| jump.group / WIDTH == block) {
                jump.standard +=
                    jump.sd * room.smoothed.pulls[jump.period][jump.disturbance()].0[jump.group % WIDTH];
                next += 1;
            }
        }
    }

    /// Adds to a block's `latents` the means that its smoothed series give.
    pub fn add_means(&self, seen: &Observations, smoothed: &Smoothed, block: usize, latents: &mut Latents) {
        add_means(self, seen, smoothed, block, latents);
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
    pub fn accumulate<simd>(process: &Process, seen: &Observations, latents: &Latents, out: &mut Grid) {
        for (block, &volatility) in simd.view(process.volatility).iter().enumerate() {
            let steps = simd.view(latents.disturbances[Walk].block(block));
            let innovations = simd.view(latents.disturbances[Passing].block(block));
            let level = simd.splat(process.scales.own_level) * steps[0];
            let (mut walk, mut step, mut passing) = (simd.splat(0.0), simd.splat(0.0), simd.splat(0.0));
            let mut loadings = [level; COURSES];
            for (course, loading) in loadings.iter_mut().enumerate() {
                *loading = simd.splat(process.scales.loadings[course]) * load(simd, latents.loadings[course][block]);
            }
            let out = simd.view_mut(out.block_mut(block));
            for (period, (transition, out)) in process.transitions.iter().zip(&mut *out).enumerate() {
                step = simd.splat(transition.momentum) * step + simd.splat(transition.sds[Walk]) * steps[period];
                walk = walk + simd.splat(transition.reach) * step;
                passing = simd.splat(transition.persistence) * passing
                    + simd.splat(transition.sds[Passing]) * innovations[period];
                let mut total = walk + passing;
                for (course, &loading) in process.courses.iter().zip(&loadings) {
                    total = total + simd.splat(course[period]) * loading;
                }
                *out = level + volatility * total;
            }
            if !latents.kinds().contains(&Lasting) {
                continue;
            }
            let (errors, mut total) = (&latents.disturbances[Lasting], simd.splat(0.0));
            for ((out, &sd), &error) in out.iter_mut().zip(seen.lasting_sd.block(block)).zip(errors.block(block)) {
                total = total + load(simd, sd) * load(simd, error);
                *out = *out + total;
            }
        }
    }
}

kernel! {
    pub fn add_means<simd>(process: &Process, seen: &Observations, smoothed: &Smoothed, block: usize, latents: &mut Latents) {
        let volatility = load(simd, process.volatility[block]);
        for &kind in latents.kinds() {
            let grid = &mut latents.disturbances[kind];
            let of_cells = if kind == Noise { &seen.sd } else { &seen.lasting_sd }.block(block);
            let cells = simd.view_mut(grid.block_mut(block)).iter_mut().zip(&smoothed.pulls).zip(of_cells);
            for (((value, pulls), &of_cell), transition) in cells.zip(&process.transitions) {
                let sd = match kind {
                    Walk | Passing => volatility * simd.splat(transition.sds[kind]),
                    Noise | Lasting => load(simd, of_cell),
                };
                *value = *value + sd * load(simd, pulls[kind]);
            }
        }
        let level = &mut latents.disturbances[Walk].block_mut(block)[0];
        *level = *level + splat(process.scales.own_level) * smoothed.pulls[0][Lasting];
        let columns = COURSES + usize::from(seen.dose.is_some());
        for (column, (loadings, &pull)) in latents.loadings[..columns].iter_mut().zip(&smoothed.columns).enumerate() {
            let sd = if column == DEVIATION { splat(process.scales.deviation) } else { store(volatility) * splat(process.scales.loadings[column]) };
            loadings[block] = loadings[block] + sd * pull;
        }
    }
}
