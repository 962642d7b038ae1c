//! Redraws the shifts together with the projections of the groups' shocks on the cohorts.
//!
//! Each cohort stands as one series, and so do the groups that are never treated. The periods' effects move so as to
//! hold their sum with the mean common shift, so it does not matter which side has most of the groups.

use super::differences::{explore, Block, Likelihood};
use super::stand_ins::StandIns;
use crate::kernels::lanes::{Lanes, WIDTH};
use crate::panel::data::grid::{in_blocks, splat, Grid};
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::filter::{cross_products, smooth, Regressed, Series, Smoothed};
use crate::panel::model::columns::Columns;
use crate::panel::model::latents::Parts;
use crate::panel::model::shifts::{add_columns, common_and_own, Choice, Recent, Shifts, COLUMNS, RECENT};
use crate::panel::model::shocks::Process;
use crate::panel::model::state::State;
use crate::random::{normal, QuickStream};

/// The standard normals behind the series. The last of `own` and of `projected` is for the groups never treated.
struct Normals {
    common: [f64; COLUMNS],
    own: Vec<[f64; COLUMNS]>,
    shared: Vec<Parts>,
    projected: Vec<Parts>,
}

/// Each series' `RECENT` column under one window, and the mean over all groups of that times the dose.
struct Recents {
    window: usize,
    paths: Vec<Vec<f64>>,
    columns: Grid,
    centre: Vec<f64>,
}

pub struct CohortSampler<'a> {
    panel: &'a Panel,
    stand_ins: StandIns,
    /// For each series, its share of the groups and its dose.
    shares: Vec<f64>,
    doses: Vec<f64>,
    ones: Vec<Lanes>,
    times: Vec<Lanes>,
}

impl<'a> CohortSampler<'a> {
    /// `None` if there can be no shift.
    pub fn new(panel: &'a Panel, columns: &Columns) -> Option<Self> {
        let (count, periods) = (columns.cohorts.len(), panel.periods());
        let share =
            |members: &Vec<Lanes>| members.iter().map(|lanes| lanes.sum()).sum::<f64>() / panel.groups as f64;
        (!panel.cohorts.is_empty()).then(|| Self {
            panel,
            stand_ins: StandIns::new(count, periods),
            shares: columns.cohorts.iter().map(share).collect(),
            doses: panel.cohorts.iter().map(|cohort| cohort.dose).chain([0.0]).collect(),
            ones: vec![splat(1.0); periods],
            times: panel.times.iter().copied().map(splat).collect(),
        })
    }

    /// A reversible update that keeps the fraction `kept` of the shifts' distance from their mean. Without one, it
    /// also updates the ways in which the adopters differ.
    pub fn update(
        &mut self,
        (columns, seen): (&Columns, &Observations),
        state: &mut State,
        kept: Option<f64>,
        rng: &mut QuickStream,
    ) {
        let (panel, of_groups) = (self.panel, state.parameters.process(self.panel));
        self.stand_ins.project(|series, projection| {
            // A cluster that two series share cannot move with either.
            let whole = columns.clusters.as_ref().map(|clusters| &clusters.whole[series][..]);
            projection.project(
                (&columns.cohorts[series], None, whole),
                (panel, columns, seen),
                (state, &of_groups),
            );
        });
        let parameters = &mut state.parameters;
        let process = Process::new(panel, &parameters.chosen_scales(panel), &parameters.paths.courses, &[]);
        let mut choice = parameters.shifts.choice;
        let (mut normals, mut recents) =
            (self.split(&parameters.shifts, rng), vec![self.recents(&process, choice.window)]);
        let mut values = Grid::filled(self.shares.len(), panel.periods(), 0.0);
        let mut moved = self.add_series(1.0, (&process, &choice, &recents[0]), &normals, &mut values);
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
        self.refresh(&mut normals, law, kept.unwrap_or(0.0), rng);
        self.add_series(-1.0, law, &normals, &mut values);
        self.condition(&mut normals, law, &mut values);

        moved.iter_mut().zip(self.centre(law, normals.common)).for_each(|(before, after)| *before -= after);
        if parameters.paths.period.accepts_added(&moved, &panel.gaps, rng) {
            let ([common, own], shifts) = (common_and_own(panel), &mut parameters.shifts);
            for ((totals, of_own), dose) in shifts.coefficients.iter_mut().zip(normals.own).zip(&self.doses) {
                *totals = std::array::from_fn(|column| {
                    common * dose * normals.common[column] + own * of_own[column]
                });
            }
            (shifts.choice, shifts.shared) = (choice, normals.shared);
            parameters.refresh_shifts(panel);
            for (projection, next) in self.stand_ins.projections.iter().zip(normals.projected) {
                projection.apply(next, (columns, seen), state);
            }
        }
    }

