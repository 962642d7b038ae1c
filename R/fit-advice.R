# Quick least-squares checks for things that the fitted model cannot see for
# itself. Each gives one note, or NULL.

# A covariate that drives the treatment but moves the change only weakly is
# dropped by most methods, and then biases the effect.
confounder_note <- function(fit) {
  left_out <- fit$inclusion$change < 0.5
  if (!any(left_out) || fit$method$name == "double") {
    return(NULL)
  }
  p_values <- exposure_p_values(fit$data)
  terms <- fit$inclusion$term[which(left_out & p_values < 0.01 / length(p_values))]
  if (length(terms) == 0) {
    return(NULL)
  }
  new_notes("possible_confounder", "message", length(terms), paste0(
    "The treatment clearly depends on ", show_names(terms), ", which the change model mostly leaves out. ",
    "If such a covariate affects the change even weakly, the interval is biased. Compare with `method = \"double\"`."
  ))
}

# For each term, the least over its columns and the treatments, with Bonferroni's
# correction. Columns are tested together, or one by one where they are too many.
exposure_p_values <- function(problem) {
  x <- centre_columns(problem$x)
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
  by_term <- split(by_column, rep(problem$column_term, ncol(treatment)))
  vapply(by_term, function(p) min(p) * length(p), 0, USE.NAMES = FALSE)
}

# Changes that vary less than independent samples would are the mark of the same
# individuals being measured twice.
matching_note <- function(fit) {
  problem <- fit$data
  variance <- variance_of_means(in_period(problem$cells, 1)) + variance_of_means(in_period(problem$cells, 2))
  if (!is.null(problem$roles$id) || !all(variance > 0)) {
    return(NULL)
  }
  x <- cbind(problem$treatment, if (ncol(problem$x) < length(variance) / 2) problem$x)
  change <- change_in(problem$cells$mean)
  regression <- stats::.lm.fit(cbind(1, centre_columns(x)) / sqrt(variance), change / sqrt(variance))
  df <- length(variance) - regression$rank
  ratio <- sum(regression$residuals^2) / df
  if (df < 1 || ratio > 0.6 || stats::pchisq(ratio * df, df) > 0.001) {
    return(NULL)
  }
  remedy <- family_of(problem)$matching_remedy
  new_notes("possibly_matched", "warning", 1, paste0(
    "The groups' changes in `", problem$outcome, "` have only ", format(100 * ratio, digits = 2),
    "% of the variance that sampling different individuals would give, so the interval is probably too wide. ",
    "If some individuals are seen in both periods, name their column in `id`",
    if (!is.null(remedy)) ", ", remedy, "."
  ))
}

# Each cell's variance is drawn towards a pooled one, as in the default prior.
variance_of_means <- function(cells) {
  (4 * pooled_variance(cells, !widest_cells(cells)) + cells$ss) / (4 + cells$n - 1) / cells$n
}

pooled_variance <- function(cells, among = TRUE) {
  sum(cells$ss[among]) / max(sum(cells$n[among] - 1), 1)
}

# The twentieth of the cells that have the largest variances.
widest_cells <- function(cells) {
  variance <- cells$ss / pmax(cells$n - 1, 1)
  variance > stats::quantile(variance, 0.95, names = FALSE)
}

# A code such as -999, or a long tail, inflates the pooled variance, and through
# the prior the variance of every small cell.
spread_note <- function(problem, prior) {
  if (!prior$proper || problem$cells$binary || length(problem$cells$groups) < 10) {
    return(NULL)
  }
  inflating <- function(cells) {
    widest <- widest_cells(cells)
    typical <- pooled_variance(cells, !widest)
    prior_share <- 4 / (4 + stats::median(cells$n) - 1)
    widest & sum(cells$n[!widest] - 1) >= 20 & prior_share * (pooled_variance(cells) - typical) > typical &
      cells$ss > 10 * typical * (cells$n - 1)
  }
  wide <- inflating(in_period(problem$cells, 1)) | inflating(in_period(problem$cells, 2))
  if (!any(wide)) {
    return(NULL)
  }
  new_notes("uneven_spread", "warning", sum(wide), paste0(
    "`", problem$outcome, "` varies far more within ", count_of(sum(wide), "group"), " of `", problem$roles$group,
    "` (", show_values(problem$cells$groups[wide]), ") than within the others. ",
    "That raises the prior's variance for every ",
    "group, and can widen the interval. Look there for codes such as -999, or take the logarithm of a skewed outcome."
  ))
}
