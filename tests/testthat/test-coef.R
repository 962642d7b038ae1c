test_that("coefficients have lm()'s names and, with everything in, its values", {
  data <- reading_data()
  clinics <- transform(data[data$patient == 1 & data$year == 2010, ], change = raw_changes())
  clinics$mix <- raw_changes(transform(data, y = mix))
  reference <- lm(change ~ dose + x1 + x2 + region + mix, clinics)
  fit <- update(reading_fit("full"), prior = hdid_prior(tau_spread = 0))
  expect_named(coef(fit), names(coef(reference)))
  # The two differ by the groups' slightly unequal weights.
  expect_lt(max(abs(coef(fit) - coef(reference)) / sqrt(diag(vcov(reference)))), 0.2)
  expect_equal(cov2cor(vcov(fit)), cov2cor(vcov(reference)), tolerance = 0.1)
  expect_identical(dimnames(confint(fit, level = 0.9)), dimnames(confint(reference, level = 0.9)))
})

test_that("each verb reads the right draws", {
  fit <- reading_fit("several")
  expect_named(coef(fit), c("(Intercept)", "dose", "arm", "x1", "x2"))
  expect_equal(coef(fit)[["arm"]], mean(draws_named(fit, "effect[arm]")))
  expect_equal(coef(fit, "baseline")[["arm"]], mean(draws_named(fit, "baseline[arm]")))
  expect_equal(c(confint(fit, "x2", 0.5)), quantile(draws_named(fit, "change[x2]"), c(0.25, 0.75), names = FALSE))
  expect_identical(confint(fit, c(5, 2)), confint(fit)[c("x2", "dose"), ])
  expect_equal(vcov(fit)["dose", "x1"], cov(draws_named(fit, "effect[dose]"), draws_named(fit, "change[x1]")))
})

test_that("covariates that are left out have no coefficient, and odd names survive", {
  expect_named(coef(reading_fit("null")), c("(Intercept)", "dose"))
  expect_named(coef(reading_fit("odd")), unname(c("(Intercept)", odd_names[c("dose", "x1", "x2")])))
})

test_that("unknown coefficients, components and arguments are refused", {
  fit <- reading_fit()
  expect_error(confint(fit, "dos"), "Did you mean \"dose\"", class = "hdid_error")
  expect_error(confint(fit, 99), "`parm`", class = "hdid_error")
  expect_error(coef(fit, "base"), "baseline", class = "hdid_error")
  expect_error(vcov(fit, cluster = 1), "`cluster`", class = "hdid_error")
})