    /// Draws how the cohorts' coefficients divide into what is common and what is their own.
    fn split(&self, shifts: &Shifts, rng: &mut QuickStream) -> Normals {
        let ([common, own], cohorts) =
            (common_and_own(self.panel), || shifts.coefficients.iter().zip(&self.doses));
        let total = own * own + self.doses.iter().map(|dose| (common * dose).powi(2)).sum::<f64>();
        let drawn: [f64; COLUMNS] = std::array::from_fn(|column| {
            let products: f64 = cohorts().map(|(totals, dose)| common * dose * totals[column]).sum();
            products / total + own / total.sqrt() * normal(rng)
        });
        let left = |(totals, dose): (&[f64; COLUMNS], &f64)| {
            std::array::from_fn(|column| {
                if own > 0.0 {
                    (totals[column] - common * dose * drawn[column]) / own
                } else {
                    0.0
                }
            })
        };
        Normals {
            common: drawn,
            own: cohorts().map(left).chain([[0.0; COLUMNS]]).collect(),
            shared: shifts.shared.clone(),
            projected: self
                .stand_ins
                .projections
                .iter()
                .map(|projection| projection.standard.clone())
                .collect(),
        }
    }

    fn recents(&self, process: &Process, window: usize) -> Recents {
        let (panel, mut centre) = (self.panel, vec![0.0; self.panel.periods()]);
        let mut columns = Grid::filled(self.shares.len(), panel.periods(), 0.0);
        let of_cohorts = panel.cohorts.iter().map(|cohort| Recent::new(panel, process, cohort, window).path);
        let paths: Vec<Vec<f64>> = of_cohorts.chain([Vec::new()]).collect();
        for (series, path) in paths.iter().enumerate() {
            for (period, &value) in path.iter().enumerate() {
                columns[(series, period)] = value;
                centre[period] += self.shares[series] * self.doses[series] * value;
            }
        }
        Recents { window, paths, columns, centre }
    }

    fn shared_sd(&self, choice: &Choice, series: usize) -> f64 {
        self.panel.cohorts.get(series).map_or(0.0, |cohort| choice.shared_sd(cohort))
    }

    fn mean_dose(&self) -> f64 {
        self.shares.iter().zip(&self.doses).map(|(share, dose)| share * dose).sum()
    }

    /// The mean over all groups of the shift that the `common` normals give.
    fn centre(&self, (process, choice, recents): Law, common: [f64; COLUMNS]) -> Vec<f64> {
        let (share, sds, dose) = (common_and_own(self.panel)[0], choice.column_sds(), self.mean_dose());
        let coefficient =
            |column| share * sds[column] * common[column] * if column == RECENT { 1.0 } else { dose };
        let mut centre = vec![0.0; self.panel.periods()];
        add_columns((self.panel, process), &recents.centre, std::array::from_fn(coefficient), &mut centre);
        centre
    }

    /// Adds `sign` times the series that these `normals` give, and returns their `centre`. Those of the shocks may be
    /// left out.
    fn add_series(&self, sign: f64, law: Law, normals: &Normals, out: &mut Grid) -> Vec<f64> {
        let ((process, choice, recents), [common, own]) = (law, common_and_own(self.panel));
        let (sds, centre) = (choice.column_sds(), self.centre(law, normals.common));
        let (mut path, of_shocks) = (centre.clone(), process.sds());
        for (series, (projection, dose)) in self.stand_ins.projections.iter().zip(&self.doses).enumerate() {
            path.iter_mut().zip(&centre).for_each(|(value, centre)| *value = -centre);
            let of_own = normals.own.get(series).unwrap_or(&[0.0; COLUMNS]);
            let coefficient =
                |column: usize| sds[column] * (common * dose * normals.common[column] + own * of_own[column]);
            add_columns(
                (self.panel, process),
                &recents.paths[series],
                std::array::from_fn(coefficient),
                &mut path,
            );
            if let Some(parts) = normals.projected.get(series) {
                process.add_series(1.0, (parts, &projection.sds), &mut path);
            }
            if let Some(parts) = normals.shared.get(series) {
                process.add_series(self.shared_sd(choice, series), (parts, &of_shocks), &mut path);
            }
            path.iter().enumerate().for_each(|(period, value)| out[(series, period)] += sign * value);
        }
        centre
    }

