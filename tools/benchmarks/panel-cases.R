# The simulated panels of the benchmark. Groups walk and have passing shocks, each of about the size of a cell's
# sampling error.

panel_cases <- list(
  "50 by 12, unequal cells" = list(groups = 50, periods = 12, adoption = c(6, 8, 10, NA, NA), size = 5 * 1:10),
  "500 by 5" = list(groups = 500, periods = 5, adoption = c(3, 4, 5, NA, NA)),
  "40 by 30, one treated" = list(groups = 40, periods = 30, adoption = c(20, rep(NA, 39))),
  "100 by 10, 20 candidates" = list(groups = 100, periods = 10, adoption = c(5, 7, 9, NA, NA), candidates = 20)
)

# Of the candidates, two are confounders, two predict adoption alone and two the outcome alone.
panel_data <- function(groups, periods, adoption, size = 20, candidates = 0, seed = 1) {
  padded <- function(values) if (candidates > 0) c(values, numeric(candidates - length(values)))
  design <- hdid::hdid_design(
    groups = groups, size = rep_len(size, groups), periods = periods, adoption = adoption, tau_change = 0.2,
    tau_passing = 0.2, exposure = padded(c(1, 1, 1, 1)), baseline = padded(1),
    change = padded(c(0.1, 0.1, 0, 0, 0.1, 0.1))
  )
  hdid::hdid_simulate(design, seed = seed)
}

panel_fit <- function(data, seed = 1, ...) {
  suppressMessages(hdid::hdid_panel(y ~ ., data, "group", "period", "treatment", seed = seed, progress = FALSE, ...))
}
