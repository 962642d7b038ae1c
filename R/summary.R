#' Print and summarise a fit
#'
#' `print()` shows the effect, the data used, the covariates' inclusion, convergence and any notes. For two periods
#' it may add a second estimate, which `vignette("methods")` explains. For a panel it says how the adopters
#' differed, and tests the leads. `summary()` adds every coefficient, the spread between groups, and a panel's event
#' study.
#'
#' Estimates are posterior means, and intervals have equal tails. A ratio is the exponential of its estimated
#' logarithm or, for mean risks or rates, the posterior median.
#'
#' @param object,x A fit, or its summary.
#' @inheritParams hdid_effects
#' @param ... See [hdid-neighbours].
#' @return `summary()` returns a list of `effects`, `coefficients`, `tau`, `inclusion`, `notes` and `diagnostics`.
#'   Where they apply, it has `casemix`, `averages` (the risk ratio), `double` and `other_assignment` (the second
#'   estimates), `arm_tau`, `adopters`, `events` and `leads`.
#' @examples
#' # Simulated clinics
#' summary(hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1))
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
