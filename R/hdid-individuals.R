#' Case mix, weights, surveys, counts, costs, modifiers and imputed data
#'
#' These features of [hdid_fit()] and [hdid_panel()] can be combined. A *cell* is one group in one period.
#' `vignette("individuals", package = "hdid")` has examples.
#'
#' @section Case mix:
#' A covariate in the formula enters only as a cell's mean. One in `casemix` adjusts each individual, which
#' narrows the interval and removes the bias from a changing mix of individuals. Put it in both if the group's
#' mean has an influence of its own.
#'
#' The coefficients are estimated within cells, are common to all cells, and are never selected out. The interval
#' includes their uncertainty. Each cell is standardised to the whole sample's case mix. An odds ratio compares
#' individuals of the same case mix, so it is further from 1 than without `casemix`.
#'
#' A term must vary within cells, and must not interact with the period or treatment. There may be up to 200
#' columns. Incomplete rows are dropped, with a warning if they are over a tenth.
#'
#' @section Weights:
#' Weights apply to each cell's outcome, covariates and case mix, and the interval allows for unequal ones. Their
#' scale affects only totals, so a weight of 10 does not give the precision of 10 individuals: for that, use `n`
#' and `sd`, or counts. Those rows are already weighted by their size, so do not give it as `weights` too. A zero
#' weight drops its row, and a negative or infinite one is refused.
#'
#' * [hdid_fit()] estimates the effect on a typical group's weighted mean. Groups count by their precision and
#'   not their total weight, and it warns where that matters. But if the treated groups all have the same weight,
#'   as in matching, the controls count by theirs, through a covariate called `(weights)`.
#' * [hdid_panel()] weights both the treated cells and the controls, so its effect is that on the treated
#'   population. The weights may be populations, or come from matching or a propensity score.
#'
#' The interval takes the weights as given, which is cautious for a propensity score. Individuals count as
#' sampled independently, and any further variation as variation between groups.
#'
#' @section Survey designs:
#' `data` may be a design from `survey::svydesign()` or `survey::svrepdesign()`, calibrated or a `subset()`, or a
#' list of imputed designs. Its weights are used as above, and the survey package computes the cells' variances,
#' so `weights`, `id`, `n` and `sd` are refused. Designs with two phases, or in a database, are not supported.
#'
#' Where sampling units span groups or periods, the variances are right for the overall effect and approximate
#' for its parts. A cell with one unit takes the other cells' design effect. Give units that hold several whole
#' groups as `group` or `cluster`. The interval is usually wider than that of `survey::svyglm()`, which describes
#' only the sampled groups.
#'
#' @section Counts:
#' With `family = "poisson"`, a row holds a whole number of events, and `offset(log(time))` gives its time at
#' risk or population. The rate difference is for one unit of that, so `offset(log(people / 1e5))` gives it per
#' 100,000. Covariates and averages are weighted by time. A row with no time is dropped, or refused if it has
#' events.
#'
#' Overdispersion among a cell's rows is estimated in each period, and widens the interval. With one row in a
#' cell, it counts as variation between groups. If the rows are strata, such as age bands, name their column in
#' `casemix`, or their differences count as overdispersion. A count of zero needs its row, since an absent cell
#' is unknown.
#'
#' @section Costs:
#' `family = "quasipoisson"` gives a ratio of means for any outcome that is zero or more, whatever its currency
#' under [hdid_prior()]. It has a Poisson fit's scales, in which a rate is the mean for one individual or one
#' unit of an offset. Zeros are kept, even where they fill a cell. Summaries need both `n` and `sd`. With one row
#' in a cell and no `sd`, sampling error counts as variation between groups, except for as much as explains the
#' zeros. [loo()][loo.hdid_fit] uses a quasi-likelihood, so it compares only fits of the same cells.
#'
#' @section The same individuals again:
#' `id` narrows the interval by the correlation of an individual's outcomes. It also adjusts each cell for who
#' was present: if those with high outcomes leave, the later mean is raised. That works only as well as earlier
#' outcomes identify such individuals, and a single 0/1 outcome does so poorly. The odds ratio still compares a
#' group's overall risks, so it is closer to 1 than one from a model with individual random effects.
#'
#' @section Modifiers:
#' In [hdid_fit()], `modifiers = ~ rural` keeps `rural` and its product with the treatment in the baseline and
#' change models. A modifier must be fixed within groups, or be written `pre(x)`. Each level needs treated and
#' untreated groups, and there must be one treatment. The printed effect is then the mean over the individuals in
#' treated groups, or in all groups for a dose, with ratios averaged as logarithms.
#' `hdid_effects(fit, by = ~ rural)` gives each level's effect, and does so for a panel without `modifiers`.
#'
#' @section Imputed data:
#' `data` may be a `mids` object from mice, or a list of completed data frames with the same groups, periods and
#' treatments. Each is fitted, and the draws are pooled. **The imputation model must let the outcome differ by
#' group and period**, or it biases the effect towards zero, which the fit cannot check. Write 0 for never in
#' `adoption` before imputing, or its `NA` will be filled.
#'
#' The fit warns if so few imputations make its interval over 3% narrower than Rubin's rules would. It shows the
#' worst convergence within any imputation; another package's R-hat over all the chains will be large whenever
#' the imputations differ. Plots and tables average the observed values over the imputations, and each placebo
#' uses one imputation.
#'
#' @examples
#' # Simulated clinics, with each patient adjusted for age, sex and vascular disease.
#' # A clinic's share with that disease also matters, so `ivd` is in the formula too.
#' fit <- hdid_fit(ldl ~ ivd + pre(score),
#'   data = pcmh, group = "clinic", period = "year", treatment = "score",
#'   casemix = ~ age + female + ivd, method = "double", seed = 1
#' )
#' tidy(fit, component = c("effect", "casemix"))
#' @seealso [hdid_data] for how columns and formulas are read.
#' @name hdid_individuals
NULL
