# Simulated patients with weights, times at risk, and an outcome of each family.

patient_rows <- function(clinics = 16, size = 30, years = c(2008, 2017), seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(patient = seq_len(size), year = years, clinic = seq_len(clinics), KEEP.OUT.ATTRS = FALSE)
  count <- nrow(rows)
  rows$treated <- as.double(rows$clinic %% 2 == 0 & rows$year > stats::median(years))
  rows$arm <- rows$clinic %% 2 == 0
  rows$rural <- rows$clinic <= clinics / 2
  rows$age <- rnorm(count, 60 + 4 * rows$treated, 10)
  rows$stage <- sample(c("early", "middle", "late"), count, replace = TRUE)
  rows$w <- exp(rnorm(count, 0, 0.6))
  rows$time <- runif(count, 0.5, 2)
  cell <- rows$clinic + clinics * (match(rows$year, years) - 1)
  level <- rnorm(clinics, 0, 0.4)[rows$clinic] + rnorm(max(cell), 0, 0.15)[cell] + 0.5 * rows$treated
  linear <- level + (rows$age - 60) / 10 + 0.5 * (rows$stage == "late")
  rows$y <- rnorm(count, linear)
  rows$event <- rbinom(count, 1, plogis(linear - 1))
  rows$count <- rpois(count, rows$time * exp(linear / 2))
  rows$cell <- factor(cell)
  rows
}

# The left side and offset of each family's formula.
family_formulas <- list(gaussian = y ~ 1, binomial = event ~ 1, poisson = count ~ offset(log(time)))

fit_patients <- function(formula = y ~ 1, rows = patient_rows(), ..., draws = 300, fitter = hdid_fit) {
  quietly(fitter(formula, rows, "clinic", "year", "treated", ..., chains = 2, draws = draws, seed = 1, cores = 1))
}

effect_of <- function(fit) {
  tidy(fit)[1, ]
}
