//! Redraws the shifts together with the projections of the groups' shocks on the cohorts.
//!
//! Each cohort stands as one series, and so do the groups that are never treated. The periods' effects move so as to
//! hold their sum with the mean common shift, so it does not matter which side has most of the groups.

use super::differences::{explore, Block, Likelihood};
use super::stand_ins::StandIns;
use crate::kernels::lanes::{Lanes, WIDTH};
use crate::panel::data::grid::{dot, in_blocks, splat, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{cross_products, smooth, Regressed, Series, Smoothed};
use crate::panel::model::cohorts::Cohorts;
use crate::panel::model::columns::Columns;
use crate::panel::model::parts::{add_series, add_shocks, Parts};
use crate::panel::model::shifts::{add_columns, common_and_own, Choice, Shifts, COLUMNS, RECENT};
use crate::panel::model::shocks::Process;
use crate::panel::model::state::State;
use crate::random::{normal, QuickStream};

/// The standard normals behind the series, in the blocks of `Cohorts`.
struct Normals {
    common: [f64; COLUMNS],
    own: Vec<[Lanes; COLUMNS]>,
    shared: Vec<Parts>,
    projected: Vec<Parts>,
}

/// Each series' `RECENT` column under one window, and the mean over all groups of that times the dose.
struct Recents {
    window: usize,
    columns: Grid,
    centre: Vec<Lanes>,
}

/// All that the series' law depends on.
type Law<'a> = (&'a Process<'a>, &'a Choice, &'a Recents);

pub struct CohortSampler<'a> {
    panel: &'a Panel,
    cohorts: Cohorts,
    stand_ins: StandIns,
    /// For each series, its share of the groups times its dose.
    dose_shares: Vec<Lanes>,
    ones: Vec<Lanes>,
    times: Vec<Lanes>,
}

impl<'a> CohortSampler<'a> {
    /// `None` if there can be no shift.
    pub fn new(panel: &'a Panel, columns: &Columns) -> Option<Self> {
        let (count, periods) = (columns.cohorts.len(), panel.periods());
        let doses = panel.cohorts.iter().map(|cohort| cohort.dose).chain([0.0]);
        let dose_share =
            |(members, dose): (&Vec<Lanes>, f64)| dose * dot(members, members).sum() / panel.groups as f64;
        (!panel.cohorts.is_empty()).then(|| Self {
            panel,
            cohorts: Cohorts::new(panel),
            stand_ins: StandIns::new(count, periods),
            dose_shares: in_blocks(&columns.cohorts.iter().zip(doses).map(dose_share).collect::<Vec<f64>>()),
            ones: vec![splat(1.0); periods],
            times: panel.times.iter().copied().map(splat).collect(),
        })
    }

    /// A reversible update that keeps the fraction `kept` of the shifts' distance from their mean. Without one, it
    /// also updates the ways in which the adopters differ.
    pub fn update(
        &mut self,
        (columns, seen): (&Columns, &Observations),
        (state, room): (&mut State, &mut Smoothed),
        kept: Option<f64>,
        rng: &mut QuickStream,
    ) {
        let (panel, of_groups) = (self.panel, state.parameters.process(self.panel));
        // A cluster that two series share cannot move with either.
        let whole = |series: usize| columns.clusters.as_ref().map(|clusters| &clusters.whole[series][..]);
        let regressors =
            columns.cohorts.iter().enumerate().map(|(series, members)| (&members[..], whole(series)));
        self.stand_ins.project(|projections| {
            projections.project((regressors, None), (panel, columns, seen), (state, &of_groups))
        });
        let parameters = &mut state.parameters;
        let process = Process::new(panel, &parameters.chosen_scales(panel), &parameters.paths.courses, &[]);
        let mut choice = parameters.shifts.choice;
        let (mut normals, mut recents) =
            (self.split(&parameters.shifts, rng), vec![self.recents(&process, choice.window)]);
        let mut values = Grid::filled(columns.cohorts.len(), panel.periods(), 0.0);
        let before = self.add_series(1.0, (&process, &choice, &recents[0]), &normals, &mut values);
        if kept.is_none() {
            explore(panel, &mut choice, rng, |choice| {
                if recents.iter().all(|recents| recents.window != choice.window) {
                    recents.push(self.recents(&process, choice.window));
                }
                self.likelihood(
                    (&process, choice, &recents[usize::from(recents[0].window != choice.window)]),
                    &values,
                )
            });
        }
        let law = (&process, &choice, &recents[usize::from(recents[0].window != choice.window)]);
        let sds = Parts::sds_of(&process);
        self.refresh(&mut normals, (&choice, &sds), kept.unwrap_or(0.0), rng);
        self.add_series(-1.0, law, &normals, &mut values);
        self.condition(&mut normals, (law, &sds), &mut values, room);

        let moved: Vec<f64> = before
            .iter()
            .zip(self.centre(law, normals.common))
            .map(|(&before, after)| (before - after).0[0])
            .collect();
        if parameters.paths.period.accepts_added(&moved, &panel.gaps, rng) {
            let shifts = &mut parameters.shifts;
            for (block, coefficients) in shifts.coefficients.iter_mut().enumerate() {
                *coefficients = self.coefficients(&normals, block);
            }
            (shifts.choice, shifts.shared) = (choice, normals.shared);
            parameters.refresh_shifts(panel);
            self.stand_ins.projections.apply(&mut normals.projected, (columns, seen), state);
        }
    }

