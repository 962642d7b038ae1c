//! What R can ask for. Each task converts, calls `hdid_core`, and converts back.

use extendr_api::prelude::*;
use hdid_core::cells::Accumulator;
use hdid_core::diagnostics::Diagnoser;
use hdid_core::error::{require, Result};
use hdid_core::likelihood::Mean;
use hdid_core::model::{Model, VariancePrior};
use hdid_core::random::{fill_normals, stream, Purpose};
use hdid_core::simulation::{bias_in, Estimate, Sample, Study};
use hdid_core::statistics::{describe, sorted};
use hdid_core::tally::{tally_addresses, tally_codes, Rows};

use crate::fields::{doubles, integers, string_addresses, Fields};
use crate::guard::Object;
use crate::host::{normal_quantile, with_host};
use crate::problem;

pub fn fit(request: &Fields) -> Result<Object> {
    let data = problem::data(&request.list("data")?)?;
    let prior = problem::prior(&request.list("prior")?)?;
    let method = problem::method(&request.list("method")?)?;
    let settings = problem::fit_settings(&request.list("settings")?)?;
    let model = Model::new(&data, &prior, &method)?;

    let size = settings.length.draws * settings.chains * settings.variables.len();
    let (draws, summary) = Object::doubles_with(size, |draws| {
        with_host(request, |host| hdid_core::fit::fit(&model, &settings, draws, host))
    })?;
    // Set here, since setting them in R would copy the draws.
    for (name, value) in request.list("attributes")?.entries() {
        draws.with_attribute(name, Object::of_request(value))?;
    }
    Object::list(&[
        ("draws", draws),
        ("inclusion", Object::doubles(&summary.inclusion)?),
        ("groups", Object::doubles(&summary.groups)?),
        ("sampling_sd", Object::doubles(&summary.sampling_sd)?),
        ("collapsed", Object::flags(summary.collapsed)?),
    ])
}

/// Each field runs over the groups, and then over the kinds of mean.
pub fn independent_means(request: &Fields) -> Result<Object> {
    let [before, after] = problem::cells(&request.list("cells")?)?;
    let matched = request.find("matched").map(|value| problem::matched(&Fields::new(value)?)).transpose()?;
    let treatments = request.columns("treatment", before.len())?;
    let prior = VariancePrior::new([&before, &after], &treatments, &problem::prior(&request.list("prior")?)?);
    let means =
        hdid_core::likelihood::independent_means([&before, &after], matched.as_ref(), &prior)?.concat();
    let column = |field: fn(&Mean) -> f64| Object::doubles(&means.iter().map(field).collect::<Vec<_>>());
    Object::list(&[
        ("mean", column(|one| one.mean)?),
        ("n", column(|one| one.n)?),
        ("variance", column(|one| one.variance)?),
        ("df", column(|one| one.df)?),
        ("baseline", column(|one| one.baseline)?),
        ("change", column(|one| one.change)?),
    ])
}

/// For each chosen variable: the mean, the sd, the quantiles and, if asked for, R-hat and the bulk and tail ESS.
pub fn summarise(request: &Fields) -> Result<Object> {
    let (values, probabilities) = (request.doubles("values")?, request.doubles("probabilities")?);
    let (draws, chains) = (request.count("draws")?, request.count("chains")?);
    let diagnoser = request.flag("diagnose")?.then(|| Diagnoser::new(draws, chains, normal_quantile));
    let variables = request.positions("index")?;
    let rows = with_host(request, |host| {
        host.run(variables, 0, |variable, _| {
            let values = &values[variable * draws * chains..][..draws * chains];
            Ok(match &diagnoser {
                Some(diagnoser) => diagnoser.summarise(values, probabilities),
                None => describe(&sorted(values.iter().copied()), probabilities),
            })
        })
    })?;
    Object::doubles(&rows.concat())
}

pub fn cell_summaries(request: &Fields) -> Result<Object> {
    let (values, cell) = (request.get("values")?, integers(request.get("cell")?)?);
    require(values.len() == cell.len(), "Every value needs a cell.")?;
    let mut cells = vec![Accumulator::default(); request.count("cells")?];
    let push = |(value, &cell): (f64, &i32)| {
        if !value.is_nan() && !cell.is_na() {
            cells[cell as usize - 1].push(value);
        }
    };
    if values.is_real() {
        doubles(values)?.iter().copied().zip(cell).for_each(push);
    } else {
        let as_double = |&value: &i32| if value.is_na() { f64::NAN } else { f64::from(value) };
        integers(values)?.iter().map(as_double).zip(cell).for_each(push);
    }
    let column = |if_empty: f64, value: fn(&Accumulator) -> f64| {
        let values = cells.iter().map(|cell| if cell.cell().n > 0.0 { value(cell) } else { if_empty });
        Object::doubles(&values.collect::<Vec<_>>())
    };
    Object::list(&[
        ("n", column(0.0, |cell| cell.cell().n)?),
        ("mean", column(f64::NAN, |cell| cell.cell().mean)?),
        ("ss", column(f64::NAN, |cell| cell.cell().ss)?),
        ("min", column(f64::NAN, |cell| cell.min)?),
        ("max", column(f64::NAN, |cell| cell.max)?),
    ])
}

