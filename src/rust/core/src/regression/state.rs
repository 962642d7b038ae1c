//! A regression's coefficients and indicators, as they stand.

use std::ops::Range;

use crate::kernels::{add_columns, Vector};
use crate::model::{Model, Response, Role, Rule};
use crate::random::{normal, uniform, Stream};

/// A term that may be in or out. Its columns share the indicator.
pub(crate) struct Candidate {
    pub included: bool,
    /// The conditional probability of being in, at the last update.
    pub probability: f64,
    /// Whether the term is in the model before this one, which picks its prior probability.
    pub in_previous: bool,
    pub(super) rule: Rule,
    pub(super) coefficients: Range<usize>,
}

#[derive(Clone, Copy)]
pub(super) struct Coefficient {
    pub column: usize,
    pub value: f64,
    pub prior_mean: f64,
    /// The prior precision in force: the diffuse one, the spike's, or `slab_precision`.
    pub precision: f64,
    pub slab_precision: f64,
    /// In the user's units: a working unit of this coefficient, and the centre of its column.
    unit: f64,
    centre: f64,
}

pub(crate) struct Regression {
    /// Those that are never selected, starting with the intercept; then the candidates'.
    pub(super) coefficients: Vec<Coefficient>,
    pub(super) unselected: usize,
    pub(super) spike_precision: f64,
    pub candidates: Vec<Candidate>,
    pub fitted: Vector,
    pub response: Response,
}

impl Regression {
    /// Every coefficient starts at zero, and every candidate out.
    pub fn new(model: &Model, response: Response, rules: &[Rule], with_treatments: bool) -> Self {
        let precision = |sd: f64| (sd * response.prior_unit).powi(-2);
        let (spike_precision, slab_precision) =
            (precision(model.prior.coefficients.spike), precision(model.prior.coefficients.slab));
        let coefficient = |column: usize, precision: f64| Coefficient {
            column,
            value: 0.0,
            prior_mean: 0.0,
            precision,
            slab_precision,
            unit: response.scale.unit / model.column_scales[column].unit,
            centre: model.column_scales[column].centre,
        };
        let with_role = |role: Role| rules.iter().enumerate().filter(move |(_, rule)| rule.role == role);

        let leading = 0..if with_treatments { model.treatment_columns().end } else { 1 };
        let always = leading.chain(with_role(Role::Always).flat_map(|(term, _)| model.term_columns(term)));
        let mut coefficients: Vec<Coefficient> =
            always.map(|column| coefficient(column, precision(model.prior.coefficients.diffuse))).collect();
        let unselected = coefficients.len();
        let candidates = with_role(Role::Selected)
            .map(|(term, rule)| {
                let start = coefficients.len();
                coefficients
                    .extend(model.term_columns(term).map(|column| coefficient(column, spike_precision)));
                Candidate {
                    included: false,
                    probability: 0.0,
                    in_previous: true,
                    rule: *rule,
                    coefficients: start..coefficients.len(),
                }
            })
            .collect();
        let fitted = Vector::zeros(model.data.groups());
        Self { coefficients, unselected, spike_precision, candidates, fitted, response }
    }

    /// Gives the treatments' coefficients the user's priors, where there are any.
    pub fn with_effect_priors(mut self, model: &Model) -> Self {
        for (column, effect) in model.treatment_columns().zip(&model.prior.effects) {
            if let Some([mean, sd]) = effect {
                let to_working = model.column_scales[column].unit / self.response.scale.unit;
                self.coefficients[column].prior_mean = mean * to_working;
                self.coefficients[column].precision = (sd * to_working).powi(-2);
            }
        }
        self
    }

    /// Makes the coefficients of the errors of estimation standard normal.
    pub fn with_error_priors(mut self, model: &Model) -> Self {
        let first = model.column_scales.len() - model.data.errors;
        for coefficient in self.coefficients.iter_mut().filter(|coefficient| coefficient.column >= first) {
            coefficient.precision =
                (self.response.scale.unit / model.column_scales[coefficient.column].unit).powi(2);
        }
        self
    }

    pub fn size(&self) -> usize {
        self.coefficients.len()
    }

    /// Draws starting values that are spread more widely than any posterior.
    pub fn disperse(&mut self, model: &Model, rng: &mut Stream) {
        for candidate in 0..self.candidates.len() {
            self.set_included(candidate, uniform(rng) < 0.5);
        }
        let share = self.response.spread * (model.data.groups() as f64 / self.size() as f64).sqrt();
        for coefficient in &mut self.coefficients {
            let length = model.x.column(coefficient.column).iter().map(|x| x * x).sum::<f64>().sqrt();
            coefficient.value = normal(rng) * (share / length).min(coefficient.precision.powf(-0.5));
            add_columns(&model.x, &[coefficient.column], &[coefficient.value], &mut self.fitted);
        }
    }

    pub(super) fn set_included(&mut self, candidate: usize, included: bool) {
        let candidate = &mut self.candidates[candidate];
        candidate.included = included;
        for coefficient in &mut self.coefficients[candidate.coefficients.clone()] {
            coefficient.precision = if included { coefficient.slab_precision } else { self.spike_precision };
        }
    }

    pub fn copy_indicators(&mut self, source: &Self) {
        for (index, candidate) in source.candidates.iter().enumerate() {
            self.set_included(index, candidate.included);
        }
    }

    /// Lets the candidates' priors depend on the indicators of the model before this one.
    pub fn follow(&mut self, previous: &Self) {
        for (candidate, previous) in self.candidates.iter_mut().zip(&previous.candidates) {
            candidate.in_previous = previous.included;
        }
    }

    /// Multiplies every coefficient by `factor`.
    pub fn stretch(&mut self, factor: f64) {
        self.coefficients.iter_mut().for_each(|coefficient| coefficient.value *= factor);
        self.fitted.iter_mut().for_each(|fitted| *fitted *= factor);
    }

    /// Minus twice the log prior density of the coefficients, less a constant.
    pub fn penalty(&self) -> f64 {
        self.coefficients.iter().map(|c| c.precision * (c.value - c.prior_mean).powi(2)).sum()
    }

    /// The position of a column of the design, if it is in this regression.
    pub fn position_of(&self, column: usize) -> Option<usize> {
        self.coefficients.iter().position(|coefficient| coefficient.column == column)
    }

    /// In the user's units, where every column is zero.
    pub fn intercept(&self) -> f64 {
        let at_centres: f64 = self.coefficients.iter().map(|c| c.value * c.unit * c.centre).sum();
        self.coefficient(0) + (self.response.scale.centre - at_centres)
    }

    /// The slope at `position`, in the user's units. A treatment's position is its column.
    #[inline]
    pub fn coefficient(&self, position: usize) -> f64 {
        let Coefficient { value, unit, .. } = self.coefficients[position];
        value * unit
    }
}