    /// Those of a block, in units of their sds.
    fn coefficients(&self, normals: &Normals, block: usize) -> [Lanes; COLUMNS] {
        let [common, own] = common_and_own(self.panel);
        let of_own = normals.own.get(block).unwrap_or(&[Lanes::ZERO; COLUMNS]);
        std::array::from_fn(|column| {
            splat(common * normals.common[column]) * self.cohorts.doses[block] + splat(own) * of_own[column]
        })
    }

    /// Draws how the cohorts' coefficients divide into what is common and what is their own.
    fn split(&self, shifts: &Shifts, rng: &mut QuickStream) -> Normals {
        let ([common, own], doses) = (common_and_own(self.panel), &self.cohorts.doses);
        let blocks = || shifts.coefficients.iter().zip(doses);
        let total = own * own + common * common * dot(doses, doses).sum();
        let drawn: [f64; COLUMNS] = std::array::from_fn(|column| {
            let products: f64 = blocks().map(|(totals, &doses)| (doses * totals[column]).sum()).sum();
            common * products / total + own / total.sqrt() * normal(rng)
        });
        let inverse = splat(if own > 0.0 { own.recip() } else { 0.0 });
        let left = |(totals, &doses): (&[Lanes; COLUMNS], &Lanes)| {
            std::array::from_fn(|column| (totals[column] - splat(common * drawn[column]) * doses) * inverse)
        };
        Normals {
            common: drawn,
            own: blocks().map(left).collect(),
            shared: shifts.shared.clone(),
            projected: self.stand_ins.projections.standard.clone(),
        }
    }

    fn recents(&self, process: &Process, window: usize) -> Recents {
        let (panel, mut centre) = (self.panel, vec![Lanes::ZERO; self.panel.periods()]);
        let mut columns = Grid::filled(panel.cohorts.len() + 1, panel.periods(), 0.0);
        let mut room = Parts::zeros(panel.periods());
        for (block, &shares) in self.dose_shares.iter().enumerate() {
            self.cohorts.write_recent(process, (window, block), (&mut room, columns.block_mut(block)));
            for (centre, &values) in centre.iter_mut().zip(columns.block(block)) {
                *centre = *centre + splat((shares * values).sum());
            }
        }
        Recents { window, columns, centre }
    }

    fn mean_dose(&self) -> f64 {
        self.dose_shares.iter().map(|shares| shares.sum()).sum()
    }

    /// In every lane, the mean over all groups of the shift that the `common` normals give.
    fn centre(&self, (process, choice, recents): Law, common: [f64; COLUMNS]) -> Vec<Lanes> {
        let (share, sds, dose) = (common_and_own(self.panel)[0], choice.column_sds(), self.mean_dose());
        let coefficient =
            |column| splat(share * sds[column] * common[column] * if column == RECENT { 1.0 } else { dose });
        let mut centre = vec![Lanes::ZERO; self.panel.periods()];
        add_columns(self.panel, process, &recents.centre, &std::array::from_fn(coefficient), &mut centre);
        centre
    }

