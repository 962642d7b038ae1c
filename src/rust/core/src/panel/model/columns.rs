//! The columns of the structure: the periods, the fixed covariates, the common effects and the varying covariates.
//!
//! The last two are centred over each period's fitted cells, so that their coefficients are nearly independent of
//! the periods' effects. They may then be centred within each group too, so that the levels say nothing of them.

use nalgebra::{DMatrix, DVector};

use super::path::Path;
use crate::error::Result;
use crate::kernels::lanes::Lanes;
use crate::model::Role;
use crate::panel::covariates::regression::{Information, Regression};
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::{in_blocks, Grid};
use crate::panel::data::observations::shares_of_groups;
use crate::panel::data::problem::Panel;
use crate::pool::Signal;

/// The cells that have one common effect.
struct Effect {
    doses: Vec<((usize, usize), f64)>,
    period_means: Vec<f64>,
    /// Empty unless it is centred within groups.
    group_means: Vec<Lanes>,
}

/// A covariate with one value for each group, which is in the model.
pub struct Fixed {
    pub column: usize,
    pub values: Vec<Lanes>,
}

/// The clusters' drift that moves against a coefficient, and that times the drift's precision.
pub struct Absorbed {
    pub path: Grid,
    pub pulls: Grid,
}

pub struct Columns {
    pub ones: Vec<Lanes>,
    pub fixed: Vec<Fixed>,
    /// One for the members of each cohort, and then for the groups in none.
    pub cohorts: Vec<Vec<Lanes>>,
    pub clusters: Option<Clusters>,
    /// Of the effects and then the varying covariates.
    pub regression: Regression,
    /// Of the covariates alone.
    pub slopes: Regression,
    effects: Vec<Effect>,
    varying: Vec<Grid>,
    offset: Grid,
}

impl Columns {
    pub fn new(panel: &Panel) -> Self {
        let ones = in_blocks(&vec![1.0; panel.groups]);
        let share_of =
            |fitted: &[bool]| (fitted.iter().filter(|&&fitted| fitted).count().max(1) as f64).recip();
        let shares: Vec<f64> = panel.fitted.chunks(panel.groups).map(share_of).collect();
        let of_groups = shares_of_groups(panel);
        let fitted_cells = || panel.each_cell().filter(|&(cell, ..)| panel.fitted[cell]);

        let empty = |_| Effect {
            doses: Vec::new(),
            period_means: vec![0.0; panel.periods()],
            group_means: Vec::new(),
        };
        let mut effects: Vec<Effect> = (0..panel.effects).map(empty).collect();
        for (cell, group, period) in fitted_cells() {
            if let Some(effect) = panel.effect_of_cell[cell] {
                effects[effect].doses.push(((group, period), panel.dose[cell]));
                effects[effect].period_means[period] += panel.dose[cell] * shares[period];
            }
        }
        if let ([effect], true) = (&mut effects[..], panel.prior.effect_within) {
            let centred =
                panel.each_cell().map(|(cell, _, period)| panel.dose[cell] - effect.period_means[period]);
            effect.group_means =
                Grid::from_cells(panel.groups, &centred.collect::<Vec<f64>>()).group_sums(&of_groups);
        }
        let members = |cohort: Option<usize>| {
            in_blocks(&panel.cohort_of_group.iter().map(|&of| f64::from(of == cohort)).collect::<Vec<f64>>())
        };
        let centred = |&column: &usize| {
            let values = &panel.varying[column - panel.fixed.len()];
            let mut shift = vec![0.0; panel.periods()];
            fitted_cells().for_each(|(cell, _, period)| shift[period] -= values[cell] * shares[period]);
            let mut grid = Grid::from_cells(panel.groups, values);
            grid.add_outer(&ones, &shift);
            if panel.prior.slopes_within {
                grid.add_to_groups(-1.0, &grid.group_sums(&of_groups));
            }
            grid
        };
        let (fixed, columns): (Vec<usize>, Vec<usize>) = (0..panel.column_term.len())
            .filter(|&column| panel.rules[panel.column_term[column]].role != Role::Absent)
            .partition(|&column| column < panel.fixed.len());
        let (leading_prior, unit) = (panel.prior.effect, panel.prior.slope);
        Self {
            fixed: fixed
                .into_iter()
                .map(|column| Fixed { column, values: in_blocks(&panel.fixed[column]) })
                .collect(),
            cohorts: (0..panel.cohorts.len()).map(Some).chain([None]).map(members).collect(),
            clusters: panel.nesting.as_ref().map(|nesting| Clusters::new(panel, nesting)),
            varying: columns.iter().map(centred).collect(),
            slopes: Regression { leading: 0, leading_prior, columns: columns.clone(), unit },
            regression: Regression { leading: panel.effects, leading_prior, columns, unit },
            effects,
            offset: match panel.offset.is_empty() {
                true => Grid::filled(panel.groups, panel.periods(), 0.0),
                false => Grid::from_cells(panel.groups, &panel.offset),
            },
            ones,
        }
    }

