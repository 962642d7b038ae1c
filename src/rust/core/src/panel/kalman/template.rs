//! One filter for all the series that are seen without error, from the first period to a last of their own.
//!
//! Their covariances differ only by a factor, so they have the same gains, and the courses need filtering only once.

use super::components::COURSES;
use super::deviance::Deviance;
use super::filter::{eliminate, forward, substitute, Series, Smoothed};
use super::jumps::{ByJump, Impulse};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Portable, Simd, WIDTH};
use crate::panel::data::grid::{load, splat, store};

/// Of one period. Without error the state's sum is the value, which leaves the walk's step and the autoregression.
#[derive(Clone, Copy, Default)]
struct Gains {
    /// The change in the value that each of the two predicts.
    predicts: [f64; 2],
    /// Each of the two, from their last values and from the change.
    moves: [[f64; 3]; 2],
    precision: f64,
    /// Each course's innovation, times the precision.
    weighted: [f64; COURSES],
}

/// What the periods up to some length add up to.
#[derive(Clone, Copy)]
struct Totals {
    /// The courses' cross-products, a row in each.
    products: [Lanes; COURSES],
    /// The determinant is this times the exponential of `log_rest`, which spares logarithms.
    determinant: f64,
    log_rest: f64,
}

pub struct Template {
    gains: Vec<Gains>,
    /// For each length, from none.
    totals: Vec<Totals>,
    courses: Vec<Lanes>,
    room: Smoothed,
}

/// Four series. Each has `square` times the template's covariance, and is seen where it is `active`.
pub struct Copies<'a> {
    pub values: &'a [Lanes],
    pub active: &'a [Lanes],
    pub lengths: [usize; WIDTH],
    pub square: Lanes,
    /// Of the courses' coefficients, if `square` were one.
    pub variances: [Lanes; COURSES],
}

impl Template {
    pub fn new(periods: usize) -> Self {
        Self {
            gains: vec![Gains::default(); periods],
            totals: vec![
                Totals { products: [Lanes::ZERO; COURSES], determinant: 1.0, log_rest: 0.0 };
                periods + 1
            ],
            courses: vec![Lanes::ZERO; periods],
            room: Smoothed::new(periods),
        }
    }

    /// The `series` must be the same in every lane, and have no noise.
    pub fn filter(&mut self, series: &Series) {
        for (lane, course) in series.courses.iter().enumerate() {
            self.courses.iter_mut().zip(*course).for_each(|(lanes, &value)| lanes.0[lane] = value);
        }
        trace(series, &self.courses, &mut self.room);
        let mut totals = self.totals[0];
        for (period, (trace, transition)) in self.room.traces.iter().zip(series.transitions).enumerate() {
            let predicts = [transition.reach * transition.momentum, transition.persistence - 1.0];
            let ([_, step, passing], precision) = (trace.gains.map(|gain| gain.0[0]), trace.precision.0[0]);
            let moves = [
                [transition.momentum - step * predicts[0], -step * predicts[1], step],
                [-passing * predicts[0], transition.persistence - passing * predicts[1], passing],
            ];
            let weighted: [f64; COURSES] = std::array::from_fn(|course| trace.weighted[0].0[course]);
            self.gains[period] = Gains { predicts, moves, precision, weighted };
            let variance = precision.recip();
            let innovations = trace.weighted[0] * splat(variance);
            totals
                .products
                .iter_mut()
                .zip(weighted)
                .for_each(|(row, by)| *row = *row + splat(by) * innovations);
            totals.determinant *= variance;
            if !(1e-50..1e50).contains(&totals.determinant) {
                totals.log_rest += std::mem::replace(&mut totals.determinant, 1.0).ln();
            }
            self.totals[period + 1] = totals;
        }
    }

