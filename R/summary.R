#' Print and summarise a fit
#'
#' `print()` shows the effect and its interval, the method, the data that were
#' used, how each term entered and how likely it is to be in each model, the
#' convergence diagnostics, and the notes on anything that was dropped or needs
#' care. `summary()` adds the change model's coefficients and the spread between
#' groups in each arm, and lists every term however many there are.
#'
#' If the treatment clearly depends on a covariate that the method often leaves out, a second
#' estimate is printed under the effect. It is the estimate of `method = "double"`, which keeps such
#' covariates. It comes from a short run, whose Monte Carlo error is less than a tenth of its
#' posterior standard deviation. If the two estimates differ enough to matter, your conclusion
#' depends on whether those covariates affect the change, and the second estimate is the safer one.
#' For a binomial fit it is given for the odds ratio only.
#'
#' Estimates are posterior means, and intervals run between posterior quantiles
#' with equal tails. For a binomial fit the odds ratio is the exponential of the
#' estimated log odds ratio, and the risk difference is averaged over the
#' individuals of the second period; a Poisson fit's rate ratio and rate difference are
#' defined likewise. The effect on a 0/1 outcome under the
#' Gaussian family is a risk difference, and is labelled so.
#'
#' @param object,x A fit from [hdid_fit()], or its summary.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param digits A whole number: the significant digits of each posterior standard deviation. The
#'   rest of its row is rounded to the same decimal place.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return `print()` returns `x` invisibly. `summary()` returns a list of class `summary.hdid_fit`.
#'   These elements are data frames with the columns of [tidy()][tidy.hdid_fit]:
#'   * `effects`, `coefficients` and `tau`.
#'   * `double`: the second estimate.
#'   * `arm_tau`: `tau_change` in each arm, or at the lowest, median and highest dose.
#'   * `casemix`: the coefficients of the case mix.
#'
#'   The last three are `NULL` if the fit has none. The list also holds `inclusion` (see
#'   [hdid_inclusion()]), `notes` and `diagnostics`. The diagnostics are the R-hat and effective
#'   sample sizes of the effects, the taus, and those inclusion indicators that vary between draws.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' fit
#' summary(fit, level = 0.9)
#' summary(fit)$effects
#' @order 1
#' @export
summary.hdid_fit <- function(object, level = 0.95, ...) {
  check_foreign_dots(...)
  object <- check_fit(object, "object")
  level <- check_level(level)
  second <- second_estimate(object, level)
  structure(
    c(
      list(
        effects = effect_table(object, level),
        coefficients = estimate_table(object, coefficients_of(object, "change"), level),
        tau = estimate_table(object, variables_of(object, "tau"), level),
        arm_tau = arm_tau_table(object, level),
        casemix = casemix_table(object$data, level), double = second$table, double_terms = second$terms,
        level = level
      ),
      object[c("inclusion", "diagnostics", "notes", "data", "method", "prior", "settings")]
    ),
    class = "summary.hdid_fit"
  )
}

#' @rdname summary.hdid_fit
#' @export
print.summary.hdid_fit <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  given <- x
  x <- with_current_problem(x)
  print_blocks(
    c(
      effect_lines(x$data, x$effects, x$level, digits, list(table = x[["double"]], terms = x$double_terms)),
      modifier_lines(x$data)
    ),
    setting_lines(x),
    term_lines(x, most = Inf),
    estimate_lines(paste("Model for the change in", modelled_label(x$data)), x$coefficients, x$level, digits),
    casemix_lines(x, digits),
    estimate_lines(
      "Standard deviations between groups, beyond what the models explain", rbind(x$tau, x$arm_tau), x$level, digits
    ),
    diagnostic_lines(x$diagnostics),
    note_lines(x$notes)
  )
  invisible(given)
}

casemix_lines <- function(summary, digits) {
  if (!is.null(summary[["casemix"]])) {
    heading <- paste("Case mix: coefficients for the", modelled_label(summary$data), "within groups")
    estimate_lines(heading, summary$casemix, summary$level, digits)
  }
}

estimate_lines <- function(heading, table, level, digits) {
  c(heading, table_lines(c(list(" " = table$term), estimate_columns(table, level, digits))))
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