    pub fn write_column(&self, position: usize, out: &mut Grid) {
        let Some(effect) = self.effects.get(position) else {
            return out.lanes.copy_from_slice(&self.varying[position - self.effects.len()].lanes);
        };
        out.lanes.fill(Lanes::ZERO);
        effect.doses.iter().for_each(|&(at, dose)| out[at] = dose);
        out.add_scaled_outer(-1.0, &self.ones, &effect.period_means);
        out.add_to_groups(-1.0, &effect.group_means);
    }

    /// The products of `values` with the columns from `first` on.
    pub fn products<'a>(&'a self, first: usize, values: &'a Grid) -> impl Iterator<Item = f64> + 'a {
        let sums = if first < self.effects.len() { values.period_sums() } else { Vec::new() };
        (first..self.regression.size()).map(move |position| match self.effects.get(position) {
            Some(effect) => {
                effect.doses.iter().map(|&(at, dose)| dose * values[at]).sum::<f64>()
                    - effect.period_means.iter().zip(&sums).map(|(mean, sum)| mean * sum).sum::<f64>()
                    - values.dot_groups(&effect.group_means)
            }
            None => self.varying[position - self.effects.len()].dot(values),
        })
    }

    /// Adds `sign` times the effects' columns, each times its one of these `values`.
    pub fn add_effects(&self, sign: f64, values: &[f64], out: &mut Grid) {
        let Some(first) = self.effects.first() else { return };
        let mut means = vec![0.0; first.period_means.len()];
        for (effect, value) in self.effects.iter().zip(values.iter().map(|value| sign * value)) {
            effect.doses.iter().for_each(|&(at, dose)| out[at] += value * dose);
            means.iter_mut().zip(&effect.period_means).for_each(|(sum, mean)| *sum += value * mean);
            out.add_to_groups(-value, &effect.group_means);
        }
        out.add_scaled_outer(-1.0, &self.ones, &means);
    }

    pub fn write_structure(
        &self,
        period: &Path,
        fixed: &[Path],
        coefficients: &DVector<f64>,
        out: &mut Grid,
    ) {
        out.lanes.copy_from_slice(&self.offset.lanes);
        self.add_effects(1.0, coefficients.as_slice(), out);
        out.add_outer(&self.ones, &period.values);
        for (Fixed { values, .. }, path) in self.fixed.iter().zip(fixed) {
            out.add_outer(values, &path.values);
        }
        for (values, &value) in self.varying.iter().zip(coefficients.iter().skip(self.effects.len())) {
            out.add_multiple(value, values);
        }
    }

    /// The likelihood of the coefficients from the `first` on, with the shocks integrated out.
    /// The `residuals` are centred. `solve` multiplies each group's values by the inverse of its residuals' covariance, and
    /// `room` is working space. The clusters' `drift`, if any, moves against each coefficient as `absorbed` says.
    pub fn information(
        &self,
        (first, mut solve): (usize, impl FnMut(&mut Grid)),
        (coefficients, residuals): (&DVector<f64>, &Grid),
        (drift, absorbed): (Option<&Grid>, &[Absorbed]),
        (room, signal): (&mut Grid, &Signal),
    ) -> Result<Information> {
        let size = self.regression.size();
        let mut products = |first: usize, values: &mut Grid, drift: Option<&Grid>| {
            solve(values);
            let mut products: Vec<f64> = self.products(first, values).collect();
            if let Some((clusters, drift)) = self.clusters.as_ref().zip(drift) {
                let sums = clusters.gather(values);
                for (product, Absorbed { path, pulls }) in products.iter_mut().zip(&absorbed[first..]) {
                    *product += pulls.dot(drift) - path.dot(&sums);
                }
            }
            products
        };
        let mut gram = DMatrix::zeros(size - first, size - first);
        for position in first..size {
            signal.check()?;
            self.write_column(position, room);
            let path = absorbed.get(position).map(|absorbed| &absorbed.path);
            self.clusters.iter().zip(path).for_each(|(clusters, path)| clusters.spread(-1.0, path, room));
            for (other, product) in (position - first..).zip(products(position, room, path)) {
                (gram[(position - first, other)], gram[(other, position - first)]) = (product, product);
            }
        }
        room.lanes.copy_from_slice(&residuals.lanes);
        let score =
            DVector::from_vec(products(first, room, drift)) + &gram * coefficients.rows_range(first..);
        Ok(Information { gram, score })
    }
}
