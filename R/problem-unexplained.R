# For the checks of whether groups move less between periods than sampling would make them.

strata_remedy <- "If the rows are strata, such as age bands, name their column in `casemix`."

# The `n`, `mean` and `ss` of a problem's rows, less what case mix explains.
unexplained_cells <- function(problem) {
  cells <- completed_problems(problem)[[1]]$cells
  raw <- raw_cells(cells)
  if (is.null(cells$casemix)) {
    return(raw)
  }
  variance <- cells$ss / if (family_of(problem)$has_variance) pmax(cells$n - 1, 1e-8) else cells$n
  replace(raw, c("mean", "ss"), list(cells$mean, variance / cells$n * raw$n * (raw$n - 1)))
}

# Whether the scatter within cells is already accounted for, so that it says nothing of individuals who are seen again.
is_matching_known <- function(problem) {
  !is.null(problem$roles$id) || "strata" %in% problem$notes$kind || is_from_survey(problem)
}
