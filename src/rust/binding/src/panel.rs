//! What R can ask of a panel.

use hdid_core::error::Result;
use hdid_core::family::Family;
use hdid_core::panel::{
    self, Cohort, Comparison, Difference, DifferencePrior, ExposureData, Nesting, Outcome, Panel, Pools,
    Posterior, Precision, Prior, Replicator, Scoring, Settings, Table,
};

use crate::fields::{texts, unexpected, Fields};
use crate::guard::Object;
use crate::host::{normal_quantile, with_host};
use crate::problem::{coefficient_prior, events, family, length, rules};

fn flags(fields: &Fields, name: &str) -> Result<Vec<bool>> {
    Ok(fields.numbers(name)?.into_iter().map(|flag| flag != 0.0).collect())
}

/// R's indices, counted from zero, in which its zero stands for none.
fn optional_positions(fields: &Fields, name: &str) -> Result<Vec<Option<usize>>> {
    Ok(fields.counts(name)?.into_iter().map(|index| index.checked_sub(1)).collect())
}

fn pair(fields: &Fields, name: &str) -> Result<[f64; 2]> {
    fields.numbers(name)?.try_into().map_err(|_| unexpected(name))
}

fn outcome(fields: &Fields) -> Result<Outcome> {
    Ok(match family(fields)? {
        family @ (Family::Binomial | Family::Poisson) => {
            Outcome::Events { family, events: events(&fields.list("events")?)? }
        }
        Family::Gaussian => {
            let sampling = fields.list("sampling")?;
            let pools = Pools {
                of_cell: optional_positions(&sampling, "pool")?,
                df: sampling.numbers("df")?,
                squares: sampling.numbers("squares")?,
            };
            Outcome::Gaussian {
                pools,
                known: sampling.numbers("known")?,
                relative: sampling.flag("relative")?,
            }
        }
    })
}

fn exposure(fields: &Fields) -> Result<ExposureData> {
    let response = fields.numbers("response")?;
    Ok(ExposureData {
        probit: fields.flag("probit")?,
        columns: fields.columns("x", response.len())?,
        rules: rules(&fields.list("rules")?)?,
        response,
    })
}

fn differences(fields: &Fields) -> Result<[DifferencePrior; Difference::COUNT]> {
    let pairs = fields.numbers("chance")?.into_iter().zip(fields.numbers("unit")?);
    let priors: Vec<DifferencePrior> = pairs.map(|(chance, unit)| DifferencePrior { chance, unit }).collect();
    priors.try_into().map_err(|_| unexpected("differences"))
}

fn cohorts(fields: &Fields, periods: usize) -> Result<Vec<Cohort>> {
    let each = fields
        .counts("before")?
        .into_iter()
        .zip(fields.numbers("dose")?)
        .zip(fields.columns("noise_sd", periods)?);
    let cohort = |(((before, dose), noise_sd), least_shared)| Cohort { before, dose, noise_sd, least_shared };
    Ok(each.zip(fields.numbers("least_shared")?).map(cohort).collect())
}

fn nesting(fields: &Fields) -> Result<Nesting> {
    Ok(Nesting {
        count: fields.count("count")?,
        of_group: fields.positions("of_group")?,
        chosen_size: fields.find("chosen_size").map(|_| fields.number("chosen_size")).transpose()?,
    })
}

fn prior(fields: &Fields) -> Result<Prior> {
    let [first_period, period_step] = pair(fields, "period")?;
    Ok(Prior {
        coefficients: coefficient_prior(fields, "diffuse")?,
        step: fields.number("step")?,
        course: fields.number("course")?,
        slope: fields.number("slope")?,
        least_df: fields.number("least_df")?,
        movement: fields.number("movement")?,
        level: fields.number("level")?,
        spread: fields.numbers("spread")?,
        least_sd: fields.number("least_sd")?,
        jumps: fields.flag("jumps")?,
        slopes_within: fields.flag("slopes_within")?,
        effect_within: fields.flag("effect_within")?,
        differences: differences(&fields.list("differences")?)?,
        first_period,
        period_step,
        effect: pair(fields, "effect")?,
    })
}

