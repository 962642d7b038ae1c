//! A group may have one rare, large move: a break that lasts, as when its records change, or one wild cell.

use rand::Rng;

use crate::kernels::lanes::WIDTH;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::Disturbance;
use crate::panel::kalman::jumps::{ByJump, Impulses, JumpKind, Places};
use crate::random::{normal, slice, uniform, ChiSquared, QuickStream};

/// The Dirichlet prior of a group's having no jump, and of its having each kind.
const PRIOR_NONE: f64 = 10.0;
const PRIOR_KIND: f64 = 0.3;

/// The range of a kind's sd, in the unit of the shocks. Smaller jumps could not be told from ordinary steps.
const SDS: [f64; 2] = [2.0, 20.0];

/// The range of the Dirichlet weight of each period. With the least, jumps gather on a few dates.
const EVENNESS: [f64; 2] = [0.1, 10.0];

/// The least chance of a place that can be, so that no sum of chances underflows.
const LEAST_CHANCE: f64 = 1e-30;

#[derive(Clone, Copy)]
pub struct Jump {
    pub group: usize,
    pub period: usize,
    pub kind: JumpKind,
    /// Its size is `mean + sd * standard`.
    pub mean: f64,
    pub sd: f64,
    pub standard: f64,
}

impl Jump {
    /// The kind of disturbance that it adds to.
    pub fn disturbance(&self) -> Disturbance {
        [Disturbance::Lasting, Disturbance::Noise][self.kind]
    }

    pub fn size(&self) -> f64 {
        self.mean + self.sd * self.standard
    }

    /// Adds `amount` to each cell that the jump moves.
    pub fn add(&self, amount: f64, grid: &mut Grid) {
        let later = &mut grid.block_mut(self.group / WIDTH)[self.period..];
        let moved = [later.len(), 1][self.kind];
        later[..moved].iter_mut().for_each(|lanes| lanes.0[self.group % WIDTH] += amount);
    }
}

/// Adds the variances of the `jumps` to their cells', in place of any that those had.
pub fn widen(seen: &mut Observations, jumps: &[Jump]) {
    jumps
        .iter()
        .for_each(|jump| seen.widen((jump.group, jump.period), jump.kind == JumpKind::Break, jump.sd));
}

/// Takes all the `jumps` away.
pub fn remove(seen: &mut Observations, jumps: &mut Vec<Jump>) {
    jumps.drain(..).for_each(|jump| seen.widen((jump.group, jump.period), jump.kind == JumpKind::Break, 0.0));
}

#[derive(Clone)]
pub struct JumpLaw {
    /// The sd of a jump's size, and its mean in those sds.
    sds: ByJump<f64>,
    leans: ByJump<f64>,
    /// That a group's jump is of each kind in each period.
    chances: Vec<ByJump<f64>>,
    evenness: ByJump<f64>,
}

/// A break in the first period would only be a level.
fn first_period(kind: JumpKind) -> usize {
    usize::from(kind == JumpKind::Break)
}

/// One update of a value whose log is uniform over a `range`, given `count` things that bear on it.
fn draw_within(
    range: [f64; 2],
    (from, count): (f64, f64),
    rng: &mut QuickStream,
    log_likelihood: impl Fn(f64) -> f64,
) -> f64 {
    let log_density = |log: f64| match (range[0]..range[1]).contains(&log.exp()) {
        true => log_likelihood(log.exp()),
        false => f64::NEG_INFINITY,
    };
    slice(from.ln(), 8.0 / (count + 1.0).sqrt(), rng, log_density).exp()
}

impl JumpLaw {
    /// Under which there are none, until it is updated.
    pub fn new(panel: &Panel) -> Self {
        Self {
            sds: [2.0 * SDS[0] * panel.prior.step; JumpKind::COUNT],
            leans: [0.0; JumpKind::COUNT],
            chances: vec![[0.0; JumpKind::COUNT]; panel.periods()],
            evenness: [1.0; JumpKind::COUNT],
        }
    }

    pub fn stored(&mut self) -> impl Iterator<Item = &mut f64> {
        self.sds.iter_mut().chain(&mut self.leans).chain(self.chances.as_flattened_mut())
    }

    /// The chance that a group has a jump of this kind.
    pub fn share(&self, kind: JumpKind) -> f64 {
        self.chances.iter().map(|chances| chances[kind]).sum()
    }

