#' How data are read
#'
#' [hdid_fit()] reads data by these rules, and so does [hdid_panel()], except as its page says. Ambiguous input is
#' an error. Whatever is dropped or assumed is reported, and kept in the fit's `notes`.
#'
#' @section Rows:
#' Give long data, in any order. A *cell* is one group in one period.
#'
#' | A row is | Give |
#' |---|---|
#' | an individual in one period | `y ~ ...`, and `id` if some are seen again |
#' | a cell's mean | `n` and `sd`, and an untransformed outcome |
#' | a cell's rate or mean, with its population | `n` without `sd` |
#' | events out of so many individuals | `cbind(successes, failures) ~ ...`, `family = "binomial"` |
#' | a count of events | `events ~ ... + offset(log(time))`, `family = "poisson"` |
#'
#' A binary outcome may be 0/1, logical, yes/no or, in the binomial family, a proportion of `n` or `weights`. Counts
#' may have several rows in a cell, but means only one. Without `sd`, a mean's variance is learned from how much
#' more the small groups scatter, so give `sd` if you have it, and give counts as counts.
#'
#' Groups are named by text, factors or numbers. An `id` names an individual within a group. `group_data` needs a
#' row for every group, unless it supplies only `adoption`.
#'
#' @section Periods:
#' Their order is taken from numbers, dates, logicals, ordered factors, or zoo's `yearmon` and `yearqtr`. Text may
#' be words such as pre, baseline, post and follow-up, a whole number, or a date with one reading: `"15 Mar 2019"`,
#' `"2019-03"`, `"2019.03"`, `"2019Q3"`, `"2019-W05"` or `"2018/19"`. Years need four digits, and months English
#' names. Anything else needs `periods`. An unordered factor's levels are never used, because they usually put
#' "post" before "pre".
#'
#' @section Treatments:
#' A treatment has one value in each cell. In [hdid_fit()], one that changes in any group enters as after minus
#' before, so a column that marks the treated groups gives the same fit as one that switches on.
#'
#' A number is an amount, and its effect is per unit. If amounts are mistaken for dates of adoption, wrap the column
#' in `I()`. Of two labels, the treated one is that named by `treated`, or else the one that the wording implies
#' (yes or intervention, against no, control or usual care), or else the second level of a factor that is ordered or
#' not alphabetical.
#'
#' A treatment that the covariates determine is refused. With more columns than groups, that check covers only
#' single terms, `keep`, and the few best predictors.
#'
#' @section Covariates:
#' With two periods, each covariate has one value for each group.
#'
#' | Term | Enters as |
#' |---|---|
#' | `pre(x)`, `post(x)`, `change(x)` | the group's mean before, its mean after, or their difference |
#' | `x`, if no group's mean changes | that mean |
#' | `x`, if `id` shows that it is a trait | the mean before, and its change too if a tenth or more come or go |
#' | `x`, otherwise | its change |
#'
#' A *trait* stays the same, like sex, or rises equally, like age. It is recognised if at least half of one period's
#' individuals are seen twice. A change does not adjust for the starting level, and `x + pre(x)` adjusts for both.
#' The fit warns if that level is a confounder, but misses weak ones.
#'
#' Terms are computed for each row as in [lm()], and then averaged: `log(x)` is the change in the mean logarithm,
#' and `log(pre(x))` the logarithm of the mean before. Text and factors give the share in each level but the first.
#' Labelled columns from Stata or SPSS enter by their codes, unless you use `haven::as_factor(x)`.
#'
#' `lag(x)`, `lead(x)` and `diff(x)` follow each group through all the periods of `data`, even those left out of
#' `periods`. They need `id` if `x` varies within a cell. Terms that depend on the rows' order, such as `cumsum(x)`,
#' are refused, as are variables from outside the data.
#'
#' [hdid_fit()] needs three more groups than treatments. It takes up to 2,000 columns (1,000 without selection), and
#' 50 million groups times columns.
#'
#' @section Missing values:
#' `NA`, `NaN`, blank text and SPSS's declared codes are missing. A row is dropped if it lacks its outcome, group,
#' period, `n`, `sd`, weight, offset or case mix. A missing covariate or treatment comes from the group's other
#' rows, and a missing `id` counts as seen once. A group is dropped if it has no value of a term or treatment, or no
#' outcome in one of two periods.
#'
#' Values labelled "Refused" and the like, and codes such as 999 that stand well apart from the rest, are used as
#' numbers with a warning. Write `I(x)` if they are real. A code that lies among the real values gives no warning.
#' @name hdid_data
#' @aliases pre post change
NULL
