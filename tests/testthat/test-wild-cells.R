drifting_rows <- function(periods = 10, groups = 40, treated = 8) {
  withr::local_seed(1)
  rows <- expand.grid(year = seq_len(periods), clinic = seq_len(groups))
  rows$arm <- as.integer(rows$clinic <= treated)
  rows$treated <- rows$arm * (rows$year > periods / 2)
  rows$y <- 3 + ave(rnorm(nrow(rows), 0, 0.3), rows$clinic, FUN = cumsum) + rnorm(nrow(rows), 0, 0.5)
  rows$events <- rpois(nrow(rows), 200)
  rows
}

mistype <- function(rows, clinic, year, value = 30, column = "y") {
  rows[paste(rows$clinic, rows$year) %in% paste(clinic, year), column] <- value
  rows
}

wild_note_of <- function(...) {
  problem <- prepare_panel(...)
  wild_cell_note(problem, problem$treatment)
}

test_that("a mistyped cell is named wherever it lies, and its neighbours are not", {
  for (clinic in c(1, 20)) {
    for (year in c(1, 2, 5, 6, 9, 10)) {
      note <- wild_note_of(mistype(drifting_rows(), clinic, year))
      expect_match(note$text, paste0("`clinic` ", clinic, " in `year` ", year, " (30,"), fixed = TRUE)
      expect_identical(note$count, 1)
    }
  }
  expect_identical(wild_note_of(mistype(drifting_rows(), 11:16, 2:7))$count, 6)
  expect_match(wild_note_of(mistype(drifting_rows(treated = 1), 1, 5))$text, "`clinic` 1 in `year` 5", fixed = TRUE)
  counts <- mistype(drifting_rows(), 3, 4, 2000, "events")
  expect_match(wild_note_of(counts, events ~ 1, family = "poisson")$text, "`clinic` 3 in `year` 4", fixed = TRUE)
})

test_that("large effects, lasting breaks and restless groups are not wild cells", {
  for (treated in c(1, 8)) {
    rows <- drifting_rows(treated = treated)
    expect_null(wild_note_of(rows))
    expect_null(wild_note_of(changed(rows, y = rows$y + 100 * rows$treated)))
    expect_null(wild_note_of(changed(rows, y = rows$y + 100 * (rows$clinic == 20 & rows$year > 3))))
    expect_null(wild_note_of(changed(rows, y = rows$y * ifelse(rows$clinic == 20, 30, 1))))
  }
})

test_that("both fitters warn of the cell, and setting it to NA ends the warning", {
  kinds <- function(fit) fit$notes$kind[fit$notes$level == "warning"]
  expect_true("wild_cell" %in% kinds(fit_clinics(mistype(drifting_rows(), 1, 5), draws = 20)))
  expect_false("wild_cell" %in% kinds(fit_clinics(mistype(drifting_rows(), 1, 5, NA), draws = 20)))
  fit <- function(value) {
    quietly(hdid_fit(y ~ 1, mistype(drifting_rows(2), 1, 1, value), "clinic", "year", "arm", draws = 50, cores = 1))
  }
  expect_match(fit(30)$notes$text, "`clinic` 1 in `year` 1 (30,", fixed = TRUE, all = FALSE)
  expect_false("wild_cell" %in% kinds(fit(NA)))
})