fn problem(request: &Fields) -> Result<Panel> {
    let fields = &request.list("problem")?;
    let (groups, n, gaps) = (fields.count("groups")?, fields.numbers("n")?, fields.numbers("gaps")?);
    Ok(Panel {
        groups,
        cohorts: cohorts(&fields.list("cohorts")?, gaps.len())?,
        cohort_of_group: optional_positions(&fields.list("cohorts")?, "of_group")?,
        nesting: fields.find("nesting").map(|value| nesting(&Fields::new(value)?)).transpose()?,
        gaps,
        times: fields.numbers("times")?,
        outcome: outcome(fields)?,
        mean: fields.numbers("mean")?,
        offset: fields.numbers("offset")?,
        weights: fields.numbers("weights")?,
        lasting: fields.numbers("lasting")?,
        fitted: flags(fields, "fitted")?,
        effects: fields.count("effects")?,
        effect_of_cell: optional_positions(fields, "effect")?,
        dose: fields.numbers("dose")?,
        fixed: fields.columns("fixed", groups)?,
        varying: fields.columns("varying", n.len())?,
        column_term: fields.positions("column_term")?,
        rules: rules(&fields.list("rules")?)?,
        exposure: fields.find("exposure").map(|value| exposure(&Fields::new(value)?)).transpose()?,
        prior: prior(&fields.list("prior")?)?,
        n,
    })
}

fn table(fields: &Fields) -> Result<Table> {
    Ok(Table {
        row_of_cell: optional_positions(fields, "row")?,
        rows: fields.count("rows")?,
        interval: fields.count("interval")?,
        enough: fields.count("enough")?,
    })
}

fn precision(fields: &Fields) -> Result<Precision> {
    Ok(Precision {
        most_for_limits: fields.count("most_for_limits")?,
        most_for_rhat: fields.count("most_for_rhat")?,
        limit_error: fields.number("limit_error")?,
        rhat: fields.number("rhat")?,
        loose_rhat: fields.number("loose_rhat")?,
        negligible: fields.number("negligible")?,
        hopeless: fields.number("hopeless")?,
        components: texts(fields.get("components")?).map(str::to_owned).collect(),
        normal_quantile,
    })
}

fn joined(pieces: &[Vec<f64>]) -> Result<Object> {
    let filled = Object::doubles_with(pieces.iter().map(Vec::len).sum(), |memory| {
        let mut start = 0;
        for piece in pieces {
            memory[start..].iter_mut().zip(piece).for_each(|(slot, &value)| _ = slot.write(value));
            start += piece.len();
        }
        Ok(())
    });
    filled.map(|(object, ())| object)
}

fn named<'a>(entries: impl Iterator<Item = (&'a str, Result<Object>)>) -> Result<Object> {
    Object::list(&entries.map(|(name, value)| Ok((name, value?))).collect::<Result<Vec<_>>>()?)
}

fn job(request: &Fields) -> Result<(Panel, Settings)> {
    let (problem, settings, tables) = (problem(request)?, request.list("settings")?, request.list("tables")?);
    let settings = Settings {
        chains: settings.count("chains")?,
        length: length(&settings)?,
        repeats: settings.find("repeats").map_or(Ok(1), |_| settings.count("repeats"))?,
        precision: settings.find("precision").map(|value| precision(&Fields::new(value)?)).transpose()?,
        seed: settings.seed()?,
        tables: tables.lists()?.iter().map(table).collect::<Result<_>>()?,
    };
    Ok((problem, settings))
}

pub fn fit(request: &Fields) -> Result<Object> {
    let (problem, settings) = job(request)?;
    answer(&with_host(request, |host| panel::fit(&problem, &settings, host))?, &settings)
}

pub fn fits(request: &Fields) -> Result<Object> {
    let jobs = request.list("requests")?.lists()?.iter().map(job).collect::<Result<Vec<_>>>()?;
    let found = with_host(request, |host| panel::fit_each(&jobs, host))?;
    named(found.iter().zip(&jobs).map(|(found, (_, settings))| ("", answer(found, settings))))
}

