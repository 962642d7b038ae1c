fit_rows <- function(formula, ...) {
  call <- substitute(hdid_fit(formula, rows, "clinic", "year", "treated", ..., chains = 1, draws = 20, seed = 1))
  quietly(eval(call, parent.frame()))
}

quietly <- function(code) {
  suppressMessages(suppressWarnings(code, "hdid_warning"))
}

test_that("a name that has come to mean other rows is refused, and `data` settles it", {
  all <- clinic_rows(size = 20)
  rows <- women <- all[all$sex == "female", ]
  fit <- fit_rows(y ~ age)
  expected <- fit_rows(y ~ age + beds)
  others <- list(
    "number of individuals" = all, "`y` differ" = changed(women, y = rev(women$y)),
    "lack 1 group (3)" = women[women$clinic != 3, ], "does not hold 2017" = women[women$year == 2008, ],
    "have 12 groups" = rbind(women, changed(women, clinic = women$clinic + 12)),
    "`age` differ" = changed(women, age = women$age + (women$year == 2017)),
    "`treated` differ" = changed(women, treated = 1 - women$treated), "names `y`" = women[names(women) != "y"]
  )
  for (reason in names(others)) {
    rows <- others[[reason]]
    expect_refusal(update(fit, . ~ . + beds), "now in `rows`", reason, "data = ")
  }
  expect_identical(quietly(update(fit, . ~ . + beds, data = women))$draws, expected$draws)
})

test_that("a new outcome, new periods or a new treatment do not hide other rows", {
  rows <- clinic_rows()
  fit <- fit_rows(y ~ 1)
  rows <- clinic_rows(seed = 2)
  expect_refusal(update(fit, age ~ .), "`y` differ")
  expect_refusal(update(fit, periods = c(2017, 2008)), "`y` differ")
  expect_refusal(update(fit, treatment = "score"), "`y` differ")
})

test_that("the fit's own rows pass, whatever the update changes", {
  rows <- rbind(clinic_rows(), changed(clinic_rows(seed = 2)[1:132, ], year = 2020))
  rows$gappy <- replace(rows$beds, rows$clinic == 2, NA)
  rows$y[[1]] <- NA
  fit <- fit_rows(y ~ poly(age, 2) + sex, periods = c(2008, 2017))
  smaller <- quietly(update(fit, . ~ . + gappy))
  expect_length(smaller$data$cells$groups, 11)
  rows <- changed(rows, extra = rows$beds^2)[rev(seq_len(nrow(rows))), ]
  expect_same_numbers(quietly(update(smaller, . ~ . - gappy))$data, fit$data)
  expect_same_numbers(quietly(update(fit, age ~ extra))$data, fit_rows(age ~ extra, periods = c(2008, 2017))$data)
  expect_equal(quietly(update(fit, periods = c(2017, 2020)))$data$cells$periods, c("2017", "2020"))
  rows$age <- NULL
  expect_equal(quietly(update(fit, . ~ sex))$data$terms$term, "sex")
})

test_that("transformed outcomes, counts, summaries and cohorts pass", {
  rows <- clinic_rows()
  limit <- 0
  fits <- list(
    fit_rows(scale(y) ~ rank(age)), fit_rows(I(y > limit) ~ age, family = "binomial"),
    fit_rows(y ~ age, id = "patient"), fit_rows(cbind(patient, 7 - patient) ~ age, family = "binomial")
  )
  for (fit in fits) {
    expect_identical(quietly(update(fit, . ~ .))$draws, fit$draws)
  }
  rows <- clinic_summaries(rows)
  fit <- fit_rows(y ~ age, n = "size", sd = "spread")
  expect_identical(quietly(update(fit, . ~ .))$draws, fit$draws)
  rows$spread <- 2 * rows$spread
  expect_refusal(update(fit, . ~ .), "`y` differ")
})

test_that("a second table is checked too, unless it is given", {
  rows <- clinic_rows()
  clinics <- data.frame(clinic = 1:12, staff = c(NA, 2:12))
  fit <- fit_rows(y ~ staff, group_data = clinics)
  clinics$staff <- 12:1
  expect_refusal(update(fit, . ~ . + age), "`rows` and `clinics`", "`staff` differ")
  expect_equal(c(quietly(update(fit, group_data = clinics))$data$x), 12:1)
})

test_that("fits that version 0.1.0 stored are checked, and pass on their own data", {
  stored <- readRDS(test_path("fixtures", "fits-v1.rds"))
  for (name in names(stored$fits)) {
    data <- stored$data[[name]]
    expect_s3_class(quietly(update(stored$fits[[name]], . ~ .)), "hdid_fit")
    data <- data[-2, ]
    expect_refusal(update(stored$fits[[name]], . ~ .), "number of individuals")
  }
})
