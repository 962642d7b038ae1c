#' Using a fit with other packages
#'
#' Fits work with [posterior and bayesplot][as_draws.hdid_fit], [loo and rstantools][loo.hdid_fit],
#' [broom][tidy.hdid_fit], and these makers of tables:
#'
#' ```r
#' modelsummary::modelsummary(fit, statistic = "conf.int")
#' modelsummary::modelsummary(hdid_effects(fit), statistic = "conf.int")
#' gtsummary::tbl_regression(fit)
#' parameters::model_parameters(fit)
#' ```
#'
#' @details
#' A table has the rows of `coef()`, with credible intervals and no p-values. gtsummary says that it cannot identify
#' the variables, and lists a factor's levels as separate terms. We have tested its call only through broom.helpers.
#'
#' A panel's effect on events or costs is a difference, so these calls refuse `exponentiate = TRUE`. Tabulate
#' `hdid_effects(fit, scale = "ratio")` instead. hdid cannot see that argument in mice, or in modelsummary on
#' parallel workers or saved estimates.
#'
#' `mice::pool()` combines fits by Rubin's rules, but allows a second time for having few groups. Its interval is
#' far too wide with under about 10, so [give imputed data to the fitter][hdid_individuals].
#'
#' Methods of generics such as `tidy()` ignore the extra arguments that other packages pass, but refuse those that
#' would change another model's numbers, such as `vcov = "HC1"`.
#' @name hdid-neighbours
NULL
