//! Updates of a regression's coefficients under each kind of likelihood, in memory that is set aside once.

use super::reference::{multiple_at, Reference, FEWEST_COEFFICIENTS};
use super::schedule::Phase;
use super::tau::{population, Tau};
use crate::kernels::{scores, Conditional, Vector};
use crate::likelihood::Estimates;
use crate::model::{Model, BASELINE, CHANGE};
use crate::random::Stream;
use crate::regression::{Block, Chunks, GibbsDirection, Key, Regression};

/// Beyond this many coefficients a model, a joint block costs more than its better mixing repays.
const LARGEST_OPTIONAL_JOINT: usize = 160;

/// How many levels of a reference have their factorisations kept, and the largest block for which memory allows it.
const KEPT_LEVELS: usize = 16;
const LARGEST_WITH_LEVELS: usize = 256;

/// A response without sampling error. Each group's variance is `variance`, times its ratio if there are any.
#[derive(Clone, Copy)]
pub(super) struct Known<'a> {
    pub response: &'a [f64],
    pub variance: f64,
    pub ratios: Option<&'a Vector>,
}

pub(super) struct Workspace {
    /// For change (or the two together), for baseline, and for regressions whose response is known.
    blocks: [Block; 3],
    /// How often the groups' weights have changed.
    epoch: u64,
    keeps_levels: bool,
    pub chunks: Chunks,
    pub conditional: Conditional,
    /// The groups' weights for change, for baseline, and between the two.
    weights: [Vector; 3],
    scores: [Vector; 2],
    /// For change and baseline, or none if the blocks are small.
    references: Vec<Reference>,
    /// One for each effect, or none if the candidates form one chunk.
    directions: Vec<GibbsDirection>,
    pub allows_joint: bool,
}

