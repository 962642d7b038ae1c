# The estimands: every scale on which an effect can be given. Whatever computes, labels or plots an effect asks here.

# kind, family  The kind of fit, as in engine_of(), and its family.
# scale, alias  What `scale` calls it. A name that says what it is, such as "risk_ratio", is the same on every fit.
# averages      "link": the effects on the scale of the link. "mean": the mean outcomes, with and without treatment.
# over          Whose: the "treated" groups, or "all".
# compares      By "difference" or by "ratio". A ratio that averages on the link is the exponential of that average.
# component     Its rows in tidy(), where they are always there.
# measure       In words.
# Rows are in the order of printing.
estimands <- utils::read.table(header = TRUE, na.strings = "-", text = "
  kind  family   scale           alias           averages over    compares   component       measure
  fit   gaussian difference      -               link     treated difference effect          'difference in mean change'
  fit   binomial ratio           odds_ratio      link     treated ratio      odds_ratio      'odds ratio'
  fit   binomial risk_ratio      -               mean     treated ratio      -               'risk ratio'
  fit   binomial risk_difference -               mean     treated difference -               'risk difference'
  fit   binomial difference      -               mean     all     difference risk_difference 'average risk difference'
  fit   binomial log_odds_ratio  -               link     treated difference effect          'log odds ratio'
  fit   poisson  ratio           -               link     treated ratio      rate_ratio      'rate ratio'
  fit   poisson  rate_ratio      -               mean     treated ratio      -               'rate ratio'
  fit   poisson  rate_difference -               mean     treated difference -               'rate difference'
  fit   poisson  difference      -               mean     all     difference rate_difference 'average rate difference'
  fit   poisson  log_rate_ratio  -               link     treated difference effect          'log rate ratio'
  panel gaussian difference      -               link     treated difference effect          'difference in means'
  panel binomial difference      risk_difference mean     treated difference effect          'risk difference'
  panel binomial ratio           risk_ratio      mean     treated ratio      ratio           'risk ratio'
  panel binomial odds_ratio      -               link     treated ratio      -               'odds ratio'
  panel binomial log_odds_ratio  -               link     treated difference log_odds_ratio  'log odds ratio'
  panel poisson  difference      rate_difference mean     treated difference effect          'rate difference'
  panel poisson  ratio           rate_ratio      mean     treated ratio      ratio           'rate ratio'
  panel poisson  log_rate_ratio  -               link     treated difference log_rate_ratio  'log rate ratio'
")

# A mean amount is a rate for each individual, so it has the estimands of counts, in other words.
estimands <- local({
  amounts <- replace(estimands[estimands$family == "poisson", ], "family", "quasipoisson")
  amounts$measure <- sub("rate ratio", "ratio of means", sub("rate difference", "difference in means", amounts$measure))
  rbind(estimands, amounts)
})

# Those of a problem, each as a list.
estimands_of <- function(data, kind = kind_of(data)) {
  rows <- which(estimands$kind == kind & estimands$family == data$family)
  found <- lapply(rows, function(row) lapply(estimands, `[[`, row))
  if (family_of(data)$link != "identity") {
    # A flexible effect is outside the model, so it has no value on the scale of the link.
    return(Filter(function(estimand) estimand$averages == "mean" || !identical(data[["effect"]], "flexible"), found))
  }
  if (isTRUE(data$cells$binary)) {
    found[[1]][c("alias", "measure")] <- list("risk_difference", "risk difference")
  }
  found
}

field_of <- function(estimands, name) {
  vapply(estimands, `[[`, "", name)
}

# The first whose fields have the values in the dots, or NULL.
estimand_with <- function(data, ..., kind = kind_of(data)) {
  Find(function(estimand) identical(estimand[...names()], list(...)), estimands_of(data, kind))
}

# Those that tidy() always gives, with the effect first.
listed_estimands <- function(data) {
  listed <- Filter(function(estimand) !is.na(estimand$component), estimands_of(data))
  listed[order(field_of(listed, "component") != "effect")]
}

# By its `scale` or `alias`. NULL stands for the first row of tidy().
find_estimand <- function(data, scale) {
  if (is.null(scale)) {
    return(estimand_with(data, component = "effect"))
  }
  offered <- estimands_of(data)
  names <- rbind(field_of(offered, "scale"), field_of(offered, "alias"))
  if (is_string(scale) && !scale %in% names && scale %in% scales_of(replace(data, "effect", "constant"))) {
    stop_argument(
      "scale", paste("one of", show_values(scales_of(data), Inf, "or")), scale,
      "That scale needs a panel with a model of the effect, such as `effect = \"constant\"`."
    )
  }
  offered[[col(names)[[match(check_choice(scale, "scale", scales_of(data)), names)]]]]
}

scales_of <- function(data) {
  setdiff(unlist(lapply(estimands_of(data), `[`, c("scale", "alias"))), NA)
}

# By the `component` of a row of tidy(). One that is given only on request bears the name of its scale.
estimand_of_component <- function(data, component) {
  listed <- estimand_with(data, component = component)
  if (is.null(listed)) find_estimand(data, component) else listed
}

is_ratio_scale <- function(scale) {
  scale %in% estimands$scale[estimands$compares == "ratio"]
}

# That of the model's coefficients. A panel with a flexible effect on events has none.
link_estimand <- function(data, kind = kind_of(data)) {
  estimand_with(data, averages = "link", compares = "difference", kind = kind)
}

# The components whose draws are differences between treated and untreated, whose mixing matters most.
difference_components <- function(data) {
  c("effect", estimand_with(data, over = "all")$component)
}

# What is asked of a fit's effects.
# by         "overall", one of `estimand_kinds`, or a formula.
# estimand   From find_estimand().
# estimator, average, level  As in hdid_effects().
new_request <- function(data, by = "overall", estimator = "model", average = "individuals", level = 0.95,
                        scale = NULL) {
  list(
    by = by, estimator = unname(check_choice(estimator, "estimator", c("model", "contrast"))),
    average = unname(check_choice(average, "average", c("individuals", "groups"))), level = check_level(level),
    estimand = find_estimand(data, scale)
  )
}

estimand_kinds <- c("overall", "event", "cohort", "period", "group")

# A ratio's draws are too skewed for their mean. A ratio of means may be zero in some, so it has their median.
ratio_estimates <- function(draws, estimand) {
  if (estimand$averages == "mean") {
    return(as.double(apply(draws, 2, stats::median)))
  }
  unname(exp(colMeans(log(draws))))
}
