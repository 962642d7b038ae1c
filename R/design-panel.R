# What a design of many periods adds.

# The values that these arguments have in a design of two periods.
two_period_fields <- list(periods = 2, adoption = NULL, randomised = FALSE, effect_growth = 0)

# NULL for a design of two periods. `onsets` has a first treated period, or NA, for each group: earliest first.
panel_spec <- function(design, spec) {
  panel <- list(
    periods = check_count(design$periods, "periods", min = 2, max = panel_limits$periods),
    randomised = check_flag(design$randomised, "randomised"),
    effect_growth = check_number(design$effect_growth, "effect_growth")
  )
  if (is.null(design$adoption)) {
    return(check_no_panel_fields(panel))
  }
  check_suits_panel(design, spec, panel$periods)
  c(panel, list(onsets = deal_onsets(design$adoption, length(spec$size_before), panel$periods)))
}

check_no_panel_fields <- function(panel) {
  given <- names(panel)[unlist(panel) != unlist(two_period_fields[names(panel)])]
  if (length(given) > 0) {
    stop_design(
      paste0("A design with ", show_names(given), " needs `adoption` too."),
      "Give the periods in which groups are first treated, with NA for never, as in `adoption = c(3, 5, NA)`."
    )
  }
}

check_suits_panel <- function(design, spec, periods) {
  if (!identical(spec$binary, TRUE) || !is.null(design$treated_share)) {
    stop_design(
      "A design with `adoption` has one treatment, which is off or on, and `adoption` says which groups get it.",
      "Give one `effect` and `treatment = \"binary\"`, and leave out `treated_share`."
    )
  }
  if (is.list(design$size)) {
    stop_argument("size", "one number, or one for each group, in a design with `adoption`", design$size)
  }
  if (spec$correlation < 0) {
    stop_argument("correlation", "zero or more in a design with `adoption`", design$correlation)
  }
  groups <- length(spec$size_before)
  if (groups > panel_limits$groups || groups * periods > panel_limits$cells) {
    stop_design(paste0(
      "The design has ", count_of(groups, "group"), " by ", count_of(periods, "period"), ". A panel may have up to ",
      count_of(panel_limits$groups, "group"), " and ", count_of(panel_limits$cells, "cell"), "."
    ))
  }
}

deal_onsets <- function(adoption, groups, periods) {
  dates <- adoption[!is.na(adoption)]
  if (!is.numeric(adoption) || length(dates) == 0 || !all(dates %in% 2:periods)) {
    stop_argument(
      "adoption", paste0("whole numbers from 2 to `periods` (", periods, "), or NA for never"),
      if (is.numeric(adoption) && length(dates) > 0) setdiff(dates, 2:periods) else adoption
    )
  }
  if (length(adoption) > groups || length(unique(adoption)) < 2) {
    stop_design(
      paste0("`adoption` has ", count_of(length(adoption), "value"), ", ", show_values(adoption), "."),
      "Give at least two different values, so that there are groups to compare, and at most one for each group.",
      "NA stands for groups that are never treated."
    )
  }
  sort(rep_len(as.integer(adoption), groups), na.last = TRUE)
}

is_panel_spec <- function(spec) {
  !is.null(spec[["panel"]])
}
