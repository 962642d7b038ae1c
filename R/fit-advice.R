# Quick least-squares checks for things that the fitted model cannot see for
# itself. Each gives one note, or NULL.

# Changes that vary less than independent samples would are the mark of the same
# individuals being measured twice.
matching_note <- function(fit) {
  problem <- fit$data
  cells <- unexplained_cells(problem)
  variance <- variance_of_means(in_period(cells, 1)) + variance_of_means(in_period(cells, 2))
  if (is_matching_known(problem) || !all(variance > 0)) {
    return(NULL)
  }
  x <- cbind(problem$treatment, covariates_for_matching(problem))
  change <- change_in(cells$mean)
  regression <- stats::.lm.fit(cbind(1, centre_columns(x)) / sqrt(variance), change / sqrt(variance))
  df <- length(variance) - regression$rank
  ratio <- sum(regression$residuals^2) / df
  if (df < 1 || ratio > 0.6 || stats::pchisq(ratio * df, df) > 0.001) {
    return(NULL)
  }
  new_notes("possibly_matched", "warning", 1, paste0(
    "The groups' changes in `", problem$outcome, "` have only ", format(100 * ratio, digits = 2),
    "% of the variance that sampling different individuals would give, so the interval is probably too wide. ",
    "If some individuals are seen in both periods, name their column in `id`. ", strata_remedy
  ))
}

# None if they are many, or if one is strong in individuals: its mean would explain away real sampling error.
covariates_for_matching <- function(problem) {
  explains_rows <- length(problem$recipe$casemix) > 0 || "casemix_candidate" %in% problem$notes$kind
  if (ncol(problem$x) < nrow(problem$x) / 2 && !explains_rows) problem$x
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

# A code such as -999 inflates the pooled variance, and so that of every cell.
spread_note <- function(problem, prior) {
  if (!prior$proper || problem$cells$binary || !family_of(problem)$has_variance || length(problem$cells$groups) < 10) {
    return(NULL)
  }
  inflating <- function(cells) {
    widest <- widest_cells(cells)
    typical <- pooled_variance(cells, !widest)
    prior_share <- 4 / (4 + stats::median(cells$n) - 1)
    widest & sum(cells$n[!widest] - 1) >= 20 & prior_share * (pooled_variance(cells) - typical) > typical &
      cells$ss > 10 * typical * (cells$n - 1)
  }
  wide <- inflating(in_period(raw_cells(problem$cells), 1)) | inflating(in_period(raw_cells(problem$cells), 2))
  if (!any(wide)) {
    return(NULL)
  }
  new_notes("uneven_spread", "warning", sum(wide), paste0(
    "`", problem$outcome, "` varies far more within ", count_of(sum(wide), "group"), " of `", problem$roles$group,
    "` (", show_values(problem$cells$groups[wide]), ") than within the others. ",
    "That raises the variance assumed for every group, and can widen the interval. ",
    "Look there for mistyped values and for codes such as -999."
  ))
}

# With a skewed outcome, a cell whose mean is high by chance has a high variance too. A variance for each group then
# gives it less weight. The note needs both signs of that: changes that go with changes of variance, and an effect
# that those weights move.
skew_note <- function(fit) {
  cells <- fit$data$cells
  if (fit$prior$variances != "group" || !family_of(fit$data)$has_variance || any(colSums(cells$ss) == 0)) {
    return(NULL)
  }
  periods <- lapply(1:2, in_period, cells = cells)
  design <- likely_design(fit)
  design[, -1] <- centre_columns(design[, -1, drop = FALSE])
  weighted <- function(variance) stats::lm.wfit(design, change_in(cells$mean), 1 / (mean_tau_squared(fit) + variance))
  pooled <- vapply(periods, pooled_variance, 0)
  even <- weighted(drop((1 / cells$n) %*% pooled))
  variances <- (rep(4 * pooled, each = nrow(design)) + cells$ss) / (3 + cells$n)
  log_ratio <- stats::.lm.fit(design, change_in(log(variances)))$residuals
  if (even$df.residual < 4 || !goes_with(even$residuals, log_ratio, even$df.residual - 1)) {
    return(NULL)
  }
  effects <- 1 + seq_len(ncol(fit$data$treatment))
  shift <- (weighted(fit$groups$sampling_sd^2)$coefficients - even$coefficients)[effects]
  if (!any(abs(shift) > 0.2 * apply(pooled_draws(fit, variables_of(fit, "effect")), 2, stats::sd), na.rm = TRUE)) {
    return(NULL)
  }
  new_notes("skewed_outcome", "warning", 1, paste0(
    "`", fit$data$outcome, "` is skewed: its variance in a group rises and falls with the group's mean. ",
    "A variance for each group then biases the effect, here by about ",
    enumerate(format(unname(shift), digits = 2)), ". ",
    "Use `prior = hdid_prior()`, which pools the variances."
  ))
}

# Whether a rank correlation is beyond chance, at 1 in 1,000.
goes_with <- function(x, y, df) {
  explained <- if (spread_of(x) > 0 && spread_of(y) > 0) min(stats::cor(x, y, method = "spearman")^2, 1) else 0
  stats::pf(df * explained / (1 - explained), 1, df, lower.tail = FALSE) < 0.001
}

# One group's change cannot show how far its own effect is from the others'.
leverage_note <- function(problem) {
  squares <- centre_columns(problem$treatment)^2
  shares <- apply(squares, 2, max) / colSums(squares)
  column <- Find(function(column) is_dose(problem$treatment[, column]), which(shares > 0.8))
  if (is.null(column) || nrow(squares) < 10) {
    return(NULL)
  }
  group <- which.max(squares[, column])
  new_notes("extreme_dose", "warning", 1, paste0(
    "One group of `", problem$roles$group, "` (", show_ids(problem$cells$groups[group]), ") has a value of ",
    show_names(colnames(squares)[[column]]), " far from all the others: ",
    format(problem$treatment[group, column], digits = 3), ". The estimate may rest largely on that group, and the ",
    "interval is too narrow if the effect varies between groups. Check the value, then fit without that group too, ",
    "or take the logarithm of the dose."
  ))
}