    /// Filters the `copies`, adds to the `deviance`, and returns what `eliminate` leaves. `keep` gets each period's
    /// innovations.
    #[inline(always)]
    #[allow(clippy::needless_range_loop)]
    fn forward<S: Simd>(
        &self,
        simd: S,
        copies: &Copies,
        deviance: &mut Deviance,
        mut keep: impl FnMut(usize, Lanes<S>),
    ) -> [[Lanes<S>; COURSES + 1]; COURSES + 1] {
        let zero = simd.splat(0.0);
        let (mut last, mut step, mut passing, mut own) = (zero, zero, zero, [zero; COURSES + 1]);
        for (period, ((gains, &value), &active)) in
            self.gains.iter().zip(copies.values).zip(copies.active).enumerate()
        {
            let change = load(simd, value) - std::mem::replace(&mut last, load(simd, value));
            let predicted = simd.splat(gains.predicts[0]) * step + simd.splat(gains.predicts[1]) * passing;
            let innovation = (change - predicted) * load(simd, active);
            let [of_step, of_passing] = &gains.moves;
            (step, passing) = (
                (simd.splat(of_step[2]) * change + simd.splat(of_step[0]) * step)
                    + simd.splat(of_step[1]) * passing,
                (simd.splat(of_passing[2]) * change + simd.splat(of_passing[0]) * step)
                    + simd.splat(of_passing[1]) * passing,
            );
            for course in 0..COURSES {
                own[course] = own[course] + innovation * simd.splat(gains.weighted[course]);
            }
            own[COURSES] = own[COURSES] + innovation * innovation * simd.splat(gains.precision);
            keep(period, innovation);
        }

        let (mut products, mut determinants, mut log_rests) = ([own; COURSES + 1], zero, zero);
        for (lane, &length) in copies.lengths.iter().enumerate() {
            let totals = &self.totals[length];
            for row in 0..COURSES {
                (row..COURSES)
                    .for_each(|column| products[row][column].0[lane] = totals.products[row].0[column]);
            }
            determinants.0[lane] = totals.determinant;
            log_rests.0[lane] = totals.log_rest + length as f64 * copies.square.0[lane].ln();
        }
        (0..COURSES).for_each(|row| products[row][COURSES] = own[row]);
        deviance.multiply(determinants * eliminate(simd, &mut products, &copies.variances));
        deviance.add(products[COURSES][COURSES] / load(simd, copies.square) + log_rests);
        products
    }
}

kernel! {
    /// With a course in each lane.
    fn trace<simd>(series: &Series, courses: &[Lanes], out: &mut Smoothed) {
        let mut unused = Deviance::ZERO;
        forward::<_, 0, 1, true, false>(simd, (series, &[courses]), &mut out.traces, &mut unused);
    }
}

kernel! {
    pub fn add_deviance<simd>(template: &Template, copies: &Copies, deviance: &mut Deviance) {
        template.forward(simd, copies, deviance, |_, _| ());
    }
}

kernel! {
    /// As its namesake for any series, given the `information` that each lane would have if its `square` were one.
    pub fn score_impulses<simd>(
        template: &Template,
        copies: &Copies,
        information: [&[ByJump<f64>]; WIDTH],
        out: &mut [ByJump<Impulse>],
    ) -> Deviance {
        let (zero, mut deviance) = (simd.splat(0.0), Deviance::ZERO);
        let products = template.forward(simd, copies, &mut deviance, #[inline(always)] |period, innovations| {
            out[period][0].score = store(innovations)
        });
        let coefficients = substitute(simd, &products, &copies.variances, &mut [Lanes::ZERO; COURSES]);
        let (inverse, span) = (simd.splat(1.0) / load(simd, copies.square), copies.values.len());
        let information = information.map(|information| &information[..span]);
        // The pulls on the two parts of the state, and on a lasting change in the next period.
        let (mut step, mut passing, mut later) = (zero, zero, zero);
        let periods = out[..span].iter_mut().zip(&template.gains).zip(copies.active).enumerate();
        for (period, ((out, gains), &active)) in periods.rev() {
            let mut weighted = load(simd, out[0].score) * simd.splat(gains.precision);
            for (&coefficient, of_course) in coefficients.iter().zip(gains.weighted) {
                weighted = weighted - coefficient * simd.splat(of_course);
            }
            weighted = weighted * load(simd, active);
            let [of_step, of_passing] = &gains.moves;
            let lasting = weighted + (simd.splat(of_step[2]) * step + simd.splat(of_passing[2]) * passing);
            (step, passing) = (
                (simd.splat(of_step[0]) * step - simd.splat(gains.predicts[0]) * weighted)
                    + simd.splat(of_passing[0]) * passing,
                (simd.splat(of_step[1]) * step - simd.splat(gains.predicts[1]) * weighted)
                    + simd.splat(of_passing[1]) * passing,
            );
            for (kind, (out, score)) in out.iter_mut().zip([lasting, lasting - later]).enumerate() {
                let known = Lanes(std::array::from_fn(|lane| information[lane][period][kind]), Portable);
                *out = Impulse { score: store(score * inverse), information: store(load(simd, known) * inverse) };
            }
            later = lasting;
        }
        deviance
    }
}
