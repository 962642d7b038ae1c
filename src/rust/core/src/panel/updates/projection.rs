//! The part of the groups' shocks that could imitate a path.
//!
//! Adding `x[j] * a[t]` to any kind of disturbance, and taking as much from the path of the regressor `x`, leaves
//! the data's fit as it was. Along all such shifts the posterior is that of one series, of the same form as a
//! group's, so the move (Liu and Sabatti, 2000) is linear in the periods. Where the groups' sampling variances are
//! equal it is as good as integrating all the shocks out. Where there are clusters, their drift takes as much of `x`
//! as it can spare, and the groups' shocks take the rest.

use std::ops::Range;

use super::regressors::{Regressors, Sums};
use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::{Lanes, Simd, WIDTH};
use crate::panel::data::grid::{load, splat, store};
use crate::panel::data::observations::{Observations, MISSING};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::{ByDisturbance, Disturbance, COURSES};
use crate::panel::model::columns::Columns;
use crate::panel::model::latents::Latents;
use crate::panel::model::parts::Parts;
use crate::panel::model::shocks::Process;
use crate::panel::model::state::State;

/// One for each of some regressors. The `Parts` hold them four at a time.
pub struct Projections {
    /// Of the groups, and of any clusters.
    regressors: Vec<[Regressors; 2]>,
    /// The latents' regressions on them, which are standard normal, and what each is multiplied by in the series.
    pub standard: Vec<Parts>,
    pub sds: Vec<Parts>,
    /// One over the length of each regression's regressor, or zero.
    norms: Vec<Parts>,
    sums: Vec<Sums<ByDisturbance<Lanes>>>,
}

const NO_SUMS: Sums<ByDisturbance<Lanes>> = [[Lanes::ZERO; Disturbance::COUNT]; 2];

impl Projections {
    pub fn new(count: usize, periods: usize) -> Self {
        let zeros = vec![Parts::zeros(periods); count.div_ceil(WIDTH)];
        Self {
            regressors: vec![Default::default(); count],
            standard: zeros.clone(),
            sds: zeros.clone(),
            norms: zeros,
            sums: vec![NO_SUMS; periods],
        }
    }

