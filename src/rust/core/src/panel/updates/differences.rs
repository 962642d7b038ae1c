//! Which ways the adopters differ, and by how much, with the shifts integrated out.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Portable, Simd};
use crate::panel::data::grid::{load, splat};
use crate::panel::data::problem::{Difference, Panel};
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{eliminate, substitute, Products};
use crate::panel::model::cohorts::WINDOWS;
use crate::panel::model::scales::log_half_t;
use crate::panel::model::shifts::{common_and_own, Choice, COLUMNS, RECENT};
use crate::random::{bactrian, exponential, normal, uniform, ChiSquared, QuickStream};

/// After a shift's columns come the mean over all groups of the `RECENT` one, and the values.
const CENTRE: usize = COLUMNS;
const VALUES: usize = COLUMNS + 1;

/// Four of the series that stand for the cohorts and for the groups that are never treated.
#[derive(Clone)]
pub struct Block {
    pub products: Products,
    /// One for a cohort, and zero otherwise.
    pub adopts: Lanes,
    pub doses: Lanes,
    /// The variance of each column's coefficient that the groups' own loadings and the shared shocks give.
    pub variances: [Lanes; COLUMNS],
}

impl Block {
    /// The variances of the coefficients that are each series' own.
    #[inline(always)]
    pub fn own_variances(&self, sds: [f64; COLUMNS]) -> [Lanes; COLUMNS] {
        std::array::from_fn(|column| self.variances[column] + self.adopts * splat(sds[column].powi(2)))
    }
}

/// The likelihood of the shifts' coefficients. The part that the cohorts have in common is measured from its mean over
/// all groups, which the periods take up.
#[derive(Clone)]
pub struct Likelihood {
    pub blocks: Vec<Block>,
    pub deviance: Deviance,
    pub mean_dose: f64,
}

impl Likelihood {
    /// Minus twice the log likelihood of a `choice`, and the means of the common coefficients, in units of their sds.
    pub fn solve(&self, panel: &Panel, choice: &Choice) -> (f64, [f64; COLUMNS]) {
        let [common, own] = common_and_own(panel).map(|share| choice.column_sds().map(|sd| share * sd));
        let mut deviance = self.deviance;
        let mut products = without_own(self, own, &mut deviance).map(|row| row.map(splat));
        let (variances, mut pulls) = (common.map(|sd| splat(sd * sd)), [Lanes::ZERO; COLUMNS]);
        let factor = eliminate(Portable, &mut products, &variances).0[0];
        substitute(Portable, &products, &variances, &mut pulls);
        let means = std::array::from_fn(|column| common[column] * pulls[column].0[0]);
        (deviance.total() + factor.ln() + products[COLUMNS][COLUMNS].0[0], means)
    }
}

kernel! {
    /// The products of the common coefficients' columns and the values, with each series' own integrated out.
    #[allow(clippy::needless_range_loop)]
    pub fn without_own<simd>(likelihood: &Likelihood, sds: [f64; COLUMNS], deviance: &mut Deviance) -> [[f64; COLUMNS + 1]; COLUMNS + 1] {
        let (mut totals, one) = ([[simd.splat(0.0); COLUMNS + 1]; COLUMNS + 1], simd.splat(1.0));
        for block in &likelihood.blocks {
            let mut products = [[one; VALUES + 1]; VALUES + 1];
            products.as_flattened_mut().copy_from_slice(simd.view(block.products.as_flattened()));
            let mut factor = one;
            for (pivot, variance) in block.own_variances(sds).into_iter().enumerate() {
                if variance == Lanes::ZERO {
                    continue;
                }
                let (size, across) = (one + load(simd, variance) * products[pivot][pivot], products[pivot]);
                let inverse = one / size;
                factor = factor * size;
                for row in 0..=VALUES {
                    let gain = load(simd, variance) * inverse * across[row];
                    for column in 0..=VALUES {
                        products[row][column] = products[row][column] - gain * across[column];
                    }
                }
                // The pivot's own products could be lost to rounding in that subtraction.
                for other in 0..=VALUES {
                    (products[pivot][other], products[other][pivot]) = (across[other] * inverse, across[other] * inverse);
                }
            }
            deviance.multiply(factor);
            let doses = load(simd, block.doses);
            let centred = doses - simd.splat(likelihood.mean_dose);
            let mut half = [[one; VALUES + 1]; COLUMNS + 1];
            for row in 0..=VALUES {
                for (column, value) in to_common(products[row], doses, centred).into_iter().enumerate() {
                    half[column][row] = value;
                }
            }
            for (totals, row) in totals.iter_mut().zip(half) {
                totals.iter_mut().zip(to_common(row, doses, centred)).for_each(|(total, value)| *total = *total + value);
            }
        }
        totals.map(|row| row.map(Lanes::sum))
    }
}

