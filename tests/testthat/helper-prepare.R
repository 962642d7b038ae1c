# Simulated patients in clinics, and short ways to prepare and compare them.

clinic_rows <- function(clinics = 12, size = 6, seed = 1) {
  withr::local_seed(seed)
  rows <- expand.grid(patient = seq_len(size), year = c(2008, 2017), clinic = seq_len(clinics), KEEP.OUT.ATTRS = FALSE)
  count <- nrow(rows)
  rows$treated <- as.double(rows$clinic %% 2 == 0)
  rows$score <- rep(rnorm(2 * clinics), each = size)
  rows$beds <- rpois(clinics, 200)[rows$clinic] + 0
  rows$area <- c("city", "rural", "town")[rows$clinic %% 3 + 1]
  rows$age <- rnorm(count, 60, 10)
  rows$sex <- sample(c("female", "male"), count, replace = TRUE)
  rows$y <- rnorm(count) + rows$treated * (rows$year == 2017)
  rows
}

prepare_clinics <- function(data = clinic_rows(), formula = y ~ age + beds, group = "clinic", period = "year",
                            treatment = "treated", family = "gaussian", assignment = "traits", ...) {
  read_problem("fit", list2env(list(...), environment()), list(...)$extra_terms)
}

read_new_clinics <- function(prepared, ...) {
  read_new_data(prepared, family_of(prepared), ...)
}

# As `[`, but a name that is not there is an error: two NULLs would pass for equal.
fields_of <- function(x, ...) {
  stopifnot(c(...) %in% names(x))
  x[c(...)]
}

changed <- function(.rows, ...) {
  columns <- list(...)
  .rows[names(columns)] <- columns
  .rows
}

# All that the sampler sees.
numbers_of <- function(prepared) {
  c(
    fields_of(prepared$cells, "n", "mean", "ss"), fields_of(prepared, "matched", "column_term"),
    lapply(fields_of(prepared, "treatment", "x"), unname)
  )
}

expect_same_numbers <- function(actual, expected) {
  expect_equal(numbers_of(actual), numbers_of(expected), tolerance = 1e-11)
}

# A panic is an `hdid_error` too, but never a proper refusal.
expect_refusal <- function(code, ...) {
  error <- testthat::expect_error(code, class = "hdid_error")
  testthat::expect_false(inherits(error, "hdid_error_internal"), label = conditionMessage(error))
  for (part in c(...)) {
    testthat::expect_match(conditionMessage(error), part, fixed = TRUE)
  }
}

expect_note <- function(prepared, kind, ..., count = NULL) {
  notes <- prepared$notes[prepared$notes$kind == kind, ]
  testthat::expect_gt(nrow(notes), 0)
  for (part in c(...)) {
    testthat::expect_match(paste(notes$text, collapse = " "), part, fixed = TRUE)
  }
  if (!is.null(count)) {
    expect_equal(notes$count, count)
  }
}

# Clinics by periods, worked out without the package.
cell_table <- function(rows, values, summary = function(x) mean(x, na.rm = TRUE)) {
  unname(tapply(values, rows[c("clinic", "year")], summary))
}

mean_change <- function(rows, values) {
  means <- cell_table(rows, values)
  means[, 2] - means[, 1]
}

clinic_summaries <- function(rows) {
  cells <- stats::aggregate(rows[c("y", "age", "beds", "treated")], rows[c("clinic", "year")], mean)
  changed(cells, size = c(cell_table(rows, rows$y, length)), spread = c(cell_table(rows, rows$y, stats::sd)))
}
