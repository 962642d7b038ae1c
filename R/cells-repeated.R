# Individuals seen more than once, where the model has no place for their correlation: with weights, and for events.
# Each has a level of their own. Cells are freed of the levels of those who happened to be present, and given the
# precision that makes the variance of each group's changes right.

# The variance of a row's residual is `between` + `within` / its size, of which the first stays with the individual.
# Also their `correlation`, their mean number of `visits`, and how many were `repeated` in each group. `links` are from
# link_rows().
read_repeats <- function(index, links, rows, fitted) {
  residuals <- rows$y - fitted
  size <- rep_len(rows$size, length(residuals))
  # Changes are taken about their mean in each pair of cells, which those who come and go would otherwise upset.
  pair <- rows$cell[links$earlier] + as.double(rows$cells) * rows$cell[links$later]
  pair <- match(pair, unique(pair))
  changes <- weighted_spread(
    residuals[links$later] - residuals[links$earlier], 1 / (1 / size[links$earlier] + 1 / size[links$later]), pair
  )
  all <- weighted_spread(residuals, size, rows$cell)
  total <- all$squares / max(all$df, 1)
  # The floor keeps the equations solvable when individuals never change.
  within <- if (changes$df > 0) max(changes$squares / changes$df, 1e-6 * total) else total
  between <- max(total - within, 0) * all$df / max(all$size, .Machine$double.xmin)
  list(
    within = within, between = between, correlation = if (between > 0) 1 - within / total else 0,
    visits = length(size) / (length(size) - length(links$earlier)),
    repeated = tabulate(row_groups(index)[links$earlier[!links$earlier %in% links$later]], length(index$groups))
  )
}

# The weighted sum of `squares` about the means of the `classes`, its `df`, and the `size` that multiplies any variance
# which the weights do not shrink.
weighted_spread <- function(values, weights, classes) {
  by <- list(cell = classes, cells = max(classes))
  totals <- cell_sums(by, weights)
  means <- cell_sums(by, weights * values) / totals
  list(
    squares = sum(weights * (values - means[classes])^2), df = length(values) - sum(totals > 0),
    size = sum(totals - cell_sums(by, weights^2) / totals, na.rm = TRUE)
  )
}

# `shift` is a matrix of what to add to the cells' means. `factor` has, for each group, the variance of a change from
# one period to the next, as a share of what it would be with different individuals.
allow_for_repeats <- function(index, rows, fitted, repeats) {
  groups <- length(index$groups)
  if (repeats$between == 0) {
    return(list(shift = by_cell(index, 0), factor = 1))
  }
  id <- individual_codes(index)
  period <- (rows$cell - 1L) %/% groups + 1L
  values <- lapply(list(residual = rows$y - fitted, size = rows$size, precision = rows$precision), rep_len, length(id))
  found <- lapply(split(seq_along(id), row_groups(index)), function(some) {
    individual <- match(id[some], unique(id[some]))
    blank <- matrix(0, max(individual), length(index$periods$labels))
    repeated_group(lapply(values, function(x) replace(blank, cbind(individual, period[some]), x[some])), repeats)
  })
  list(shift = do.call(rbind, lapply(unname(found), `[[`, "shift")), factor = unname(vapply(found, `[[`, 0, "factor")))
}

# `tables` have a row for each individual and a column for each period, with zero where they were not seen. With equal
# weights, these are the equations of generalised least squares.
repeated_group <- function(tables, repeats) {
  shift <- numeric(ncol(tables$size))
  here <- which(colSums(tables$size) > 0)
  if (length(here) < 2) {
    return(list(shift = shift, factor = 1))
  }
  tables <- lapply(tables, function(table) table[, here, drop = FALSE])
  size <- tables$size
  # An individual's own level is the sum of these times their residuals.
  pull <- size / (rowSums(size) + repeats$within / repeats$between)
  own <- rowSums(pull * tables$residual)
  share <- tables$precision / rep(colSums(tables$precision), each = nrow(size))
  # The levels must average zero. Weights that differ between periods would leave their mean almost free.
  counted <- proportions(rowSums(tables$precision) / rowSums(size > 0))
  equations <- rbind(cbind(diag(length(here)) - crossprod(share, pull), 1), c(crossprod(counted, pull), 0))
  shift[here] <- solve(equations, c(-crossprod(share, own), sum(counted * own)))[seq_along(here)]

  covariance <- repeats$within * solve(diag(colSums(size)) - crossprod(size, pull))
  apart <- (repeats$between * colSums(size^2) + repeats$within * colSums(size)) / colSums(size)^2
  first <- seq_along(here)[-length(here)]
  changes <- diag(covariance)[first] + diag(covariance)[first + 1] - 2 * covariance[cbind(first, first + 1)]
  list(shift = shift, factor = max(mean(changes / (apart[first] + apart[first + 1])), 1e-6))
}

# Who is present multiplies a rate or the odds, so `shift` is taken to the link's scale, at the group's mean.
shift_events <- function(found, shift, family) {
  by_group <- function(values) rep_len(rowSums(matrix(values, nrow(shift)), na.rm = TRUE), length(shift))
  n <- by_group(found$n)
  usual <- by_group(found$n * (found$mean + shift)) / n
  level <- function(mean) family$likelihood$observed(list(n = n, mean = pmin(pmax(mean, 0), family$from_link(Inf))))
  shift <- level(usual) - level(usual - c(shift))
  if (family$counts_over_time) {
    found$n <- found$n / exp(shift)
  } else if (is.null(found$trials)) {
    found[c("trials", "mix")] <- list(list(n = found$n, mean = found$mean, offset = -shift), 0)
  } else {
    found$trials$offset <- found$trials$offset - shift * found$stretch
  }
  replace(found, "mean", list(family$from_link(family$to_link(found$mean) + shift)))
}
