#' Plot a panel's fit
#'
#' Views of a panel, labelled in the names and units of the data. Each is a ggplot, so
#' titles, themes and scales can be added with `+`. To choose the estimator or the
#' average, plot a table from [hdid_effects()].
#'
#' | `type` | Shows |
#' |---|---|
#' | `"event"` | The event study: the leads, and the effects by periods since adoption. |
#' | `"paths"` | The treated groups' mean in each period, and what it would have been untreated. |
#' | `"cohorts"` | The same for each cohort, without intervals; the 12 largest, if there are more. |
#' | `"adoption"` | Who is treated when, and which cells are missing or left out. |
#' | `"effect"` | The overall effect's posterior density and interval. |
#' | `"groups"` | Each treated group's effect. |
#' | `"inclusion"` | The probability that each term is in each model. |
#' | `"coefficients"` | The covariates' coefficients, each per standard deviation of its column. |
#' | `"trace"` | Each chain's draws. Chains that have mixed look alike and have no trends. |
#' | `"check"` | A posterior predictive check of the untreated cells: see below. |
#'
#' The interval in `"paths"` is the interval of the effect in the treated cells. It does not include
#' the uncertainty in any periods of `anticipation`, and it is not drawn for doses.
#'
#' @section The predictive check:
#' The check uses two summaries of the untreated cells: each group's changes from one period to the
#' next, and its total change from its first period to its last. Both are taken after removing what
#' the periods and covariates explain. They are computed for the data, and for untreated panels that
#' are simulated from the posterior.
#'
#' The observed values are standardised and sorted, and are drawn over a band that shows where the
#' sorted simulated values fall. The band is pointwise, so expect a few points just outside it. If
#' the points at either end lie well outside it, some groups drift further than the model allows.
#' The interval may then be too narrow if few groups are treated: see [hdid_placebo()].
#'
#' @param x A fit from [hdid_panel()].
#' @param type A string: one of the types below.
#' @param level A number between 0 and 1: the probability of the intervals and bands.
#' @param variables For `"trace"`, a character vector of variables, named as in
#'   [as_draws.hdid_fit()]. By default, the overall effect and `tau_step`.
#' @param ... Ignored, with a warning if a name is close to one of the above.
#' @return A ggplot.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' plot(fit)
#' plot(fit, "paths")
#' plot(fit, "adoption")
#' @export
plot.hdid_panel <- function(x, type = "event", level = 0.95, variables = NULL, ...) {
  check_foreign_dots(...)
  fit <- check_panel(x, "x")
  type <- check_choice(type, "type", c(
    "event", "paths", "cohorts", "adoption", "effect", "groups", "inclusion", "coefficients", "trace", "check"
  ))
  level <- check_level(level)
  if (!is.null(variables) && type != "trace") {
    stop_argument("variables", "left out unless `type` is \"trace\"", variables)
  }
  fit <- with_drawable_text(fit)
  switch(type,
    event = plot_effects(usual_effects(fit, "event", level)),
    paths = plot_paths(fit, level),
    cohorts = plot_cohort_paths(fit),
    adoption = plot_adoption(fit),
    effect = plot_effect(fit, level),
    groups = plot_effects(usual_effects(fit, "group", level)),
    inclusion = plot_inclusion(fit),
    coefficients = plot_panel_coefficients(fit, level),
    trace = plot_trace(fit, if (is.null(variables)) fit$parameters$variable[c(1, tau_of(fit, "step"))] else variables),
    check = plot_panel_check(fit, level)
  )
}

plot_panel_coefficients <- function(fit, level) {
  data <- fit$data
  table <- estimate_table(fit, coefficients_of(fit, "change")[-1], level)
  if (nrow(table) == 0) {
    stop_hdid(
      "There are no coefficients to plot, as the model has no covariates.",
      "Add candidates to the formula, or choose another `type`."
    )
  }
  varies <- varying_columns(data)
  spread <- apply(data$x, 2, stats::sd)
  if (any(varies)) {
    left <- beyond_groups_and_periods(matrix(data$varying, length(data$treatment)), data$cells$n > 0)
    spread[varies] <- apply(left, 2, stats::sd)
  }
  column <- match(table$term, colnames(data$x))
  kinds <- c("Fixed", "By period")
  table <- rescale_estimates(table, spread[column])
  table$kind <- factor(kinds[1 + varies[column]], kinds)
  title <- paste0(capitalise(modelled_label(data)), ", per standard deviation of the term")
  draw_coefficients(table, level, title, paste(
    "For a fixed term, the coefficient is its total change from the first period to the last.",
    "For a varying term, the standard deviation is taken within groups and periods"
  ))
}

plot_panel_check <- function(fit, level) {
  replicates <- replicate_panels(fit)
  untreated <- fitted_status(fit)$untreated
  expected <- fitted_cells(fit)$expected
  rows <- which(rowSums(untreated) > 1)
  ends <- lapply(list(first_true, last_true), function(end) cbind(rows, end(untreated)[rows]))
  residuals <- two_way_residuals(untreated & !is.na(expected))
  movements <- function(means) {
    left <- replace(residuals(means - expected), !untreated | is.na(expected), NA)
    list(c(column_steps(left)), left[ends[[2]]] - left[ends[[1]]])
  }
  observed <- movements(fit$data$cells$mean)
  simulated <- apply(replicates, 3, movements)
  titles <- c("Changes from one period to the next", "Changes from first period to last")
  ranks <- do.call(rbind, lapply(1:2, function(kind) {
    ranks <- standardised_ranks(observed[[kind]], do.call(cbind, lapply(simulated, `[[`, kind)), level)
    if (!is.null(ranks)) cbind(ranks, panel = factor(titles[[kind]], titles))
  }))
  if (is.null(ranks)) {
    stop_hdid("There is nothing to check, as too few groups have two untreated periods.", "Choose another `type`.")
  }
  draw_check(ranks, "Normal score of the rank", level, dim(replicates)[[3]], crowded = nrow(ranks) > 300) +
    ggplot2::labs(y = paste0("Standard deviations (", fit$data$outcome, ")"))
}

# From rank_band(), with normal scores for ranks, which give the tails room. Of many, the middle ones are thinned.
standardised_ranks <- function(observed, simulated, level) {
  used <- which(rowMeans(simulated^2) > 0 & !is.na(observed))
  if (length(used) < 2) {
    return(NULL)
  }
  # One scale for all: a group's own was fitted to these very steps, and would thin their tails.
  spread <- sqrt(mean(simulated[used, ]^2))
  scores <- stats::qnorm(stats::ppoints(length(used)))
  shown <- which(!duplicated(round(scores, 2)))
  sorted <- apply(simulated[used, ] / spread, 2, sort)[shown, ]
  replace(rank_band(sort(observed[used] / spread)[shown], sorted, level), "rank", list(scores[shown]))
}
