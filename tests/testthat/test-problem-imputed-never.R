impute <- function(never) {
  rows <- panel_rows()[c("clinic", "year", "adopted", "y")]
  rows$adopted[is.na(rows$adopted)] <- never
  rows$y[c(5, 100, 200)] <- NA
  mice::mice(rows, m = 2, maxit = 1, seed = 1, printFlag = FALSE)
}

test_that("an NA that meant never is restored after mice", {
  skip_if_not_installed("mice")
  imputed <- impute(NA)
  fit <- quietly(hdid_panel(
    y ~ 1, imputed, "clinic", "year", adoption = "adopted", chains = 1, draws = 50, warmup = 50, seed = 1, cores = 1
  ))
  expect_equal(fit$data$treatment, prepare_panel()$treatment)
  expect_identical(warnings_of(fit$data), "imputed_adoption")
  expect_equal(quietly(update(fit, anticipation = 1))$data$treatment, fit$data$treatment)
})

test_that("completed data frames in which never was imputed are refused or warn", {
  filled <- function(year) changed(panel_rows(), adopted = replace(panel_rows()$adopted, 145:288, year))
  expect_refusal(prepare_panel(lapply(2004:2005, filled), adoption = "adopted"), "differs between the imputations")
  expect_note(prepare_panel(lapply(c(2005, 2005), filled), adoption = "adopted"), "imputed_adoption", "Every group")
  expect_length(warnings_of(prepare_panel(lapply(c(0, 0), filled), adoption = "adopted")), 0)
  by_row <- changed(panel_rows(), adopted = ifelse(is.na(panel_rows()$adopted), 2003:2005, panel_rows()$adopted))
  expect_refusal(prepare_panel(by_row, adoption = "adopted"), "was imputed, restore it")
})

test_that("writing 0 for never, as advised, settles it", {
  skip_if_not_installed("mice")
  problem <- prepare_panel(impute(0), adoption = "adopted")
  expect_equal(problem$treatment, prepare_panel()$treatment)
  expect_length(warnings_of(problem), 0)
})

test_that("an imputed treatment is named as the cause in two periods", {
  tables <- lapply(1:2, function(k) changed(clinic_rows(), treated = replace(clinic_rows()$treated, seq_len(k), 0.5)))
  expect_refusal(prepare_clinics(tables), "`treated` differs between the imputations")
})
