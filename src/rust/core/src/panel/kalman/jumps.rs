//! The likelihood of one jump at each place in a series, with its size and all the shocks integrated out.
//!
//! The smoother has the score and the information of an impulse in every period (de Jong and Penzer, 1998), so all
//! the places together cost a time that is linear in the periods.

use super::components::COURSES;
use super::deviance::Deviance;
use super::filter::{eliminate, forward, Regressed, Series, Smoothed};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd, WIDTH};
use crate::panel::data::grid::{load, store};
use crate::panel::data::problem::Panel;
use crate::panel::named::named;

named! {
    pub enum JumpKind {
        /// It moves its period and all later ones.
        Break,
        /// It moves its period alone.
        Wild,
    }
}

pub type ByJump<T> = [T; JumpKind::COUNT];

/// The prior of a series' jump.
pub struct Impulses<'a> {
    /// The chance of each kind in each period, and of none.
    pub chances: &'a [ByJump<f64>],
    pub none: f64,
    /// Of its size.
    pub means: ByJump<f64>,
    pub variances: ByJump<f64>,
}

/// What the data say of a change of one unit at some place: the slope of the log likelihood, and its curvature.
#[derive(Clone, Copy)]
pub struct Impulse {
    pub score: Lanes,
    pub information: Lanes,
}

/// The posterior of four series' jumps, up to the factor `total`.
#[derive(Clone)]
pub struct Places {
    pub weights: Vec<ByJump<Lanes>>,
    pub none: Lanes,
    pub total: Lanes,
    /// What `weigh` reads, and then uses as room.
    pub impulses: Vec<ByJump<Impulse>>,
}

impl Places {
    pub fn new(periods: usize) -> Self {
        let (zero, kinds) = (Lanes::ZERO, [Lanes::ZERO; JumpKind::COUNT]);
        let impulses = vec![kinds.map(|_| Impulse { score: zero, information: zero }); periods];
        Self { weights: vec![kinds; periods], none: zero, total: zero, impulses }
    }

    /// For each block of groups, if they can have jumps.
    pub fn of_blocks(panel: &Panel) -> Vec<Self> {
        vec![Self::new(panel.periods()); if panel.prior.jumps { panel.groups.div_ceil(WIDTH) } else { 0 }]
    }
}

/// Returns the deviance with the jump summed out. The series has none, and nothing is seen after its last transition.
pub fn weigh_places(
    series: &Series,
    on: &Regressed,
    prior: &Impulses,
    room: &mut Smoothed,
    out: &mut Places,
) -> Deviance {
    let mut deviance = score_impulses(series, on, room, &mut out.impulses);
    weigh(prior, series.transitions.len(), out, &mut deviance);
    deviance
}

kernel! {
    /// From the impulses in the `span` of periods that are seen. It sums the jump out of the `deviance`.
    pub fn weigh<simd>(prior: &Impulses, span: usize, out: &mut Places, deviance: &mut Deviance) {
        let (zero, one) = (simd.splat(0.0), simd.splat(1.0));
        let mut largest = zero;
        // Each place's likelihood ratio is a weight times the exponential of what takes the place of its score.
        for ((impulses, weights), chances) in out.impulses[..span].iter_mut().zip(&mut out.weights).zip(prior.chances) {
            for kind in JumpKind::ALL {
                let (mean, variance) = (simd.splat(prior.means[kind]), simd.splat(prior.variances[kind]));
                let score = load(simd, impulses[kind].score);
                let information = load(simd, impulses[kind].information).max(zero);
                let (shrinkage, rest) = (one / (one + variance * information), score - information * mean);
                let exponent = simd.splat(0.5) * (mean * (score + rest) + variance * shrinkage * rest * rest);
                // A place that cannot be must not set the scale of the others.
                let exponent = if chances[kind] > 0.0 { exponent } else { zero };
                weights[kind] = store(simd.splat(chances[kind]) * shrinkage.sqrt());
                impulses[kind].score = store(exponent);
                largest = largest.max(exponent);
            }
        }
        let unseen = (zero - largest).exp();
        let mut total = simd.splat(prior.none) * unseen;
        out.none = store(total);
        let (seen, later) = out.weights.split_at_mut(span);
        for (weight, impulse) in seen.as_flattened_mut().iter_mut().zip(out.impulses.as_flattened()) {
            *weight = store(load(simd, *weight) * (load(simd, impulse.score) - largest).exp());
            total = total + load(simd, *weight);
        }
        for (weight, &chance) in later.as_flattened_mut().iter_mut().zip(prior.chances[span..].as_flattened()) {
            *weight = store(simd.splat(chance) * unseen);
            total = total + load(simd, *weight);
        }
        out.total = store(total);
        deviance.add(simd.splat(-2.0) * largest);
        (0..2).for_each(|_| deviance.multiply(one / total));
    }
}

