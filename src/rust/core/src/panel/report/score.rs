//! The likelihood of each group under stored draws, with all that is the group's own integrated out.
//!
//! The filter integrates the shocks and any jump, and the trapezium rule the volatility. Events are replaced by normal
//! observations that have the same mode and curvature, and importance sampling corrects for that (Durbin and
//! Koopman, 1997). The likelihood of events is then unbiased, and lacks the binomial coefficients. Where there
//! are clusters, the likelihood is each cluster's, and importance sampling integrates its drift too.

use std::f64::consts::TAU;

use super::drift_proposal::{log_sum_exp, DriftProposal};
use super::stored::{Stored, MISMATCH};
use crate::error::{require, Result};
use crate::kernels::lanes::WIDTH;
use crate::panel::data::clusters::Clusters;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::{Observations, MISSING};
use crate::panel::data::problem::Panel;
use crate::panel::kalman::deviance::Deviance;
use crate::panel::kalman::jumps::Places;
use crate::panel::model::binomial::{write_log_ratios, Counts, Trials};
use crate::panel::model::latents::Latents;
use crate::panel::model::shocks::Room;
use crate::panel::model::state::Parameters;
use crate::panel::model::variances::Variances;
use crate::pool::Host;
use crate::random::{stream, uniform, Purpose, Stream};

/// The trapezium rule stops where every integrand has fallen by this much, on the log scale.
const NEGLIGIBLE: f64 = 12.0;

/// Or at this log volatility.
const FARTHEST: f64 = 15.0;

/// The most draws of the clusters' drift for each stored draw. Each needs the whole quadrature.
const DRIFTS: usize = 4;

/// Draws that one stream scores.
const BATCH: usize = 100;

pub struct Scoring<'a> {
    /// As it was fitted.
    pub panel: &'a Panel,
    /// As `Posterior::parameters` has them.
    pub parameters: &'a [f64],
    /// The cells to score, which need not have been fitted.
    pub scored: Vec<bool>,
    /// For each draw, where the outcome is events.
    pub simulations: usize,
    pub seed: u32,
}

impl Scoring<'_> {
    /// Every group's or cluster's log likelihood in working units, for one draw after another.
    pub fn log_likelihoods(&self, host: &mut Host) -> Result<Vec<f64>> {
        let (panel, stored) = (self.panel, Stored::new(self.panel, self.parameters)?);
        require(self.scored.len() == panel.cells() && self.simulations > 0, MISMATCH)?;
        let held_out = Panel { fitted: self.scored.clone(), ..panel.clone() };
        let scores = host.run((0..stored.count.div_ceil(BATCH)).collect(), 0, |batch: usize, signal| {
            let mut rng = stream(self.seed, Purpose::Replicating, 1 + batch);
            let (mut scorer, mut scores) = (Scorer::new(&held_out, stored.blank.clone()), Vec::new());
            for draw in batch * BATCH..stored.count.min((batch + 1) * BATCH) {
                signal.check()?;
                scorer.load(&stored, draw, &panel.fitted);
                scores.extend(match &stored.columns.clusters {
                    Some(clusters) => scorer.of_clusters(clusters, self.simulations, &mut rng)?,
                    None => scorer.of_groups(self.simulations, &mut rng),
                });
            }
            Ok(scores)
        })?;
        Ok(scores.concat())
    }
}

/// For each volatility, each group's log share of its likelihood; and the log of their totals.
struct Quadrature {
    nodes: Vec<(f64, Vec<f64>)>,
    totals: Vec<f64>,
}

impl Quadrature {
    fn draw_volatility(&self, group: usize, rng: &mut Stream) -> f64 {
        let mut left = uniform(rng);
        let reached = self.nodes.iter().find(|(_, terms)| {
            left -= (terms[group] - self.totals[group]).exp();
            left <= 0.0
        });
        reached.unwrap_or(&self.nodes[0]).0
    }
}

struct Scorer<'a> {
    /// Its fitted cells are those to score.
    panel: &'a Panel,
    cells: Vec<(usize, (usize, usize))>,
    /// What the filter's deviance lacks, or has in excess for missing cells.
    constants: Vec<f64>,
    parameters: Parameters,
    structure: Grid,
    residuals: Grid,
    centred: Grid,
    places: Vec<Places>,
    variances: Option<Variances<'a>>,
    seen: Observations,
    /// For events: the cells again, and the logit at which each one's normal approximation touches its likelihood.
    counts: Counts,
    trials: Vec<Trials>,
    modes: Vec<f64>,
    room: Room,
}

