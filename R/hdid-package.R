#' @section Where to start:
#' | To | Use |
#' |---|---|
#' | Estimate an effect from two periods, or from more | [hdid_fit()], [hdid_panel()] |
#' | See how columns and formulas are read | [hdid_data], [hdid_individuals] |
#' | Report it | [hdid_effects()], [tidy()][tidy.hdid_fit], [plot()][plot.hdid_fit] |
#' | Test the conclusion | [hdid_compare()], [hdid_sensitivity()], [hdid_placebo()] |
#' | Plan a study | [hdid_design()], [hdid_study()] |
#'
#' `vignette("hdid")` goes from a data frame to a reported result, `vignette("evidence")` shows where the
#' intervals hold, and `vignette("troubleshooting")` explains the warnings. Conditions have the classes
#' `hdid_error`, `hdid_warning` and `hdid_message`.
#'
#' @useDynLib hdid, .registration = TRUE
#' @keywords internal
"_PACKAGE"