/// For each measure and average in turn, a matrix of a table's totals with a row for each draw.
fn totals(pieces: &[Vec<f64>], (parts, rows): (usize, usize)) -> Result<Object> {
    let draws = || pieces.iter().flat_map(|piece| piece.chunks_exact((parts * rows).max(1)));
    let (count, mut matrices) = (draws().count(), Vec::new());
    for part in 0..parts {
        let filled = Object::doubles_with(count * rows, |memory| {
            for (draw, values) in draws().enumerate() {
                let values = values[part * rows..][..rows].iter().enumerate();
                values.for_each(|(row, &value)| _ = memory[row * count + draw].write(value));
            }
            Ok(())
        });
        matrices.push(("", filled?.0));
    }
    Object::list(&matrices)
}

fn answer(found: &Posterior, settings: &Settings) -> Result<Object> {
    let indices: Vec<f64> =
        found.variables.iter().map(|(_, index)| index.map_or(f64::NAN, |index| index as f64 + 1.0)).collect();
    let tables = found.totals.iter().zip(&settings.tables);
    let totals = tables.map(|(pieces, table)| ("", totals(pieces, (2 * found.measures.len(), table.rows))));
    Object::list(&[
        ("component", Object::texts(found.variables.iter().map(|(component, _)| *component))?),
        ("index", Object::doubles(&indices)?),
        ("count", Object::doubles(&[found.count as f64])?),
        (
            "intervals",
            Object::doubles(&found.intervals.iter().map(|&interval| interval as f64).collect::<Vec<f64>>())?,
        ),
        ("draws", joined(&found.draws)?),
        ("parameters", joined(&found.parameters)?),
        ("measures", Object::texts(found.measures.iter().copied())?),
        ("totals", named(totals)?),
        (
            "means",
            named(found.moments.iter().map(|(name, moments)| (*name, Object::doubles(&moments.means))))?,
        ),
        ("sds", named(found.moments.iter().map(|(name, moments)| (*name, Object::doubles(&moments.sds()))))?),
    ])
}

fn replicator<'a>(request: &'a Fields, panel: &'a Panel) -> Result<Replicator<'a>> {
    Ok(Replicator {
        panel,
        parameters: request.doubles("parameters")?,
        levels: request.doubles("levels")?,
        noise: request.doubles("noise")?,
        treated: request.find("treated").is_some() && request.flag("treated")?,
        seed: request.seed()?,
    })
}

pub fn replicates(request: &Fields) -> Result<Object> {
    let (problem, count) = (problem(request)?, request.count("count")?);
    Object::doubles(&with_host(request, |host| replicator(request, &problem)?.panels(count, host))?)
}

pub fn log_likelihoods(request: &Fields) -> Result<Object> {
    let scoring = Scoring {
        panel: &problem(request)?,
        parameters: request.doubles("parameters")?,
        scored: flags(request, "scored")?,
        simulations: request.count("simulations")?,
        seed: request.seed()?,
    };
    Object::doubles(&with_host(request, |host| scoring.log_likelihoods(host))?)
}

pub fn contrasts(request: &Fields) -> Result<Object> {
    let (problem, fields) = (problem(request)?, &request.list("comparison")?);
    let comparison = Comparison {
        onset: optional_positions(fields, "onset")?,
        base: optional_positions(fields, "base")?,
        control_weights: fields.numbers("control_weight")?,
        untreated: flags(fields, "untreated")?,
        row_of_cell: optional_positions(fields, "row")?,
        rows: fields.count("rows")?,
        weights: fields.numbers("weight")?,
    };
    let (observed, count) = (request.doubles("observed")?, request.count("count")?);
    let replicator = replicator(request, &problem)?;
    let found = with_host(request, |host| panel::contrast(&comparison, observed, &replicator, count, host))?;
    Object::list(&[
        ("cells", Object::doubles(&found.cells)?),
        ("weights", Object::doubles(&found.weights)?),
        ("observed", Object::doubles(&found.observed)?),
        ("replicated", Object::doubles(&found.replicated)?),
    ])
}

pub fn risks(request: &Fields) -> Result<Object> {
    let (events, trials) = (request.doubles("events")?, request.doubles("trials")?);
    Object::doubles(&panel::draw_risks(
        family(request)?,
        events,
        trials,
        request.count("count")?,
        request.seed()?,
    )?)
}