    /// `None` if there can be no jump.
    pub fn impulses(&self) -> Option<Impulses<'_>> {
        let any: f64 = self.chances.as_flattened().iter().sum();
        (any > 0.0).then(|| Impulses {
            chances: &self.chances,
            none: 1.0 - any,
            means: JumpKind::ALL.map(|kind| self.leans[kind] * self.sds[kind]),
            variances: self.sds.map(|sd| sd * sd),
        })
    }

    /// The jump at which these `weights` add up to more than `threshold`.
    fn find(
        &self,
        group: usize,
        mut threshold: f64,
        weights: impl Fn(usize, JumpKind) -> f64,
    ) -> Option<Jump> {
        let mut places = (0..self.chances.len()).flat_map(|period| JumpKind::ALL.map(|kind| (period, kind)));
        let (period, kind) = (threshold >= 0.0).then_some(&mut places)?.find(|&(period, kind)| {
            threshold -= weights(period, kind);
            threshold < 0.0
        })?;
        Some(Jump {
            group,
            period,
            kind,
            mean: self.leans[kind] * self.sds[kind],
            sd: self.sds[kind],
            standard: 0.0,
        })
    }

    /// Where the jumps of new groups are.
    pub fn simulate(&self, groups: usize, rng: &mut impl Rng) -> Vec<Jump> {
        let Some(Impulses { chances, none, .. }) = self.impulses() else { return Vec::new() };
        (0..groups)
            .filter_map(|group| self.find(group, uniform(rng) - none, |period, kind| chances[period][kind]))
            .collect()
    }

    /// Draws where a group's jump is, from the `places` of its block.
    pub fn place(&self, group: usize, places: &Places, rng: &mut QuickStream) -> Option<Jump> {
        let lane = group % WIDTH;
        let threshold = uniform(rng) * places.total.0[lane] - places.none.0[lane];
        self.find(group, threshold, |period, kind| places.weights[period][kind].0[lane])
    }

    /// Draws the law given the `jumps`, and gives it to them.
    pub fn update(&mut self, panel: &Panel, jumps: &mut [Jump], rng: &mut QuickStream) {
        let mut gamma = |shape: f64| ChiSquared::new(2.0 * shape).draw(rng);
        let none = gamma(PRIOR_NONE + (panel.groups - jumps.len()) as f64);
        let shares = JumpKind::ALL
            .map(|kind| gamma(PRIOR_KIND + jumps.iter().filter(|jump| jump.kind == kind).count() as f64));
        for kind in JumpKind::ALL {
            let of_kind = || jumps.iter().filter(|jump| jump.kind == kind);
            self.draw_size(panel, kind, of_kind().map(Jump::size), rng);
            let share = shares[kind] / (none + shares.iter().sum::<f64>());
            self.draw_chances((kind, share), of_kind().map(|jump| jump.period), rng);
        }
        for jump in jumps {
            let (mean, sd) = (self.leans[jump.kind] * self.sds[jump.kind], self.sds[jump.kind]);
            *jump = Jump { mean, sd, standard: (jump.size() - mean) / sd, ..*jump };
        }
    }

    /// The lean is standard normal, and is integrated out while the sd is drawn.
    fn draw_size(
        &mut self,
        panel: &Panel,
        kind: JumpKind,
        sizes: impl Iterator<Item = f64>,
        rng: &mut QuickStream,
    ) {
        let [count, sum, squares] = sizes
            .fold([0.0; 3], |[count, sum, squares], size| [count + 1.0, sum + size, squares + size * size]);
        let (left, range) = (squares - sum * sum / (count + 1.0), SDS.map(|sd| sd * panel.prior.step));
        self.sds[kind] =
            draw_within(range, (self.sds[kind], count), rng, |sd| -count * sd.ln() - 0.5 * left / (sd * sd));
        self.leans[kind] = sum / self.sds[kind] / (count + 1.0) + normal(rng) / (count + 1.0).sqrt();
    }

    /// Divides a kind's `share` among the periods. That division is integrated out while its evenness is drawn.
    fn draw_chances(
        &mut self,
        (kind, share): (JumpKind, f64),
        dates: impl Iterator<Item = usize>,
        rng: &mut QuickStream,
    ) {
        let (first, chances) = (first_period(kind), &mut self.chances);
        let mut counts = vec![0.0; chances.len() - first];
        // How many jumps came before each one on its date.
        let earlier: Vec<f64> =
            dates.map(|period| (counts[period - first], counts[period - first] += 1.0).0).collect();
        let log_likelihood = |evenness: f64| {
            let chance = |(all, same): (usize, &f64)| {
                (evenness + same) / (evenness * counts.len() as f64 + all as f64)
            };
            earlier.iter().enumerate().map(chance).map(f64::ln).sum()
        };
        self.evenness[kind] = draw_within(EVENNESS, (self.evenness[kind], 0.0), rng, log_likelihood);
        counts
            .iter_mut()
            .for_each(|count| *count = ChiSquared::new(2.0 * (self.evenness[kind] + *count)).draw(rng));
        let total: f64 = counts.iter().sum();
        for (chances, weight) in chances[first..].iter_mut().zip(counts) {
            chances[kind] = (share * weight / total).max(LEAST_CHANCE);
        }
    }
}
