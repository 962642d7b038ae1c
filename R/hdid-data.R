#' How data are read
#'
#' @description
#' [hdid_fit()] reduces the data to a few summaries for each group and period. This page gives the
#' rules, including those of `pre()`, `post()` and `change()`, which choose how a covariate enters a
#' formula. These three work only inside a formula. They are not functions that you can call.
#'
#' Input that is ambiguous is an error of class `hdid_error`. Whatever is
#' dropped or assumed is reported once, and kept in the fit's `notes`.
#'
#' @section Rows:
#' `data` is any data frame, in any order, and is never modified. Columns that
#' the call does not use do not matter, nor do rows of other periods.
#'
#' | A row is | Give |
#' |---|---|
#' | an individual in one period | `y ~ ...` |
#' | the same, with some individuals seen in both periods | `id` as well |
#' | the mean of a group in one period | `n` and `sd` as well |
#' | a group's rate or mean in one period, with its population | `n` without `sd` |
#' | a count of individuals | `cbind(successes, failures) ~ ...`, `family = "binomial"` |
#' | a count of events, for one individual or several | `events ~ ... + offset(log(time))`, `family = "poisson"` |
#'
#' An `id` identifies an individual within a group, and may appear once in each period.
#'
#' If you give means, there must be exactly one row for each group and period, and the formula must
#' not transform an outcome that has an `sd`. `sd` may be `NA` where `n` is 1.
#' Counts may have several rows for a
#' group and period, and covariates are then weighted by the number of individuals.
#'
#' Without `sd`, the noise in a mean is taken to have a variance inversely proportional to `n`. How
#' large that noise is, the fit learns from how much more the small groups scatter. It reports this
#' as `tau_noise`, the standard deviation of the noise where `n` is at its median. Here `n` need not
#' be a whole number, and the formula may transform the outcome. Give `sd` if you have it, and give
#' counts of events as counts.
#'
#' A binary outcome may be 0/1, logical or yes/no. With `family = "binomial"` it may also be a
#' proportion of `n` or, as in [glm()], of `weights`, provided that this corresponds to a whole
#' number of individuals.
#'
#' `group_data` holds treatments or covariates in a second table, with one row per group or, if it
#' has the period column, per group and period. It must have no duplicates, and a row for every
#' group that is used, unless it supplies only [hdid_panel()]'s `adoption` and lists just the adopters.
#'
#' Data with a column for each period, such as `ldl_2008` and `ldl_2017`, are
#' refused, and the error gives the call to [reshape()] that they need. The groups
#' of a tibble from `dplyr::group_by()` are fitted together, with a note.
#'
#' @section Groups:
#' Ids are text, factors or numbers; `"007"` is not `"7"`. Read ids of more than
#' 15 digits as text. Labels that differ only by case, spaces or invisible
#' characters are refused. A fit needs three more groups than it has treatments.
#'
#' @section Periods:
#' The order of two periods is taken from
#'
#' * the usual words, in any case: pre, before or baseline, then post, after,
#'   follow-up or endline;
#' * numbers, dates, zoo's `yearmon` and `yearqtr`, and logicals (`FALSE` is
#'   before);
#' * text that is a whole number, or a date with only one reading: `"2017-06-30"`,
#'   `"15 Mar 2019"`, `"March 2019"`, `"2019-03"`, `"2019Q3"`, `"2019-W05"` or
#'   `"2018/19"`. Years need four digits, and months' names are English.
#'   `"01/02/2020"` is read only if another label, such as `"15/03/2020"`, shows
#'   which number is the month;
#' * year.month, as in 2019.09 and 2019.10. Without the leading zero, January and October are the
#'   same number, so read such a column as text;
#' * the levels of an ordered factor. If the levels are in alphabetical order, which is the default
#'   of `ordered()`, the fit warns. It stops if the numbers in the labels contradict that order, as
#'   in `"Week 12"`, `"Week 4"`.
#'
#' Other labels, or more than two periods, need `periods = c(before, after)`. To use more than two,
#' call [hdid_panel()]. The order of an unordered factor's levels is never used, because it is
#' usually alphabetical, which would put "post" before "pre".
#'
#' @section Treatments:
#' A treatment has one value in each group and period. If it is the same in both
#' periods it is used as it is; if it differs in any group, it enters for all as
#' after minus before. So a column that marks the treated groups gives the same
#' fit as one that is switched on in their second period.
#'
#' A numeric treatment is read as an amount, and its effect is per unit. If the treatment has two
#' labels, the first of these rules that applies decides which label means treated:
#'
#' 1. the one named by `treated`;
#' 1. the one that the wording implies. A label such as control, placebo or usual care means
#'    untreated. So does `FALSE`, no, none or standard, if the other label is `TRUE`, yes, treated
#'    or intervention;
#' 1. the second level of an ordered factor, or of a factor whose levels were put
#'    in an order that is not alphabetical.
#'
#' Otherwise `treated` must be given. If the treatment is coded 1 and 2, then 2 counts as treated,
#' and a note says so.
#'
#' A column of the periods in which groups were first treated, such as 2004, 2007 and 0 for never,
#' is not an amount, and is refused. Give it to [hdid_panel()] as `adoption`, or make an indicator
#' of it. Values such as 0, 2 and 3 could be either periods or amounts. They are refused if the
#' column's name suggests a time, and otherwise used as amounts with a warning. If they are amounts,
#' say so with `data$dose <- I(data$dose)`.
#'
#' A treatment is refused if it does not vary between groups, or if the covariates or the other
#' treatments determine it exactly. If there are more covariate columns than groups, the full set
#' would determine any treatment. In that case the check covers only single terms, the terms in
#' `keep`, and the few terms that predict the treatment best.
#'
#' @section Covariates:
#' The model has one value of each covariate for each group.
#'
#' | Term | Enters as |
#' |---|---|
#' | `x`, if no group's mean differs between the periods | that value |
#' | `x`, if `id` shows that it is a trait of individuals | the group's mean before |
#' | such a trait, if a tenth or more of the individuals come or go | that mean, and its change too |
#' | `x`, otherwise | the group's mean after minus its mean before |
#' | `pre(x)` | the group's mean before |
#' | `post(x)` | the group's mean after |
#' | `change(x)` | after minus before |
#'
#' A *trait* is a covariate, such as sex, that stays the same for every individual who is seen
#' twice, or one, such as age, that increases by the same amount for all of them. Its group mean
#' changes only because individuals join or leave. This rule applies only if at least half of the
#' individuals of one period are also seen in the other.
#'
#' If a covariate enters as its change, the effect is not adjusted for its starting level. The fit
#' warns if that level predicts both the treatment and the change in the outcome, and `x + pre(x)`
#' then adjusts for both. The check misses weak confounding, especially with few groups.
#'
#' Factors, interactions and transformations are worked out for each row as in [lm()], and then
#' averaged: `log(x)` is the change in the mean logarithm, and `log(pre(x))` the logarithm of the
#' mean before. Text, logicals and factors, ordered or not, give the proportion of the group in each
#' level except the first. Other contrasts are not used. A term's columns are selected together.
#' Terms that are constant, or that duplicate another, are dropped.
#'
#' `lag(x)`, `lead(x)` and `diff(x)` follow each group from period to period, whatever the order of
#' the rows, and `lag(x, 2)` goes back two of the periods that `data` holds. They also read periods
#' that `periods` leaves out, and are missing where the data have no such period. If `x` differs
#' within a group and period, they need `id`. A term that would read across groups in the order of
#' the rows, such as `cumsum(x)`, is refused.
#'
#' `y ~ .` stands for every column that has no other role. The outcome, period,
#' group and id cannot be covariates, nor can a treatment, except inside `pre()`
#' or `post()`. `|` and `- 1` are refused, and so is an offset except for counts.
#' Variables must be columns:
#' only functions and settings, such as the `breaks` in `cut(age, breaks)`, come
#' from the formula's environment. Numbers that arrived as text, such as `"7,2"`
#' or `"<5"`, are refused; write `factor(x)` if they are categories. A column with
#' value labels from Stata or SPSS enters by its codes, and `haven::as_factor(x)`
#' gives its labels.
#'
#' The limits are 2,000 terms, 2,000 columns, and 50 million for the number of groups times the
#' number of columns.
#'
#' @section Missing values:
#' `NA`, `NaN`, blank text and the codes that an SPSS file declares missing all
#' count as missing. `Inf` is refused.
#'
#' | Missing | Result |
#' |---|---|
#' | outcome, group, period, `n` or `sd` | the row is dropped |
#' | weight, offset or a column of `casemix` | the row is dropped |
#' | covariate or treatment | the row is kept; the group's value comes from its other rows |
#' | `id` | the row is kept, as an individual seen once |
#' | every outcome of a group in one period | the group is dropped |
#' | every value that a group needs for a term or treatment | the group is dropped |
#'
#' Two other kinds of value may be codes for missing data. They are used as numbers, with a warning
#' that names the column, the code and its count:
#'
#' * a value whose label says that there was no answer, such as "Missing",
#'   "Refused" or "Don't know";
#' * a conventional code, such as 99, 999, 9998, 777, -9 or -99, that stands well apart at either
#'   end of the column's values. One that lies among them, such as an income of 999, cannot be told
#'   from a real value and gives no warning.
#'
#' Set such values to `NA`. If they are real, write `I(x)` in the formula.
#'
#' @examples
#' # `pcmh` is simulated. Age enters as its change, the score as its starting level.
#' fit <- hdid_fit(
#'   ldl ~ age + ivd + post(wealth) + pre(score),
#'   data = pcmh, group = "clinic", period = "year", treatment = "score",
#'   seed = 1
#' )
#' fit
#'
#' # These labels do not say which period is first.
#' visits <- transform(pcmh, year = ifelse(year == 2008, "old", "new"))
#' try(hdid_fit(ldl ~ age, visits, group = "clinic", period = "year", treatment = "score"))
#' @seealso [hdid_fit()], and [hdid_individuals] for case mix, weights, counts and imputed data.
#' @name hdid_data
#' @aliases pre post change
NULL
