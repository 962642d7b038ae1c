# Deaths by age band and sex. The rate ratio is 0.8.
strata_rows <- function(sexes = "all") {
  rows <- expand.grid(band = c("young", "mid", "old"), sex = sexes, year = 1:8, clinic = 1:30, KEEP.OUT.ATTRS = FALSE)
  rows <- changed(rows, people = 2e4, treated = as.double(rows$year >= rep(c(4, 6, Inf), 10)[rows$clinic]))
  rate <- c(1, 3, 12)[rows$band] * c(1, 3)[rows$sex] / 1000 * 0.8^rows$treated
  changed(rows, deaths = withr::with_seed(1, rpois(nrow(rows), rows$people * rate)))
}

prepare_strata <- function(rows, ..., prepare = prepare_panel) {
  prepare(rows, deaths ~ offset(log(people)), family = "poisson", ...)
}

test_that("rows that are strata give a warning that names their columns, in both fitters", {
  rows <- strata_rows()
  expect_note(prepare_strata(rows), "strata", "`casemix = ~ band`")
  expect_note(prepare_strata(rows[-seq(1, 720, 7), ]), "strata")
  expect_note(prepare_strata(rows, periods = c(3, 4), prepare = prepare_clinics), "strata", "`casemix = ~ band`")
  expect_note(prepare_strata(changed(rows, band = 20 * as.integer(rows$band))), "strata", "~ factor(band)`")
  expect_note(prepare_panel(rows, I(deaths / people) ~ 1), "strata")
  expect_note(prepare_strata(strata_rows(c("f", "m"))), "strata", "`casemix = ~ band + sex`")
  expect_note(prepare_strata(strata_rows(c("f", "m")), casemix = ~band), "strata", "`casemix = ~ band + sex`")
})

test_that("case mix, as the warning says, gives the precision of the summed rows and ends every warning about it", {
  rows <- strata_rows()
  summed <- prepare_strata(stats::aggregate(cbind(deaths, people) ~ clinic + year + treated, rows, sum))$cells
  adjusted <- prepare_strata(rows, casemix = ~band)$cells
  expect_equal(adjusted$mean, summed$mean, tolerance = 1e-5)
  # Each period's dispersion has 60 degrees of freedom, so their mean has a standard error of 0.065.
  expect_lt(mean(summed$n / adjusted$n), 1 + 4 * 0.065)
  for (form in list(list(deaths ~ offset(log(people)), family = "poisson"), list(sqrt(deaths) ~ 1))) {
    panel <- do.call(fit_clinics, c(list(rows), form, list(casemix = ~band, draws = 20)))
    two <- do.call(prepare_clinics, c(list(rows), form, list(casemix = ~band, periods = 3:4)))
    expect_false(any(c("strata", "possibly_matched") %in% c(panel$notes$kind, two$notes$kind)))
    expect_null(matching_note(list(data = two)))
  }
})

test_that("strata without a column are named among the causes of too little movement", {
  fit <- fit_clinics(strata_rows()[-1], deaths ~ offset(log(people)), family = "poisson", draws = 20)
  expect_note(fit, "possibly_matched", "strata")
})

test_that("individuals are not taken for strata", {
  rows <- panel_rows()
  rows$y <- rows$y + withr::with_seed(1, rnorm(48, 0, 5))[rows$patient + 4 * (rows$clinic - 1)]
  expect_false("strata" %in% prepare_panel(rows)$notes$kind)
})
