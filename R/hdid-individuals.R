#' Case mix, weights, surveys, counts, costs, modifiers and imputed data
#'
#' The rules for the arguments of [hdid_fit()] and [hdid_panel()] that use what is known
#' about individuals. They can be combined. A *cell* is one group in one period.
#' `vignette("individuals", package = "hdid")` has examples and the methods.
#'
#' @section Case mix:
#' A covariate in the formula enters only as a cell's mean. A covariate in `casemix` adjusts each
#' individual's outcome. This narrows the interval, and removes the bias that arises when a group's
#' mix of individuals changes over time. A covariate may be in both, if the group's mean has an
#' influence beyond that of the individual's own value. The fit suggests `casemix` when a covariate
#' in the formula explains a fifth or more of the variance within cells.
#'
#' The coefficients are estimated within cells, are the same for all groups and periods, and are
#' always in the model. Their uncertainty is part of the effect's interval. `summary()` and `tidy()`
#' show them. Each cell's mean, risk or rate is standardised to the case mix of the whole sample. An
#' odds ratio compares individuals with the same case mix, so it is further from 1 than one without
#' `casemix`.
#'
#' A row that lacks a value of `casemix` is dropped and counted in a note, and losing more than a
#' tenth gives a warning. A term must vary within cells, and must not be an interaction with the
#' period or with the treatment. There may be up to 200 columns.
#'
#' @section Weights:
#' Within each cell, the outcome, the covariates and the regression on case mix are
#' weighted. Unequal weights make a cell's mean less precise, and the interval allows for
#' that. Multiplying all the weights by one number changes only totals, so a weight of 10 does not
#' give a row the precision of 10 individuals. For that, use `n` and `sd`, or counts.
#' A negative or infinite weight is refused. Rows with a zero or missing weight are dropped and
#' counted in a note.
#'
#' The two functions use the weights to average over different populations.
#'
#' * [hdid_fit()] estimates the effect on a typical group's weighted mean. Each group is weighted by
#'   the precision of its change, and not by its total weight. It warns where that matters. But if the
#'   treated groups all have the same weight, as in matching, the controls count by theirs, through a
#'   covariate called `(weights)`.
#' * [hdid_panel()] averages the treated cells by their total weight, so its effect is that on the
#'   treated population. It compares them with the controls as weighted too, so the weights can be
#'   the groups' populations, or come from matching or a propensity score.
#'   Rows of counts, and rows with `n` and `sd`, are already weighted by their size, so do not give
#'   that size as `weights` too.
#'
#' The interval takes the weights as given, which makes it cautious if they came from a propensity score.
#'
#' With `weights`, individuals count as sampled independently within their cell, and any further
#' variation counts as variation between groups.
#'
#' @section Survey designs:
#' `data` may be a design from `survey::svydesign()` or `survey::svrepdesign()`, with any family. It
#' may be calibrated, or a `subset()`, or a list of imputed designs. Its weights are used as above,
#' and the survey package computes the cells' variances, so `weights`, `id`, `n` and `sd` are
#' refused. Designs with two phases, or in a database, are not supported.
#'
#' Sampling units may span groups and periods. The variances are then scaled to be right for the
#' overall effect, and are only approximate for parts of it. A cell with one sampling unit takes the
#' other cells' design effect. The fit warns if a unit holds several groups whole: give such units
#' as `group` or `cluster`. Groups may also differ in their true changes, so the interval is usually
#' wider than that of `survey::svyglm()`, which describes only the groups that were sampled.
#'
#' @section Counts:
#' With `family = "poisson"`, each row holds a whole number of events, for one individual or
#' for several. `offset(log(time))` gives its time at risk, or its population. The effect
#' is reported as a rate ratio, and as a rate difference for one unit of that time, so
#' `offset(log(people / 1e5))` gives a difference per 100,000. Covariates' means, and averages
#' over individuals, are weighted by time. A row with no time is dropped if it has no events, and
#' refused if it has some.
#'
#' Where a cell has several rows, their overdispersion is estimated in each period and
#' widens the interval. With one row in a cell, it counts as variation between groups.
#' If the rows are strata, such as age bands, name their column in `casemix`, or their differences
#' count as overdispersion. A count of zero needs its row, since an absent cell is taken to be
#' unknown. The fit warns when it sees either mistake.
#'
#' @section Costs:
#' `family = "quasipoisson"` takes any outcome that is zero or more, and its effect is a ratio of
#' means. It has the scales of a Poisson fit, in which a rate is the mean for one individual, or for
#' one unit of an offset's time. No ratio depends on the currency under [hdid_prior()]. Zeros are
#' kept, even where they fill a cell. Summaries need both `n` and `sd`. With one row in a cell and
#' no `sd`, sampling error counts as variation between groups, except for as much as explains the
#' zeros. [loo()][loo.hdid_fit] uses a quasi-likelihood, so it compares only fits of the same cells.
#'
#' @section The same individuals again:
#' `id` works with every family, and with `weights`. The more an individual's outcomes are
#' correlated, the more it narrows the interval. It also adjusts each cell for which individuals
#' were present: if those with high outcomes leave, the later mean is raised to make up for them.
#' This correction is only as good as the earlier outcomes are at identifying such individuals, and
#' a single 0/1 outcome is poor at that.
#'
#' With `id`, the odds ratio still compares a group's overall risk with and without the treatment.
#' It is closer to 1 than the odds ratio from a model with a random effect for each individual.
#'
#' @section Modifiers:
#' In [hdid_fit()], `modifiers = ~ rural` puts `rural` and its product with the treatment in the
#' baseline and change models, without selection. A modifier must be fixed within groups, or be
#' written as `pre(x)`. Each of its levels needs both treated and untreated groups, and the fit must
#' have only one treatment. The effect that the fit prints is then the mean over the individuals in
#' treated groups, or over all individuals for a dose. A ratio is averaged on the log scale.
#' `hdid_effects(fit, by = ~ rural)` gives the effect at each level, and the differences between
#' levels. A panel needs no `modifiers`, since [hdid_effects()] can average its effects by any
#' column.
#'
#' @section Imputed data:
#' `data` may be a `mids` object from the mice package, or a list of two or more completed
#' data frames. They must have the same groups, periods and treatments.
#' Write 0 for never in `adoption` before imputing, or its `NA` will be filled with a date.
#' Each is fitted with the
#' given `chains` and `draws`, and all the draws are pooled. The fit warns if there are so few
#' imputations that its interval is more than 3% narrower than Rubin's rules would make it.
#'
#' The imputation model must let the outcome differ by group and period, or it biases the effect
#' towards zero. The fit cannot check that.
#'
#' Convergence is checked within each imputation, and the worst figures are shown. An R-hat
#' that another package computes across all the chains will be large whenever the imputations differ.
#' Observed means and covariates, in plots and tables, are averages over the imputations. Each
#' placebo of [hdid_placebo()] uses one imputation.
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
