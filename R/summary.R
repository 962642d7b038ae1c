#' Print and summarise a fit
#'
#' `print()` shows the effect and its interval, the method, the data that were
#' used, how each term entered and how likely it is to be in each model, the
#' convergence diagnostics, and the notes on anything that was dropped or needs
#' care. `summary()` adds the coefficients and the spread between groups, and lists
#' every term however many there are. For a panel it also gives the event study, with
#' its check of the leads.
#'
#' A panel's `print()` also says how the adopters differed before they adopted, and tests the leads.
#' Under `assignment = "unknown"` it gives the probability of each kind of difference. Several can
#' hold at once. Before seeing the data, they are 0.5, 0.5, 0.25 and 0.15.
#'
#' With two periods, if the treatment clearly depends on a covariate that the method often leaves out, a second
#' estimate is printed under the effect. It is the estimate of `method = "double"`, which keeps such
#' covariates. It comes from a short run, whose Monte Carlo error is less than a tenth of its
#' posterior standard deviation. If the two estimates differ enough to matter, your conclusion
#' depends on whether those covariates affect the change, and the second estimate is the safer one.
#' Likewise, if the baselines differ with the treatment by enough to matter, the estimate under the
#' other `assignment` is printed: see [hdid_fit()]. For events, both are given for the ratio only.
#'
#' Estimates are posterior means, and intervals run between posterior quantiles
#' with equal tails. A ratio's estimate is the exponential of its estimated logarithm or, for a
#' ratio of mean risks or rates, the posterior median. The sentence under the effects says whose
#' effect each one is, and [tidy()][tidy.hdid_fit] defines them. The effect on a 0/1 outcome under the
#' Gaussian family is a risk difference, and is labelled so.
#'
#' @param object,x A fit from [hdid_fit()] or [hdid_panel()], or its summary.
#' @param level A number between 0 and 1: the probability of the intervals.
#' @param digits A whole number: the significant digits of each posterior standard deviation. The
#'   rest of its row is rounded to the same decimal place.
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#' @return `print()` returns `x` invisibly. `summary()` returns a list of class `summary.hdid_fit`
#'   or `summary.hdid_panel`.
#'   These elements are data frames with the columns of [tidy()][tidy.hdid_fit]:
#'   * `effects`, `coefficients` and `tau`.
#'   * `averages`: the risk ratio of a binomial fit of two periods.
#'   * `double` and `other_assignment`: the second estimates.
#'   * `arm_tau`: `tau_change` in each arm, or at the lowest, median and highest dose.
#'   * `casemix`: the coefficients of the case mix.
#'
#'   The last five are `NULL` if the fit has none. A panel's summary has the `events` and `leads`
#'   of [hdid_effects()], and those differences and probabilities in `adopters`. The list also holds `inclusion` (see
#'   [hdid_inclusion()]), `notes` and `diagnostics`. The diagnostics are the R-hat and effective
#'   sample sizes of the effects, the taus, and those inclusion indicators that vary between draws.
#'   `coef()` of a summary has the rows of `coef(fit)`, with the standard errors in its second column.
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
