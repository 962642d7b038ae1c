//! Which terms are in a model, and the prior scale that this gives each column.

use crate::model::{CoefficientPrior, Role, Rule};
use crate::random::{uniform, ChiSquared, QuickStream};

/// A number that a term's state sets: as it is, and as it would be if the term changed state.
#[derive(Clone, Copy)]
pub struct Switched {
    pub present: f64,
    pub other: f64,
}

impl Switched {
    pub fn always(value: f64) -> Self {
        Self { present: value, other: value }
    }

    pub fn map(self, function: impl Fn(f64) -> f64) -> Self {
        Self { present: function(self.present), other: function(self.other) }
    }
}

#[derive(Clone)]
pub struct Term {
    pub rule: Rule,
    pub columns: Vec<usize>,
    pub included: bool,
    /// The conditional probability of being in, at the last update.
    pub probability: f64,
    /// Whether the term is in the exposure model, which picks its prior probability.
    pub in_exposure: bool,
}

impl Term {
    pub fn is_selected(&self) -> bool {
        self.rule.role == Role::Selected
    }

    /// Whether the data have a say in its state.
    pub fn is_free(&self) -> bool {
        self.rule.is_free(self.in_exposure)
    }

    /// Notes the probability of being in, and draws whether the term changes its state. `log_evidence` is for
    /// the other state against the present one.
    pub fn switches(&mut self, log_evidence: f64, rng: &mut QuickStream) -> bool {
        let against = if self.included { log_evidence } else { -log_evidence };
        self.probability = self.rule.probability_given(self.in_exposure, against.exp());
        self.included != (uniform(rng) < self.probability)
    }
}

#[derive(Clone)]
pub struct Selection {
    pub terms: Vec<Term>,
    column_term: Vec<usize>,
    spike: f64,
    diffuse: f64,
    slab_df: f64,
    slab_squares: f64,
    /// The t slab is a normal whose sd is itself drawn, for each column.
    slabs: Vec<f64>,
}

impl Selection {
    /// With the selected terms in or out at random.
    pub fn new(
        rules: &[Rule],
        column_term: &[usize],
        prior: &CoefficientPrior,
        rng: &mut QuickStream,
    ) -> Self {
        let term = |(term, &rule): (usize, &Rule)| {
            let included =
                if rule.role == Role::Selected { uniform(rng) < 0.5 } else { rule.role == Role::Always };
            let columns = (0..column_term.len()).filter(|&column| column_term[column] == term).collect();
            Term { rule, columns, included, probability: f64::from(included), in_exposure: true }
        };
        Self {
            terms: rules.iter().enumerate().map(term).collect(),
            column_term: column_term.to_vec(),
            spike: prior.spike,
            diffuse: prior.diffuse,
            slab_df: prior.slab_df,
            slab_squares: prior.slab_df * prior.slab.powi(2),
            slabs: vec![prior.slab; column_term.len()],
        }
    }

    pub fn term_of(&self, column: usize) -> &Term {
        &self.terms[self.column_term[column]]
    }

    /// Puts a column's term in or out, if its prior leaves no choice.
    pub fn obey(&mut self, column: usize) {
        let term = &mut self.terms[self.column_term[column]];
        if term.is_selected() && !term.is_free() {
            term.probability = term.rule.prior_probability(term.in_exposure);
            term.included = term.probability == 1.0;
        }
    }

    pub fn is_present(&self, column: usize) -> bool {
        self.term_of(column).rule.role != Role::Absent
    }

    /// The prior sd of a column's coefficient.
    pub fn sd(&self, column: usize) -> Switched {
        let term = self.term_of(column);
        match (term.is_selected(), term.included) {
            (false, _) => Switched::always(self.diffuse),
            (true, true) => Switched { present: self.slabs[column], other: self.spike },
            (true, false) => Switched { present: self.spike, other: self.slabs[column] },
        }
    }

    /// Draws a slab's sd, given the sum of squares of `count` values that it governs when the column is in.
    pub fn draw_slab(&mut self, column: usize, squares: f64, count: usize, rng: &mut QuickStream) {
        let (squares, count) =
            if self.term_of(column).included { (squares, count as f64) } else { (0.0, 0.0) };
        self.slabs[column] =
            ((self.slab_squares + squares) / ChiSquared::new(self.slab_df + count).draw(rng)).sqrt();
    }
}