    /// Adds `sign` times the series that these `normals` give, and returns their `centre`. All but the common ones
    /// may be left out.
    fn add_series(&self, sign: f64, law: Law, normals: &Normals, out: &mut Grid) -> Vec<Lanes> {
        let ((process, choice, recents), centre) = (law, self.centre(law, normals.common));
        for (block, projected_sds) in self.stand_ins.projections.sds.iter().enumerate() {
            let (out, mut coefficients) = (out.block_mut(block), self.coefficients(normals, block));
            out.iter_mut().zip(&centre).for_each(|(value, &centre)| *value = *value - splat(sign) * centre);
            coefficients
                .iter_mut()
                .zip(choice.column_sds())
                .for_each(|(value, sd)| *value = *value * splat(sign * sd));
            add_columns(self.panel, process, recents.columns.block(block), &coefficients, out);
            if let Some((projected, shared)) = normals.projected.get(block).zip(normals.shared.get(block)) {
                add_series(process, sign, projected, projected_sds, out);
                add_shocks(process, splat(sign) * choice.shared_sds(&self.cohorts, block), shared, out);
            }
        }
        centre
    }

    fn series<'b>(&'b self, (process, choice, _): Law<'b>, block: usize) -> Series<'b> {
        let sds = choice.shared_sds(&self.cohorts, block);
        self.stand_ins.series(process, sds * sds, block)
    }

    fn likelihood(&self, law: Law, values: &Grid) -> Likelihood {
        let (recents, mut deviance) = (law.2, Deviance::ZERO);
        let of_block = |(block, (&adopts, &doses)): (usize, (&Lanes, &Lanes))| {
            let series = self.series(law, block);
            let own =
                [&self.ones, &self.times, recents.columns.block(block), &recents.centre, values.block(block)];
            let variance = |column: usize| match column < series.courses.len() {
                true => self.stand_ins.loading_variance((law.0, series.square), block, column),
                false => Lanes::ZERO,
            };
            let products = cross_products(&series, &own, &mut deviance);
            Block { products, adopts, doses, variances: std::array::from_fn(variance) }
        };
        let blocks = self.cohorts.adopts.iter().zip(&self.cohorts.doses).enumerate().map(of_block).collect();
        Likelihood { blocks, deviance, mean_dose: self.mean_dose() }
    }

    /// `sds` are those of shared shocks whose size is one.
    fn refresh(
        &self,
        normals: &mut Normals,
        (choice, sds): (&Choice, &Parts),
        kept: f64,
        rng: &mut QuickStream,
    ) {
        let mut refresh = |value: &mut f64| *value = kept * *value + (1.0 - kept * kept).sqrt() * normal(rng);
        normals.common.iter_mut().for_each(&mut refresh);
        for cohort in 0..self.panel.cohorts.len() {
            normals.own[cohort / WIDTH].iter_mut().for_each(|own| refresh(&mut own.0[cohort % WIDTH]));
        }
        let projections = &self.stand_ins.projections;
        for (block, (projected, shared)) in normals.projected.iter_mut().zip(&mut normals.shared).enumerate()
        {
            projected.refresh((&projections.sds[block], projections.used(block)), splat(kept), rng);
            shared.refresh((sds, choice.shared_sds(&self.cohorts, block)), splat(kept), rng);
        }
    }

    /// Moves the `normals` as little as will add these `values` to their series.
    fn condition(
        &self,
        normals: &mut Normals,
        (law, sds): (Law, &Parts),
        values: &mut Grid,
        smoothed: &mut Smoothed,
    ) {
        let ((_, choice, recents), likelihood) = (law, self.likelihood(law, values));
        let common = likelihood.solve(self.panel, choice).1;
        self.add_series(
            -1.0,
            law,
            &Normals { common, own: Vec::new(), shared: Vec::new(), projected: Vec::new() },
            values,
        );
        normals.common.iter_mut().zip(common).for_each(|(value, mean)| *value += mean);

        let own_sds = choice.column_sds().map(|sd| sd * common_and_own(self.panel)[1]);
        for (block, of_block) in likelihood.blocks.iter().enumerate() {
            let own = [&self.ones, &self.times, recents.columns.block(block), values.block(block)];
            let on = Regressed { own: &own, variances: &of_block.own_variances(own_sds) };
            smooth(&self.series(law, block), &on, smoothed);
            normals.projected[block].pull(&self.stand_ins.projections.sds[block], splat(1.0), smoothed);
            normals.shared[block].pull(sds, choice.shared_sds(&self.cohorts, block), smoothed);
            for ((value, sd), pull) in normals.own[block].iter_mut().zip(own_sds).zip(smoothed.columns) {
                *value = *value + of_block.adopts * splat(sd) * pull;
            }
        }
    }
}
