# Whether a panel's design can tell the effect from its groups and periods, and which treated cells it leaves out.

# `status` is from problem_status(), and `earlier` as in new_schedule().
check_panel_identified <- function(problem, status, index, earlier) {
  if (!status$identified) {
    cause <- unidentified_cause(problem, status)
    name <- show_names(problem$roles$treatment)
    stop_data(paste0("The effect of ", name, " cannot be estimated: ", cause[[1]]), cause[-1])
  }
  if (problem$randomised && problem$effect == "exposure" && any(earlier)) {
    stop_data(
      paste0(
        "With `effect = \"exposure\"` and `randomised = TRUE`, times since adoption are counted within the data, but ",
        show_groups(index, earlier), " adopted before the first period."
      ),
      "Include the periods in which they adopted, leave those groups out, or use `effect = \"flexible\"`."
    )
  }
  check_not_arms(problem, index)
  check_room_for_error(problem, status)
  note_cells_left_out(problem, status, index)
  note_doses_without_zero(problem)
}

note_doses_without_zero <- function(problem) {
  name <- show_names(problem$roles$treatment)
  values <- sort(unique(given_treatment(problem)[problem$cells$n > 0]))
  # A rise from a floor is plainly the treatment.
  if (length(values) == 2 && all(values != 0) && (is.null(problem[["floor"]]) || any(problem$treatment < 0))) {
    add_note(
      "two_doses", "warning", 2,
      name, " holds only ", show_values(values), ", which were taken as doses. If one ",
      "of them means treated, name it in `treated`."
    )
  }
  if (problem$anticipation > 0 && any(changes_from_a_dose(problem$treatment))) {
    add_note(
      "unanticipated_doses", "warning", sum(changes_from_a_dose(problem$treatment)),
      "`anticipation` applies only before a group's first dose that is not zero, and some groups have a dose of ", name,
      " from the start. To allow for anticipation of their first change in dose, subtract each group's starting dose."
    )
  }
}

# The cause, and then its remedies.
unidentified_cause <- function(problem, status) {
  if (!any(status$treated)) {
    return(c(
      "no group is treated in any period with outcomes.", "Check the column, and that `periods` includes the adoptions."
    ))
  }
  treatment <- replace(problem$treatment, problem$cells$n == 0, NA)
  if (all(range_by_group(treatment) %in% c(0, NA))) {
    return(unchanging_cause(problem))
  }
  if (all(range_by_group(t(treatment)) %in% c(0, NA))) {
    return(c(
      "in each period all groups are treated alike, so the effect cannot be separated from a change over time.",
      "Add groups that adopt later or never."
    ))
  }
  if (any(status$anticipating) && problem_status(replace(problem, "anticipation", 0))$identified) {
    return(c(
      paste0("`anticipation = ", problem$anticipation, "` leaves too few untreated periods to compare with."),
      "Lower it, or add earlier periods or groups that are never treated."
    ))
  }
  if (problem$effect == "exposure" && problem_status(replace(problem, "effect", "flexible"))$identified) {
    return(c(
      "the effects at some times since adoption cannot be separated from the effects of the periods.",
      "Use `effect = \"flexible\"`, which leaves out the cells that have no comparison, or choose fewer `periods`."
    ))
  }
  c(
    "no treated group can be compared with another over the same periods, before and after its treatment changed.",
    paste0("Check that ", show_names(problem$roles$group), " gives a group the same id in every period.")
  )
}

unchanging_cause <- function(problem) {
  if (problem$treatment_coding$entered == "adoption") {
    return(c(
      paste0(
        "no group has outcomes both before and after it adopts. The periods run from ", period_span(problem), "."
      ),
      "Check that the column holds each group's first treated period, on the scale of the period column.",
      "If the groups began with the treatment and later ended it, give the first period without it as `adoption`."
    ))
  }
  c(
    "it never changes within a group, so its effect cannot be separated from the groups' own levels.",
    "If it marks the groups that were ever treated, set it to 0 in the periods before they were.",
    "If it holds each group's first treated period, give it as `adoption`."
  )
}

# As in hdid_fit(), two degrees of freedom must be left for the spread between groups.
check_room_for_error <- function(problem, status) {
  fitted <- status$fitted
  levels <- if (problem$randomised) 0 else sum(rowSums(fitted) > 0) - 1
  left <- sum(fitted) - levels - sum(colSums(fitted) > 0) - max(effect_columns(problem, status)$column)
  if (left < 2) {
    stop_data(
      paste0(
        "There are too few groups to measure how far they drift apart: ", count_of(nrow(fitted), "group"), " of ",
        show_names(problem$roles$group), " in ", count_of(ncol(fitted), "period"), " give the model only ",
        count_of(sum(fitted), "cell"), "."
      ),
      "Add untreated groups or earlier periods. `group` should name units such as clinics, and not the study's arms."
    )
  }
}

note_cells_left_out <- function(problem, status, index) {
  left_out <- status$treated & !status$estimable
  if (!any(left_out)) {
    return(invisible())
  }
  no_before <- left_out & rowSums(status$untreated) == 0
  no_control <- left_out & !no_before & rep(colSums(status$untreated) == 0, each = nrow(left_out))
  unlinked <- left_out & !no_before & !no_control
  part <- function(cells, where) if (any(cells)) paste(show_count(sum(cells)), "in", where)
  periods <- problem$cells$periods[colSums(no_control) > 0]
  parts <- c(
    part(no_before, paste(show_cells(index, no_before), "with no untreated period")),
    part(
      no_control, paste0(count_of(length(periods), "period"), " (", enumerate(periods, 5), ") with no untreated group")
    ),
    part(unlinked, paste(show_cells(index, unlinked), "with no untreated period in common with the groups to compare"))
  )
  add_note(
    "cells_left_out", "message", sum(left_out),
    "The effect leaves out ", show_count(sum(left_out)), " of the ", count_of(sum(status$treated), "treated cell"),
    ": ",
    paste(parts, collapse = "; "), "."
  )
}