    /// Only the clusters that are wanted move with a regressor. A course is `held` if that is its loadings.
    pub fn project<'r>(
        &mut self,
        (regressors, held): (impl IntoIterator<Item = (&'r [Lanes], Option<&'r [f64]>)>, Option<usize>),
        (panel, columns, seen): (&Panel, &Columns, &Observations),
        (state, process): (&State, &Process),
    ) {
        let drift =
            columns.clusters.as_ref().map(|clusters| (clusters, state.parameters.drift_process(panel)));
        for (series, (regressor, wanted)) in regressors.into_iter().enumerate() {
            let [of_groups, of_clusters] = &mut self.regressors[series];
            of_groups.set((regressor, 0), process);
            let Some((clusters, drift)) = &drift else {
                self.regress(series, held, &[(seen, &state.latents)]);
                continue;
            };
            *of_clusters = of_groups.divide(clusters, [process, drift], wanted);
            let levels = [(seen, &state.latents), (&clusters.seen, &state.parameters.drift().latents)];
            self.regress(series, held, &levels);
        }
        self.standardise(process);
    }

    /// On the groups' shocks alone, for regressors that each cover some blocks.
    pub fn project_blocks(
        &mut self,
        regressors: &[(Range<usize>, Vec<Lanes>)],
        process: &Process,
        data: (&Observations, &Latents),
    ) {
        for (series, (blocks, regressor)) in regressors.iter().enumerate() {
            self.regressors[series][0].set((regressor, blocks.start), process);
            self.regress(series, None, &[data]);
        }
        self.standardise(process);
    }

    /// Leaves the sums of products in `standard`, and those of squares in `norms`. `levels` has the groups, and then any
    /// clusters.
    fn regress(&mut self, series: usize, held: Option<usize>, levels: &[(&Observations, &Latents)]) {
        let levels = || self.regressors[series].iter().zip(levels);
        levels().for_each(|(regressors, &data)| regressors.add_sums(data, &mut self.sums));
        let (products, squares, lane) =
            (&mut self.standard[series / WIDTH], &mut self.norms[series / WIDTH], series % WIDTH);
        collect_sums(&mut self.sums, lane, products, squares);
        for course in 0..COURSES {
            let sums = levels()
                .filter(|_| held != Some(course))
                .fold([Lanes::ZERO; 2], |sums, (regressors, data)| {
                    regressors.add_loading_sums(data.1, course, sums)
                });
            [products.loadings[course].0[lane], squares.loadings[course].0[lane]] = sums.map(Lanes::sum);
        }
    }

    fn standardise(&mut self, process: &Process) {
        for ((standard, norms), sds) in self.standard.iter_mut().zip(&mut self.norms).zip(&mut self.sds) {
            standardise(process, standard, norms, sds);
        }
    }

    /// The variances of a block's noise in a period.
    #[inline]
    pub fn noise(&self, block: usize, period: usize) -> Lanes {
        let mut noise = self.sds[block].by_period[period][Disturbance::Noise];
        noise.0 = noise.0.map(|sd| if sd > 0.0 { sd * sd } else { MISSING });
        noise
    }

    /// One for each series of a block.
    pub fn used(&self, block: usize) -> Lanes {
        let mut used = splat(0.0);
        used.0[..(self.regressors.len() - block * WIDTH).min(WIDTH)].fill(1.0);
        used
    }

    /// Moves the latents so that their regressions become `next`.
    pub fn apply(&self, next: &mut [Parts], (columns, seen): (&Columns, &Observations), state: &mut State) {
        self.apply_to_groups(next, seen, &mut state.latents);
        let Some(clusters) = &columns.clusters else { return };
        for (series, [_, regressors]) in self.regressors.iter().enumerate() {
            let changes = (&next[series / WIDTH], series % WIDTH);
            regressors.shift(changes, &clusters.seen, &mut state.parameters.drift_mut().latents);
        }
    }

    /// Leaves in `next` the multiples of the regressors that it added.
    pub fn apply_to_groups(&self, next: &mut [Parts], seen: &Observations, latents: &mut Latents) {
        for ((next, present), norms) in next.iter_mut().zip(&self.standard).zip(&self.norms) {
            next.combine([present.slices(), norms.slices()], |next, present, norm| (next - present) * norm);
        }
        for (series, [regressors, _]) in self.regressors.iter().enumerate() {
            regressors.shift((&next[series / WIDTH], series % WIDTH), seen, latents);
        }
    }
}

kernel! {
    /// Moves the totals of the `sums` to one `lane` of each of two `Parts`.
    fn collect_sums<simd>(
        sums: &mut [Sums<ByDisturbance<Lanes>>],
        lane: usize,
        products: &mut Parts,
        squares: &mut Parts,
    ) {
        for ((sums, products), squares) in sums.iter_mut().zip(&mut products.by_period).zip(&mut squares.by_period) {
            for (sums, out) in sums.iter().zip([products, squares]) {
                let totals = simd.sums([sums[0].0, sums[1].0, sums[2].0, sums[3].0]);
                out.iter_mut().zip(totals).for_each(|(out, total)| out.0[lane] = total);
            }
            *sums = NO_SUMS;
        }
    }
}

kernel! {
    /// Turns the sums of `products` into standard normals and those of `squares` into norms, and writes the `sds`.
    fn standardise<simd>(process: &Process, products: &mut Parts, squares: &mut Parts, sds: &mut Parts) {
        for (period, transition) in process.transitions.iter().enumerate() {
            let mut scales = transition.sds;
            (scales[Disturbance::Noise], scales[Disturbance::Lasting]) = (1.0, 1.0);
            if period == 0 {
                scales[Disturbance::Walk] = process.scales.own_level;
            }
            let (products, squares) = (&mut products.by_period[period], &mut squares.by_period[period]);
            for kind in Disturbance::ALL {
                let norm = load(simd, squares[kind]).inverse_root();
                (products[kind], squares[kind]) = (store(load(simd, products[kind]) * norm), store(norm));
                sds.by_period[period][kind] = store(simd.splat(scales[kind]) * norm);
            }
        }
        for course in 0..COURSES {
            let norm = squares.loadings[course].inverse_root();
            products.loadings[course] = products.loadings[course] * norm;
            (squares.loadings[course], sds.loadings[course]) = (norm, norm);
        }
    }
}
