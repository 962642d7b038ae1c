# Each term as columns with one value per group.

# label    The term's.
# x        A matrix of groups by its columns.
# varies   For each column, whether it differs between groups.
# source   How its cells become one value: "as is", "before", "after", "change", or "both" of the level before
#          and the change. New data reuse it.
# entered  What the user is told, which differs from `source` for a term such as log(pre(x)).
# learned  As in new_scope().
# level    Like `x`, the means before, for a term that enters as its change without having asked to; otherwise NULL.
new_covariate <- function(label, x, varies, source, entered, learned, level = NULL) {
  ways <- c("as is", "both", timings)
  check_fields("covariate", is_string(label), length(varies) == ncol(x), source %in% ways, entered %in% ways)
  list(label = label, x = x, varies = varies, source = source, entered = entered, learned = learned, level = level)
}

# `read(index, values, label)` makes a fitter's covariate from term_values(). `most` is a limit on the columns beyond
# the usual ones. `links` is left unevaluated unless a term needs it.
read_covariates <- function(index, terms, scope, read, most = Inf, links = link_rows(index)) {
  covariates <- vector("list", length(terms))
  widths <- stats::setNames(numeric(length(terms)), labels_of(terms))
  for (k in seq_along(terms)) {
    values <- term_values(index, terms[[k]], scope, links = links)
    if (length(values$summaries) > 0 && !any(values$summaries[[1]]$n > 0)) {
      stop_all_missing(terms[[k]]$label)
    }
    covariates[[k]] <- read(index, values, terms[[k]]$label)
    scope <- with_learned(scope, values$learned)
    widths[[k]] <- ncol(values$x)
    check_column_count(widths, index, most)
  }
  covariates
}

# `read` is from term_values().
covariate_by_group <- function(read, label) {
  varies <- vapply(seq_len(ncol(read$x)), function(j) spread_of(read$x[, j]) > 2 * read$summaries[[j]]$error, TRUE)
  new_covariate(label, read$x, varies, read$source, read$entered, read$learned, read[["level"]])
}

# As timed_values(), with the `source`, which is chosen unless it is given.
term_values <- function(index, term, scope, source = NULL, links = link_rows(index)) {
  if (length(term$variables) == 1 && is_call_to(term$variables[[1]], timing_names)) {
    timed <- timed_values(term$variables[[1]], index, scope)
    return(c(timed, list(source = timed$entered)))
  }
  read <- summarise_term(term$variables, term$every_level, term$label, index, scope)
  if (is.null(source)) {
    source <- default_timing(read$summaries, term, index, links)
  }
  if (source == "both") {
    return(level_and_change(read, index, scope))
  }
  c(read, list(
    x = values_by_group(read$summaries, source, index, scope$windows), source = source,
    entered = if (source == "as is") inner_timing(term) else source,
    level = if (source == "change") values_by_group(read$summaries, "before", index, scope$windows)
  ))
}

level_and_change <- function(read, index, scope) {
  change <- values_by_group(read$summaries, "change", index, scope$windows)
  colnames(change) <- paste0("change(", colnames(change), ")")
  list(
    summaries = c(read$summaries, read$summaries), learned = read$learned, source = "both", entered = "both",
    x = cbind(values_by_group(read$summaries, "before", index, scope$windows), change)
  )
}

inner_timing <- function(term) {
  used <- intersect(timing_names, called_names(term_call(term)))
  if (length(used) == 1) timings[[used]] else "as is"
}

default_timing <- function(summaries, term, index, links) {
  changes <- changes_by_group(summaries)
  if (any(changes, na.rm = TRUE)) {
    return(timing_of_changing(summaries, changes, term, index, links))
  }
  if (!varies_in_cells(summaries)) {
    return("as is")
  }
  if (all(is.na(changes))) {
    return("change")
  }
  # The same individuals twice, say. Their summaries would enter in this way too.
  if (any(vapply(summaries, function(summary) spread_of(summary$mean) > 2 * summary$error, TRUE))) {
    add_note(
      "unchanged_mean", "message", 1,
      show_names(term$label), " varies within groups, but no group's mean changes, so it enters as that mean."
    )
  }
  "as is"
}

timing_of_changing <- function(summaries, changes, term, index, links) {
  if (is.null(index$roles$id) || !varies_in_cells(summaries) || !is_trait_of_cohort(term, index, links)) {
    note_nearly_static(changes, term, index)
    return("change")
  }
  turnover <- has_turnover(index, links)
  add_note(
    "individual_trait", "message", 1,
    show_names(index$roles$id), " shows that ", show_names(term$label), " stays the same for each individual, or ",
    "changes equally for all, so it enters as its group mean in the first period. ",
    if (turnover) "Many individuals join or leave, so the change in that mean enters too. ",
    "For the change in that mean", if (turnover) " alone", ", write ", show_names(timed_label("change", term)), "."
  )
  if (turnover) "both" else "before"
}

note_nearly_static <- function(changes, term, index) {
  if (changes_in_few(changes)) {
    example <- function(timing) show_names(deparse1(call(timing, term$variables[[1]])))
    explicit <- paste0(" or write ", example("pre"), "; if the change is meant, write ", example("change"))
    add_note(
      "nearly_static", "warning", sum(changes, na.rm = TRUE),
      show_names(term$label), " changes in only ", show_groups(index, which(changes)), " of ",
      show_count(length(changes)), ", so it enters as a change that is zero for the rest. ",
      "If it should be fixed, correct those groups", if (length(term$variables) == 1) explicit, "."
    )
  }
}

# For each cell, the rows that have a value of the term. One without columns lacks none.
rows_with_value <- function(index, read) {
  if (length(read$summaries) > 0) read$summaries[[1]]$n else rows_by_cell(index)
}

# `unit` is what has one value of the term.
note_missing_covariate <- function(count, label, unit = "group") {
  note_if_any(
    "missing_covariate", "message", count,
    show_names(label), " is missing in ", count_of(count, "row"), ". Their outcomes are kept, and each ", unit,
    "'s value comes from its other rows."
  )
}

check_still_fixed <- function(summaries, source, name, index) {
  changes <- if (source == "as is") changes_by_group(summaries)
  if (any(changes, na.rm = TRUE)) {
    stop_data(
      paste0(
        show_names(name), " was fixed within each group in the fit, but changes in ",
        show_groups(index, which(changes)), " of `newdata`."
      ),
      "Give it the same value in both periods."
    )
  }
}

# For each row of a problem's `terms`, whether it is the product of the treatment and a modifier.
is_modifier <- function(terms) {
  seq_along(terms$term) %in% which(terms[["entered"]] == "modifier")
}
