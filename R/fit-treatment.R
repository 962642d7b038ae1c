# The treatments: one number for each group.

# The `values` and `coding` of new_problem(), and the `arms` of new_recipe().
read_treatments <- function(index, treated) {
  read <- Map(read_treatment, index$roles$treatment, treated, list(index))
  list(
    values = vapply(read, `[[`, numeric(length(index$groups)), "values"),
    coding = do.call(rbind, lapply(unname(read), `[[`, "coding")),
    arms = lapply(read, `[[`, "arms")
  )
}

read_treatment <- function(name, treated, index) {
  if (is.null(treated)) {
    check_not_adoption(name, index)
  }
  read <- learn_treatment(name, index, treated)
  changes <- changes_by_group(list(read$summary))
  entered <- if (any(changes, na.rm = TRUE)) "change" else "as is"
  values <- value_by_group(read$summary, entered, two_period_windows)
  check_treatment_varies(values, read$summary$error, name, entered)
  note_switching(read$summary, changes, name, index)
  note_one_and_two(read, name)
  note_missing_treatment(length(index$used) - sum(read$summary$n), name)
  list(values = values, coding = coding_row(name, entered, read$arms), arms = read$arms)
}

check_treatment_varies <- function(values, error, name, entered) {
  if (sum(!is.na(values)) > 1 && spread_of(values) <= 2 * error) {
    value <- signif(values[!is.na(values)][[1]], 10)
    stop_constant_treatment(name, paste(if (entered == "change") "it changes by" else "it is", show_values(value)))
  }
}

# Trials code their arms 1 and 2 in either order.
note_one_and_two <- function(read, name) {
  if (is.null(read$arms) && setequal(read$summary$min[read$summary$n > 0], 1:2)) {
    add_note(
      "treated_level", "message", 1,
      "The treatment ", show_names(name), " is coded 1 and 2, and 2 counts as treated. ",
      "Give `treated = 1` or `treated = 2` to settle it: the sign of the effect depends on it."
    )
  }
}

# Where all start alike, a change marks the treated, however few. Where they do
# not, a slip in one group would replace the whole comparison by that group's.
note_switching <- function(summary, changes, name, index) {
  two_valued <- length(unique(summary$mean[summary$n > 0])) == 2
  if (spread_of(summary$mean[, 1]) > summary$error && (two_valued || changes_in_few(changes))) {
    note_if_any(
      "treatment_switches", "warning", sum(changes, na.rm = TRUE),
      "The treatment ", show_names(name), " differs between the periods in ", show_groups(index, which(changes)),
      " of ", show_count(length(changes)), ", so it enters as after minus before, and every other group counts as ",
      "zero, whatever its level. If it should be fixed within a group, correct those groups."
    )
  }
}
