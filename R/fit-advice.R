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
exposure_p_values <- function(prepared) {
  x <- centre_columns(prepared$x)
  treatment <- centre_columns(prepared$treatment)
  decomposition <- if (ncol(x) < nrow(x) / 2) qr(x)
  if (identical(decomposition$rank, ncol(x))) {
    freedom <- nrow(x) - ncol(x) - 1
    variance <- outer(diag(chol2inv(qr.R(decomposition))), colSums(qr.resid(decomposition, treatment)^2) / freedom)
    statistic <- qr.coef(decomposition, treatment)^2 / variance
  } else {
    freedom <- nrow(x) - 2
    explained <- pmin(stats::cor(x, treatment)^2, 1)
    statistic <- freedom * explained / (1 - explained)
  }
  by_column <- stats::pf(statistic, 1, freedom, lower.tail = FALSE)
  by_term <- split(by_column, rep(prepared$column_term, ncol(treatment)))
  vapply(by_term, function(p) min(p) * length(p), 0, USE.NAMES = FALSE)
}

# Changes that vary less than independent samples would are the mark of the same
# individuals being measured twice.
matching_note <- function(fit) {
  prepared <- fit$data
  noise <- variance_of_means(prepared$before) + variance_of_means(prepared$after)
  if (!is.null(prepared$columns$id) || !all(noise > 0)) {
    return(NULL)
  }
  x <- cbind(prepared$treatment, if (ncol(prepared$x) < length(noise) / 2) prepared$x)
  change <- prepared$after$mean - prepared$before$mean
  regression <- stats::.lm.fit(cbind(1, centre_columns(x)) / sqrt(noise), change / sqrt(noise))
  freedom <- length(noise) - regression$rank
  ratio <- sum(regression$residuals^2) / freedom
  if (freedom < 1 || ratio > 0.6 || stats::pchisq(ratio * freedom, freedom) > 0.001) {
    return(NULL)
  }
  new_notes("possibly_matched", "warning", 1, paste0(
    "The groups' changes in `", prepared$outcome, "` have only ", format(100 * ratio, digits = 2),
    "% of the variance that sampling different individuals would give, so the interval is probably too wide. ",
    "If some individuals are seen in both periods, name their column in `id`",
    if (prepared$family == "binomial") ", with `family = \"gaussian\"`", "."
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
spread_note <- function(prepared, prior) {
  if (!prior$proper || prepared$binary_outcome || length(prepared$groups) < 10) {
    return(NULL)
  }
  inflating <- function(cells) {
    widest <- widest_cells(cells)
    typical <- pooled_variance(cells, !widest)
    prior_share <- 4 / (4 + stats::median(cells$n) - 1)
    widest & sum(cells$n[!widest] - 1) >= 20 & prior_share * (pooled_variance(cells) - typical) > typical &
      cells$ss > 10 * typical * (cells$n - 1)
  }
  wide <- inflating(prepared$before) | inflating(prepared$after)
  if (!any(wide)) {
    return(NULL)
  }
  new_notes("uneven_spread", "warning", sum(wide), paste0(
    "`", prepared$outcome, "` varies far more within ", count_of(sum(wide), "group"), " of `", prepared$columns$group,
    "` (", show_values(prepared$groups[wide]), ") than within the others. That raises the prior's variance for every ",
    "group, and can widen the interval. Look there for codes such as -999, or take the logarithm of a skewed outcome."
  ))
}
