# The effect under double selection, shown beside that of a method which may have dropped a weak confounder. The data
# cannot tell such a covariate from one that drives the treatment alone, so the user gets both answers.

# The fit's `second` estimates of this kind, and their `note`.
weigh_confounders <- function(fit, plan) {
  terms <- possible_confounders(fit)
  if (length(terms) == 0) {
    return(NULL)
  }
  rules <- two_period_rules(fit$data, replace(plan, "method", list(as_method("double"))))
  # The terms that it is said to keep are kept, whatever their prior.
  rules$change$if_out[fit$data$terms$term %in% terms] <- 1
  double <- sample_second(fit$data, rules, plan, terms)
  list(second = if (!is.null(double)) list(double = double), note = confounder_note(terms, double))
}

possible_confounders <- function(fit) {
  left_out <- fit$inclusion$change < 0.9
  if (!any(left_out) || fit$method$name == "double") {
    return(character())
  }
  p_values <- exposure_p_values(fit$data)
  fit$inclusion$term[which(left_out & p_values < 0.05 / length(p_values))]
}

# For each term, the least over its columns and the treatments, with Bonferroni's
# correction. Columns are tested together, or one by one where they are too many.
exposure_p_values <- function(problem) {
  ordinary <- !is_modifier(problem$terms)[problem$column_term]
  x <- centre_columns(problem$x[, ordinary, drop = FALSE])
  treatment <- centre_columns(problem$treatment)
  decomposition <- if (ncol(x) < nrow(x) / 2) qr(x)
  if (identical(decomposition$rank, ncol(x))) {
    df <- nrow(x) - ncol(x) - 1
    variance <- outer(diag(chol2inv(qr.R(decomposition))), colSums(qr.resid(decomposition, treatment)^2) / df)
    statistic <- qr.coef(decomposition, treatment)^2 / variance
  } else {
    df <- nrow(x) - 2
    explained <- pmin(stats::cor(x, treatment)^2, 1)
    statistic <- df * explained / (1 - explained)
  }
  by_column <- stats::pf(statistic, 1, df, lower.tail = FALSE)
  by_term <- split(by_column, rep(problem$column_term[ordinary], ncol(treatment)))
  c(vapply(by_term, function(p) min(p) * length(p), 0, USE.NAMES = FALSE), rep(1, sum(is_modifier(problem$terms))))
}

confounder_note <- function(terms, double) {
  new_notes("possible_confounder", if (is.null(double)) "warning" else "message", length(terms), paste0(
    "The treatment clearly depends on ", show_names(terms), ", which the change model often leaves out. ",
    "The effect is biased if such a covariate moves the change even weakly, and the data cannot show whether it does. ",
    if (is.null(double)) {
      "The effect with such covariates kept could not be estimated quickly: fit again with `method = \"double\"`."
    } else {
      "The second estimate keeps every covariate that predicts the treatment, as `method = \"double\"` does."
    }
  ))
}
