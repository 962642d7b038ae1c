# Makes the simulated data sets pcmh and pcmh_survey. Run from the top of the
# checkout: Rscript tools/make-pcmh.R
#
# R/pcmh.R describes the result; keep the two in step.

for (file in c("conditions", "text", "arguments", "score-input", "score")) {
  source(file.path("R", paste0(file, ".R")))
}
set.seed(2008, kind = "Mersenne-Twister", normal.kind = "Inversion", sample.kind = "Rejection")

clinics <- 96
effects <- c(a1c = 0, ldl = -1, sbp = -0.5)

# One row for each clinic and year.
cells <- data.frame(clinic = rep(seq_len(clinics), each = 2), year = c(2008L, 2017L))
later <- cells$year == 2017
per_clinic <- function(sd) rnorm(clinics, sd = sd)[cells$clinic]

# A clinic's level of something, with a drift of its own by the second year.
drifting <- function(start, spread, trend, drift) start + per_clinic(spread) + later * (trend + per_clinic(drift))

ivd_drift <- per_clinic(0.5)
commercial_drift <- per_clinic(0.4)
mix <- data.frame(
  age = drifting(57, 3, 1.5, 2),
  female = plogis(drifting(-0.1, 0.25, 0, 0.15)),
  ivd = plogis(-1.3 + per_clinic(0.3) + later * ivd_drift),
  type1 = plogis(drifting(-2.7, 0.4, -0.1, 0.25)),
  commercial = plogis(0.2 + per_clinic(0.5) + later * (commercial_drift - 0.3)),
  tobacco = plogis(drifting(-1.6, 0.35, -0.2, 0.25)),
  wealth = drifting(0, 0.55, 0, 0.2)
)
mix$income <- 0.6 * mix$wealth + drifting(0, 0.35, 0, 0.2)

# Clinics that started low, gained patients with vascular disease or gained
# commercial insurance reorganised most.
start <- per_clinic(0.6)
maturity <- start - 0.5 + later * (1 - 0.3 * start + 0.7 * ivd_drift + 0.6 * commercial_drift + per_clinic(0.4))

item_weights <- c(
  leadership = 0.8, quality_reports = 1, care_teams = 1.2, care_coordinator = 1.3, registry = 1.1,
  test_tracking = 0.7, guidelines = 0.9, reminders = 1, care_plans = 1.2, patient_education = 0.6
)
answers <- lapply(item_weights, function(weight) {
  latent <- rnorm(1, sd = 0.3) + weight * maturity + rnorm(nrow(cells), sd = 0.6)
  findInterval(latent, c(-1.3, -0.45, 0.45, 1.3))
})
pcmh_survey <- data.frame(cells, answers)
score <- hdid_score(pcmh_survey, "clinic", "year", names(item_weights))$score

size <- pmax(15, round(exp(5.2 + per_clinic(0.65) + 0.15 * later + rnorm(nrow(cells), sd = 0.15))))
cell <- rep(seq_len(nrow(cells)), size)
noise <- function(sd) rnorm(length(cell), sd = sd)
has <- function(trait) rbinom(length(cell), 1, mix[[trait]][cell])
patients <- data.frame(
  age = as.integer(pmin(75, pmax(18, round(mix$age[cell] + noise(10))))),
  female = has("female"), ivd = has("ivd"), type1 = has("type1"),
  commercial = has("commercial"), tobacco = has("tobacco"),
  wealth = round(mix$wealth[cell] + noise(0.7), 1), income = round(mix$income[cell] + noise(0.7), 1)
)

# Each outcome's expected value for each patient. LDL also follows the clinic's
# share of patients with vascular disease, as prescribing habits would.
score_change <- later * (score - rep(score[!later], each = 2))
clinic_part <- function(outcome, ...) (drifting(...) + effects[[outcome]] * score_change)[cell]
expected <- with(patients, list(
  a1c = clinic_part("a1c", 7.3, 0.2, 0.15, 0.12) - 0.015 * (age - 57) + 0.7 * type1 + 0.3 * tobacco - 0.08 * income,
  ldl = clinic_part("ldl", 100, 4, -5, 2) - 0.3 * (age - 57) + 6 * female - 12 * ivd - 25 * ave(ivd, cell),
  sbp = clinic_part("sbp", 127, 2.5, 1, 1.3) + 0.45 * (age - 57) + 2 * tobacco - 0.8 * wealth
))

# A1c and LDL are skewed to the right: their noise is a centred gamma variable.
spread <- list(a1c = c(shape = 4, sd = 1.2), ldl = c(shape = 12, sd = 24), sbp = c(shape = 60, sd = 14))
from_gamma <- function(value, spread) (value - spread[["shape"]]) * spread[["sd"]] / sqrt(spread[["shape"]])
to_gamma <- function(value, spread) spread[["shape"]] + value * sqrt(spread[["shape"]]) / spread[["sd"]]
measure <- function(outcome) {
  expected[[outcome]] + from_gamma(rgamma(length(cell), spread[[outcome]][["shape"]]), spread[[outcome]])
}
outcomes <- data.frame(
  a1c = round(measure("a1c"), 1), ldl = as.integer(round(measure("ldl"))), sbp = as.integer(round(measure("sbp")))
)

# The targets are below 8, 100 and 140, which these limits are before rounding.
limits <- c(a1c = 7.95, ldl = 99.5, sbp = 139.5)
outcomes$at_goal <- as.integer(Reduce(`&`, Map(`<`, outcomes, limits)))

# The effect on being at goal follows from the other three: each clinic's exact
# log odds in 2017, half a point of score either side of its own.
log_odds_at <- function(shift) {
  chances <- lapply(names(limits), function(outcome) {
    room <- limits[[outcome]] - expected[[outcome]] - shift * effects[[outcome]]
    pgamma(to_gamma(room, spread[[outcome]]), spread[[outcome]][["shape"]])
  })
  qlogis(tapply(Reduce(`*`, chances), cell, mean)[later])
}
effects[["at_goal"]] <- round(mean(log_odds_at(0.5) - log_odds_at(-0.5)), 3)

pcmh <- data.frame(cells[cell, ], score = score[cell], outcomes, patients, row.names = NULL)
attr(pcmh, "effects") <- effects

dir.create("data", showWarnings = FALSE)
save(pcmh, file = "data/pcmh.rda", compress = "xz")
save(pcmh_survey, file = "data/pcmh_survey.rda", compress = "xz")
