//! R's lists as the core's types.

use hdid_core::cells::{Cell, Pairs};
use hdid_core::error::Result;
use hdid_core::family::{Events, Family};
use hdid_core::fit::Settings;
use hdid_core::model::{
    CoefficientPrior, Data, Matched, Method, Modifier, Prior, Role, Rule, Variances, BASELINE, CHANGE,
};
use hdid_core::sampler::{Equation, Length, Sampler, Variable};
use hdid_core::simulation::{Design, Sizes};

use crate::fields::{texts, unexpected, Fields};

/// The rows of a table with these columns.
fn rows<const N: usize>(table: &Fields, names: [&str; N]) -> Result<impl Iterator<Item = [f64; N]>> {
    let columns = names.iter().map(|name| table.numbers(name)).collect::<Result<Vec<_>>>()?;
    if columns.iter().any(|column| column.len() != columns[0].len()) {
        return Err(unexpected(format!("{names:?} differ in length")));
    }
    Ok((0..columns[0].len()).map(move |row| std::array::from_fn(|column| columns[column][row])))
}

/// The two columns of a table of groups by periods.
pub fn cells(table: &Fields) -> Result<[Vec<Cell>; 2]> {
    let mut before: Vec<Cell> =
        rows(table, ["n", "mean", "ss"])?.map(|[n, mean, ss]| Cell { n, mean, ss }).collect();
    let after = before.split_off(before.len() / 2);
    Ok([before, after])
}

pub fn matched(fields: &Fields) -> Result<Matched> {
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
    let [before_only, after_only] = cells(&fields.list("single")?)?;
    Ok(Matched { before_only, after_only, pairs })
}

pub fn family(fields: &Fields) -> Result<Family> {
    let name = fields.text("family")?;
    Family::named(name).ok_or_else(|| unexpected(name))
}

pub fn events(fields: &Fields) -> Result<Events> {
    Ok(Events {
        trials: rows(fields, ["n", "mean"])?.map(|[n, mean]| Cell { n, mean, ss: 0.0 }).collect(),
        offsets: fields.numbers("offset")?,
        mix: fields.numbers("mix")?,
    })
}

pub fn data(fields: &Fields) -> Result<Data> {
    let [before, after] = cells(&fields.list("cells")?)?;
    let groups = before.len();
    let columns = |name: &str| fields.columns(name, groups);
    let modifiers = fields.positions("modifier_columns")?.into_iter().zip(columns("modifier_values")?);
    Ok(Data {
        family: family(fields)?,
        before,
        after,
        matched: fields.find("matched").map(|value| matched(&Fields::new(value)?)).transpose()?,
        unknown_sd: fields.find("unknown_sd").is_some(),
        events: fields.find("events").map(|value| events(&Fields::new(value)?)).transpose()?,
        weights: fields.numbers("weights")?,
        offset: fields.find("offset").map(|_| fields.numbers("offset")).transpose()?,
        treatments: columns("treatment")?,
        covariates: columns("x")?,
        column_term: fields.positions("column_term")?,
        errors: fields.count("errors")?,
        modifiers: modifiers.map(|(column, values)| Modifier { column, values }).collect(),
    })
}

/// `diffuse` names the field with that sd.
pub fn coefficient_prior(fields: &Fields, diffuse: &str) -> Result<CoefficientPrior> {
    Ok(CoefficientPrior {
        spike: fields.number("spike")?,
        slab: fields.number("slab")?,
        slab_df: fields.number("df")?,
        diffuse: fields.number(diffuse)?,
    })
}

pub fn prior(fields: &Fields) -> Result<Prior> {
    let variance_scale =
        || fields.numbers("variance_scale")?.try_into().map_err(|_| unexpected("variance_scale"));
    Ok(Prior {
        standardise: fields.flag("standardise")?,
        coefficients: coefficient_prior(fields, "diffuse_sd")?,
        proper: fields.flag("proper")?,
        variances: match fields.text("variances")? {
            "pooled" => Variances::Pooled,
            "group" => Variances::Group,
            other => return Err(unexpected(other)),
        },
        tau_spread: fields.number("tau_spread")?,
        variance_scale: fields.find("variance_scale").map(|_| variance_scale()).transpose()?,
        effects: rows(fields, ["effect_mean", "effect_sd"])?
            .map(|effect| (!effect[1].is_nan()).then_some(effect))
            .collect(),
    })
}

pub fn rules(table: &Fields) -> Result<Vec<Rule>> {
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

/// From the table that `R/fit-parameters.R` makes.
fn variables(table: &Fields) -> Result<Vec<Variable>> {
    let components = texts(table.get("source")?);
    let places = table.positions("index")?.into_iter().zip(table.positions("treatment")?);
    let variable = |(component, (index, treatment))| {
        Ok(match component {
            "effect" | "change" => Variable::Coefficient(Equation::Outcome(CHANGE), index),
            "baseline" => Variable::Coefficient(Equation::Outcome(BASELINE), index),
            "exposure" => Variable::Coefficient(Equation::Exposure(treatment), index),
            "mean_difference" => Variable::MeanDifference(index),
            "tau" => Variable::Tau(index),
            "tau_noise" => Variable::TauNoise,
            "tau_slope" => Variable::TauSlope(index),
            "effect_mean" => Variable::EffectMean(index),
            "effect_sd" => Variable::EffectSd(index),
            "in_change" => Variable::Included(CHANGE, index),
            "in_baseline" => Variable::Included(BASELINE, index),
            "in_exposure" => Variable::InExposure(index),
            other => return Err(unexpected(other)),
        })
    };
    components.zip(places).map(variable).collect()
}

pub fn fit_settings(settings: &Fields) -> Result<Settings> {
    Ok(Settings {
        sampler: sampler(settings)?,
        chains: settings.count("chains")?,
        length: length(settings)?,
        seed: settings.seed()?,
        variables: variables(&settings.list("variables")?)?,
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
        treated_groups: spec
            .numbers("treated_groups")?
            .iter()
            .map(|&count| (!count.is_nan()).then_some(count as usize))
            .collect(),
        effect_sd: spec.numbers("effect_sd")?,
        log_sd: spec.number("log_sd")?,
        coefficients: [
            coefficients(["change_intercept", "effect", "change"])?,
            coefficients(["baseline_intercept", "baseline_effect", "baseline"])?,
        ],
        taus: [spec.number("tau_change")?, spec.number("tau_baseline")?],
        sigma: spec.number("sigma")?,
        correlation: spec.number("correlation")?,
    })
}
