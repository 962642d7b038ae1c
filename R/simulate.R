#' Simulate one data set
#'
#' Draws individuals from a design, in the form that [hdid_fit()] or [hdid_panel()] takes.
#'
#' @param design A design from [hdid_design()].
#' @inheritParams hdid_fit
#' @param replication A whole number: which of the data sets of [hdid_study()], with this design and seed, to
#'   return.
#' @return A data frame with a row for each individual and period:
#'   * `group`, the outcome `y`, and the groups' covariates `x1`, `x2`, ...
#'   * `period`: 0 and 1, or in a panel 1, 2, ...
#'   * `treatment`: constant within a group, or in a panel 1 from adoption on. Several are numbered, or named as
#'     in the design's `effect`.
#'   * `severity`, `id` and `cluster`, where the design has `casemix`, `overlap` and `clusters`. Ids are numbered
#'     across groups.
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
