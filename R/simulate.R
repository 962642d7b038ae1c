#' Simulate one data set
#'
#' Draws individuals from a design, in the form that [hdid_fit()] takes, or
#' [hdid_panel()] for a design of many periods.
#'
#' @param design A design made by [hdid_design()].
#' @param seed Whole number, or `NULL` to take one from R's generator, so that
#'   [set.seed()] works. A given seed leaves R's generator untouched.
#' @param ... Must be empty.
#' @param replication Whole number. The result is the data set that this
#'   replication of [hdid_study()] sees with the same design and seed, so you can
#'   look into one that failed or went far astray.
#'
#' @return A data frame of simulated data with a row for each individual and period:
#'   * `group`: 1, 2, ...
#'   * `period`: 0 before, 1 after; or in a design with `adoption`, 1, 2, ...
#'   * `y`: the outcome.
#'   * `treatment`, constant within a group. Several are `treatment1`, `treatment2`, ...,
#'     or have the names of the design's `effect`. With `adoption` it is 0 until the group
#'     adopts, and then 1.
#'   * `x1`, `x2`, ...: the covariates, constant within a group.
#'   * `id`, only where the design has `overlap`: the individual, numbered across groups.
#' @family simulation
#' @export
#' @examples
#' simulated <- hdid_simulate(hdid_design(), seed = 1)
#' head(simulated)
#'
#' hdid_fit(y ~ ., simulated, group = "group", period = "period", treatment = "treatment", seed = 1)
hdid_simulate <- function(design, seed = NULL, ..., replication = 1) {
  check_no_dots(...)
  spec <- design_spec(design)
  replication <- check_count(replication, "replication")
  check_simulation_memory(
    8 * count_rows(spec) * (length(spec$change) + length(spec$effect) + 5),
    "These simulated data", "Lower the design's `groups` or `size`, or its number of covariates."
  )
  if (is_panel_spec(spec)) {
    return(simulate_panel(spec, design_treatments(design), check_seed(seed), replication)$data)
  }
  drawn <- native_simulate(spec, check_seed(seed), replication)
  list2DF(c(
    list(group = as.integer(drawn$group), period = as.integer(drawn$period), y = drawn$y),
    spread_over_rows(drawn$treatment, design_treatments(design), drawn$group),
    spread_over_rows(drawn$x, covariate_names(spec), drawn$group),
    if (any(spec$size_both > 0)) list(id = number_individuals(drawn, spec))
  ))
}

count_rows <- function(spec) {
  if (is_panel_spec(spec)) sum(spec$size_before) * spec$panel$periods else sum(spec$size_before, spec$size_after)
}

spread_over_rows <- function(values, names, group) {
  by_group <- matrix(values, ncol = length(names))
  stats::setNames(lapply(seq_along(names), function(column) by_group[group, column]), names)
}

number_individuals <- function(drawn, spec) {
  in_earlier_groups <- cumsum(c(0, spec$size_before + spec$size_after - spec$size_both))
  as.integer(in_earlier_groups[drawn$group] + drawn$individual)
}

most_simulation_bytes <- 4 * 1024^3

check_simulation_memory <- function(bytes, what, remedy) {
  if (bytes > most_simulation_bytes) {
    stop_hdid(
      paste0(
        what, " would need ", show_count(ceiling(bytes / 1024^3)), " GB of memory; the limit is ",
        show_count(most_simulation_bytes / 1024^3), " GB."
      ),
      remedy,
      class = "hdid_error_limit"
    )
  }
}
