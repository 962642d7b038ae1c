//! The joint normal posterior of a block of coefficients, given all the others.
//!
//! A block has one part for each regression that it spans. Unless it can `recall` a factorisation, it is set up
//! by `gather`, the likelihood's precision and `factorise`. An update then goes: `set_scores`, `solve`,
//! `select` if the indicators are drawn with the coefficients integrated out, and `commit`.

use super::chunks::Chunks;
use super::covariance::{Covariance, Factorisation, Key};
use super::selection::update_indicator;
use super::state::Regression;
use crate::kernels::{add_columns, add_product, column_products, weighted_gram, Matrix, Span, Vector};
use crate::random::{fill_normals, Stream};

/// A change in the prior precision of one member of the block.
#[derive(Clone, Copy)]
struct Switch {
    member: usize,
    from: f64,
    to: f64,
}

impl Switch {
    /// The factor by which the member's posterior variance falls.
    #[inline]
    fn shrinkage(self, variance: f64) -> f64 {
        // The data's own precision is never negative, whatever rounding says.
        (1.0 - self.from * variance).max(0.0) + self.to * variance
    }
}

pub(crate) struct Block {
    /// For each member: its column of the design, and its position in its regression.
    columns: Vec<usize>,
    positions: Vec<usize>,
    /// Part `i` holds the members `bounds[i]..bounds[i + 1]`.
    bounds: [usize; 3],
    /// It follows every switch.
    covariance: Covariance,
    /// Of the log posterior, at the present coefficients.
    gradient: Vector,
    mean: Vector,
    /// A draw from the posterior, less `mean`. It follows every switch, so nothing is factorised twice.
    deviation: Vector,
    switches: Vec<Switch>,
    /// The mean and covariance of one term's members, as its switches are tried in turn.
    trial: Vec<f64>,
    spare: Vector,
    /// The mean and variance from which each of the first few members was last drawn.
    pub leading_moments: Vec<[f64; 2]>,
    /// Updates that were skipped because the precision was singular.
    pub failures: usize,
}

impl Block {
    /// Makes room for the largest block and `kept` factorisations, so that updates allocate nothing.
    pub fn new(largest: usize, kept: usize, chunks: &Chunks, leading: usize) -> Self {
        let vector = || Vector::zeros(largest);
        let switches = 2 * chunks.widest_term();
        Self {
            columns: Vec::with_capacity(largest),
            positions: Vec::with_capacity(largest),
            bounds: [0; 3],
            covariance: Covariance::new(largest, kept),
            gradient: vector(),
            mean: vector(),
            deviation: vector(),
            switches: Vec::with_capacity(largest),
            trial: vec![0.0; switches * (switches + 1)],
            spare: vector(),
            leading_moments: vec![[f64::NAN; 2]; leading],
            failures: 0,
        }
    }

    /// Whether the factorisation for `key` is at hand. A key may be given only while the members stay the same.
    pub fn recall(&mut self, key: Option<Key>) -> bool {
        self.covariance.recall(key)
    }

    /// Takes as members each regression's unselected coefficients and those of the candidates in `chunk`.
    pub fn gather(&mut self, parts: &[Regression], chunk: &[usize]) {
        self.columns.clear();
        self.positions.clear();
        for (part, regression) in parts.iter().enumerate() {
            self.positions.extend(0..regression.unselected);
            for &candidate in chunk {
                self.positions.extend(regression.candidates[candidate].coefficients.clone());
            }
            let positions = &self.positions[self.bounds[part]..];
            self.columns.extend(positions.iter().map(|&position| regression.coefficients[position].column));
            self.bounds[part + 1] = self.positions.len();
        }
        let size = self.positions.len();
        self.covariance.factorisation_mut().matrix.reset(size);
        self.gradient.reset(size);
    }

    fn members(&self, part: usize) -> std::ops::Range<usize> {
        self.bounds[part]..self.bounds[part + 1]
    }