impl Workspace {
    /// `others` are the exposure models.
    pub fn new<'a>(
        model: &Model,
        outcome: &'a [Regression; 2],
        others: impl Iterator<Item = &'a Regression>,
    ) -> Self {
        let chunks = Chunks::new(&outcome[CHANGE]);
        let largest = outcome.iter().chain(others).map(|part| chunks.largest_block(part)).max().unwrap_or(0);
        let allows_joint = model.method.shared || largest <= LARGEST_OPTIONAL_JOINT;
        let references = if largest >= FEWEST_COEFFICIENTS && !model.method.shared { 2 } else { 0 };
        let keeps_levels = references > 0 && !chunks.divided && largest <= LARGEST_WITH_LEVELS;
        let kept = if keeps_levels { KEPT_LEVELS } else { 1 };
        let effects = model.treatment_columns().filter(|_| chunks.divided);
        let zeros = || Vector::zeros(model.data.groups());
        Self {
            blocks: [(if allows_joint { 2 * largest } else { largest }, kept), (largest, kept), (largest, 1)]
                .map(|(size, kept)| Block::new(size, kept, &chunks, model.treatment_columns().end)),
            epoch: 0,
            keeps_levels,
            directions: effects.map(|position| GibbsDirection::new(&outcome[CHANGE], position)).collect(),
            chunks,
            conditional: Conditional::new(model.data.groups()),
            weights: [zeros(), zeros(), zeros()],
            scores: [zeros(), zeros()],
            references: (0..references)
                .map(|_| Reference::new(model.data.groups(), model.column_scales.len()))
                .collect(),
            allows_joint,
        }
    }

    pub fn failures(&self) -> usize {
        self.blocks.iter().map(|block| block.failures).sum()
    }

    /// The mean and variance of the change model's coefficient at `position` given all else but its block, as it was
    /// last drawn by the collapsed sampler.
    pub fn conditional_moments(&self, position: usize) -> [f64; 2] {
        self.blocks[CHANGE].leading_moments[position]
    }

    /// Whether a change of the groups' weights costs a factorisation that could otherwise be kept.
    pub fn gains_by_steady_weights(&self, joint: bool) -> bool {
        let referenced = self.references.iter().filter(|reference| reference.in_use).count();
        !self.chunks.divided && (joint || referenced < 2 || !self.keeps_levels)
    }

    /// To be called when a tau or a sampling variance changes.
    pub fn forget(&mut self) {
        self.epoch += 1;
    }

    /// Updates a regression whose response is known. With `select`, the indicators are drawn too, with the
    /// coefficients integrated out.
    pub fn update_known(
        &mut self,
        model: &Model,
        regression: &mut Regression,
        known: Known,
        select: bool,
        rng: &mut Stream,
    ) {
        let parts = std::slice::from_mut(regression);
        let (block, weights) = (&mut self.blocks[2], &mut self.weights[0]);
        match known.ratios {
            Some(ratios) => weights
                .iter_mut()
                .zip(ratios.iter())
                .for_each(|(weight, ratio)| *weight = 1.0 / (known.variance * ratio)),
            None => weights.fill(1.0 / known.variance),
        }
        for chunk in self.chunks.iter() {
            block.recall(None);
            block.gather(parts, chunk);
            match known.ratios {
                Some(_) => block.set_weights(&model.x, [0, 0], weights),
                None => block.set_gram(model.gram(), weights[0]),
            }
            let residuals =
                known.response.iter().zip(parts[0].fitted.iter()).map(|(response, fitted)| response - fitted);
            for ((score, weight), residual) in self.scores[0].iter_mut().zip(weights.iter()).zip(residuals) {
                *score = weight * residual;
            }
            block.set_scores(&model.x, 0, &self.scores[0]);
            if block.factorise(parts) {
                block.solve(parts, rng);
                block.select(parts, 0, if select { chunk } else { &[] }, rng);
                block.commit(&model.x, parts);
            }
        }
    }

    /// Updates the indicators and coefficients of one of the outcome's models, from `self.conditional`.
    pub fn update_conditional(
        &mut self,
        model: &Model,
        submodel: usize,
        regression: &mut Regression,
        phase: Phase,
        rng: &mut Stream,
    ) {
        let parts = std::slice::from_mut(regression);
        let Conditional { response, weight, .. } = &self.conditional;
        let mut reference = self.references.get_mut(submodel);
        if let (Some(reference), Phase::Observing { last }) = (&mut reference, phase) {
            reference.observe(weight);
            if last {
                reference.settle(&model.x);
            }
        }
        // An iteration may have several sweeps, and no level may be factorised until the last has settled the reference.
        let (block, mut reference) =
            (&mut self.blocks[submodel], reference.filter(|reference| reference.in_use && phase.is_tuned()));
        for chunk in self.chunks.iter() {
            scores(response, &parts[0].fitted, weight, &mut self.scores[0]);
            let level =
                reference.as_mut().map(|reference| reference.top_up(weight, &mut self.scores[0], rng));
            if !block.recall(self.chunks.key(level.map_or(Key::Weights(self.epoch), Key::Level))) {
                block.gather(parts, chunk);
                match reference.as_ref().zip(level) {
                    Some((reference, level)) => block.set_gram(&reference.gram, multiple_at(level)),
                    None => block.set_weights(&model.x, [0, 0], weight),
                }
                if !block.factorise(parts) {
                    continue;
                }
            }
            block.set_scores(&model.x, 0, &self.scores[0]);
            block.solve(parts, rng);
            block.select(parts, 0, chunk, rng);
            block.commit(&model.x, parts);
        }
    }

    /// Moves the effects along their directions, from `self.conditional`.
    pub fn update_directions(
        &mut self,
        model: &Model,
        change: &mut Regression,
        phase: Phase,
        rng: &mut Stream,
    ) {
        let Conditional { response, weight, .. } = &self.conditional;
        for direction in &mut self.directions {
            if let Phase::Observing { last } = phase {
                direction.observe(change, weight);
                if last {
                    direction.settle(&model.x, change);
                }
            }
            direction.draw(change, response, weight, rng);
        }
    }

    /// Updates the indicators and coefficients of both of the outcome's models as one block.
    pub fn update_joint(
        &mut self,
        model: &Model,
        parts: &mut [Regression; 2],
        estimates: &Estimates,
        taus: &[Tau; 2],
        rng: &mut Stream,
    ) {
        let block = &mut self.blocks[CHANGE];
        for chunk in self.chunks.iter() {
            let population = population(parts, taus);
            for group in 0..model.data.groups() {
                let precision =
                    estimates.covariance_of(group).marginal_precision(population.tau_squared_of(group));
                let [change, baseline] = estimates.residuals(&population, group);
                self.weights.iter_mut().zip(precision).for_each(|(weights, entry)| weights[group] = entry);
                self.scores[CHANGE][group] = precision[CHANGE] * change + precision[2] * baseline;
                self.scores[BASELINE][group] = precision[BASELINE] * baseline + precision[2] * change;
            }
            if !block.recall(self.chunks.key(Key::Weights(self.epoch))) {
                block.gather(parts, chunk);
                for (between, weights) in [[CHANGE, CHANGE], [BASELINE, BASELINE], [BASELINE, CHANGE]]
                    .into_iter()
                    .zip(&self.weights)
                {
                    block.set_weights(&model.x, between, weights);
                }
                if !block.factorise(parts) {
                    continue;
                }
            }
            self.scores
                .iter()
                .enumerate()
                .for_each(|(submodel, scores)| block.set_scores(&model.x, submodel, scores));
            block.solve(parts, rng);
            if model.method.shared {
                block.select(parts, CHANGE, chunk, rng);
            } else {
                let [change, baseline] = parts;
                block.select(std::slice::from_mut(change), CHANGE, chunk, rng);
                baseline.follow(change);
                block.select(std::slice::from_mut(baseline), BASELINE, chunk, rng);
            }
            block.commit(&model.x, parts);
        }
    }
}
