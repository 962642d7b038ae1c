#' @section Where to start:
#' [hdid_fit()] estimates an effect from two periods, [hdid_panel()] from more, and
#' [hdid_study()] plans a study by simulation. `vignette("hdid")` is a five-minute
#' tour, and `vignette("methods", package = "hdid")` gives the model and its assumptions.
#'
#' @section Conditions:
#' Errors have class `hdid_error`, warnings `hdid_warning` and messages
#' `hdid_message`.
#'
#' @useDynLib hdid, .registration = TRUE
#' @keywords internal
"_PACKAGE"
