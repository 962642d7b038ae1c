//! What a chain holds, and how it tries an update that events must accept or reject.

use std::collections::BTreeMap;

use super::clusters::ClusterSampler;
use super::cohorts::CohortSampler;
use super::effects::EffectSampler;
use super::scale_sampler::ScaleSampler;
use super::stride::Stride;
use super::translation::Translation;
use crate::error::Result;
use crate::panel::covariates::exposure::Exposure;
use crate::panel::covariates::selection::Selection;
use crate::panel::data::grid::Grid;
use crate::panel::data::observations::Observations;
use crate::panel::data::problem::Panel;
use crate::panel::kalman::jumps::Places;
use crate::panel::model::binomial::Binomial;
use crate::panel::model::columns::Columns;
use crate::panel::model::latents::Latents;
use crate::panel::model::paths::PathName;
use crate::panel::model::shared_gains::SharedGains;
use crate::panel::model::shocks::Room;
use crate::panel::model::state::{Parameters, State};
use crate::panel::model::variances::Variances;
use crate::pool::Signal;
use crate::random::QuickStream;

/// The updates that a binomial outcome must accept or reject. Each but the last has a stride of its own.
#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
pub(super) enum Move {
    Scales,
    Coefficients,
    Effects,
    Path(PathName),
    Shifts,
    Drift,
    /// Of indicators, whose coefficients must be drawn afresh.
    Switch,
}

pub struct Chain<'a> {
    pub panel: &'a Panel,
    pub columns: &'a Columns,
    pub state: State,
    pub seen: Observations,
    pub variances: Option<Variances<'a>>,
    pub exposure: Option<Exposure>,
    /// The structure, what it leaves of the data, and that less the shocks' mean. Between iterations only the first is
    /// current.
    pub structure: Grid,
    pub(super) residuals: Grid,
    pub(super) centred: Grid,
    pub(super) binomial: Option<Binomial>,
    strides: BTreeMap<Move, Stride>,
    pub(super) group_strides: Vec<Stride>,
    pub(super) warming: bool,
    pub(super) shared_gains: Option<SharedGains>,
    pub(super) scale_sampler: ScaleSampler,
    pub(super) effect_sampler: Option<EffectSampler>,
    pub(super) cohort_sampler: Option<CohortSampler<'a>>,
    pub(super) cluster_sampler: Option<ClusterSampler<'a>>,
    pub(super) translation: Translation,
    /// A draw from the prior, and the residuals that it would give.
    pub(super) spare: Latents,
    pub(super) simulated: Grid,
    pub(super) room: Room,
    /// For each block, where its jumps may be under the present volatilities and under those proposed.
    pub(super) places: [Vec<Places>; 2],
    pub(super) rng: QuickStream,
    /// That of the threads that are running it.
    pub signal: Signal,
}

impl<'a> Chain<'a> {
    /// At a dispersed start, from which `approach` must bring it before it iterates.
    pub fn new(panel: &'a Panel, columns: &'a Columns, mut rng: QuickStream) -> Self {
        let parameters = Parameters::dispersed(panel, columns, &mut rng);
        let selection = Selection::new(&panel.rules, &panel.column_term, &panel.prior.coefficients, &mut rng);
        let mut seen = Observations::new(panel);
        Self {
            panel,
            columns,
            binomial: Binomial::new(panel, &mut seen),
            variances: Variances::new(panel, &mut seen),
            shared_gains: SharedGains::new(panel, &seen),
            effect_sampler: EffectSampler::new(panel),
            cohort_sampler: CohortSampler::new(panel, columns),
            cluster_sampler: columns.clusters.as_ref().map(|clusters| ClusterSampler::new(panel, clusters)),
            translation: Translation::new(panel),
            scale_sampler: ScaleSampler::new(&parameters.coordinates),
            state: State { parameters, selection, latents: Latents::zeros(panel) },
            exposure: panel.exposure.as_ref().map(|data| Exposure::new(panel, data, &mut rng)),
            structure: seen.values.clone(),
            residuals: seen.values.clone(),
            centred: seen.values.clone(),
            simulated: seen.values.clone(),
            seen,
            strides: BTreeMap::new(),
            group_strides: vec![Stride::LONGEST; panel.groups],
            warming: false,
            spare: Latents::zeros(panel),
            room: Room::new(panel),
            rng,
            places: std::array::from_fn(|_| Places::of_blocks(panel)),
            signal: Signal::default(),
        }
    }

    /// The shocks with their mean, but no sampling error that passes, and no deviation from the effect.
    pub fn write_shocks(&self, out: &mut Grid) {
        let State { parameters, latents, .. } = &self.state;
        parameters.process(self.panel).write_shocks(&self.seen, latents, out);
        latents.jumps.iter().for_each(|jump| jump.add(jump.mean, out));
        parameters.add_skew(1.0, out);
        parameters.add_shifts(self.columns, 1.0, out);
        parameters.add_drift(self.columns, 1.0, out);
    }

    pub(super) fn refresh(&mut self) {
        self.refresh_structure();
        self.refresh_residuals();
        self.centre();
    }

    pub(super) fn refresh_structure(&mut self) {
        self.state.parameters.refresh_drift(self.columns);
        self.state.parameters.write_structure(self.columns, &mut self.structure);
    }

    pub(super) fn refresh_residuals(&mut self) {
        let cells = self.seen.values.lanes.iter().zip(&self.structure.lanes);
        self.residuals
            .lanes
            .iter_mut()
            .zip(cells)
            .for_each(|(out, (&value, &structure))| *out = value - structure);
    }

    pub(super) fn centre(&mut self) {
        let State { parameters, latents, .. } = &self.state;
        parameters.write_centred(self.columns, (&self.residuals, &latents.jumps), &mut self.centred);
    }

    /// Makes an `update` that is reversible under normal observations, which is given its stride. For a binomial
    /// outcome it is only a proposal.
    pub(super) fn attempt(
        &mut self,
        kind: Move,
        update: impl FnOnce(&mut Self, f64) -> Result<()>,
    ) -> Result<()> {
        self.signal.check()?;
        let Some(mut binomial) = self.binomial.take() else { return update(self, 1.0) };
        let before = self.state.clone();
        let tuned = (kind != Move::Switch).then(|| *self.strides.get(&kind).unwrap_or(&Stride::LONGEST));
        let stride = tuned.map_or(1.0, |tuned| tuned.draw(&mut self.rng));
        update(self, stride)?;
        let accepted = binomial.accepts(&self.seen, self.state.latents.errors(), &mut self.rng);
        if !accepted {
            self.state = before;
        }
        if let Some(tuned) = tuned.filter(|_| self.warming) {
            self.strides.entry(kind).or_insert(tuned).adapt(accepted);
        }
        self.binomial = Some(binomial);
        Ok(())
    }
}
