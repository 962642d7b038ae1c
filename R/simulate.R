#' @rdname hdid_design
#' @param design,object A design from [hdid_design()].
#' @inheritParams hdid_fit
#' @param replication A whole number: which of [hdid_study()]'s data sets to return.
#' @export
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