impl<'a> Scorer<'a> {
    fn new(panel: &'a Panel, parameters: Parameters) -> Self {
        let (mut seen, zeros) = (Observations::new(panel), Grid::filled(panel.groups, panel.periods(), 0.0));
        // This sets a Gaussian outcome's sampling variances to their estimates from within the cells.
        let variances = Variances::new(panel, &mut seen);
        let (mut constants, mut cells) = (vec![0.0; panel.groups], Vec::new());
        for (cell, group, period) in
            panel.each_cell().filter(|&(_, group, period)| period < seen.spans[group / WIDTH])
        {
            constants[group] += if panel.fitted[cell] { TAU.ln() } else { -MISSING.ln() };
            cells.extend(panel.fitted[cell].then_some((cell, (group, period))));
        }
        let (structure, residuals, room) = (zeros.clone(), zeros.clone(), Room::new(panel));
        let (centred, places) = (zeros, Places::of_blocks(panel));
        let trials = panel.events().map_or_else(Vec::new, |events| Trials::of_fitted(panel, events, &seen));
        let counts = Counts::new(panel, &trials);
        let modes = trials.iter().map(|cell| cell.offset).collect();
        Self {
            panel,
            cells,
            constants,
            parameters,
            structure,
            residuals,
            centred,
            places,
            variances,
            seen,
            counts,
            trials,
            modes,
            room,
        }
    }

    fn load(&mut self, stored: &Stored, draw: usize, fitted: &[bool]) {
        stored.load(draw, &mut self.parameters);
        self.parameters.write_structure(&stored.columns, &mut self.structure);
        self.parameters.add_shifts(&stored.columns, 1.0, &mut self.structure);
        // No drift is stored, so this adds only its skew.
        self.parameters.add_drift(&stored.columns, 1.0, &mut self.structure);
        if let Some(variances) = &mut self.variances {
            variances.rescale(self.parameters.scales.noise, &mut self.seen);
        }
        for &(cell, at) in &self.cells {
            // The columns hold the effects of fitted cells alone.
            if !fitted[cell] {
                self.structure[at] += self.parameters.treatment_part(self.panel, cell);
            }
            self.residuals[at] = self.seen.values[at] - self.structure[at];
        }
    }

    fn of_groups(&mut self, simulations: usize, rng: &mut Stream) -> Vec<f64> {
        match self.panel.events() {
            Some(_) => self.of_events(simulations, rng),
            None => self.over_volatility().totals,
        }
    }

    fn of_clusters(&mut self, clusters: &Clusters, simulations: usize, rng: &mut Stream) -> Result<Vec<f64>> {
        if self.panel.events().is_some() {
            let volatility = self.parameters.volatility.clone();
            self.find_modes();
            self.parameters.volatility = volatility;
        }
        let processes = [&self.parameters.process(self.panel), &self.parameters.drift_process(self.panel)];
        let proposal =
            DriftProposal::new(clusters, processes, (&self.seen, &self.residuals), &mut self.room)?;
        let (structure, mut paths, count) =
            (self.structure.clone(), clusters.zeros(), simulations.min(DRIFTS));
        let mut weigh = |_| {
            let mut weights = proposal.draw(&mut paths, rng);
            self.structure.lanes.copy_from_slice(&structure.lanes);
            clusters.spread(1.0, &paths, &mut self.structure);
            self.cells
                .iter()
                .for_each(|&(_, at)| self.residuals[at] = self.seen.values[at] - self.structure[at]);
            for (&cluster, score) in clusters.of_group.iter().zip(self.of_groups(simulations / count, rng)) {
                weights[cluster] += score;
            }
            weights
        };
        let weights: Vec<Vec<f64>> = (0..count).map(&mut weigh).collect();
        let mean = |cluster: usize| {
            log_sum_exp(weights.iter().map(|weights| weights[cluster])) - (count as f64).ln()
        };
        Ok((0..clusters.count()).map(mean).collect())
    }

    fn centre(&mut self) {
        self.centred.lanes.copy_from_slice(&self.residuals.lanes);
        self.parameters.add_skew(-1.0, &mut self.centred);
    }

