# Covariates that `id` shows to be traits of individuals, such as sex, or age at enrolment.

# A trait's group mean changes only as individuals come and go. In a cohort that change is noise, and the level is what
# can confound. Where most individuals are seen once, it is a real change in case mix. `links` are from link_rows().
is_trait_of_cohort <- function(term, index, links) {
  # What pre(), post() and change() give is the same for all of a group's rows.
  columns <- intersect(names_outside(term_call(term), timing_names), column_names(index))
  # A few individuals are enough to show that a measurement is not a trait.
  some <- lapply(links, `[`, spaced_rows(length(links$earlier), 1000))
  holds <- function(name) {
    x <- indexed_column(index, name)
    !isFALSE(is_trait(x, index, some)) && isTRUE(is_trait(x, index, links))
  }
  length(columns) > 0 && is_cohort(index, links) && all(vapply(columns, holds, TRUE))
}

# Whether at least half of the rows that could have a later row do, or half of those that could have an earlier one.
is_cohort <- function(index, links) {
  rows <- colSums(rows_by_cell(index))
  length(links$earlier) >= (sum(rows) - max(rows[c(1, length(rows))])) / 2
}

# The same in all of an individual's rows or, like age, moving on by the same amount for everybody. NA if nobody has
# two values.
is_trait <- function(x, index, links) {
  if (is.matrix(x)) {
    return(all(apply(x, 2, is_trait, index, links)))
  }
  if (is_text(x)) {
    same <- blanks_as_missing(x[links$earlier]) == blanks_as_missing(x[links$later])
    return(if (all(is.na(same))) NA else all(same, na.rm = TRUE))
  }
  moves_in_step(unclass(x), index, links)
}

moves_in_step <- function(x, index, links) {
  step <- as.double(x[links$later]) - x[links$earlier]
  if (all(is.na(step))) {
    return(NA)
  }
  # Wide enough for ages that were stored in single precision.
  error <- 1e-6 * spread_of(as.double(x[links$earlier]))
  if (all(abs(step) <= error, na.rm = TRUE)) {
    return(TRUE)
  }
  periods <- length(index$periods$labels)
  period_of <- function(rows) (index$used[rows] - 1L) %/% length(index$groups)
  steps <- native_cell_summaries(step, period_of(links$earlier) * periods + period_of(links$later) + 1L, periods^2)
  all(steps$max - steps$min <= error, na.rm = TRUE) && any(varies_in_cell(summarise_cells(index, as.double(x))))
}

# Whether a tenth or more of some period's individuals come or go. A trait's mean can then change enough to confound.
has_turnover <- function(index, links) {
  rows <- colSums(rows_by_cell(index))
  length(links$earlier) < 0.9 * (sum(rows) - min(rows[c(1, length(rows))]))
}