/// Both fields are empty if there are more than `most` values.
pub fn tally(request: &Fields) -> Result<Object> {
    let (values, most) = (request.get("values")?, request.count("most")?);
    let rows = Rows { cell: integers(request.get("cell")?)?, cells: request.count("cells")? };
    require(values.len() == rows.cell.len(), "Every value needs a cell.")?;
    let found = if values.is_string() {
        tally_addresses(string_addresses(values)?, rows, most)
    } else {
        tally_codes(integers(values)?, rows, most)
    }
    .unwrap_or_default();
    let first_rows: Vec<f64> = found.first_rows.iter().map(|&row| row as f64 + 1.0).collect();
    Object::list(&[
        ("first_rows", Object::doubles(&first_rows)?),
        ("counts", Object::doubles(&found.counts)?),
    ])
}

pub fn tau_scores(request: &Fields) -> Result<Object> {
    Object::doubles(
        &hdid_core::model::tau_scores(request.doubles("fitted")?, request.doubles("at")?).concat(),
    )
}

/// Standard normals from one replication's stream, for the designs that R simulates.
pub fn deviates(request: &Fields) -> Result<Object> {
    let purpose = if request.flag("completing")? { Purpose::Completing } else { Purpose::Simulating };
    let mut rng = stream(request.seed()?, purpose, request.count("replication")?);
    let mut values = vec![0.0; request.count("count")?];
    fill_normals(&mut values, &mut rng);
    Object::doubles(&values)
}

pub fn simulate(request: &Fields) -> Result<Object> {
    let design = problem::design(&request.list("spec")?)?;
    let mut groups = design.draw_groups(request.seed()?, request.count("replication")?);
    let mut outcomes: Vec<f64> =
        Vec::with_capacity(design.sizes.iter().map(|sizes| sizes.before + sizes.after).sum());
    design.draw_individuals(&mut groups, |_, drawn| outcomes.extend(drawn.before.iter().chain(&drawn.after)));
    let (treatment, x) =
        groups.x.as_slice()[design.sizes.len()..].split_at(design.sizes.len() * design.treatments());
    let [change, baseline] = groups.latent.each_ref().map(|values| values.as_slice());
    Object::list(&[
        ("x", Object::doubles(x)?),
        ("treatment", Object::doubles(treatment)?),
        ("baseline", Object::doubles(baseline)?),
        ("change", Object::doubles(change)?),
        ("y", Object::doubles(&outcomes)?),
    ])
}

pub fn study(request: &Fields) -> Result<Object> {
    let settings = request.list("settings")?;
    let study = Study {
        design: problem::design(&request.list("spec")?)?,
        methods: request.list("methods")?.lists()?.iter().map(problem::method).collect::<Result<_>>()?,
        prior: problem::prior(&request.list("prior")?)?,
        sampler: problem::sampler(&settings)?,
        length: problem::length(&settings)?,
        seed: settings.seed()?,
    };
    let replications = request.counts("replications")?;
    let fits: Vec<_> =
        with_host(request, |host| study.run(replications, host))?.into_iter().flatten().collect();
    let size = 4 * study.design.treatments() + 3 * study.design.covariates();
    let values = |fit: &Result<Estimate>| match fit {
        Ok(fit) => {
            let effects =
                (0..4).flat_map(|statistic| fit.effects.iter().map(move |effect| effect[statistic]));
            effects.chain(fit.inclusion.iter().copied()).collect()
        }
        Err(_) => vec![f64::NAN; size],
    };
    Object::list(&[
        ("values", Object::doubles(&fits.iter().flat_map(values).collect::<Vec<f64>>())?),
        (
            "failure",
            Object::texts(fits.iter().map(|fit| fit.as_ref().err().map_or("", |error| error.message())))?,
        ),
        ("collapsed", Object::flags(fits.iter().map(|fit| fit.as_ref().is_ok_and(|fit| fit.collapsed)))?),
    ])
}

pub fn bias(request: &Fields) -> Result<Object> {
    let design = problem::design(&request.list("spec")?)?;
    let method = problem::method(&request.list("method")?)?;
    let (seed, replications) = (request.seed()?, request.counts("replications")?);
    let biases = with_host(request, |host| {
        host.run(replications, 0, |replication, _| {
            let found = hdid_core::simulation::bias(&design, &method, seed, replication);
            Ok(found.unwrap_or_else(|| vec![f64::NAN; design.treatments()]))
        })
    })?;
    Object::doubles(&biases.concat())
}

pub fn sample_bias(request: &Fields) -> Result<Object> {
    let design = problem::design(&request.list("spec")?)?;
    let sample = Sample {
        x: request.numbers("x")?,
        latent: [request.numbers("change")?, request.numbers("baseline")?],
        errors: request.numbers("errors")?,
    };
    let found = bias_in(&sample, &design, &problem::method(&request.list("method")?)?);
    Object::doubles(&found.unwrap_or_else(|| vec![f64::NAN; design.treatments()]))
}
