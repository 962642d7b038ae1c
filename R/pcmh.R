#' Simulated diabetes outcomes at clinics that became medical homes
#'
#' **These data are simulated.** No patient or clinic in them is real, and they are
#' no evidence about diabetes care. They have the shape of the application in
#' Normington and others, whose real data are not public: 96 clinics of unequal
#' size, seen in 2008 and 2017 with different patients, and scored on how far they
#' have become a patient-centred medical home (PCMH).
#'
#' @section The true effects:
#' A rise of one point in a clinic's `score` has these effects, which are also in
#' `attr(pcmh, "effects")`:
#'
#' | Outcome | True effect |
#' |---|---|
#' | `a1c` | 0 |
#' | `ldl` | -1 mg/dL |
#' | `sbp` | -0.5 mmHg |
#' | `at_goal` | 0.048 in log odds, averaged over the clinics; it follows from the other three |
#'
#' The score rose most at clinics that started low, or whose share of patients with
#' vascular disease or with commercial insurance grew. Vascular disease also lowers
#' LDL, so `ivd` confounds the effects on `ldl` and `at_goal`. Besides, LDL depends
#' on `age` and `female`; A1c on `age`, `type1`, `tobacco` and `income`; and blood
#' pressure on `age`, `tobacco` and `wealth`. The score affects no covariate.
#'
#' @format `pcmh` is a data frame with a row for each patient:
#' \describe{
#'   \item{clinic}{The clinic, 1 to 96.}
#'   \item{year}{2008 or 2017.}
#'   \item{score}{The clinic's score that year: [hdid_score()] of all the items of `pcmh_survey`.}
#'   \item{a1c}{Glycated haemoglobin, per cent.}
#'   \item{ldl}{Low-density lipoprotein cholesterol, mg/dL.}
#'   \item{sbp}{Systolic blood pressure, mmHg.}
#'   \item{at_goal}{1 where `a1c` is below 8, `ldl` below 100 and `sbp` below 140; otherwise 0.}
#'   \item{age}{Years.}
#'   \item{female, ivd, type1, commercial, tobacco}{1 for a woman, ischaemic vascular disease, type 1
#'     diabetes, commercial insurance and tobacco use; otherwise 0.}
#'   \item{wealth, income}{Indices of the patient's neighbourhood, centred near 0.}
#' }
#' @source Made by the script `tools/make-pcmh.R` in the package's repository.
#' @seealso `vignette("pcmh")`, and [hdid_fit()] for the reference.
#' @examples
#' hdid_fit(ldl ~ age + female + ivd + pre(score),
#'   data = pcmh, group = "clinic", period = "year", treatment = "score", seed = 1
#' )
#' attr(pcmh, "effects")
"pcmh"

#' @rdname pcmh
#' @format `pcmh_survey` has a row for each `clinic` and `year`, and the clinic's
#'   answers to ten questions, from 0 (not in place) to 4 (in place and working
#'   well): `leadership`, `quality_reports`, `care_teams`, `care_coordinator`,
#'   `registry`, `test_tracking`, `guidelines`, `reminders`, `care_plans` and
#'   `patient_education`.
"pcmh_survey"
