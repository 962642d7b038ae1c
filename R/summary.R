#' Print and summarise a fit
#'
#' `print()` shows the effect, the data used, the covariates' inclusion, convergence and any notes. `summary()`
#' adds every coefficient, the spread between groups, and a panel's event study.
#'
#' Estimates are posterior means, and intervals have equal tails. A ratio is the exponential of its estimated
#' logarithm or, for mean risks or rates, the posterior median. [tidy()][tidy.hdid_fit] defines each effect.
#'
#' @section Second estimates of two periods:
#' If the treatment clearly depends on a covariate that the method often leaves out, the estimate of
#' `method = "double"` is printed too, and is the safer one. It comes from a short run, with a Monte Carlo error
#' under a tenth of its standard deviation. If the baselines differ enough to matter, so is the estimate under
#' the other `assignment`. For events, both are ratios.
#'
#' @section A panel's adopters:
#' `print()` says how the adopters differed before they adopted, and tests the leads. Under
#' `assignment = "unknown"` it gives the probabilities that they differ in level, long-run trends, recent
#' outcomes and shared shocks. Several can hold at once, and their prior probabilities are 0.5, 0.5, 0.3 and 0.3.
#'
#' @param object,x A fit from [hdid_fit()] or [hdid_panel()], or its summary.
#' @inheritParams hdid_effects
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return `print()` returns `x` invisibly. `summary()` returns a list of class `summary.hdid_fit` or
#'   `summary.hdid_panel`, with
#'   * `effects`, `coefficients` and `tau`, as in [tidy()][tidy.hdid_fit].
#'   * Where the fit has them: `casemix`, `averages` (the risk ratio of two periods), `double` and
#'     `other_assignment` (the second estimates), and `arm_tau` (`tau_change` by arm, or at the lowest, median
#'     and highest dose).
#'   * For a panel: `adopters`, and the `events` and `leads` of [hdid_effects()].
#'   * `inclusion`, `notes`, and `diagnostics` (R-hat and effective sample sizes).
#'
#'   Its `coef()` has the rows of `coef(fit)`, with the standard errors in the second column.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' fit
#' summary(fit, level = 0.9)
#' summary(fit)$effects
#' @order 1
#' @name summary.hdid_fit
#' @aliases summary.hdid_panel
#' @export
summary.hdid_model <- function(object, level = 0.95, ...) {
  check_foreign_dots(...)
  fit <- check_fit(object, "object")
  level <- check_level(level)
  engine <- engine_of(fit$data)
  parts <- c(headline(fit, level), engine$results$summary(fit, level), list(casemix = casemix_table(fit$data, level)))
  structure(parts, class = paste0("summary.", c(engine$class, "hdid_model")))
}

#' @rdname summary.hdid_fit
#' @export
print.summary.hdid_model <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  shown <- with_current_problem(x)
  words <- engine_of(shown$data)$words
  own <- words$summary(shown, digits)
  print_blocks(
    effect_lines(shown, digits), words$headline(shown), setting_lines(shown), own$effects,
    term_lines(shown, most = Inf), own$coefficients, casemix_lines(shown, digits), own$tau,
    diagnostic_lines(shown$diagnostics), note_lines(shown$notes)
  )
  invisible(x)
}

# Other packages take the second column for the standard errors, as it is for lm().
#' @export
coef.summary.hdid_model <- function(object, ...) {
  check_foreign_dots(...)
  rows <- object$coefficients
  if (!"effect" %in% rows$component) {
    rows <- rows_of_effects(rbind(object$effects, rows), "fixed")
  }
  data.frame(rows[c(setdiff(names(rows), "term"), "term")], row.names = make.unique(rows$term))
}

casemix_lines <- function(summary, digits) {
  if (!is.null(summary[["casemix"]])) {
    heading <- paste("Case mix: coefficients for the", modelled_label(summary$data), "within groups")
    estimate_lines(heading, summary$casemix, summary$level, digits)
  }
}

# Of the indicators, only the slowest few are listed.
diagnostic_lines <- function(diagnostics, most = 3) {
  indicators <- which(sub("[[].*", "", diagnostics$variable) %in% indicator_components)
  hidden <- indicators[order(diagnostics$ess_bulk[indicators], na.last = FALSE)][-seq_len(most)]
  shown <- diagnostics[setdiff(seq_len(nrow(diagnostics)), hidden), ]
  c(
    "Convergence",
    table_lines(list(
      " " = shown$variable, "R-hat" = formatC(shown$rhat, format = "f", digits = 3),
      "Bulk ESS" = show_count(shown$ess_bulk), "Tail ESS" = show_count(shown$ess_tail)
    )),
    if (length(hidden) > 0) paste0("  and ", count_of(length(hidden), "better-mixed indicator"), ", in `$diagnostics`")
  )
}