    /// Sets the likelihood's precision between two parts, from a weight for each group.
    pub fn set_weights(&mut self, x: &Matrix, parts: [usize; 2], weights: &Vector) {
        let members = parts.map(|part| self.members(part));
        let [left, right] =
            members.map(|members| Span { start: members.start, columns: &self.columns[members] });
        weighted_gram(x, weights, left, right, &mut self.covariance.factorisation_mut().matrix);
    }

    /// Sets the likelihood's precision of a one-part block to a multiple of a Gram matrix of all the columns.
    pub fn set_gram(&mut self, gram: &Matrix, multiple: f64) {
        let in_order = self.columns.iter().copied().eq(0..self.columns.len());
        let matrix = &mut self.covariance.factorisation_mut().matrix;
        for (member, &column) in self.columns.iter().enumerate() {
            let (entries, source) = (matrix.column_mut(member).iter_mut(), gram.column(column));
            if in_order {
                entries.zip(source).for_each(|(entry, source)| *entry = multiple * source);
            } else {
                entries.zip(&self.columns).for_each(|(entry, &row)| *entry = multiple * source[row]);
            }
        }
    }

    /// Sets a part's gradient from each group's derivative of the log likelihood in its fitted value.
    pub fn set_scores(&mut self, x: &Matrix, part: usize, scores: &Vector) {
        let members = self.members(part);
        column_products(x, &self.columns[members.clone()], scores, &mut self.gradient[members]);
    }

    /// Adds the priors' precisions, and inverts. If it returns false, skip the update.
    pub fn factorise(&mut self, parts: &[Regression]) -> bool {
        let Factorisation { matrix, prior_precisions, .. } = self.covariance.factorisation_mut();
        prior_precisions.clear();
        for (regression, bounds) in parts.iter().zip(self.bounds.windows(2)) {
            for member in bounds[0]..bounds[1] {
                let precision = regression.coefficients[self.positions[member]].precision;
                *matrix.at_mut(member, member) += precision;
                prior_precisions.push(precision);
            }
        }
        let inverted = self.covariance.invert();
        self.failures += usize::from(!inverted);
        inverted
    }

    /// Finds the posterior and a draw from it: under the priors as factorised, and then as they are now.
    pub fn solve(&mut self, parts: &[Regression], rng: &mut Stream) {
        let size = self.positions.len();
        self.mean.reset(size);
        self.deviation.reset(size);
        self.spare.reset(size);
        self.switches.clear();
        self.covariance.restart();
        let Factorisation { matrix, root, prior_precisions, .. } = self.covariance.factorisation();
        for (part, regression) in parts.iter().enumerate() {
            for member in self.members(part) {
                let coefficient = &regression.coefficients[self.positions[member]];
                let (from, to) = (prior_precisions[member], coefficient.precision);
                self.gradient[member] -= from * (coefficient.value - coefficient.prior_mean);
                self.mean[member] = coefficient.value;
                if from != to {
                    self.switches.push(Switch { member, from, to });
                }
            }
        }
        add_product(matrix, &self.gradient, &mut self.mean);
        fill_normals(&mut self.spare, rng);
        add_product(root, &self.spare, &mut self.deviation);
        self.apply_switches();
    }

    /// Draws the indicators of `chunk` with the block integrated out. `sharing` are the regressions that
    /// have those indicators in common, and the first of them is the part `first_part`.
    pub fn select(
        &mut self,
        sharing: &mut [Regression],
        first_part: usize,
        chunk: &[usize],
        rng: &mut Stream,
    ) {
        let mut offset = 0;
        for &candidate in chunk {
            let term = &sharing[0].candidates[candidate];
            let (was_included, width, prior) =
                (term.included, term.coefficients.len(), term.rule.prior_probability(term.in_previous));
            self.switches.clear();
            for (start, regression) in self.bounds[first_part..].iter().zip(sharing.iter()) {
                let coefficients =
                    &regression.coefficients[regression.candidates[candidate].coefficients.clone()];
                for (member, coefficient) in (start + regression.unselected + offset..).zip(coefficients) {
                    let to =
                        if was_included { regression.spike_precision } else { coefficient.slab_precision };
                    self.switches.push(Switch { member, from: coefficient.precision, to });
                }
            }
            offset += width;
            let evidence = if prior == 0.0 || prior == 1.0 { 1.0 } else { self.evidence() };
            if update_indicator(sharing, candidate, evidence, rng) != was_included {
                self.apply_switches();
                sharing.iter_mut().for_each(|regression| regression.set_included(candidate, !was_included));
            }
        }
    }

