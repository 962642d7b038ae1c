# The precision of the cells under a survey's design. They already have that of independent individuals with the same
# weights, so each needs one factor: its design effect. The survey package computes every variance.

# A cell's design effect is drawn towards the mean of all, as if that had so many degrees of freedom.
design_effect_df <- 20

# A census of the sampling units has no error at all, and the samplers need some.
least_design_effect <- 0.01

# `adjusted` is from adjust_cells(), and `treatments` is a list of matrices of groups by periods. Gives the cells.
allow_for_survey <- function(adjusted, index, treatments, family) {
  survey <- survey_of(index$data)
  cells <- adjusted$cells
  if (is.null(survey)) {
    return(cells)
  }
  survey$used <- take_rows(survey$rows, index$rows)
  errors <- adjusted$errors
  independent <- by_cell(index, cell_sums(list(cell = index$used, cells = cell_count(index)), errors^2))
  variances <- survey_cell_variances(survey, index, errors)
  df <- survey_cell_df(survey, index) * (independent > 0)
  own <- ifelse(df > 0, variances / independent, 0)
  typical <- if (any(df > 0)) sum(df * own) / sum(df) else 1
  shared <- max(vapply(treatments, function(treatment) {
    contrast <- treatment_contrast(treatment, cells, family) * (df > 0)
    apart <- sum(contrast^2 * variances)
    if (apart > 1e-12 * sum(contrast^2 * independent)) {
      c(survey_variances(survey, seq_along(errors), matrix(errors * contrast[index$used]))) / apart
    } else {
      1
    }
  }, 0))
  factors <- pmax(shared * (df * own + design_effect_df * typical) / (df + design_effect_df), least_design_effect)
  note_survey(survey, index, df, independent > 0, factors, shared)
  with_design_effects(cells, factors, family)
}

# The design's variances of the totals of the columns of `values`, which are given, already weighted, for `some` of the
# rows in use. The other rows count as zero.
survey_variances <- function(survey, some, values) {
  rows <- survey$used[some]
  # Subsetting is only for speed. A calibrated design keeps all its rows, and one with joint probabilities must.
  domain <- if (inherits(survey$design, "pps")) survey$design else survey$design[rows, ]
  places <- if (nrow(domain) > length(rows)) rows else seq_along(rows)
  x <- matrix(0, nrow(domain), ncol(values))
  x[places, ] <- values / unlist(stats::weights(domain, "sampling"), use.names = FALSE)[places]
  total <- withCallingHandlers(survey::svytotal(x, domain), error = function(error) {
    stop_data(
      paste("The survey package could not compute the design's variances:", conditionMessage(error)),
      if (grepl("only one PSU", conditionMessage(error))) {
        "Merge such strata with others, or set `options(survey.lonely.psu = \"adjust\")`."
      }
    )
  })
  diag(as.matrix(stats::vcov(total)))
}

# A group at a time, since a column for every cell may not fit in memory. A replicate that omits a whole cell has no
# mean there, but it does have a total of the errors.
survey_cell_variances <- function(survey, index, errors) {
  period <- (index$used - 1L) %/% length(index$groups) + 1L
  found <- lapply(split(seq_along(errors), row_groups(index)), function(some) {
    values <- matrix(0, length(some), length(index$periods$labels))
    survey_variances(survey, some, replace(values, cbind(seq_along(some), period[some]), errors[some]))
  })
  do.call(rbind, unname(found))
}

# Each cell's sampling units, less one.
survey_cell_df <- function(survey, index) {
  unit <- sampling_units(survey$design, survey$used)
  first <- !duplicated(index$used + as.double(cell_count(index)) * match(unit, unique(unit)))
  most <- if (inherits(survey$design, "svyrep.design")) survey::degf(survey$design) else Inf
  pmin(pmax(rows_by_cell(index, index$used[first]) - 1, 0), most)
}

# Replicate weights do not name the units, but they scale all of a unit's rows alike.
sampling_units <- function(design, rows) {
  if (!inherits(design, "svyrep.design")) {
    return(design$cluster[[1]][rows])
  }
  replicates <- stats::weights(design, "analysis")
  mixed <- drop(as.matrix(replicates) %*% sin(seq_len(ncol(replicates))))
  round((mixed / unlist(stats::weights(design, "sampling"), use.names = FALSE))[rows], 6)
}

