#' Simulate one data set
#'
#' Draws individuals from a design, in the form that [hdid_fit()] takes, or
#' [hdid_panel()] for a design of many periods.
#'
#' @param design A design made by [hdid_design()].
#' @param seed Whole number, or `NULL` to take a seed from R's random number generator, so that
#'   [set.seed()] works. Giving a number leaves the state of R's generator unchanged.
#' @param ... Must be empty.
#' @param replication Whole number. The result is the data set that this replication of
#'   [hdid_study()] sees with the same design and seed, so you can look into a replication that
#'   failed or gave an extreme estimate.
#'
#' @return A data frame of simulated data with a row for each individual and period:
#'   * `group`: 1, 2, ...
#'   * `period`: 0 before, 1 after; or in a design with `adoption`, 1, 2, ...
#'   * `y`: the outcome.
#'   * `treatment`, constant within a group. Several are `treatment1`, `treatment2`, ...,
#'     or have the names of the design's `effect`. With `adoption` it is 0 until the group
#'     adopts, and then 1.
#'   * `x1`, `x2`, ...: the covariates, constant within a group.
#'   * `severity`, only where the design has `casemix`: the individual's own covariate.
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
  check_rows_memory(spec)
  simulate <- if (is_panel_spec(spec)) simulate_panel else simulate_two_periods
  simulate(spec, design_treatments(design), check_seed(seed), replication)$data
}

check_rows_memory <- function(spec) {
  check_simulation_memory(
    8 * count_rows(spec) * (length(spec$change) + length(spec$effect) + 5),
    "These simulated data", "Lower the design's `groups` or `size`, or its number of covariates."
  )
}

count_rows <- function(spec) {
  if (is_panel_spec(spec)) sum(spec$size_before) * spec$panel$periods else sum(spec$size_before, spec$size_after)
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
