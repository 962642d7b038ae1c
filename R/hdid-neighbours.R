#' Using a fit with other packages
#'
#' Fits from [hdid_fit()] and [hdid_panel()] work with the packages below.
#'
#' | Package | Use |
#' |---|---|
#' | posterior, bayesplot | [as_draws()][as_draws.hdid_fit], [as.matrix()][as.matrix.hdid_fit] |
#' | rstantools, bayesplot | [posterior_predict(), pp_check()][posterior_predict.hdid_fit] |
#' | loo, rstantools | [loo()][loo.hdid_fit], [log_lik()][log_lik.hdid_fit] |
#' | broom, generics | [tidy()][tidy.hdid_fit], [glance()][glance.hdid_fit], [augment()][augment.hdid_fit] |
#'
#' @section Tables:
#' ```r
#' modelsummary::modelsummary(fit, statistic = "conf.int")
#' modelsummary::modelsummary(hdid_effects(fit), statistic = "conf.int")
#' gtsummary::tbl_regression(fit)
#' parameters::model_parameters(fit)
#' ```
#' A table has the rows of `coef()`, with credible intervals and no p-values. modelsummary's `gof_map` can name
#' any column of `glance()`. gtsummary says that it cannot identify the variables, and lists a factor's levels as
#' separate terms.
#'
#' For a panel of events or costs, do not set `exponentiate = TRUE` here or in mice: its effect is a difference,
#' and not a logarithm.
#'
#' @section Multiple imputation with mice:
#' Give imputed data directly to the fitter: see [hdid_individuals]. `mice::pool()` also combines the rows of
#' `tidy(fit, effects = "fixed")` by Rubin's rules. But its [degrees of freedom][df.residual.hdid_fit] allow a
#' second time for having few groups, so its interval is too wide, and far too wide with under about 10.
#'
#' @section Extra arguments:
#' Methods of generics such as `tidy()` ignore the extra arguments that other packages pass in `...`, and warn of
#' a likely misspelling. They refuse a second fit, and arguments that would change the numbers for other models,
#' such as `vcov = "HC1"`. The `hdid_*()` functions and `update()` refuse every unknown argument.
#' @name hdid-neighbours
NULL