#[inline(always)]
fn to_common<S: Simd>(
    row: [Lanes<S>; VALUES + 1],
    doses: Lanes<S>,
    centred: Lanes<S>,
) -> [Lanes<S>; COLUMNS + 1] {
    let mut common = [row[VALUES]; COLUMNS + 1];
    common[..RECENT].iter_mut().zip(row).for_each(|(common, value)| *common = centred * value);
    common[RECENT] = doses * row[RECENT] - row[CENTRE];
    common
}

#[derive(Clone, Copy)]
enum Proposal {
    Switch(Difference),
    Resize(Difference),
    /// Switches two at once, since either may explain what the other does.
    Exchange,
    /// These two need a new `Likelihood`, so there is one of each.
    Shared,
    Window,
}

const RIVALS: [Difference; 3] = [Difference::Level, Difference::Loadings, Difference::Recent];

impl Proposal {
    /// Changes the `choice` and returns the log of the ratio of priors over proposals, unless there is nothing to do.
    fn make(self, panel: &Panel, choice: &mut Choice, rng: &mut QuickStream) -> Option<f64> {
        let free = |difference: Difference| {
            Some(panel.prior.differences[difference]).filter(|prior| prior.is_free())
        };
        match self {
            Self::Switch(difference) => {
                let (prior, on) = (free(difference)?, choice.sds[difference] > 0.0);
                let half_t = normal(rng).abs() * (3.0 / ChiSquared::new(3.0).draw(rng)).sqrt();
                choice.sds[difference] = if on { 0.0 } else { prior.unit * half_t };
                Some((prior.chance / (1.0 - prior.chance)).ln() * if on { -1.0 } else { 1.0 })
            }
            Self::Resize(difference) => {
                let (prior, step) =
                    (free(difference).filter(|_| choice.sds[difference] > 0.0)?, bactrian(rng));
                let before = choice.sds[difference] / prior.unit;
                choice.sds[difference] *= step.exp();
                Some(step + log_half_t(before * step.exp()) - log_half_t(before))
            }
            Self::Exchange => {
                let first = (uniform(rng) * 3.0) as usize;
                let [one, other] = [RIVALS[first], RIVALS[(first + 1) % 3]];
                if (choice.sds[one] > 0.0) == (choice.sds[other] > 0.0) {
                    return None;
                }
                Some(
                    Self::Switch(one).make(panel, choice, rng)?
                        + Self::Switch(other).make(panel, choice, rng)?,
                )
            }
            Self::Shared if uniform(rng) < 0.7 => Self::Switch(Difference::Shared).make(panel, choice, rng),
            Self::Shared => Self::Resize(Difference::Shared).make(panel, choice, rng),
            Self::Window => {
                choice.window =
                    (choice.window + 1 + (uniform(rng) * (WINDOWS - 1) as f64) as usize) % WINDOWS;
                free(Difference::Recent).map(|_| 0.0)
            }
        }
    }
}

/// A reversible update of a `choice`, whose likelihood is `likelihood_of` it.
pub fn explore(
    panel: &Panel,
    choice: &mut Choice,
    rng: &mut QuickStream,
    mut likelihood_of: impl FnMut(&Choice) -> Likelihood,
) {
    let [switches, resizes] = [Proposal::Switch, Proposal::Resize].map(|proposal| RIVALS.map(proposal));
    let mut proposals =
        [&switches[..], &[Proposal::Window, Proposal::Exchange, Proposal::Shared], &resizes].concat();
    if uniform(rng) < 0.5 {
        proposals.reverse();
    }
    let mut likelihood = likelihood_of(choice);
    let mut present = likelihood.solve(panel, choice).0;
    for proposal in proposals {
        let mut next = *choice;
        let Some(log_ratio) = proposal.make(panel, &mut next, rng) else { continue };
        let fresh = matches!(proposal, Proposal::Shared | Proposal::Window).then(|| likelihood_of(&next));
        let proposed = fresh.as_ref().unwrap_or(&likelihood).solve(panel, &next).0;
        if log_ratio - 0.5 * (proposed - present) > -exponential(rng) {
            (*choice, present) = (next, proposed);
            likelihood = fresh.unwrap_or(likelihood);
        }
    }
}
