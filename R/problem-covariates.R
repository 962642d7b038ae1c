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

# `links` is left unevaluated unless a term needs it. `most` is a limit on the columns beyond the usual ones.
read_covariates <- function(index, terms, scope, links = link_rows(index), read = read_covariate, most = Inf) {
  covariates <- vector("list", length(terms))
  widths <- stats::setNames(numeric(length(terms)), labels_of(terms))
  for (k in seq_along(terms)) {
    covariates[[k]] <- read(index, terms[[k]], scope, links)
    scope <- with_learned(scope, covariates[[k]]$learned)
    widths[[k]] <- ncol(covariates[[k]]$x)
    check_column_count(widths, index, most)
  }
  covariates
}

read_covariate <- function(index, term, scope, links = link_rows(index)) {
  read <- term_values(index, term, scope, links = links)
  if (length(read$summaries) > 0 && !any(read$summaries[[1]]$n > 0)) {
    stop_all_missing(term$label)
  }
  if (ncol(read$x) > 0 && all(is.na(read$x))) {
    check_groups_left(index, 0, term$label)
  }
  note_missing_covariate(index, read, term$label)
  varies <- vapply(seq_len(ncol(read$x)), function(j) spread_of(read$x[, j]) > 2 * read$summaries[[j]]$error, TRUE)
  new_covariate(term$label, read$x, varies, read$source, read$entered, read$learned, read[["level"]])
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
  used <- intersect(timing_names, unlist(lapply(term$variables, called_names)))
  if (length(used) == 1) timings[[used]] else "as is"
}

default_timing <- function(summaries, term, index, links = link_rows(index)) {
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

varies_in_cells <- function(summaries) {
  any(unlist(lapply(summaries, varies_in_cell)))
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

note_missing_covariate <- function(index, read, label) {
  if (length(read$summaries) == 0) {
    return()
  }
  present <- read$summaries[[1]]$n
  if (sum(present) == length(index$used)) {
    return()
  }
  absent <- rows_by_cell(index) - present
  count <- sum(switch(read$source, before = absent[, 1], after = absent[, 2], absent))
  if (count > 0) {
    add_note(
      "missing_covariate", "message", count,
      show_names(label), " is missing in ", count_of(count, "row"),
      ". Their outcomes are kept, and each group's value comes from its other rows."
    )
  }
}
