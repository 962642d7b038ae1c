# The sampler's own draws of the mean in each `row` of cells, by measure, from the same chains as the fit's.
resampled_means <- function(fit, row, average = "individuals") {
  posterior <- fit$posterior
  table <- list(row = c(row), rows = max(row), interval = 1, enough = 1e9)
  sampled <- native(
    "panel_fit",
    problem = panel_problem(posterior), tables = list(table), settings = fit$settings, cores = 1
  )
  weights <- row_totals(cell_weights(posterior$data, average), c(row))
  lapply(read_totals(table, sampled$totals[[1]], sampled$measures, posterior), function(totals) {
    totals[[average]] / rep(weights, each = nrow(totals[[average]]))
  })
}
