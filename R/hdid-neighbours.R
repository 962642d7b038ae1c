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
#' A fit's table has the rows of `coef()`, with their credible intervals. There are no p-values or
#' stars. modelsummary's `gof_map` can name any column of `glance()`. gtsummary says that it cannot
#' identify the variables, and so lists a factor's levels as separate terms. For a binomial or Poisson
#' panel, do not set `exponentiate = TRUE`: its effect is a difference in risk or rate, and not a logarithm.
#'
#' @section Multiple imputation with mice:
#' `mice::pool()` combines a list of fits, one for each completed data set, by Rubin's
#' rules. It pools the rows of `tidy(fit, effects = "fixed")`, with
#' [degrees of freedom][df.residual.hdid_fit] counted in groups. The posterior
#' standard deviation already allows for having few groups, so the pooled interval is
#' then too wide, and with fewer than about 10 groups it can be far too wide. It is better
#' to give the imputed data directly to `hdid_fit()` or `hdid_panel()`, which pool the draws.
#'
#' For a binomial or Poisson panel, the pooled effect is a difference in risk or rate. Do
#' not set `exponentiate = TRUE` in its `summary()`: mice would exponentiate that
#' difference, which does not give a ratio.
#'
#' @section Extra arguments:
#' Methods for `tidy()`, `summary()`, `predict()` and other generics accept the
#' extra arguments that other packages pass to them.
#' * One that would change the numbers for other models, such as `vcov = "HC1"` or
#'   `method = "profile"`, is an error. So is a second fit.
#' * One whose name is close to that of a real argument, such as `levl`, is ignored
#'   with a warning.
#' * Any other is ignored.
#'
#' The `hdid_*()` functions and `update()` refuse every argument that they do not know.
#' @name hdid-neighbours
NULL
