#' Compare methods or assumptions on the same data
#'
#' Fits the same data, prior and settings under several methods, and sets the results side by side.
#' Agreement shows that a conclusion does not depend on how the covariates were selected. Decide
#' which method you will report before you look at the results.
#'
#' With `assignments`, it compares assumptions about how the groups came to be treated. Those answer
#' to what you know of the programme, so they may well disagree.
#'
#' @param assignments `NULL`, or a character vector of values of the fitter's `assignment`: `"traits"`
#'   and `"outcomes"`, and for a panel `"unknown"` too. Each method is fitted under each of them, and
#'   `methods` is then by default the fit's own. Tables by row gain a column `assignment`.
#' @param fit A fit from [hdid_fit()] or [hdid_panel()]. The original data are not needed.
#' @param methods A character vector of method names, or a list of names and of
#'   objects from [hdid_adjust()] or [hdid_rule()]. The list's names label the results.
#'   For a panel, the default leaves out `"shared"` and `"efficient"`, which equal `"separate"`.
#' @param level,conf.level A number between 0 and 1: the probability of the intervals.
#' @param digits A whole number: the significant digits of the posterior standard deviation. Limits
#'   that are shown as text are rounded to the same decimal place.
#' @param cores A whole number: the threads that each fit may use.
#' @param progress `TRUE` or `FALSE`: whether to show a progress bar if the fits are slow.
#' @param x A comparison.
#' @param ... Must be empty in `hdid_compare()`. For its methods, see [hdid-neighbours].
#' @return A list of class `hdid_comparison`. Its data frames can be passed directly to
#'   `knitr::kable()`:
#'   * `effects`: the effects, with a column `method` and those of
#'     [tidy()][tidy.hdid_fit].
#'   * `inclusion`: the probability that each term (row) is in the change model
#'     under each method (column).
#'   * `intervals`: the credible intervals of the effects and of the change model's coefficients
#'     (rows) under each method (column), as text. They are in log odds for a binomial fit. A cell
#'     is empty where a method leaves the covariate out altogether.
#'   * `fits`: the fits, named by method, by assignment, or by both.
#'
#'   `tidy()` gives the effects, or the components asked for, of all the fits, and
#'   [hdid_inclusion()] all their inclusion probabilities. `plot()` gives a ggplot.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + female + ivd + pre(score), pcmh, "clinic", "year", "score", seed = 1)
#' comparison <- hdid_compare(fit, c("efficient", "double", "full", "null"))
#' comparison
#' comparison$intervals
#' plot(comparison)
#'
#' plot(hdid_compare(fit, assignments = c("traits", "outcomes")))
#' @order 1
#' @export
hdid_compare <- function(fit, methods = c("separate", "shared", "sufficient", "efficient", "double", "full", "null"),
                         level = 0.95, digits = 2, cores = getOption("mc.cores", 2), progress = interactive(), ...,
                         assignments = NULL) {
  check_no_dots(...)
  fit <- check_fit(fit)
  if (missing(methods) && !is.null(assignments)) {
    methods <- fit$method
  } else if (missing(methods) && !"baseline" %in% fit$parameters$component) {
    # Without a baseline model, these two equal "separate".
    methods <- setdiff(methods, c("shared", "efficient"))
  }
  methods <- as_methods(methods)
  level <- check_level(level)
  digits <- check_digits(digits)
  cores <- check_count(cores, "cores")
  assumed <- under_assignments(fit, assignments)
  cases <- compared_cases(names(methods), names(assumed))
  refit_one <- function(row) {
    refit_silently(assumed[[(row - 1) %% length(assumed) + 1]], methods[[cases$method[[row]]]], cores = cores)
  }
  rows <- stats::setNames(seq_len(nrow(cases)), case_labels(cases))
  fits <- each_with_progress(rows, refit_one, check_flag(progress, "progress"), "Fitting each method")
  for (row in rows) {
    case <- paste("the", names(cases), vapply(cases[row, , drop = FALSE], show_values, ""), collapse = " and ")
    warn_of_new_notes(fits[row], fit, paste0("Under ", case, ":"))
  }
  structure(
    list(
      effects = bind_cases(lapply(fits, effect_table, level = level), cases), inclusion = inclusion_by_method(fits),
      intervals = intervals_by_method(fits, level, digits), fits = fits, level = level
    ),
    class = "hdid_comparison"
  )
}

# The fit, ready to be refitted: as it is, or under each of `assignments` and named by them.
under_assignments <- function(fit, assignments) {
  if (is.null(assignments)) {
    return(list(fit))
  }
  if (!is.character(assignments) || length(assignments) == 0 || anyDuplicated(assignments)) {
    stop_argument("assignments", "values of the fitter's `assignment`, each given once", assignments)
  }
  lapply(rlang::set_names(unname(assignments)), function(assignment) {
    fit$data <- engine_of(fit$data)$read$assume(fit$data, list(assignment = assignment))
    fit$call$assignment <- assignment
    fit
  })
}

#' @rdname hdid_compare
#' @export
print.hdid_comparison <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  data <- check_fit(x$fits[[1]])$data
  effects <- reported_effects(x$effects, data)
  labels <- names(cases_of(x))
  tables <- lapply(split(effects, effects$panel), function(rows) {
    title <- gsub("\n", " ", sub("\n", if (has_several_measures(data)) ": " else " ", rows$panel[[1]]))
    columns <- estimate_columns(rows, x$level, check_digits(digits), alike = TRUE)
    c("", title, table_lines(c(stats::setNames(rows[labels], capitalise(labels)), columns), left = length(labels)))
  })
  print_blocks(
    c(effect_heading(data), unlist(tables), paragraph_lines(describe_effects_shown(data, effects), "  ")),
    compared_term_lines(x$inclusion), compared_warning_lines(x$fits)
  )
  invisible(x)
}

compared_term_lines <- function(inclusion, most = 15) {
  if (nrow(inclusion) == 0) {
    return(NULL)
  }
  shown <- sort(utils::head(order(-rowMeans(inclusion[-1])), most))
  columns <- c(list(" " = inclusion[[1]]), lapply(inclusion[-1], format_probability))
  c(
    "Probability of being in the change model",
    table_lines(lapply(columns, `[`, shown)),
    if (nrow(inclusion) > most) paste0("  and ", show_count(nrow(inclusion) - most), " more, in `$inclusion`")
  )
}

compared_warning_lines <- function(fits) {
  warned <- vapply(fits, function(fit) any(fit$notes$level == "warning"), TRUE)
  if (any(warned)) {
    paragraph_lines(paste0("Fits with warnings: ", enumerate(names(fits)[warned]), ". Print them from `$fits`."))
  }
}

#' @rdname hdid_compare
#' @inheritParams tidy.hdid_fit
#' @param component A character vector: the components wanted, as in
#'   [tidy.hdid_fit()]. By default, the effects on every scale.
#' @export
tidy.hdid_comparison <- function(x, conf.int = TRUE, conf.level = x$level, # nolint: object_name_linter.
                                 component = NULL, exponentiate = FALSE, effects = NULL, ...) {
  check_foreign_dots(...)
  table <- bind_cases(
    lapply(x$fits, tidy, conf.int = conf.int, conf.level = conf.level, exponentiate = exponentiate, effects = effects),
    cases_of(x)
  )
  if (is.null(component)) {
    component <- unique(if (is.null(effects)) x$effects$component else table$component)
  }
  rows_of_components(table, component)
}

#' @rdname hdid_inclusion
#' @export
hdid_inclusion.hdid_comparison <- function(x, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  bind_cases(lapply(x$fits, hdid_inclusion), cases_of(x))
}
