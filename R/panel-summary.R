#' Print and summarise a panel's fit
#'
#' `print()` shows the overall effect and its interval, the cells that it averages,
#' the design, the method, how each term entered and how likely it is to be in the
#' model, the convergence diagnostics, and the notes on anything that was dropped or
#' needs care. `summary()` adds the event study with its check of the leads, the
#' covariates' coefficients, and how far groups drift apart.
#'
#' Estimates are posterior means, except that a risk ratio is a median. Intervals run
#' between posterior quantiles with equal tails.
#'
#' @param object,x A fit from [hdid_panel()], or its summary.
#' @inheritParams summary.hdid_fit
#' @param ... Ignored, with a warning if a name is close to one of the above.
#' @return `print()` returns `x` invisibly. `summary()` returns a list of class
#'   `summary.hdid_panel`, whose data frames `effects`, `coefficients` and `tau` have
#'   the columns of [tidy()][tidy.hdid_panel]. It also holds `events` and `leads` (see
#'   [hdid_effects()]), `inclusion`, `diagnostics` and `notes`.
#' @examples
#' # Simulated clinics
#' fit <- hdid_panel(ldl ~ rural + age, pcmh_years, "clinic", "year",
#'   adoption = "adopted", seed = 1
#' )
#' summary(fit)
#' @order 1
#' @export
summary.hdid_panel <- function(object, level = 0.95, ...) {
  check_foreign_dots(...)
  fit <- check_panel(object, "object")
  level <- check_level(level)
  events <- usual_effects(fit, "event", level)
  structure(
    c(
      list(
        effects = effect_table(fit, level), events = events, leads = attr(events, "leads"),
        coefficients = estimate_table(fit, c(variables_of(fit, "common"), coefficients_of(fit, "change")[-1]), level),
        tau = estimate_table(fit, variables_of(fit, c("tau", "shape")), level),
        casemix = casemix_table(fit$data, level), level = level
      ),
      fit[c("inclusion", "diagnostics", "notes", "data", "method", "prior", "settings")]
    ),
    class = "summary.hdid_panel"
  )
}

#' @rdname summary.hdid_panel
#' @export
print.hdid_panel <- function(x, level = 0.95, digits = 3, ...) {
  check_foreign_dots(...)
  fit <- check_panel(x, "x")
  level <- check_level(level)
  print_blocks(
    panel_effect_lines(fit$data, effect_table(fit, level), level, check_digits(digits)),
    panel_setting_lines(fit),
    term_lines(fit, most = 15),
    note_lines(fit$notes)
  )
  invisible(x)
}

#' @rdname summary.hdid_panel
#' @export
print.summary.hdid_panel <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  about <- attr(x$events, "about")
  coefficients <- x$coefficients
  is_common <- coefficients$component == "common"
  coefficients$term[is_common] <- paste0("common[", coefficients$term[is_common], "]")
  print_blocks(
    panel_effect_lines(x$data, x$effects, x$level, digits),
    panel_setting_lines(x),
    c(paste0("By periods since adoption (", measure_label(x$data), ")"), effect_row_lines(x$events, digits)),
    paragraph_lines(c(describe_reference(about), describe_leads(x$leads, x$level))),
    term_lines(x, most = Inf),
    if (nrow(coefficients) > 0) {
      heading <- paste("Coefficients for the", modelled_label(x$data), "(for a fixed term, its total change over time)")
      estimate_lines(heading, coefficients, x$level, digits)
    },
    casemix_lines(x, digits),
    estimate_lines("How far groups drift apart: see ?tidy.hdid_panel", x$tau, x$level, digits),
    diagnostic_lines(x$diagnostics),
    note_lines(x$notes)
  )
  invisible(x)
}

panel_effect_lines <- function(data, effects, level, digits) {
  status <- problem_status(data)
  cells <- status$treated & status$estimable
  c(effect_lines(data, effects, level, digits), paragraph_lines(paste0(
    "This is the mean over ", count_of(sum(cells), "treated cell"), " of ", count_of(sum(rowSums(cells) > 0), "group"),
    if (!is.null(counted_by(data))) paste(", with", counted_by(data)), ". A cell is one group in one period."
  ), "  "))
}

panel_setting_lines <- function(fit) {
  paragraph_lines(
    c(
      describe_panel_design(fit$data), format(fit$method), format(fit$prior), describe_panel(fit$data),
      describe_draws(fit)
    ),
    c("Design: ", "Method: ", "Prior:  ", "Data:   ", "Draws:  ")
  )
}

describe_panel_design <- function(data) {
  onset <- first_true(data$treatment != 0)
  cohorts <- data$cells$periods[sort(setdiff(onset, c(1, NA)))]
  dates <- if (length(cohorts) > 4) {
    paste(length(cohorts), "periods from", cohorts[[1]], "to", cohorts[[length(cohorts)]])
  } else {
    enumerate(cohorts, last = "or")
  }
  counts <- c(sum(onset %in% 1), sum(onset > 1, na.rm = TRUE), sum(is.na(onset)))
  parts <- paste(
    vapply(counts, count_of, "", "group"),
    c("treated from the start", paste("first treated in", dates), "never treated")
  )
  effects <- c(flexible = "flexible effect", exposure = "effect by exposure time", constant = "constant effect")
  paste(collapse = "; ", c(
    parts[counts > 0], if (data$randomised) "randomised", effects[[data$effect]],
    if (data$anticipation > 0) paste("anticipated by up to", count_of(data$anticipation, "period"))
  ))
}

describe_panel <- function(data) {
  repeated <- sum(data$followed$individuals, data$cells$repeated)
  paste0(
    count_of(length(data$cells$groups), "group"), " (", data$roles$group, ") in ",
    count_of(length(data$time), "period"),
    " (", data$roles$period, "); ", count_of(round(sum(raw_cells(data$cells)$n)), "observation"),
    if (repeated > 0) paste0("; ", count_of(repeated, "individual"), " seen more than once (", data$roles$id, ")"),
    describe_adjustments(data)
  )
}
