# The scale on which a confounder's strength is stated: partial correlations in a
# weighted regression over the groups.

selects_terms <- function(fit) {
  length(variables_of(fit, c("in_change", "in_baseline"))) > 0
}

needs_refits <- function(fit) {
  selects_terms(fit) || !is.null(fit$prior$effect)
}

# Which terms the correlations are conditional on. Under selection these must take
# in whatever drives the treatment, in the change model or not. Taking every
# candidate would let irrelevant ones soak up the treatment's residual by chance.
given_terms <- function(fit, cores) {
  likely <- fit$inclusion$change > 0.5
  if (!selects_terms(fit)) {
    return(likely)
  }
  if (fit$method$name == "double") {
    return(likely_drivers(fit$inclusion))
  }
  likely | likely_drivers(refit_silently(fit, method = as_method("double"), cores = cores)$inclusion)
}

# Under double selection a term has two ways into the change model, so its prior
# alone makes it likely there. Each way is judged by itself.
likely_drivers <- function(inclusion) {
  exposure <- replace(inclusion$exposure, is.na(inclusion$exposure), 0)
  exposure > 0.5 | inclusion$change - exposure > (1 - exposure) / 2
}

# `offset` is what a confounder of relative bias 1 is expected to add to each
# group's change, and `unit` is its bias in the effect's units.
strength_regression <- function(fit, index, given, cores = 1) {
  regression <- list(index = index, given = given, root_weight = 1 / sqrt(change_variance(fit)))
  left <- unexplained(fit$data, regression, given)
  if (left$df < 2) {
    stop_hdid(
      paste0(
        "A confounder's strength cannot be measured: with ", count_of(length(fit$data$cells$groups), "group"), ", the ",
        "treatments and ", count_of(sum(given), "covariate"), " leave no variation for it to explain."
      ),
      "Fit again with fewer covariates, or select among them with a lower `inclusion` in the prior."
    )
  }
  regression$unit <- bias_unit(fit, regression, left, cores)
  regression$offset <- regression$unit * left$treatment / regression$root_weight
  regression
}

# The residual sd of the change over that of the treatment. Under a link, small
# cells' observed values are shrunk toward zero and would understate it, so it
# then comes from the effect's sd given the same terms, which is that ratio over the
# root of the df.
bias_unit <- function(fit, regression, left, cores) {
  if (family_of(fit$data)$link == "identity") {
    return(sqrt(sum(left$change^2) / sum(left$treatment^2)))
  }
  if (needs_refits(fit)) {
    given <- fit$data$terms$term[regression$given]
    method <- new_method("given", terms = list(change = given, baseline = given))
    fit <- refit_silently(fit, method = method, prior = replace(fit$prior, "effect", list(NULL)), cores = cores)
  }
  stats::sd(fit$draws[, , variables_of(fit, "effect")[[regression$index]]]) * sqrt(left$df)
}

# Weighted residuals: of the treatment given `terms` and the other treatments, and
# of the observed change given all of those.
unexplained <- function(data, regression, terms) {
  others <- cbind(
    data$treatment[, -regression$index, drop = FALSE], data$x[, terms[data$column_term], drop = FALSE],
    data[["balance"]], data$baseline
  )
  # Centring keeps a column that is far from zero from passing for the intercept.
  weigh <- function(values) scale(values, scale = FALSE) * regression$root_weight
  decomposition <- qr(cbind(regression$root_weight, weigh(others)))
  treatment <- drop(qr.resid(decomposition, weigh(data$treatment[, regression$index])))
  change <- drop(qr.resid(decomposition, weigh(observed_values(data, "change"))))
  list(
    treatment = treatment, change = change - treatment * sum(treatment * change) / sum(treatment^2),
    df = length(change) - decomposition$rank - 1
  )
}

# The size of each measured term's own two partial correlations.
measured_strengths <- function(data, regression) {
  terms <- which(!is_modifier(data$terms))
  strengths <- vapply(terms, function(term) {
    with <- unexplained(data, regression, replace(regression$given, term, TRUE))
    without <- unexplained(data, regression, replace(regression$given, term, FALSE))
    explained <- function(part) sqrt(max(0, 1 - sum(with[[part]]^2) / sum(without[[part]]^2)))
    if (with$df < 1) c(NA_real_, NA_real_) else c(explained("treatment"), explained("change"))
  }, numeric(2))
  data.frame(term = data$terms$term[terms], on_treatment = strengths[1, ], on_change = strengths[2, ])
}

# The bias, in residual sds of the change per residual sd of the treatment.
relative_bias <- function(on_treatment, on_change) {
  on_treatment * on_change / sqrt(1 - on_treatment^2)
}

# The correlation r for which relative_bias(r, r) is the size of `bias`.
equal_strength <- function(bias) {
  sqrt((sqrt(bias^4 + 4 * bias^2) - bias^2) / 2)
}
