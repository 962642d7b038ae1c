//! R's lists as the core's types.

use hdid_core::cells::{Cell, Pairs};
use hdid_core::error::Result;
use hdid_core::fit::Settings;
use hdid_core::model::{Data, Family, Matched, Method, Prior, Role, Rule};
use hdid_core::sampler::{Length, Sampler};
use hdid_core::simulation::{Design, Sizes};

use crate::fields::{unexpected, Fields};

/// The rows of a table with these columns.
fn rows<const N: usize>(table: &Fields, names: [&str; N]) -> Result<impl Iterator<Item = [f64; N]>> {
    let columns = names.iter().map(|name| table.numbers(name)).collect::<Result<Vec<_>>>()?;
    if columns.iter().any(|column| column.len() != columns[0].len()) {
        return Err(unexpected(format!("{names:?} differ in length")));
    }
    Ok((0..columns[0].len()).map(move |row| std::array::from_fn(|column| columns[column][row])))
}

fn cells(parent: &Fields, name: &str) -> Result<Vec<Cell>> {
    Ok(rows(&parent.list(name)?, ["n", "mean", "ss"])?.map(|[n, mean, ss]| Cell { n, mean, ss }).collect())
}

fn matched(fields: &Fields) -> Result<Matched> {
    let names = ["n", "mean_before", "mean_change", "ss_before", "ss_change", "cross"];
    let pairs = rows(&fields.list("pairs")?, names)?
        .map(|[n, mean_before, mean_change, ss_before, ss_change, cross]| Pairs {
            n,
            mean_before,
            mean_change,
            ss_before,
            ss_change,
            cross,
        })
        .collect();
    Ok(Matched {
        before_only: cells(fields, "before_only")?,
        after_only: cells(fields, "after_only")?,
        pairs,
    })
}

fn family(fields: &Fields) -> Result<Family> {
    Ok(if fields.flag("binomial")? { Family::Binomial } else { Family::Gaussian })
}

pub fn data(fields: &Fields) -> Result<Data> {
    let before = cells(fields, "before")?;
    let groups = before.len();
    let columns = |name: &str| Ok(fields.numbers(name)?.chunks(groups).map(<[f64]>::to_vec).collect());
    Ok(Data {
        family: family(fields)?,
        before,
        after: cells(fields, "after")?,
        matched: fields.find("matched").map(|value| matched(&Fields::new(value)?)).transpose()?,
        offset: fields.find("offset").map(|_| fields.numbers("offset")).transpose()?,
        treatments: columns("treatment")?,
        covariates: columns("x")?,
        column_term: fields.positions("column_term")?,
    })
}

pub fn prior(fields: &Fields) -> Result<Prior> {
    let variance_scale =
        || fields.numbers("variance_scale")?.try_into().map_err(|_| unexpected("variance_scale"));
    Ok(Prior {
        standardise: fields.flag("standardise")?,
        spike: fields.number("spike")?,
        slab: fields.number("slab")?,
        slab_freedom: fields.number("df")?,
        diffuse: fields.number("diffuse_sd")?,
        proper: fields.flag("proper")?,
        variance_scale: fields.find("variance_scale").map(|_| variance_scale()).transpose()?,
        effects: rows(fields, ["effect_mean", "effect_sd"])?
            .map(|effect| (!effect[1].is_nan()).then_some(effect))
            .collect(),
    })
}

fn rules(table: &Fields) -> Result<Vec<Rule>> {
    let rule = |[present, selected, if_out, if_in]: [f64; 4]| Rule {
        role: match (present != 0.0, selected != 0.0) {
            (false, _) => Role::Absent,
            (true, false) => Role::Always,
            (true, true) => Role::Selected,
        },
        probability: [if_out, if_in],
    };
    Ok(rows(table, ["present", "selected", "if_out", "if_in"])?.map(rule).collect())
}

pub fn method(fields: &Fields) -> Result<Method> {
    Ok(Method {
        exposure: fields.find("exposure").map(|value| rules(&Fields::new(value)?)).transpose()?,
        change: rules(&fields.list("change")?)?,
        baseline: rules(&fields.list("baseline")?)?,
        shared: fields.flag("shared")?,
        baseline_treatment: fields.flag("baseline_treatment")?,
    })
}

pub fn sampler(settings: &Fields) -> Result<Sampler> {
    match settings.text("sampler")? {
        "collapsed" => Ok(Sampler::Collapsed),
        "gibbs" => Ok(Sampler::Gibbs),
        other => Err(unexpected(other)),
    }
}

pub fn length(settings: &Fields) -> Result<Length> {
    Ok(Length {
        warmup: settings.count("warmup")?,
        draws: settings.count("draws")?,
        thin: settings.count("thin")?,
    })
}

pub fn fit_settings(settings: &Fields) -> Result<Settings> {
    Ok(Settings {
        sampler: sampler(settings)?,
        chains: settings.count("chains")?,
        length: length(settings)?,
        seed: settings.seed()?,
        group_probabilities: settings.numbers("group_probabilities")?,
    })
}

pub fn design(spec: &Fields) -> Result<Design> {
    let coefficients = |names: [&str; 3]| -> Result<Vec<f64>> {
        Ok(names.iter().map(|name| spec.numbers(name)).collect::<Result<Vec<_>>>()?.concat())
    };
    let sizes =
        rows(spec, ["size_before", "size_after", "size_both"])?.map(|sizes| sizes.map(|size| size as usize));
    Ok(Design {
        family: family(spec)?,
        sizes: sizes.map(|[before, after, both]| Sizes { before, after, both }).collect(),
        covariate_root: spec.numbers("covariate_root")?,
        treatment_root: spec.numbers("treatment_root")?,
        exposure: spec.numbers("exposure")?,
        binary: spec.numbers("binary")?.iter().map(|&flag| flag != 0.0).collect(),
        coefficients: [
            coefficients(["change_intercept", "effect", "change"])?,
            coefficients(["baseline_intercept", "baseline_effect", "baseline"])?,
        ],
        taus: [spec.number("tau_change")?, spec.number("tau_baseline")?],
        sigma: spec.number("sigma")?,
        correlation: spec.number("correlation")?,
    })
}
