# Panels that are too large, and settings that a panel cannot honour, refused before any sampling.

check_period_count <- function(count, name, effect) {
  by_event_time <- effect == "exposure"
  limit <- if (by_event_time) panel_limits$event_time_periods else panel_limits$periods
  if (count > limit) {
    stop_limit(
      paste0(
        show_names(name), " has ", count_of(count, "period"), ", and the limit is ", show_count(limit),
        if (by_event_time) " with `effect = \"exposure\"`", "."
      ),
      "Round the times to longer periods, such as months or quarters, or choose fewer with `periods`."
    )
  }
}

check_cell_count <- function(groups, periods, name) {
  if (groups > panel_limits$groups) {
    stop_limit(
      paste0(
        show_names(name), " has ", count_of(groups, "group"), ", and the limit is ",
        show_count(panel_limits$groups), "."
      ),
      "`group` should name the units that were treated, such as clinics. Name individuals within them in `id`."
    )
  }
  if (groups * periods > panel_limits$cells) {
    stop_limit(
      paste0(
        count_of(groups, "group"), " of ", show_names(name), " in ", count_of(periods, "period"), " make ",
        count_of(groups * periods, "cell"), ", and the limit is ", show_count(panel_limits$cells), "."
      ),
      "Use longer periods or larger groups, or choose fewer periods with `periods`."
    )
  }
}

check_panel_sampler <- function(settings) {
  if (settings$sampler != "collapsed") {
    stop_unsupported(
      "`sampler = \"gibbs\"` is the paper's sampler, which covers only two periods.", "Use `sampler = \"collapsed\"`."
    )
  }
}

check_panel_prior <- function(prior, problem) {
  if (!prior$proper) {
    stop_unsupported("The paper's prior covers only two periods, in `hdid_fit()`.", "Use `prior = hdid_prior()`.")
  }
  check_unknown_sd_suits(problem$cells, prior)
  if (!is.null(prior$effect) && problem$effect != "constant") {
    stop_unsupported(
      paste0("The prior has one `effect`, but `effect = \"", problem$effect, "\"` estimates many."),
      "Leave `effect` out of `hdid_prior()`, or fit one effect with `effect = \"constant\"`."
    )
  }
  if (is.list(prior$effect)) {
    check_known(setdiff(names(prior$effect), problem$roles$treatment), problem$roles$treatment, "effect", "treatment")
  }
}

check_panel_method <- function(method) {
  only_baseline <- setdiff(method$terms$baseline, method$terms$change)
  if (length(only_baseline) > 0) {
    stop_unsupported(
      paste0("`method` puts ", show_names(only_baseline), " in a baseline model, which a panel does not have."),
      "A panel gives each group its own level instead. Name the terms to adjust for in `hdid_adjust(change = )`."
    )
  }
}
