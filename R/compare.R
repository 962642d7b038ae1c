#' Compare methods or assumptions on the same data
#'
#' Refits to show whether a conclusion depends on how the covariates were selected, or on how the groups were
#' chosen. Decide which fit to report before you look.
#'
#' @param assignments `NULL`, or a character vector of values of `assignment`. `methods` then defaults to the fit's
#'   own.
#' @param fit A fit. Its data are not needed.
#' @param methods A character vector of methods, or a named list of anything that [hdid_fit()] takes as `method`.
#' @inheritParams hdid_effects
#' @inheritParams hdid_fit
#' @return A list of class `hdid_comparison`, with the `fits` and three data frames: the `effects`, each term's
#'   `inclusion` in the change model, and the coefficients' `intervals` as text. `tidy()` reads it with [the same
#'   arguments][tidy.hdid_fit] as a fit.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' plot(hdid_compare(fit, c("efficient", "double", "null")))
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
#' @usage NULL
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
#' @usage NULL
#' @export
hdid_inclusion.hdid_comparison <- function(x, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  bind_cases(lapply(x$fits, hdid_inclusion), cases_of(x))
}
