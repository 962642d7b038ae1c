#' Cross-validation and predictive checks
#'
#' `loo::loo()` measures how well the model predicts each group, or each `cluster`, from the others. **Do not choose
#' confounders or `assignment` by it.** A covariate can remove much bias and add little to prediction. Compare only
#' fits of the same outcome, family and cells.
#'
#' `rstantools::log_lik()` is the density of a group's means or counts, with its random effects integrated out.
#' `rstantools::posterior_predict()` and `bayesplot::pp_check()` simulate each group's observed change, or a panel's
#' cell means, with new random changes.
#'
#' @details
#' A flexible panel uses only its untreated cells. Costs use a quasi-likelihood, and a panel's likelihood for events
#' or clusters has a small simulation error. Imputed data are refused, and two periods with `casemix` have no
#' likelihood.
#'
#' Panels, and the methods that select in stages (`"efficient"`, `"sufficient"` and `"double"`), have no ordinary
#' posterior for importance sampling, so they are refitted for every group, which is slow. Other fits are refitted
#' where Pareto k exceeds 0.7. Call `loo()` on the fit, and not on `log_lik()`.
#'
#' @inheritParams coef.hdid_fit
#' @inheritParams hdid_fit
#' @param refit `NULL` to refit where needed, `TRUE` for every group, or `FALSE` for a quick approximation, in which
#'   the staged methods score too low.
#' @param save_psis `TRUE` to keep the importance weights.
#' @param ... For `pp_check()`, the plotting function's arguments. Otherwise see [hdid-neighbours].
#' @return A `psis_loo` object that names the groups that were `refitted`; a matrix with a row for each draw; or a
#'   ggplot.
#' @examplesIf requireNamespace("loo", quietly = TRUE)
#' # Simulated clinics
#' loo::loo(hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", method = "full", seed = 1))
#' @name loo.hdid_fit
#' @aliases log_lik.hdid_fit posterior_predict.hdid_fit
#' @order 1
#' @method loo hdid_model
#' @exportS3Method loo::loo hdid_model
loo.hdid_model <- function(x, ..., refit = NULL, save_psis = FALSE, # nolint: object_name_linter.
                           cores = getOption("mc.cores", 2), progress = interactive()) {
  check_foreign_dots(...)
  # brms takes further fits here, with or without names.
  lapply(list(...), check_not_second_fit)
  fit <- check_not_imputed(check_fit(x, "x"))
  scoring <- engine_of(fit$data)$scoring
  refit <- if (!is.null(refit)) check_flag(refit, "refit") else if (!scoring$ordinary(fit)) TRUE
  save_psis <- check_flag(save_psis, "save_psis")
  cores <- check_count(cores, "cores")
  progress <- check_flag(progress, "progress")
  groups <- scoring$groups(fit)
  check_predictable(fit, groups[scoring$alone(fit)])
  values <- group_log_lik(fit, cores)
  # loo's warnings are of high Pareto k, which refitting mends.
  result <- (if (isFALSE(refit)) identity else suppressWarnings)(importance_loo(values, fit$settings$chains, save_psis))
  again <- which(if (is.null(refit)) result$diagnostics$pareto_k > 0.7 else rep(refit, ncol(values)))
  if (length(again) > 0) {
    # Only a mean is wanted of each refit, which needs fewer draws than an interval.
    settings <- fit$settings
    settings[c("chains", "draws")] <- list(min(settings$chains, 2L), min(settings$draws, 1000L))
    score <- scoring$held_out(fit, settings, cores)
    scores <- each_with_progress(groups[again], score, progress, "Leaving out each group")
    result <- with_refits(result, again, scores, settings$chains)
  }
  rownames(result$pointwise) <- colnames(values)
  structure(result, refitted = colnames(values)[again], yhash = outcome_hash(fit))
}

importance_loo <- function(values, chains, save_psis) {
  efficiency <- apply(values, 2, likelihood_ess, chains) / nrow(values)
  loo::loo(values, r_eff = unname(efficiency), save_psis = save_psis, cores = 1)
}

likelihood_ess <- function(log_lik, chains) {
  ess <- suppressWarnings(posterior::ess_mean(matrix(exp(log_lik - max(log_lik)), ncol = chains)))
  if (is.na(ess)) length(log_lik) else ess
}

# `scores` has, for each of `rows`, its log likelihood under the draws of its refit.
with_refits <- function(result, rows, scores, chains) {
  elpd <- vapply(scores, log_mean_exp, 0)
  ess <- vapply(scores, likelihood_ess, 0, chains)
  error <- mapply(function(values, mean) stats::sd(exp(values - mean)), scores, elpd) / sqrt(ess)
  in_sample <- rowSums(result$pointwise[rows, c("elpd_loo", "p_loo"), drop = FALSE])
  exact <- cbind(elpd_loo = elpd, mcse_elpd_loo = error, p_loo = in_sample - elpd, looic = -2 * elpd)
  result$pointwise[rows, colnames(exact)] <- exact
  result$diagnostics$pareto_k[rows] <- 0
  result$diagnostics$n_eff[rows] <- ess
  measures <- rownames(result$estimates)
  pointwise <- result$pointwise[, measures]
  result$estimates[] <- c(colSums(pointwise), sqrt(nrow(pointwise)) * apply(pointwise, 2, stats::sd))
  # loo keeps a second copy of the estimates, under older names.
  copies <- stats::setNames(as.list(result$estimates), c(measures, paste0("se_", measures)))
  copies <- copies[names(copies) %in% names(result)]
  structure(replace(unclass(result), names(copies), copies), class = class(result))
}

# loo_compare() warns where these differ: the fits then predict different things.
outcome_hash <- function(fit) {
  data <- fit$data
  what <- engine_of(data)$scoring$predicted(fit)
  rlang::hash(list(data$family, signif(c(data$cells$mean), 10), signif(c(data$cells$n), 10), what))
}

# A group that alone informs a coefficient with a flat prior has no predictive distribution worth the name.
check_predictable <- function(fit, alone) {
  if (length(alone) > 0) {
    stop_unsupported(
      paste0(
        "The other groups cannot predict ", show_values(scored_names(fit$data, alone)), " in ",
        show_names(c(fit$data$roles$cluster, fit$data$roles$group)[[1]]),
        ", since nothing else informs an effect, a period or a covariate there."
      ),
      "Cross-validate a fit without those groups, or without the covariates or periods that only they inform."
    )
  }
}
