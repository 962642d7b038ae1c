# The treatment of every cell of a panel, including those without rows.

# values    A matrix of groups by periods, with no NA.
# unusable  Likewise: whether a cell's outcomes must be left out, because it is neither clearly treated nor untreated.
# arms      From choose_arms(), or NULL.
# earlier   For each group, whether it is known to have adopted before the first period.
new_schedule <- function(values, unusable, arms = NULL, earlier = logical(nrow(values))) {
  check_fields("schedule", !anyNA(values), identical(dim(unusable), dim(values)), length(earlier) == nrow(values))
  list(values = values, unusable = unusable, arms = arms, earlier = earlier)
}

# `index` holds rows without an outcome too, since they can still tell when a group adopted.
read_panel_treatment <- function(index, treated, design, observed) {
  name <- index$roles$treatment
  doubts <- collect_notes(if (is.null(treated)) check_not_adoption(name, index))$notes
  read <- learn_treatment(name, index, treated)
  # Small whole numbers that change within a group are doses, and not first treated periods.
  if (!any(changes_by_group(list(read$summary)), na.rm = TRUE)) {
    repeat_notes(doubts)
  }
  known <- read$summary$n > 0
  values <- replace(read$summary$min, !known, NA)
  if (spread_of(values) == 0) {
    stop_constant_treatment(name, paste("it is", show_values(values[known][[1]])))
  }
  note_missing_treatment(sum((rows_by_cell(index) - read$summary$n)[known]), name)
  before <- carry_forward(values)
  after <- carry_backward(values)
  lasting <- is_binary(values) && !any(switches_off(before))
  if (design$effect != "constant") {
    check_lasting(index, values, before, design$effect, read$arms)
  }
  # A treatment that lasts is on after a period in which it was on, and off before one in which it was off.
  implied <- lasting & (before %in% 1 | after %in% 0)
  unusable <- observed & !known & !implied
  note_unknown_treatment(index, unusable, name)
  if (lasting) {
    note_unknown_onset(index, !known & !implied & after %in% 1, name)
  }
  # In a trial all groups start together, so one that is first seen treated has only just adopted.
  first <- if (lasting && design$randomised) 0 else after
  filled <- ifelse(is.na(before), first, before)
  new_schedule(replace(filled, is.na(filled), 0), unusable, read$arms)
}

# Each NA takes the last value before it in its row, if there is one.
carry_forward <- function(values) {
  for (period in seq_len(ncol(values))[-1]) {
    gaps <- is.na(values[, period])
    values[gaps, period] <- values[gaps, period - 1]
  }
  values
}

carry_backward <- function(values) {
  backwards <- rev(seq_len(ncol(values)))
  carry_forward(values[, backwards, drop = FALSE])[, backwards, drop = FALSE]
}

check_lasting <- function(index, values, carried, effect, arms) {
  name <- index$roles$treatment
  needs <- paste0("`effect = \"", effect, "\"` needs a treatment that ")
  if (!is_binary(values)) {
    amounts <- sort(unique(values[!is.na(values)]))
    stop_data(
      paste0(needs, "is 0 or 1, but ", show_names(name), " holds ", show_values(amounts), "."),
      if (all(range_by_group(values) %in% c(0, NA))) {
        "It never changes within a group. If it is each group's first treated period, give it as `adoption`."
      },
      if (length(amounts) == 2) paste0("If ", show_values(amounts[[2]]), " means treated, say so with `treated`."),
      "If it is a dose, use `effect = \"constant\"`, which estimates one effect for each unit of it."
    )
  }
  off <- switches_off(carried)
  if (any(off)) {
    stop_data(
      paste0(
        needs, "stays on, but ", show_names(name), " switches off in ", show_groups(index, off), " of ",
        show_names(index$roles$group), "."
      ),
      switching_off_remedies(carried, arms)
    )
  }
}

switching_off_remedies <- function(treatment, arms) {
  constant <- "If the effect ends with the treatment, use `effect = \"constant\"`."
  if (any(switches_off(-treatment))) {
    return(c(constant, "If the effect may persist, give each group's first treated period as `adoption`."))
  }
  off <- show_values(if (is.null(arms)) 0 else arms$labels[[1]])
  # The ending of a treatment can be compared only with groups that still have it.
  first_end <- min(first_true(!is.na(treatment) & treatment == 0)[switches_off(treatment)])
  has_controls <- any(treatment[, first_end] == 1, na.rm = TRUE)
  repeal <- paste0("It never switches on, as with a repeal. For the effect of ending it, give `treated = ", off, "`.")
  c(if (has_controls) repeal, constant)
}

note_unknown_treatment <- function(index, unusable, name) {
  note_if_any(
    "unknown_treatment", "warning", sum(unusable),
    "Left out ", count_of(sum(unusable), "cell"), " of ", show_cells(index, unusable), " where ", show_names(name),
    " is missing and does not follow from the group's other periods. If an empty value means untreated, fill it in."
  )
}

note_unknown_onset <- function(index, unclear, name) {
  note_if_any(
    "unknown_onset", "message", sum(rowSums(unclear) > 0),
    show_names(name), " is not known in the period just before treatment starts in ", show_cells(index, unclear),
    ", so their cohorts and event times may be wrong. To fix them, give the first treated periods as `adoption`."
  )
}
