#' @description
#' Estimates the effect of a treatment given to whole groups. Use [hdid_fit()] for two periods and [hdid_panel()]
#' for more, and start with `vignette("hdid")`. Throughout the manual, a *cell* is one group in one period, and "the
#' paper" is the one cited in [hdid_fit()].
#'
#' @useDynLib hdid, .registration = TRUE
#' @keywords internal
"_PACKAGE"