    /// The marginal likelihood after `switches` over that before them.
    #[inline]
    fn evidence(&mut self) -> f64 {
        if let [switch] = self.switches[..] {
            let mean = self.mean[switch.member];
            let inverse = 1.0 / switch.shrinkage(self.covariance.variance(switch.member));
            let exponent = -0.5 * (switch.to - switch.from) * mean * mean * inverse;
            return (switch.to / switch.from * inverse).sqrt() * exponent.exp();
        }
        let size = self.switches.len();
        let (means, covariance) = self.trial.split_at_mut(size);
        for (row, switch) in self.switches.iter().enumerate() {
            means[row] = self.mean[switch.member];
            for (column, other) in self.switches.iter().enumerate().skip(row) {
                covariance[row * size + column] = self.covariance.at(other.member, switch.member);
            }
        }
        let mut twice_log = 0.0;
        for (tried, switch) in self.switches.iter().enumerate() {
            let shrinkage = switch.shrinkage(covariance[tried * size + tried]);
            let gain = (switch.to - switch.from) / shrinkage;
            twice_log += (switch.to / (switch.from * shrinkage)).ln() - gain * means[tried] * means[tried];
            for row in tried + 1..size {
                let slope = gain * covariance[tried * size + row];
                means[row] -= slope * means[tried];
                for column in row..size {
                    covariance[row * size + column] -= slope * covariance[tried * size + column];
                }
            }
        }
        (0.5 * twice_log).exp()
    }

    fn apply_switches(&mut self) {
        (0..self.switches.len()).for_each(|index| self.apply(self.switches[index]));
    }

    /// A switch changes one member's margin, and leaves the others' distribution given that member.
    fn apply(&mut self, switch: Switch) {
        let column = &mut self.spare;
        self.covariance.read_column(switch.member, column);
        let variance = column[switch.member];
        let shrinkage = switch.shrinkage(variance);
        let gain = (switch.to - switch.from) / shrinkage;
        let mean_step = -gain * self.mean[switch.member];
        let deviation_step = (1.0 / shrinkage.sqrt() - 1.0) * self.deviation[switch.member] / variance;
        for ((mean, deviation), entry) in
            self.mean.iter_mut().zip(self.deviation.iter_mut()).zip(column.iter())
        {
            *mean += mean_step * entry;
            *deviation += deviation_step * entry;
        }
        self.covariance.subtract(gain, column);
    }

    /// Moves the regressions' coefficients and fitted values to the draw.
    pub fn commit(&mut self, x: &Matrix, parts: &mut [Regression]) {
        for (member, moments) in self.leading_moments.iter_mut().take(self.mean.len()).enumerate() {
            *moments = [self.mean[member], self.covariance.variance(member)];
        }
        for (part, regression) in parts.iter_mut().enumerate() {
            let members = self.members(part);
            let steps = &mut self.spare[members.clone()];
            for (step, member) in steps.iter_mut().zip(members.clone()) {
                let value = &mut regression.coefficients[self.positions[member]].value;
                let drawn = self.mean[member] + self.deviation[member];
                *step = drawn - *value;
                *value = drawn;
            }
            add_columns(x, &self.columns[members], steps, &mut regression.fitted);
        }
    }
}
