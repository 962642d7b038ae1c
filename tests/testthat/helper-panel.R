# Simulated patients in clinics over six years, and short ways to read and fit them.

# The first clinics adopt in the years of `adopted`, and the rest never. The effect is 1.
panel_rows <- function(clinics = 12, adopted = c(2003, 2003, 2004, 2004, 2005, 2005), size = 4, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(patient = seq_len(size), year = 2001:2006, clinic = seq_len(clinics), KEEP.OUT.ATTRS = FALSE)
  rows$adopted <- adopted[rows$clinic]
  rows$treated <- as.double(!is.na(rows$adopted) & rows$year >= rows$adopted)
  rows$beds <- rnorm(clinics, 200, 30)[rows$clinic]
  rows$area <- c("city", "rural", "town")[rows$clinic %% 3 + 1]
  rows$age <- rnorm(nrow(rows), 60, 10)
  rows$y <- rnorm(clinics)[rows$clinic] + rnorm(nrow(rows)) + rows$treated
  rows
}

prepare_panel <- function(data = panel_rows(), formula = y ~ 1, treatment = if (is.null(adoption)) "treated",
                          adoption = NULL, effect = "flexible", anticipation = 0, randomised = FALSE,
                          family = "gaussian", assignment = "unknown", trends = FALSE, ...) {
  read_problem("panel", list2env(list(group = "clinic", period = "year", ...), environment()))
}

quietly <- function(code) {
  suppressMessages(suppressWarnings(code, "hdid_warning"), "hdid_message")
}

# Too short to trust, unless `draws` is raised.
fit_clinics <- function(data = panel_rows(), formula = y ~ 1, ..., treatment = "treated", draws = 100, seed = 1,
                        cores = 1) {
  quietly(hdid_panel(
    formula, data, "clinic", "year", treatment, ...,
    chains = 2, draws = draws, warmup = 100, seed = seed, cores = cores
  ))
}

onsets <- function(problem) {
  problem$period_values[first_true(problem$treatment != 0)]
}

# One row for each group and period, with a random walk for each group.
walk_rows <- function(adopted, periods = 8, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(clinic = seq_along(adopted), year = seq_len(periods), KEEP.OUT.ATTRS = FALSE)
  rows$event <- rows$year - adopted[rows$clinic]
  rows$treated <- as.double(!is.na(rows$event) & rows$event >= 0)
  rows$y <- c(t(apply(matrix(rnorm(nrow(rows)), length(adopted)), 1, cumsum)))
  rows
}

# Callaway and Sant'Anna's contrast for each cell of a complete panel, against the groups not yet treated.
plain_contrasts <- function(rows) {
  means <- cell_table(rows, rows$y)
  onset <- apply(cell_table(rows, rows$treated), 1, match, x = 1)
  contrasts <- means * NA
  for (group in which(!is.na(onset))) {
    base <- onset[[group]] - 1
    for (period in seq_len(ncol(means))[-base]) {
      controls <- is.na(onset) | (onset > max(period, base) & onset != onset[[group]])
      changes <- means[, period] - means[, base]
      contrasts[group, period] <- changes[[group]] - mean(changes[controls])
    }
  }
  list(values = contrasts, event = col(means) - onset)
}

# One row for each clinic and year. Each system's clinics share a random walk. The treatment does nothing.
system_rows <- function(systems = 12, each = 6, years = 6, drift = 0.5, whole = TRUE, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(year = seq_len(years), clinic = seq_len(systems * each), KEEP.OUT.ATTRS = FALSE)
  rows$system <- (rows$clinic - 1) %/% each + 1
  rows$treated <- as.double((if (whole) rows$system else rows$clinic) %% 2 == 0 & rows$year > years / 2)
  walks <- apply(matrix(rnorm(years * systems, 0, drift), years), 2, cumsum)
  rows$y <- rnorm(systems * each)[rows$clinic] + walks[cbind(rows$year, rows$system)] + rnorm(nrow(rows), 0, 0.3)
  rows
}

# Gives some of the package's own objects other values, until the test ends.
local_internals <- function(..., frame = parent.frame()) {
  home <- asNamespace("hdid")
  rlang::env_binding_unlock(home, names(list(...)))
  withr::defer(rlang::env_binding_lock(home, names(list(...))), frame)
  rlang::local_bindings(..., .env = home, .frame = frame)
}