    fn series<'b>(&'b self, (process, choice, _): Law<'b>, block: usize) -> Series<'b> {
        let square = self.stand_ins.lanes(block, |series| self.shared_sd(choice, series).powi(2));
        self.stand_ins.series(process, square, block)
    }

    fn likelihood(&self, law: Law, values: &Grid) -> Likelihood {
        let (recents, mut deviance) = (law.2, Deviance::ZERO);
        let centre: Vec<Lanes> = recents.centre.iter().copied().map(splat).collect();
        let of_block = |(block, doses): (usize, Lanes)| {
            let series = self.series(law, block);
            let own = [&self.ones, &self.times, recents.columns.block(block), &centre, values.block(block)];
            let variance = |column: usize| match column < series.courses.len() {
                true => self.stand_ins.loading_variance((law.0, series.square), block, column),
                false => Lanes::ZERO,
            };
            Block {
                products: cross_products(&series, &own, &mut deviance),
                adopts: self.stand_ins.lanes(block, |series| f64::from(series < self.panel.cohorts.len())),
                doses,
                variances: std::array::from_fn(variance),
            }
        };
        let blocks = in_blocks(&self.doses).into_iter().enumerate().map(of_block).collect();
        Likelihood { blocks, deviance, mean_dose: self.mean_dose() }
    }

    fn refresh(&self, normals: &mut Normals, (process, ..): Law, kept: f64, rng: &mut QuickStream) {
        let own = normals.own[..self.panel.cohorts.len()].as_flattened_mut();
        for value in normals.common.iter_mut().chain(own) {
            *value = kept * *value + (1.0 - kept * kept).sqrt() * normal(rng);
        }
        for (parts, projection) in normals.projected.iter_mut().zip(&self.stand_ins.projections) {
            parts.refresh(&projection.sds, kept, rng);
        }
        let sds = process.sds();
        normals.shared.iter_mut().for_each(|parts| parts.refresh(&sds, kept, rng));
    }

    /// Moves the `normals` as little as will add these `values` to their series.
    fn condition(&self, normals: &mut Normals, law: Law, values: &mut Grid) {
        let ((process, choice, recents), likelihood) = (law, self.likelihood(law, values));
        let common = likelihood.solve(self.panel, choice).1;
        self.add_series(
            -1.0,
            law,
            &Normals { common, own: Vec::new(), shared: Vec::new(), projected: Vec::new() },
            values,
        );
        normals.common.iter_mut().zip(common).for_each(|(value, mean)| *value += mean);

        let own_sds = choice.column_sds().map(|sd| sd * common_and_own(self.panel)[1]);
        let (mut smoothed, sds) = (Smoothed::new(self.panel.periods()), process.sds());
        for (block, of_block) in likelihood.blocks.iter().enumerate() {
            let own = [&self.ones, &self.times, recents.columns.block(block), values.block(block)];
            let on = Regressed { own: &own, variances: &of_block.own_variances(own_sds) };
            smooth(&self.series(law, block), &on, &mut smoothed);
            for (series, lane) in (block * WIDTH..self.shares.len()).zip(0..WIDTH) {
                normals.projected[series].pull(&self.stand_ins.projections[series].sds, 1.0, &smoothed, lane);
                if let Some(shared) = normals.shared.get_mut(series) {
                    shared.pull(&sds, self.shared_sd(choice, series), &smoothed, lane);
                    for ((value, sd), pull) in
                        normals.own[series].iter_mut().zip(own_sds).zip(smoothed.columns)
                    {
                        *value += sd * pull.0[lane];
                    }
                }
            }
        }
    }
}

/// All that the series' law depends on.
type Law<'a> = (&'a Process<'a>, &'a Choice, &'a Recents);
