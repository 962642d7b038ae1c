#' Each group's baseline and change, raw and shrunken
#'
#' A small group's observed mean is noisy. The model's estimate of its true mean
#' moves toward what the treatment and covariates predict, the more so the
#' smaller the group.
#'
#' For a binomial fit the baselines and changes are in log odds. The raw ones add
#' a half to the successes and to the failures, so that they are finite where a
#' cell holds only zeros or only ones.
#'
#' The groups' summaries come from at most about 1,000 evenly spaced draws, however
#' long the chains. Their limits therefore vary from seed to seed by about a tenth
#' of a posterior standard deviation.
#'
#' @param fit A fit from [hdid_fit()].
#' @param level A number between 0 and 0.997: the probability of the intervals.
#'   A fit keeps a grid of each group's quantiles in place of its draws, and the
#'   limits are interpolated in that grid.
#' @param ... Must be empty.
#' @return A data frame with a row for each group that was used:
#'   * `group`: its id.
#'   * `n_before`, `n_after`: its sizes, and with `id` also `n_both`, the
#'     individuals seen in both periods.
#'   * `mean_before`, `mean_after`: its observed means, or shares.
#'   * `baseline_raw`, `change_raw`: its observed baseline and change.
#'   * `baseline`, `change`: the posterior means of the true ones, each with its
#'     `_sd`, `_low` and `_high`.
#' @seealso [augment()][augment.hdid_fit] for the groups' treatments, covariates
#'   and residuals, and `plot(fit, "groups")`.
#' @examples
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' head(hdid_groups(fit))
#' @export
hdid_groups <- function(fit, level = 0.95, ...) {
  check_no_dots(...)
  check_fit(fit)
  level <- check_number(check_level(level), "level", max = 0.997)
  data <- fit$data
  list2DF(c(
    list(group = data$groups, n_before = data$before$n, n_after = data$after$n),
    if (!is.null(data$columns$id)) list(n_both = if (is.null(data$matched)) 0 * data$after$n else data$matched$pairs$n),
    list(mean_before = data$before$mean, mean_after = data$after$mean),
    group_columns(fit, "baseline", level),
    group_columns(fit, "change", level)
  ))
}

group_columns <- function(fit, component, level) {
  posterior <- fit$groups[[component]]
  limits <- lapply(tail_probabilities(level), group_quantile, quantiles = posterior$quantiles)
  columns <- c(list(observed_values(fit$data, component), posterior$mean, posterior$sd), limits)
  stats::setNames(columns, paste0(component, c("_raw", "", "_sd", "_low", "_high")))
}

# Linear in the normal score, which is exact for a normal posterior.
group_quantile <- function(probability, quantiles) {
  position <- stats::approx(group_quantile_scores, seq_along(group_quantile_scores), stats::qnorm(probability))$y
  share <- position - floor(position)
  (1 - share) * quantiles[, floor(position)] + share * quantiles[, ceiling(position)]
}

# The groups' observed baselines or changes, on the scale of the model.
observed_values <- function(data, component) {
  observed <- function(cell) if (data$family == "binomial") observed_logit(cell$mean * cell$n, cell$n) else cell$mean
  if (component == "baseline") observed(data$before) else observed(data$after) - observed(data$before)
}

observed_logit <- function(successes, trials) {
  log((successes + 0.5) / (trials - successes + 0.5))
}

# The variance that sampling individuals adds to each group's observed change.
change_noise_variance <- function(fit) {
  if (fit$data$family != "binomial") {
    return(fit$groups$noise_sd^2)
  }
  variance <- function(cell) 1 / (cell$n * cell$mean + 0.5) + 1 / (cell$n * (1 - cell$mean) + 0.5)
  variance(fit$data$before) + variance(fit$data$after)
}

# Group ids as names. Long numbers are written in full, so that they stay apart.
group_names <- function(groups) {
  if (is.numeric(groups)) formatC(groups, digits = 16, format = "fg", width = 1, decimal.mark = ".") else groups
}
