#' Simulated clinics that become medical homes in different years
#'
#' **These data are simulated.** No patient or clinic in them is real, and they are
#' no evidence about diabetes care. Sixty clinics are seen in each year from 2010 to
#' 2019, with different patients each time. Eight become a patient-centred medical
#' home in each of 2013, 2014, 2016 and 2017, and 28 never do.
#'
#' @section The true effects:
#' Becoming a medical home lowers a clinic's mean LDL by 1.5 mg/dL in the first year, and by a
#' further 1.5 in each of the next three. The effect varies between clinics, with a standard
#' deviation of 0.7. `attr(pcmh_years, "effects")` holds the mean effects on `ldl` and on the risk
#' of `at_goal`, over the patients of the treated clinics and years.
#'
#' Rural clinics adopt later or not at all, and their LDL falls more slowly, so `rural` confounds
#' the effect. LDL also depends on `age`. The other covariates affect nothing.
#'
#' @format A data frame with a row for each patient:
#' \describe{
#'   \item{clinic}{The clinic, 1 to 60.}
#'   \item{year}{2010 to 2019.}
#'   \item{adopted}{The clinic's first year as a medical home, or `NA` if it never became one.}
#'   \item{medical_home}{1 from that year on; otherwise 0.}
#'   \item{ldl}{Low-density lipoprotein cholesterol, mg/dL.}
#'   \item{at_goal}{1 where `ldl` is below 100; otherwise 0.}
#'   \item{age}{Years.}
#'   \item{tobacco}{1 for tobacco use; otherwise 0.}
#'   \item{wealth}{An index of the patient's neighbourhood, centred near 0.}
#'   \item{rural, system_owned}{1 for a rural clinic, and for one that a health system owns; otherwise 0.}
#' }
#' @source Made by the script `tools/make-pcmh-years.R` in the package's repository.
#' @seealso `vignette("panel", package = "hdid")`, and [pcmh] for two periods.
#' @examples
#' with(pcmh_years[!duplicated(pcmh_years$clinic), ], table(rural, adopted, useNA = "ifany"))
#' attr(pcmh_years, "effects")
"pcmh_years"
