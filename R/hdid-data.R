#' How data are read
#'
#' @description
#' The rules by which [hdid_fit()] reads a data frame and a formula. [hdid_panel()] follows them too, except as
#' its page says for treatments and covariates. Ambiguous input is an error. Whatever is dropped or assumed is
#' reported, and kept in the fit's `notes`.
#'
#' @section Rows:
#' Give long data, with rows in any order. A tibble's `group_by()` is ignored.
#'
#' | A row is | Give |
#' |---|---|
#' | an individual in one period | `y ~ ...`, and `id` if some are seen again |
#' | a group's mean in one period | `n` and `sd` |
#' | a group's rate or mean, with its population | `n` without `sd` |
#' | a count of individuals | `cbind(successes, failures) ~ ...`, `family = "binomial"` |
#' | a count of events | `events ~ ... + offset(log(time))`, `family = "poisson"` |
#'
#' An `id` identifies an individual within a group, and may appear once in each period. A binary outcome may be
#' 0/1, logical or yes/no. With `family = "binomial"` it may also be a proportion of `n` or of `weights`, if that
#' makes a whole number of individuals. Counts may have several rows for a group and period, whose covariates are
#' weighted by their individuals.
#'
#' Means need exactly one row for each group and period. With `sd`, which may be `NA` where `n` is 1, the formula
#' must not transform the outcome. Without it, a mean's variance is taken to be inversely proportional to `n`,
#' which need not be whole, and is learned from how much more the small groups scatter. Give `sd` if you have it,
#' and give counts as counts.
#'
#' `group_data` must have no duplicates, and a row for every group, unless it supplies only `adoption` and lists
#' just the adopters.
#'
#' @section Groups:
#' Ids are text, factors or numbers; `"007"` is not `"7"`. Read ids of more than 15 digits as text. Labels that
#' differ only by case, spaces or invisible characters are refused. [hdid_fit()] needs three more groups than
#' treatments.
#'
#' @section Periods:
#' Their order is taken from
#'
#' * the words pre, before or baseline, then post, after, follow-up or endline, in any case;
#' * numbers, dates, logicals (`FALSE` first), and zoo's `yearmon` and `yearqtr`;
#' * text that is a whole number, or a date with one reading: `"2017-06-30"`, `"15 Mar 2019"`, `"March 2019"`,
#'   `"2019-03"`, `"2019Q3"`, `"2019-W05"` or `"2018/19"`. Years need four digits, and months English names.
#'   `"01/02/2020"` needs another label that shows which number is the month;
#' * year.month, as in 2019.09. Without the leading zero, January and October are one number, so read such a
#'   column as text;
#' * an ordered factor's levels. Alphabetical levels give a warning, or an error if their numbers disagree, as in
#'   `"Week 12"`, `"Week 4"`.
#'
#' Anything else needs `periods`. An unordered factor's levels are never used, because they usually put "post"
#' before "pre".
#'
#' @section Treatments:
#' A treatment has one value in each group and period. In [hdid_fit()], one that changes in any group enters as
#' after minus before. So a column that marks the treated groups gives the same fit as one that switches on.
#'
#' A number is an amount, and its effect is per unit. With codes 1 and 2, the 2 is treated. Of two labels, the
#' treated one is
#'
#' 1. the one named by `treated`, or else
#' 1. the one that the wording implies: control, placebo and usual care are untreated, as are `FALSE`, no, none
#'    and standard beside `TRUE`, yes, treated or intervention; or else
#' 1. the second level of a factor that is ordered, or whose levels are not alphabetical.
#'
#' A column of first treated periods, such as 2004, 2007 and 0, is refused: give it to [hdid_panel()] as
#' `adoption`. Values such as 0, 2 and 3 are refused if the column's name suggests a time, and otherwise give a
#' warning. If they are amounts, say so with `data$dose <- I(data$dose)`.
#'
#' A treatment is refused if it does not vary between groups, or if the covariates or other treatments determine
#' it. With more columns than groups, that check covers only single terms, `keep`, and the few best predictors.
#'
#' @section Covariates:
#' With two periods, each covariate has one value for each group. `pre()`, `post()` and `change()` choose it, and
#' work only inside a formula.
#'
#' | Term | Enters as |
#' |---|---|
#' | `pre(x)`, `post(x)` | the group's mean before, or after |
#' | `change(x)` | after minus before |
#' | `x`, if no group's mean changes | that mean |
#' | `x`, if `id` shows that it is a trait | the mean before, and its change too if a tenth or more come or go |
#' | `x`, otherwise | after minus before |
#'
#' A *trait* stays the same, like sex, or rises equally, like age, for everyone who is seen twice. At least half
#' of one period's individuals must be seen in the other.
#'
#' A change does not adjust for the starting level, and `x + pre(x)` adjusts for both. The fit warns if that
#' level is a confounder, but misses weak ones, especially with few groups.
#'
#' Terms are worked out for each row as in [lm()], and then averaged: `log(x)` is the change in the mean
#' logarithm, and `log(pre(x))` the logarithm of the mean before. Text, logicals and factors give the share in
#' each level but the first, whatever their contrasts. Constant and duplicate terms are dropped.
#'
#' `lag(x)`, `lag(x, 2)`, `lead(x)` and `diff(x)` follow each group through all the periods of `data`, even those
#' that `periods` leaves out, and are missing beyond them. They need `id` if `x` differs within a group and
#' period. Terms that depend on the rows' order, such as `cumsum(x)`, are refused.
#'
#' The outcome, period, group and id cannot be covariates, nor can a treatment outside `pre()` or `post()`. `|`
#' and `- 1` are refused, and an offset needs a Poisson or quasi-Poisson fit. Only functions and settings, such
#' as the `breaks` of `cut()`, may come from outside the data. Numbers held as text, such as `"<5"`, are refused;
#' write `factor(x)` for categories. Labelled columns from Stata or SPSS enter by their codes, unless you use
#' `haven::as_factor(x)`.
#'
#' The limits are 2,000 terms, 2,000 columns, and 50 million groups times columns.
#'
#' @section Missing values:
#' `NA`, `NaN`, blank text and SPSS's declared codes are missing. `Inf` is refused.
#'
#' | Missing | Result |
#' |---|---|
#' | outcome, group, period, `n`, `sd`, weight, offset or `casemix` | the row is dropped |
#' | covariate or treatment | the group's value comes from its other rows |
#' | `id` | the individual counts as seen once |
#' | all of a group's values of a term or treatment | the group is dropped |
#' | all of a group's outcomes in one of two periods | the group is dropped |
#'
#' Values with labels such as "Refused", and codes such as 99, 999, 777 or -9 that stand well apart from the
#' rest, are used as numbers, with a warning. Set them to `NA`, or write `I(x)` if they are real. A code that
#' lies among the real values gives no warning.
#'
#' @examples
#' # `pcmh` is simulated. Age enters as its change, the score as its starting level.
#' hdid_fit(ldl ~ age + ivd + post(wealth) + pre(score),
#'   data = pcmh, group = "clinic", period = "year", treatment = "score", seed = 1
#' )
#' @seealso [hdid_fit()], and [hdid_individuals] for case mix, weights, counts and imputed data.
#' @name hdid_data
#' @aliases pre post change
NULL