kernel! {
    /// Writes each period's impulses, and returns the deviance without a jump.
    pub fn score_impulses<simd>(
        series: &Series,
        on: &Regressed,
        room: &mut Smoothed,
        out: &mut [ByJump<Impulse>],
    ) -> Deviance {
        let mut deviance = Deviance::ZERO;
        match on.own.len() {
            1 => impulses::<_, { COURSES + 1 }>(simd, (series, on), (room, out), &mut deviance),
            _ => impulses::<_, { COURSES + 2 }>(simd, (series, on), (room, out), &mut deviance),
        }
        deviance
    }
}

#[inline(always)]
#[allow(clippy::needless_range_loop)]
fn impulses<S: Simd, const N: usize>(
    simd: S,
    (series, on): (&Series, &Regressed),
    (room, out): (&mut Smoothed, &mut [ByJump<Impulse>]),
    deviance: &mut Deviance,
) {
    let (zero, one) = (simd.splat(0.0), simd.splat(1.0));
    let mut products =
        forward::<S, COURSES, N, true, true>(simd, (series, on.own), &mut room.traces, deviance);
    deviance.multiply(eliminate(simd, &mut products, on.variances));
    deviance.add(products[N - 1][N - 1]);
    // With each column made orthogonal to those before it, their coefficients are independent and have these variances.
    let mut variances = [zero; N];
    for pivot in 0..N - 1 {
        let variance = load(simd, on.variances[pivot]);
        variances[pivot] = variance / (one + variance * products[pivot][pivot]);
        (pivot + 1..N).for_each(|column| products[pivot][column] = variance * products[pivot][column]);
    }

    // Each column's score for the three parts of the state, and the information about them.
    let (mut scores, mut known) = ([[zero; 3]; N], [[zero; 3]; 3]);
    for ((trace, transition), out) in room.traces.iter().zip(series.transitions).zip(out).rev() {
        let gains = [load(simd, trace.gains[0]), load(simd, trace.gains[1]), load(simd, trace.gains[2])];
        let (left, precision) =
            ([load(simd, trace.kept), zero - gains[1], zero - gains[2]], load(simd, trace.precision));
        let (gained, with_sum) = (times(known, gains), times(known, left));
        known[0] = [precision + dot(left, with_sum), with_sum[1], with_sum[2]];
        (known[1][0], known[2][0]) = (with_sum[1], with_sum[2]);

        let (momentum, persistence) = (simd.splat(transition.momentum), simd.splat(transition.persistence));
        let moves = [simd.splat(transition.reach) * momentum, momentum, persistence - one, persistence];
        let (mut information, mut score) =
            ([known[0][0], precision + dot(gains, gained)], [zero; JumpKind::COUNT]);
        let mut weighted = [zero; N];
        for column in 0..N {
            weighted[column] = load(simd, trace.weighted[column]);
            (0..column).for_each(|pivot| {
                weighted[column] = weighted[column] - products[pivot][column] * weighted[pivot]
            });
            let passing = weighted[column] - dot(gains, scores[column]);
            scores[column][0] = scores[column][0] + passing;
            score = [scores[column][0], passing];
            if column < N - 1 {
                for kind in JumpKind::ALL {
                    information[kind] = information[kind] - variances[column] * score[kind] * score[kind];
                }
            }
            scores[column] = back(scores[column], moves);
        }
        for kind in JumpKind::ALL {
            out[kind] = Impulse { score: store(score[kind]), information: store(information[kind]) };
        }
        let [a, b, c] = [back(known[0], moves), back(known[1], moves), back(known[2], moves)];
        known = [
            back([a[0], b[0], c[0]], moves),
            back([a[1], b[1], c[1]], moves),
            back([a[2], b[2], c[2]], moves),
        ];
    }
}

#[inline(always)]
fn dot<S: Simd>(left: [Lanes<S>; 3], right: [Lanes<S>; 3]) -> Lanes<S> {
    left[0] * right[0] + (left[1] * right[1] + left[2] * right[2])
}

#[inline(always)]
fn times<S: Simd>(matrix: [[Lanes<S>; 3]; 3], vector: [Lanes<S>; 3]) -> [Lanes<S>; 3] {
    [dot(matrix[0], vector), dot(matrix[1], vector), dot(matrix[2], vector)]
}

/// Takes scores from a period's state to that of the period before.
#[inline(always)]
fn back<S: Simd>([sum, step, passing]: [Lanes<S>; 3], moves: [Lanes<S>; 4]) -> [Lanes<S>; 3] {
    let [carried, momentum, faded, persistence] = moves;
    [sum, carried * sum + momentum * step, faded * sum + persistence * passing]
}
