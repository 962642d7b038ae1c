//! Whether the chains have run long enough.

use super::record::Record;
use crate::diagnostics::Diagnoser;
use crate::statistics::mean;

/// How much longer the chains become, each time that they fall short.
const GROWTH: f64 = 1.15;

/// What a run must reach, and how far it may go to reach it.
#[derive(Clone, Debug)]
pub struct Precision {
    /// The largest Monte Carlo error of the overall effect's 95% limits, in its posterior sds.
    pub limit_error: f64,
    /// R-hat must be under this, for the overall effect and for the variables of these `components`.
    pub rhat: f64,
    pub components: Vec<String>,
    /// The draws in a chain after which each of the two is given up.
    pub most_for_limits: usize,
    pub most_for_rhat: usize,
    /// With an R-hat above this, the chains stop as they are.
    pub hopeless: f64,
    /// An sd whose R-hat is above the first is not waited for if its half chains' means differ by less than the second,
    /// as a share. They lie in modes that running on would not join, and that give the same interval.
    pub loose_rhat: f64,
    pub negligible: f64,
    pub normal_quantile: fn(f64) -> f64,
}

impl Precision {
    /// The draws that each chain should have next, as a multiple of `repeats`, or `None` if they are to stop.
    pub(crate) fn next_length(&self, chains: &[&Record], repeats: usize) -> Option<usize> {
        let next = ((GROWTH * chains[0].count as f64).ceil() as usize).next_multiple_of(25 * repeats);
        self.falls_short(chains).then_some(next)
    }

    fn hardly_disagree(&self, values: &[f64], draws: usize) -> bool {
        let halves = values.chunks_exact(draws).flat_map(|chain| chain.chunks_exact(draws / 2)).map(mean);
        let [least, most] =
            halves.fold([f64::INFINITY, 0.0], |[least, most], mean| [least.min(mean), most.max(mean)]);
        most < (1.0 + self.negligible) * least
    }

    fn falls_short(&self, chains: &[&Record]) -> bool {
        let (draws, variables) = (chains[0].count, &chains[0].variables);
        let diagnoser = Diagnoser::new(draws, chains.len(), self.normal_quantile);
        let series = |position: usize| -> Vec<f64> {
            chains
                .iter()
                .flat_map(|chain| chain.draws[position..].iter().step_by(variables.len()))
                .copied()
                .collect()
        };
        let is_watched =
            |&position: &usize| self.components.iter().any(|component| component == variables[position].0);
        // The last measure with individuals counted equally. It is the effect, or an untreated risk that gives it.
        let width = chains[0].totals[0].values.len() / draws;
        let effect: Vec<f64> = chains
            .iter()
            .flat_map(|chain| chain.totals[0].values[width - 2..].iter().step_by(width))
            .copied()
            .collect();
        let others = (0..variables.len()).filter(is_watched).filter_map(|position| {
            let (values, is_sd) = (series(position), variables[position].0.starts_with("tau"));
            Some(diagnoser.rhat(&values))
                .filter(|&rhat| !(is_sd && rhat > self.loose_rhat && self.hardly_disagree(&values, draws)))
        });
        // That of a variable that never moves is NaN, which `max` passes over.
        let rhat = others.fold(diagnoser.rhat(&effect), f64::max);
        let is_precise = || {
            diagnoser.quantile_errors(&effect, [0.025, 0.975]).iter().all(|error| *error <= self.limit_error)
        };
        rhat <= self.hopeless
            && (rhat >= self.rhat && draws < self.most_for_rhat
                || draws < self.most_for_limits && !is_precise())
    }
}
