# Each term as columns with one value per group.

# For each term: `label`, `entered`, `x` (groups by columns), which columns
# `varies` between groups, and its `source`.
read_covariates <- function(frame, terms) {
  covariates <- vector("list", length(terms))
  widths <- stats::setNames(numeric(length(terms)), labels_of(terms))
  for (k in seq_along(terms)) {
    covariates[[k]] <- read_covariate(frame, terms[[k]])
    widths[[k]] <- ncol(covariates[[k]]$x)
    check_column_count(widths, frame)
  }
  covariates
}

read_covariate <- function(frame, term) {
  read <- term_values(frame, term)
  if (length(read$summaries) > 0 && !any(read$summaries[[1]]$n > 0)) {
    stop_all_missing(term$label)
  }
  if (ncol(read$x) > 0 && all(is.na(read$x))) {
    check_groups_left(frame, 0, term$label)
  }
  note_missing_covariate(frame, read, term$label)
  varies <- vapply(seq_len(ncol(read$x)), function(j) spread_of(read$x[, j]) > 2 * read$summaries[[j]]$error, TRUE)
  list(label = term$label, entered = read$entered, source = read$source, x = read$x, varies = varies)
}

# `source` is how the term's cell means become one value; `entered` is what the
# user is told, and differs for terms such as log(pre(x)). New data reuse `source`.
term_values <- function(frame, term, source = NULL) {
  if (length(term$variables) == 1 && is_call_to(term$variables[[1]], timing_names)) {
    timed <- timed_values(term$variables[[1]], frame)
    return(c(timed, list(source = timed$entered)))
  }
  summaries <- summarise_term(term$variables, term$every_level, term$label, frame)
  if (is.null(source)) {
    source <- default_timing(summaries, term, frame)
  }
  list(
    x = values_by_group(summaries, source, frame), summaries = summaries, source = source,
    entered = if (source == "as is") inner_timing(term) else source
  )
}

inner_timing <- function(term) {
  used <- intersect(timing_names, unlist(lapply(term$variables, called_names)))
  if (length(used) == 1) timings[[used]] else "as is"
}

default_timing <- function(summaries, term, frame) {
  changes <- changes_by_group(summaries)
  if (any(changes, na.rm = TRUE)) {
    note_nearly_static(changes, term, frame)
    return("change")
  }
  if (!any(unlist(lapply(summaries, varies_in_cell)))) {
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

note_nearly_static <- function(changes, term, frame) {
  if (changes_in_few(changes)) {
    example <- function(timing) show_names(deparse1(call(timing, term$variables[[1]])))
    explicit <- paste0(" or write ", example("pre"), "; if the change is meant, write ", example("change"))
    add_note(
      "nearly_static", "warning", sum(changes, na.rm = TRUE),
      show_names(term$label), " changes in only ", show_groups(frame, which(changes)), " of ",
      show_count(length(changes)), ", so it enters as a change that is zero for the rest. ",
      "If it should be fixed, correct those groups", if (length(term$variables) == 1) explicit, "."
    )
  }
}

note_missing_covariate <- function(frame, read, label) {
  if (length(read$summaries) == 0) {
    return()
  }
  present <- read$summaries[[1]]$n
  if (sum(present) == length(frame$used)) {
    return()
  }
  absent <- tabulate(frame$used, cell_count(frame)) - present
  count <- sum(switch(read$source, before = before_of(absent), after = after_of(absent), absent))
  if (count > 0) {
    add_note(
      "missing_covariate", "message", count,
      show_names(label), " is missing in ", count_of(count, "row"),
      ". Their outcomes are kept, and each group's value comes from its other rows."
    )
  }
}