    fn deviances(&mut self) -> Vec<Deviance> {
        self.centre();
        let (process, data) = (self.parameters.process(self.panel), (&self.seen, &self.centred));
        match self.parameters.jumps.impulses().filter(|_| self.panel.prior.jumps) {
            Some(prior) => {
                process.deviances_over_jumps(data, &prior, &mut self.room.smoothed, &mut self.places)
            }
            None => process.deviances(data.0, data.1),
        }
    }

    fn over_volatility(&mut self) -> Quadrature {
        let (groups, df) = (self.panel.groups, self.parameters.volatility.df());
        // About the posterior sd of a log volatility, at which the rule's error is far below the draws'.
        let step = (2.0 * (df + self.panel.periods() as f64)).powf(-0.5);
        let (mut nodes, mut priors, mut peaks) = (Vec::new(), Vec::new(), vec![f64::NEG_INFINITY; groups]);
        for (mut at, step) in [(0.0, step), (-step, -step)] {
            let mut matters = true;
            while matters && f64::abs(at) < FARTHEST {
                let prior = -df * (at + 0.5 * f64::exp_m1(-2.0 * at));
                self.parameters.volatility.values_mut().fill(at.exp());
                let (deviances, mut terms) = (self.deviances(), vec![0.0; groups]);
                matters = prior > -NEGLIGIBLE;
                for (group, (term, peak)) in terms.iter_mut().zip(&mut peaks).enumerate() {
                    *term = prior
                        - 0.5 * (deviances[group / WIDTH].of_lane(group % WIDTH) + self.constants[group]);
                    *peak = peak.max(*term);
                    matters |= *term > *peak - NEGLIGIBLE;
                }
                priors.push(prior);
                nodes.push((at.exp(), terms));
                at += step;
            }
        }
        let normaliser = log_sum_exp(priors.iter().copied());
        nodes.iter_mut().flat_map(|(_, terms)| terms).for_each(|term| *term -= normaliser);
        let total = |group: usize| log_sum_exp(nodes.iter().map(|(_, terms)| terms[group]));
        Quadrature { totals: (0..groups).map(total).collect(), nodes }
    }

    fn of_events(&mut self, simulations: usize, rng: &mut Stream) -> Vec<f64> {
        self.find_modes();
        let (panel, quadrature) = (self.panel, self.over_volatility());
        let (mut latents, mut weights) = (Latents::zeros(panel), Vec::new());
        for _ in 0..simulations {
            for (group, value) in self.parameters.volatility.values_mut().iter_mut().enumerate() {
                *value = quadrature.draw_volatility(group, rng);
            }
            self.centre();
            self.parameters.process(panel).draw(true, &mut latents, rng);
            self.parameters.process(panel).condition(&self.seen, &self.centred, &mut latents, &mut self.room);
            let mut ratios = vec![0.0; panel.groups];
            write_log_ratios(&self.counts, &self.seen, latents.errors(), &mut ratios);
            weights.push(ratios);
        }
        let mut constants = vec![0.0; panel.groups];
        self.trials
            .iter()
            .for_each(|cell| constants[cell.at.0] += 0.5 * (TAU * self.seen.variance[cell.at]).ln());
        let correction =
            |group: usize| constants[group] + log_sum_exp(weights.iter().map(|ratios| ratios[group]));
        let count = (simulations as f64).ln();
        quadrature.totals.iter().enumerate().map(|(group, total)| total + correction(group) - count).collect()
    }

    /// Newton's method at a volatility of one, from the last draw's modes. They need only be near.
    fn find_modes(&mut self) {
        self.parameters.volatility.values_mut().fill(1.0);
        for _ in 0..50 {
            for (cell, &mode) in self.trials.iter_mut().zip(&self.modes) {
                cell.approximate_at(mode, &mut self.seen);
                self.residuals[cell.at] = self.seen.values[cell.at] - self.structure[cell.at];
            }
            let (mut means, mut farthest) = (Latents::zeros(self.panel), 0.0);
            self.parameters.process(self.panel).condition(
                &self.seen,
                &self.residuals,
                &mut means,
                &mut self.room,
            );
            for (cell, mode) in self.trials.iter().zip(&mut self.modes) {
                let step = cell.logit(&self.seen, means.errors()) - *mode;
                *mode += step.clamp(-1.0, 1.0);
                farthest = step.abs().max(farthest);
            }
            if farthest < 0.02 {
                break;
            }
        }
    }
}
