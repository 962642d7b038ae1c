# A dose whose untreated value is not zero, as a minimum wage's is. The groups' levels and the periods absorb the floor,
# so the effect of one unit is the same without it. But events, leads, placebos and untreated outcomes count from it.

# A matrix of groups by periods, or NULL if the dose is to be taken as it is.
dose_floor <- function(treatment, design) {
  first <- treatment[, 1]
  # Only then do the model's levels not absorb a difference between the groups' first doses.
  compares_levels <- design$randomised || design$assignment == "outcomes"
  if (is_binary(treatment) || any(first == 0) || (compares_levels && spread_of(first) > 0)) {
    return(NULL)
  }
  floor <- outer(first, cumsum(c(0, apply(column_steps(treatment), 2, shared_step))), "+")
  # Sums of steps are rounded differently from the doses themselves.
  on_floor <- abs(treatment - floor) <= 1e-9 * max(abs(treatment))
  has_controls <- any(rowSums(!on_floor) == 0) || mean(on_floor[, 2]) >= 0.5
  if (has_controls && !all(on_floor)) replace(floor, on_floor, treatment[on_floor])
}

# Where no group's dose stays the same, the floor itself has moved if most of them move alike.
shared_step <- function(steps) {
  rounded <- signif(steps, 9)
  counts <- tabulate(match(rounded, rounded))
  if (all(steps != 0) && max(counts) >= max(2, length(steps) / 3)) steps[[which.max(counts)]] else 0
}

above_floor <- function(treatment, floor) {
  if (is.null(floor)) treatment else treatment - floor
}

# The treatment as the user gave it.
given_treatment <- function(problem) {
  if (is.null(problem[["floor"]])) problem$treatment else problem$treatment + problem$floor
}

note_dose_floor <- function(floor, treatment, name) {
  if (is.null(floor) && !is_binary(treatment) && mean(treatment[, 1] != 0) > 0.5 && all(treatment[, 1] >= 0)) {
    add_note(
      "dose_from_zero", "message", 1,
      "Totals and untreated outcomes are measured from a ", show_names(name), " of 0, although most groups start ",
      "above it. If another value means untreated, such as a legal minimum or each group's first dose, subtract that."
    )
  }
  if (!is.null(floor)) {
    first <- unique(format_each(range(floor[, 1])))
    add_note(
      "dose_floor", "message", 1,
      "No group starts with a ", show_names(name), " of 0, so a group counts as untreated while it keeps its first ",
      "value (", paste(first, collapse = " to "), ")", if (any(floor != floor[, 1])) ", apart from steps that all take",
      ". Events, leads and untreated outcomes are measured from there."
    )
  }
}

# For a dose that leaves no untreated groups or periods.
floor_advice <- function(problem) {
  if (!is_binary(problem$treatment)) {
    paste0(
      "Only a dose of 0 counts as untreated. If ", show_names(problem$roles$treatment), " has another untreated ",
      "value, such as a legal minimum or each group's first dose, subtract that and fit again."
    )
  }
}
