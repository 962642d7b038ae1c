counted_rows <- function(mean = 1.5, size = 1) {
  rows <- panel_rows(40, rep(2003:2005, 6), size)
  changed(rows, k = withr::with_seed(3, rpois(nrow(rows), mean * 0.5^rows$treated)), people = 1000)
}

test_that("counts that lack their zeros give a warning, in every form and both fitters", {
  rows <- counted_rows()
  forms <- list(
    list(k ~ 1, family = "poisson"), list(k ~ offset(log(people)), family = "poisson"), list(k ~ 1), list(log(k) ~ 1),
    list(I(k / people) ~ 1), list(cbind(k, people - k) ~ 1, family = "binomial")
  )
  for (form in forms) {
    for (lacking in list(rows[rows$k > 0, ], changed(rows, k = replace(rows$k, rows$k == 0, NA)))) {
      expect_note(do.call(prepare_panel, c(list(lacking), form)), "absent_zeros", "`k` is never 0")
      expect_note(do.call(prepare_clinics, c(list(lacking), form, list(periods = c(2002, 2005)))), "absent_zeros")
    }
  }
})

test_that("adding the zeros, as the warning says, gives the full table's cells", {
  rows <- counted_rows()
  filled <- merge(rows[c("clinic", "year", "treated")], rows[rows$k > 0, c("clinic", "year", "k")], all.x = TRUE)
  mended <- prepare_panel(changed(filled, k = replace(filled$k, is.na(filled$k), 0)), k ~ 1, family = "poisson")
  expect_equal(mended$cells, prepare_panel(rows, k ~ 1, family = "poisson")$cells)
  expect_false("absent_zeros" %in% mended$notes$kind)
})

test_that("so do strata that lack their zeros, and small counts that were suppressed", {
  rows <- counted_rows(size = 4)
  expect_note(prepare_panel(rows[rows$k > 0, ], k ~ offset(log(people)), family = "poisson"), "absent_zeros")
  rows <- counted_rows(14)
  expect_note(prepare_panel(rows[rows$k >= 10, ], k ~ 1, family = "poisson"), "absent_zeros", "below 10", "suppressed")
})

test_that("other missing cells, and ratings, give none", {
  kinds <- function(rows, ...) prepare_panel(rows[-seq(3, 240, 9), ], ...)$notes$kind
  for (mean in c(1.5, 15, 30, 200)) {
    expect_false("absent_zeros" %in% kinds(counted_rows(mean), k ~ 1, family = "poisson"))
  }
  expect_false("absent_zeros" %in% kinds(changed(counted_rows(), y = withr::with_seed(1, 1 + rbinom(240, 4, 0.4)))))
})
