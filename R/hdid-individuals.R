#' Case mix, weights, surveys, counts, costs, modifiers and imputed data
#'
#' These features of [hdid_fit()] and [hdid_panel()] can be combined. A *cell* is one group in one period.
#' `vignette("individuals")` has examples.
#'
#' @section Case mix:
#' The coefficients of `casemix` are common to all cells, and are never selected out. Each cell is standardised to
#' the whole sample's case mix, and the interval allows for the adjustment. An odds ratio then compares individuals
#' of the same case mix, so it is further from 1.
#'
#' A term must vary within cells, and must not interact with the period or treatment. There may be up to 200
#' columns. Put a term in the formula too if the group's mean has an influence of its own.
#'
#' @section Weights:
#' Weights always weight the individuals within a cell. Whether they also weight the groups depends on the estimand.
#'
#' * The effect on the treated population, from [hdid_panel()] or [hdid_effects()], weights the groups in both arms.
#'   Use it with populations or propensity scores.
#' * The effect in a typical group, which [hdid_fit()] prints, does not, and the fit warns where that matters. The
#'   exception is matching: if the treated groups all have the same weight, the controls count by theirs.
#'
#' A weight of 10 does not give the precision of 10 individuals: for that, use `n` and `sd`, or counts, without
#' `weights`. A zero weight drops its row. The interval takes the weights as given, which is cautious for a
#' propensity score.
#'
#' @section Survey designs:
#' `data` may be a design from `survey::svydesign()` or `survey::svrepdesign()`, a calibrated design, a `subset()`,
#' or a list of imputed designs. It replaces `weights`, `id`, `n` and `sd`. Designs with two phases, or in a
#' database, are not supported.
#'
#' Where sampling units span cells, the variances are right for the overall effect and approximate for its parts.
#' Give units that hold whole groups as `group` or `cluster`. The interval is usually wider than that of
#' `survey::svyglm()`, which describes only the sampled groups.
#'
#' @section Counts and costs:
#' With `family = "poisson"`, a rate is for one unit of the offset, so `offset(log(people / 1e5))` gives it per
#' 100,000. Covariates and averages are weighted by time at risk. Overdispersion among a cell's rows widens the
#' interval, so if the rows are strata, name them in `casemix`. A count of zero needs its row.
#'
#' `family = "quasipoisson"` takes any outcome that is zero or more, and its "rate" is the mean. Summaries need both
#' `n` and `sd`. In either family, if a cell is one row without `sd`, its extra scatter counts as variation between
#' groups.
#'
#' @section The same individuals again:
#' `id` also adjusts each cell for who was present: if those with high outcomes leave, the later mean is raised.
#' That works only as well as earlier outcomes identify such individuals. The odds ratio still compares a group's
#' overall risks, so it is closer to 1 than one from a model with individual random effects.
#'
#' @section Modifiers:
#' [hdid_fit()] keeps each modifier, and its product with the one treatment, in both models. A modifier must be
#' fixed within groups, or be written `pre(x)`, and each level needs treated and untreated groups. The printed
#' effect is then the mean over the individuals in treated groups (all groups, for a dose), with ratios averaged as
#' logarithms. A panel needs only `hdid_effects(fit, by = ~ rural)`.
#'
#' @section Imputed data:
#' `data` may be a `mids` object from mice, or a list of completed data frames with the same groups, periods and
#' treatments. Each is fitted, and the draws are pooled. **The imputation model must let the outcome differ by group
#' and period**, or it biases the effect towards zero, which the fit cannot check.
#'
#' The fit reports the worst convergence within any imputation; another package's R-hat will be large whenever the
#' imputations differ. Plots and tables average the observed values, and each placebo uses one imputation.
#' @name hdid_individuals
NULL
