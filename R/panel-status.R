# The status of each cell of a panel (what it is for), and whether the design can tell the effect from its groups and
# periods. Every matrix has a row for each group and a column for each period.

cell_status <- function(data) {
  observed <- data$n > 0
  on <- data$treatment != 0
  onset <- first_true(on)
  event <- col(on) - onset
  anticipating <- observed & !is.na(event) & event < 0 & event >= -data$anticipation
  treated <- observed & on
  untreated <- observed & !on & !anticipating
  fitted <- switch(data$effect,
    flexible = untreated,
    # Unless adoption was assigned, a group that is treated from the start has been so for an unknown time.
    exposure = observed & (data$randomised | !onset %in% 1),
    constant = observed & !anticipating
  )
  linked <- linked_cells(fitted, data$randomised)
  estimable <- (treated | anticipating) & if (data$effect == "flexible") linked else fitted
  status <- list(
    onset = onset, event = event, untreated = untreated, treated = treated, anticipating = anticipating,
    fitted = fitted, linked = linked, estimable = estimable
  )
  status <- lapply(status, unname)
  status$identified <- any(estimable & treated) && effects_identified(data, status)
  status
}

# For each group.
switches_off <- function(treatment) {
  rowSums(column_steps(treatment) < 0, na.rm = TRUE) > 0
}

# Whether there is only one dose beside 0.
is_on_or_off <- function(treatment) {
  all(treatment %in% c(0, max(treatment)))
}

# The first column that is TRUE in each row, or NA.
first_true <- function(flags) {
  replace(max.col(flags, "first"), rowSums(flags) == 0, NA)
}

last_true <- function(flags) {
  replace(max.col(flags, "last"), rowSums(flags) == 0, NA)
}

# The cells whose group and period a chain of fitted cells joins, so that the sum of their effects is known.
linked_cells <- function(fitted, randomised) {
  if (randomised) {
    return(matrix(colSums(fitted) > 0, nrow(fitted), ncol(fitted), byrow = TRUE))
  }
  joined <- crossprod(fitted) > 0
  repeat {
    further <- crossprod(joined) > 0
    if (all(further == joined)) {
      return(fitted %*% joined > 0)
    }
    joined <- further
  }
}

# The common effects: each cell's `column` (0 for none), its `dose` in `unit`s, and each column's event time.
effect_columns <- function(data, status) {
  has_effect <- status$estimable & data$effect != "flexible"
  if (data$effect == "exposure") {
    events <- sort(unique(status$event[has_effect]))
    column <- ifelse(has_effect, match(status$event, events), 0)
    return(list(column = column, dose = has_effect + 0, unit = 1, events = events))
  }
  # Levels absorb the size of a dose, so its unit is the size of its changes.
  changes <- column_steps(data$treatment)
  sizes <- if (any(changes != 0)) changes[changes != 0] else data$treatment[data$treatment != 0]
  unit <- if (any(has_effect)) root_mean_square(sizes) else 1
  list(column = has_effect + 0, dose = has_effect * data$treatment / unit, unit = unit, events = NA)
}

effects_identified <- function(data, status) {
  effects <- effect_columns(data, status)
  residuals <- two_way_residuals(status$fitted, groups = !data$randomised)
  used <- effects$column > 0
  products <- function(column) {
    left <- residuals(effects$dose * (effects$column == column))
    c(rowsum((left * effects$dose)[used], effects$column[used]))
  }
  count <- max(effects$column)
  count == 0 || has_full_rank(vapply(seq_len(count), products, numeric(count)))
}

# Makes a function that takes the least-squares effects of periods, and of `groups`, out of a matrix's `cells`.
# It gives 0 in the other cells.
two_way_residuals <- function(cells, groups = TRUE) {
  shares <- groups / pmax(rowSums(cells), 1)
  within <- function(x) (x - rowSums(x) * shares) * cells
  periods <- qr(diag(colSums(cells), ncol(cells)) - crossprod(cells, cells * shares), tol = 1e-10)
  function(x) {
    x <- within(replace(x, !cells, 0))
    effects <- qr.coef(periods, colSums(x))
    x - within(cells * rep(replace(effects, is.na(effects), 0), each = nrow(x)))
  }
}

column_steps <- function(x) {
  x[, -1, drop = FALSE] - x[, -ncol(x), drop = FALSE]
}

# Scaled first, so that the squares neither overflow nor vanish.
root_mean_square <- function(x) {
  largest <- max(abs(x), .Machine$double.xmin)
  largest * sqrt(mean((x / largest)^2))
}

# For the cross-products of columns whose values are about 1.
has_full_rank <- function(gram) {
  values <- eigen(as.matrix(gram), symmetric = TRUE, only.values = TRUE)$values
  min(values) > 1e-9 * max(1, values)
}
