#' Simulated diabetes care at clinics that became medical homes
#'
#' **These data are simulated**, and are no evidence about diabetes care. Each year has different patients, and the
#' true effects are in the attribute `"effects"`.
#'
#' `pcmh` has 96 clinics in 2008 and 2017. A point of `score` lowers `ldl` by 1 and `sbp` by 0.5, and does not
#' affect `a1c` or any covariate. The score rose most at clinics that started low, or whose share of `ivd` or
#' `commercial` grew. `ivd` also lowers LDL, so it is a confounder.
#'
#' `pcmh_years` has 60 clinics from 2010 to 2019, of which 32 adopt in four cohorts. Adoption lowers mean `ldl` by a
#' further 1.5 in each of the first four years, with a standard deviation of 0.7 between clinics. `rural` is a
#' confounder, and LDL also depends on `age`.
#'
#' @format `pcmh` has a row for each patient:
#' * `clinic`, `year`, and the clinic's `score` from [hdid_score()].
#' * `a1c` (glycated haemoglobin, per cent), `ldl` (cholesterol, mg/dL), `sbp` (systolic pressure, mmHg), and
#'   `at_goal`, which is 1 if they are below 8, 100 and 140.
#' * `age`, and the neighbourhood's `wealth` and `income`.
#' * `female`, `ivd` (ischaemic vascular disease), `type1` (diabetes), `commercial` (insurance) and `tobacco`, each
#'   0 or 1.
#' @source `tools/make-pcmh.R` and `tools/make-pcmh-years.R` in the package's repository.
#' @examples
#' attr(pcmh, "effects")
#' @order 1
"pcmh"

#' @rdname pcmh
#' @format `pcmh_survey` has each `clinic`'s answers in each `year` to ten questions, from 0 (not in place) to 4
#'   (working well).
#' @order 2
"pcmh_survey"
