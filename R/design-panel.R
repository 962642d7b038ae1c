# What a design of many periods adds.

# The values that these arguments have in a design of two periods.
two_period_fields <- list(periods = 2, adoption = NULL, randomised = FALSE, effect_growth = 0)
unclustered_fields <- list(clusters = NULL, tau_cluster = 0, by_cluster = TRUE)

# NULL for a design of two periods. `onsets` has a first treated period, or NA, for each group, or for each cluster if
# those adopt whole: earliest first.
panel_spec <- function(design, spec) {
  panel <- list(
    periods = check_count(design$periods, "periods", min = 2, max = panel_limits$periods),
    randomised = check_flag(design$randomised, "randomised"),
    effect_growth = check_number(design$effect_growth, "effect_growth")
  )
  nesting <- nesting_spec(design, length(spec$size_before))
  if (is.null(design$adoption)) {
    return(check_no_panel_fields(panel, nesting))
  }
  check_suits_panel(design, spec, panel$periods)
  units <- if (isTRUE(nesting$by_cluster)) max(nesting$cluster) else length(spec$size_before)
  c(panel, list(onsets = deal_onsets(design$adoption, units, panel$periods)), nesting)
}

# NULL for a design without clusters. Neighbouring groups share a `cluster`.
nesting_spec <- function(design, groups) {
  nesting <- list(
    tau_cluster = check_number(design$tau_cluster, "tau_cluster", min = 0),
    by_cluster = check_flag(design$by_cluster, "by_cluster")
  )
  if (!is.null(design[["clusters"]])) {
    clusters <- check_count(design$clusters, "clusters", min = fewest_clusters, max = groups)
    return(c(nesting, list(cluster = sort(rep_len(seq_len(clusters), groups)))))
  }
  if (nesting$tau_cluster > 0 || !nesting$by_cluster) {
    stop_design("`tau_cluster` and `by_cluster` describe clusters.", "Give their number as `clusters`.")
  }
}

check_no_panel_fields <- function(panel, nesting) {
  given <- c(names(panel)[unlist(panel) != unlist(two_period_fields[names(panel)])], if (!is.null(nesting)) "clusters")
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
      "Give at least two different values, so that there are groups to compare.",
      "Give at most one for each group, or for each cluster if those adopt whole.",
      "NA stands for groups that are never treated."
    )
  }
  sort(rep_len(as.integer(adoption), groups), na.last = TRUE)
}

is_panel_spec <- function(spec) {
  !is.null(spec[["panel"]])
}
