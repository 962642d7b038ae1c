# Stores fits and a study, of simulated data, for the tests that old files still
# open. Run it from the root, with hdid installed, when a format version is new.
# It never overwrites: a fixture is only of use as its own release wrote it.

library(hdid)

store <- function(object, name, version) {
  path <- file.path("tests", "testthat", "fixtures", paste0(name, "-v", version, ".rds"))
  if (file.exists(path)) {
    return(message("Keeping ", path))
  }
  dir.create(dirname(path), showWarnings = FALSE)
  saveRDS(object, path, compress = "xz")
}

small_design <- function(...) {
  hdid_design(groups = 14, size = 6, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0), ...)
}

small_fit <- function(data, formula, treatment, ...) {
  suppressWarnings(hdid_fit(formula, data, "group", "period", treatment, ..., chains = 2, draws = 50, seed = 1))
}

data <- list(
  plain = transform(hdid_simulate(small_design(), seed = 1), region = c("east", "north", "west")[group %% 3 + 1]),
  matched = hdid_simulate(small_design(overlap = 0.5, correlation = 0.7, effect = c(a = 1, b = 0)), seed = 1),
  binomial = hdid_simulate(small_design(family = "binomial", treatment = "binary"), seed = 1)
)
data$plain$y[[1]] <- NA
fits <- list(
  plain = small_fit(data$plain, y ~ x1 + scale(x2) + region, "treatment", keep = ~x1),
  matched = small_fit(data$matched, y ~ x1 + x2, c("a", "b"), method = "double", id = "id"),
  binomial = small_fit(data$binomial, y ~ x1, "treatment", method = hdid_adjust(change = ~x1), family = "binomial")
)
data$counts <- hdid_simulate(small_design(family = "poisson", effect = 0.2, casemix = 0.5, overlap = 0.5), seed = 1)
data$counts$weight <- 1 + data$counts$id %% 3
fits$counts <- small_fit(
  lapply(0:1, function(shift) transform(data$counts, severity = severity + shift * (id == 1))), y ~ x2, "treatment",
  family = "poisson", casemix = ~severity, weights = "weight", id = "id", modifiers = ~x1
)
store(
  list(data = data, fits = fits, coefficients = lapply(fits, coef), groups = lapply(fits, hdid_groups)),
  "fits", fits$plain$format_version
)

results <- suppressWarnings(list(
  summary = summary(fits$matched), comparison = hdid_compare(fits$plain, c("null", "full")),
  sensitivity = hdid_sensitivity(fits$binomial)
))
first_lines <- lapply(results, function(result) utils::capture.output(result)[[1]])
store(list(results = results, first_lines = first_lines), "results", fits$plain$format_version)

small_panel <- function(family, ...) {
  design <- small_design(periods = 4, adoption = c(3, 4, NA), family = family, casemix = 0.5, overlap = 0.5)
  data <- hdid_simulate(design, seed = 1)
  data[c("system", "young")] <- list(data$group %% 5, data$id %% 2)
  suppressMessages(suppressWarnings(hdid_panel(
    y ~ x1, data, "group", "period", "treatment", ...,
    family = family, casemix = ~severity, id = "id", chains = 1, draws = 30, seed = 1
  )))
}
panels <- list(
  gaussian = small_panel("gaussian"), binomial = small_panel("binomial", effect = "exposure"),
  nested = small_panel("poisson", cluster = "system", eligible = "young")
)
store(
  list(panels = panels, events = lapply(panels, function(panel) as.data.frame(hdid_effects(panel, "event")))),
  "panels", panels$gaussian$format_version
)

methods <- list("efficient", mine = hdid_rule(c(0.5, 0.9)))
study <- hdid_study(small_design(), methods, reps = 20, draws = 200, seed = 1)
store(list(study = study, summary = summary(study), inclusion = hdid_inclusion(study)), "study", study$format_version)

folder <- file.path("tests", "testthat", "fixtures", paste0("checkpoint-v", hdid:::checkpoint_format_version))
if (dir.exists(folder)) {
  message("Keeping ", folder)
} else {
  invisible(hdid_study(small_design(), methods, reps = 4, draws = 200, seed = 1, cores = 2, checkpoint = folder))
}
