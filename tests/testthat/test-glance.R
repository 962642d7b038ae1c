test_that("glance() gives one row that binds with any other fit's", {
  table <- do.call(rbind, lapply(reading_kinds, function(kind) glance(reading_fit(kind))))
  expect_identical(nrow(table), length(reading_kinds))
  expect_false(anyNA(table))
  full <- table[reading_kinds == "full", ]
  expect_equal(unlist(full[c("nobs", "n_groups", "n_terms", "n_change", "n_draws")]), c(960, 40, 4, 4, 8000),
    ignore_attr = TRUE
  )
  expect_equal(full$tau_change, mean(draws_named(reading_fit("full"), "tau_change")))
})
