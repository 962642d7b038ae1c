# A treatment, summarised by cell.

# `arms_of(found)` gives the control and treated labels, or NULL for an amount.
summarise_treatment <- function(name, index, arms_of, may_be_amount) {
  summary <- if (may_be_amount) summarise_in_place(index, name)
  arms <- NULL
  if (is.null(summary)) {
    x <- check_single_column(indexed_column(index, name), name)
    found <- find_arms(x, indexed_raw_column(index, name))
    arms <- arms_of(found)
    values <- if (is.null(arms)) treatment_amounts(x, found, name) else arm_indicator(found, arms, name)
    summary <- summarise_cells(index, values)
  }
  check_magnitude(summary, name, index)
  check_treatment_uniform(summary, name, index)
  if (is.null(arms) && !inherits(indexed_raw_column(index, name), "AsIs")) {
    if_real <- paste0(" If they are real, replace the column with ", show_call("I", name), ".")
    note_missing_codes(name, index, limits_of(summary), if_real = if_real)
  }
  list(summary = summary, arms = arms)
}

# The same for the data of a fit, whose arms are yet to be chosen. `treated` is the user's label, or NULL.
learn_treatment <- function(name, index, treated) {
  read <- summarise_treatment(name, index, function(found) choose_arms(found, name, treated), is.null(treated))
  if (!any(read$summary$n > 0)) {
    stop_all_missing(name)
  }
  read
}

# One row of a problem's `treatment_coding`.
coding_row <- function(name, entered, arms) {
  labels <- if (is.null(arms)) c(NA_character_, NA_character_) else arms$labels
  list2DF(list(name = name, entered = entered, treated = labels[[2]], control = labels[[1]]))
}

treatment_amounts <- function(x, found, name) {
  if (is_text(x) || inherits(x, c("Date", "POSIXct"))) {
    stop_data(
      paste0("The treatment ", show_names(name), " holds ", show_values(x[!is.na(x)], 2), ", which are not amounts."),
      "Give a number for each group, or an indicator of which groups were treated."
    )
  }
  if (length(found$aliases) > 2 && !anyNA(found$aliases)) {
    add_note(
      "labelled_codes", "warning", length(found$aliases),
      "Every value of the treatment ", show_names(name), " has a label, but its codes were used as amounts. ",
      "If they are separate arms, give one 0/1 column for each but the control; if not, remove the labels."
    )
  }
  as.double(unclass(x))
}

check_treatment_uniform <- function(summary, name, index) {
  varies <- varies_in_cell(summary)
  if (any(varies)) {
    stop_data(
      paste0(
        "The treatment ", show_names(name), " varies within a group and period, in ", show_cells(index, varies),
        " of ", show_names(index$roles$group), "."
      ),
      mixed_cell_remedies(summary, varies, name, index$roles)
    )
  }
}

mixed_cell_remedies <- function(summary, varies, name, roles) {
  by_cell <- function(...) {
    call <- as.call(c(quote(ave), lapply(c(name, roles$group, roles$period), as.name), list(...)))
    show_names(deparse1(call))
  }
  whole_groups <- c(
    "The model is for a treatment given to whole groups.",
    "Correct those rows, or set `group` to the units that were treated."
  )
  if (length(unique(c(summary$min[summary$n > 0], summary$max[summary$n > 0]))) > 2) {
    return(c(whole_groups, paste0("If a group's dose changes during a period, use its mean: ", by_cell(), ".")))
  }
  # Units that are treated differently stay so, but a switch passes.
  if (any(varies[, -1] & varies[, -ncol(varies)])) {
    return(whole_groups)
  }
  c(
    paste(
      "If they switched part-way through that period, leave out its rows from before the switch,",
      "or use shorter periods that begin at the switches."
    ),
    "In a panel you may instead leave out all of that period's rows in those groups, as a transition period.",
    "If only some of a group's members were treated, set `group` to the units that were. Otherwise correct those rows."
  )
}

note_missing_treatment <- function(count, name) {
  note_if_any(
    "missing_treatment", "message", count,
    "The treatment ", show_names(name), " is missing in ", count_of(count, "row"),
    ". The value from their group's other rows was used."
  )
}
