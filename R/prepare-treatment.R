# The treatments: one number for each group.

read_treatments <- function(frame, treated) {
  names <- frame$roles$treatment
  read <- Map(read_treatment, names, treated, list(frame))
  field <- function(name) vapply(read, `[[`, "", name, USE.NAMES = FALSE)
  list(
    values = vapply(read, `[[`, numeric(length(frame$groups)), "values"),
    about = list2DF(c(list(name = names), lapply(stats::setNames(nm = c("entered", "treated", "control")), field))),
    arms = lapply(read, `[[`, "arms")
  )
}

read_treatment <- function(name, treated, frame) {
  read <- summarise_treatment(name, frame, function(found) choose_arms(found, name, treated), is.null(treated))
  if (!any(read$summary$n > 0)) {
    stop_all_missing(name)
  }
  changes <- changes_by_group(list(read$summary))
  entered <- if (any(changes, na.rm = TRUE)) "change" else "as is"
  values <- value_by_group(read$summary, entered)
  check_treatment_varies(values, read$summary$error, name, entered)
  note_switching(read, changes, name, frame)
  note_missing_treatment(length(frame$used) - sum(read$summary$n), name)
  labels <- if (is.null(read$arms)) c(NA_character_, NA_character_) else read$arms$labels
  list(values = values, entered = entered, control = labels[[1]], treated = labels[[2]], arms = read$arms)
}

# `arms_of(found)` gives the control and treated labels, or NULL for an amount.
summarise_treatment <- function(name, frame, arms_of, may_be_amount) {
  summary <- if (may_be_amount) summarise_in_place(frame, name)
  arms <- NULL
  if (is.null(summary)) {
    x <- check_single_column(frame_column(frame, name), name)
    found <- find_arms(x, frame_raw_column(frame, name))
    arms <- arms_of(found)
    values <- if (is.null(arms)) treatment_amounts(x, found, name) else arm_indicator(found, arms, name)
    summary <- summarise_cells(frame, values)
  }
  check_magnitude(summary, name, frame)
  summary$error <- rounding_error(summary)
  check_treatment_uniform(summary, name, frame)
  list(summary = summary, arms = arms)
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

check_treatment_uniform <- function(summary, name, frame) {
  varies <- varies_in_cell(summary)
  if (any(varies)) {
    stop_data(
      paste0(
        "The treatment ", show_names(name), " varies within a group and period, in ", show_cells(frame, varies),
        " of ", show_names(frame$roles$group), "."
      ),
      "The model is for a treatment given to whole groups.",
      "Correct those rows, or set `group` to the units that were treated."
    )
  }
}

check_treatment_varies <- function(values, error, name, entered) {
  if (sum(!is.na(values)) > 1 && spread_of(values) <= 2 * error) {
    value <- signif(values[!is.na(values)][[1]], 10)
    stop_constant_treatment(name, paste(if (entered == "change") "it changes by" else "it is", show_values(value)))
  }
}

stop_constant_treatment <- function(name, state) {
  stop_data(
    paste0(
      "The treatment ", show_names(name), " does not vary between groups: ", state, " in every group that is used."
    ),
    "An effect needs groups that were treated differently. Check that `periods` spans the treatment.",
    "If the column is left empty for untreated groups, fill it in."
  )
}

# Where all start alike, a change marks the treated, however few. Where they do
# not, a slip in one group would replace the whole comparison by that group's.
note_switching <- function(read, changes, name, frame) {
  summary <- read$summary
  two_valued <- length(unique(summary$mean[summary$n > 0])) == 2
  if (!any(changes, na.rm = TRUE) || spread_of(before_of(summary$mean)) <= summary$error) {
    return()
  }
  if (two_valued || changes_in_few(changes)) {
    add_note(
      "treatment_switches", "warning", sum(changes, na.rm = TRUE),
      "The treatment ", show_names(name), " differs between the periods in ", show_groups(frame, which(changes)),
      " of ",
      show_count(length(changes)), ", so it enters as after minus before, and every other group counts as zero, ",
      "whatever its level. If it should be fixed within a group, correct those groups."
    )
  }
}

note_missing_treatment <- function(count, name) {
  if (count > 0) {
    add_note(
      "missing_treatment", "message", count,
      "The treatment ", show_names(name), " is missing in ", count_of(count, "row"),
      ". They take their group's value from its other rows."
    )
  }
}
