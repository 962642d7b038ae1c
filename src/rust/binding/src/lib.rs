//! The functions that R calls. They convert, call `hdid_core`, and convert back.

mod fields;
mod host;
mod problem;

use extendr_api::prelude::*;
use hdid_core::cells::Accumulator;
use hdid_core::diagnostics::Diagnoser;
use hdid_core::error::{require, Result};
use hdid_core::model::Model;
use hdid_core::sampler::draw_size;
use hdid_core::simulation::{Estimate, Study};
use hdid_core::statistics::{describe, sorted};

use fields::{doubles, integers};
use host::{answer, normal_quantile, with_host};

#[extendr]
fn fit(request: Robj) -> Robj {
    answer(request, |request| {
        let data = problem::data(&request.list("data")?)?;
        let prior = problem::prior(&request.list("prior")?)?;
        let method = problem::method(&request.list("method")?)?;
        let settings = problem::fit_settings(&request.list("settings")?)?;
        let model = Model::new(&data, &prior, &method)?;

        // Not filled first, so that the chains' own threads are the ones to touch its pages.
        let size = settings.length.draws * settings.chains * draw_size(&model);
        let mut draws = Robj::alloc_vector(Robj::from(0.0).sexptype(), size);
        let values = draws.as_real_slice_mut().expect("a vector of doubles was allocated");
        let summary = with_host(request, |host| hdid_core::fit::fit(&model, &settings, values, host))?;
        // Set here, since setting them in R would copy the draws.
        for (name, value) in request.list("attributes")?.entries() {
            draws.set_attrib(name, value).map_err(fields::unexpected)?;
        }
        Ok(list!(
            draws = draws,
            inclusion = summary.inclusion,
            groups = summary.groups,
            noise_sd = summary.noise_sd,
            collapsed = summary.collapsed.to_vec()
        ))
    })
}

/// For each chosen variable: the mean, the sd, the quantiles and, if asked for, R-hat and the bulk and tail ESS.
#[extendr]
fn summarise(request: Robj) -> Robj {
    answer(request, |request| {
        let (values, probabilities) = (request.doubles("values")?, request.doubles("probabilities")?);
        let (draws, chains) = (request.count("draws")?, request.count("chains")?);
        let diagnoser = request.flag("diagnose")?.then(|| Diagnoser::new(draws, chains, normal_quantile));
        let variables = request.positions("index")?;
        let rows = with_host(request, |host| {
            host.run(variables, 0, |variable, _| {
                let values = &values[variable * draws * chains..][..draws * chains];
                Ok(match diagnoser.as_ref().map(|diagnoser| diagnoser.diagnose(values)) {
                    Some((found, sorted)) => {
                        [describe(&sorted, probabilities), vec![found.rhat, found.ess_bulk, found.ess_tail]]
                            .concat()
                    }
                    None => describe(&sorted(values.iter().copied()), probabilities),
                })
            })
        })?;
        Ok(rows.concat())
    })
}

#[extendr]
fn cell_summaries(request: Robj) -> Robj {
    answer(request, |request| {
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
        let column = |value: fn(&Accumulator) -> f64| -> Vec<f64> {
            cells.iter().map(|cell| if cell.cell().n > 0.0 { value(cell) } else { f64::NAN }).collect()
        };
        Ok(list!(
            n = cells.iter().map(|cell| cell.cell().n).collect::<Vec<_>>(),
            mean = column(|cell| cell.cell().mean),
            ss = column(|cell| cell.cell().ss),
            min = column(|cell| cell.min),
            max = column(|cell| cell.max)
        ))
    })
}

#[extendr]
fn simulate(request: Robj) -> Robj {
    answer(request, |request| {
        let design = problem::design(&request.list("spec")?)?;
        let mut groups = design.draw_groups(request.seed()?, request.count("replication")?);
        let mut outcomes: Vec<f64> =
            Vec::with_capacity(design.sizes.iter().map(|sizes| sizes.before + sizes.after).sum());
        design.draw_individuals(&mut groups, |_, drawn| {
            outcomes.extend(drawn.before.iter().chain(&drawn.after))
        });
        let (treatment, x) =
            groups.x.as_slice()[design.sizes.len()..].split_at(design.sizes.len() * design.treatments());
        let [change, baseline] = groups.truth.each_ref().map(|values| values.as_slice());
        Ok(list!(x = x, treatment = treatment, baseline = baseline, change = change, y = outcomes))
    })
}

#[extendr]
fn study(request: Robj) -> Robj {
    answer(request, |request| {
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
        Ok(list!(
            values = fits.iter().flat_map(values).collect::<Vec<f64>>(),
            failure = fits
                .iter()
                .map(|fit| fit.as_ref().err().map_or("", |error| error.message()))
                .collect::<Vec<_>>(),
            collapsed =
                fits.iter().map(|fit| fit.as_ref().is_ok_and(|fit| fit.collapsed)).collect::<Vec<_>>()
        ))
    })
}

#[extendr]
fn bias(request: Robj) -> Robj {
    answer(request, |request| {
        let design = problem::design(&request.list("spec")?)?;
        let method = problem::method(&request.list("method")?)?;
        let (seed, replications) = (request.seed()?, request.counts("replications")?);
        let biases = with_host(request, |host| {
            host.run(replications, 0, |replication, _| {
                let found = hdid_core::simulation::bias(&design, &method, seed, replication);
                Ok(found.unwrap_or_else(|| vec![f64::NAN; design.treatments()]))
            })
        })?;
        Ok(biases.concat())
    })
}

extendr_module! {
    mod hdid;
    fn fit;
    fn summarise;
    fn cell_summaries;
    fn simulate;
    fn study;
    fn bias;
}