# A unit that spans cells makes their errors correlated, and the model takes them as independent. So all variances are
# scaled until they are right for this sum of the cells' means: the treatment's effect, by weighted least squares with
# a level for each group and period, on the scale of the link.
treatment_contrast <- function(treatment, cells, family) {
  seen <- cells$n > 0
  slopes <- family$variance(rowSums(cells$n * cells$mean, na.rm = TRUE) / rowSums(cells$n))
  weights <- cells$n * slopes
  shares <- weights / pmax(rowSums(weights), .Machine$double.xmin)
  within <- function(x) x - rowSums(shares * x)
  left <- within(replace(treatment, !seen, 0))
  equations <- diag(colSums(weights), ncol(weights)) - crossprod(weights, shares)
  periods <- qr.coef(qr(equations, tol = 1e-10), colSums(weights * left))
  cells$n * (left - within(seen * rep(replace(periods, is.na(periods), 0), each = nrow(seen))))
}

# Multiplies each cell's sampling variance by its factor. Measurements' variances are pooled between cells, so what is a
# cell's own goes into its size.
with_design_effects <- function(cells, factors, family) {
  typical <- mean(factors[cells$n > 0])
  if (family$has_variance) {
    n <- pmax(cells$n * typical / factors, pmin(cells$n, 2))
    n <- ifelse(cells$n > 1, n, cells$n)
    cells$ss <- ifelse(n > 1, cells$ss * factors * n * (n - 1) / (cells$n * (cells$n - 1)), cells$ss)
    cells$n <- n
  } else {
    cells[c("n", "ss")] <- lapply(cells[c("n", "ss")], `/`, factors)
    if (!is.null(cells$trials)) cells$trials$n <- cells$trials$n / factors
  }
  if (!is.null(cells$casemix)) {
    cells$casemix$std.error <- cells$casemix$std.error * sqrt(max(typical, 1))
    if (!is.null(cells$errors)) cells$errors <- cells$errors * sqrt(max(typical, 1))
  }
  cells
}

# `varies` says which cells have outcomes that differ.
note_survey <- function(survey, index, df, varies, factors, shared) {
  outside <- nrow(survey$design) - length(survey$rows)
  note_if_any(
    "outside_design", "message", outside,
    "Left out ", count_of(outside, "row"), " with a weight of zero, or outside the design's subset."
  )
  single <- varies & df == 0
  note_if_any(
    "single_unit", "message", sum(single),
    "The design gives no variance for ", count_of(sum(single), "cell"), " (groups by periods) with one sampling unit. ",
    if (any(df > 0)) "The other cells' design effect is used there" else "Their individuals count as independent",
    ", and differences between such units count as variation between groups."
  )
  if (any(single)) {
    note_units_of_groups(survey, index, single)
  }
  if (any(df > 0)) {
    note_design_effect(survey, mean(factors[varies]), shared)
  }
}

note_design_effect <- function(survey, effect, shared) {
  add_note(
    "design_effect", "message", 1,
    "The survey's design gives the cells ", format(effect, digits = 2), " times the sampling ",
    "variance that its weights alone would."
  )
  units <- survey::degf(survey$design)
  if (units < 10 && abs(shared - 1) > 1e-6) {
    add_note(
      "few_units", "warning", units,
      "The design has only ", count_of(units, "degree"), " of freedom, and its sampling units span groups or periods. ",
      "The interval takes the design's variances as known, so it may be too narrow."
    )
  }
}

# Whole cells that lie in one unit share an error which no variation within cells can show.
note_units_of_groups <- function(survey, index, single) {
  rows <- which(single[index$used])
  unit <- sampling_units(survey$design, survey$used)[rows]
  group <- row_groups(index)[rows]
  sharing <- unique(group[unit %in% unit[group != group[match(unit, unit)]]])
  if (length(sharing) > length(index$groups) / 4 && is.null(index$roles[["cluster"]])) {
    add_note(
      "groups_within_units", "warning", length(sharing),
      "For ", show_groups(index, sort(sharing)), ", one sampling unit holds all of a period's rows, and another ",
      "group's too. The fit takes these groups as independent, so its interval may be too narrow. Give the units' ",
      "column as `group`, or as `cluster` in `hdid_panel()`."
    )
  }
}
