test_that("a rule that spells out a built-in method gives its draws", {
  rules <- list(
    separate = hdid_rule(), efficient = hdid_rule(baseline = c(0, 0.5)),
    sufficient = hdid_rule(c(0, 0.5), c(0, NA)), double = hdid_rule(c(0.5, 1), c(0.5, 1)),
    null = hdid_adjust(), full = hdid_adjust(~ x1 + x2 + x3, ~ x3 + x2 + x1)
  )
  for (name in names(rules)) {
    fit <- function(method) fit_briefly(formula = y ~ x1 + x2 + x3, method = method)$draws
    expect_identical(fit(rules[[name]]), fit(name))
  }
})

test_that("every draw obeys its method's rule", {
  for (sampler in c("collapsed", "gibbs")) {
    indicators <- function(method) {
      fit <- fit_briefly(method = method, sampler = sampler, draws = 500)
      models <- c(exposure = "in_exposure", change = "in_change", baseline = "in_baseline")
      lapply(models, function(model) c(fit$draws[, , fit$parameters$component == model]))
    }
    within <- function(inner, outer) all(inner <= outer) && any(inner < outer)
    drawn <- indicators("efficient")
    expect_true(within(drawn$baseline, drawn$change))
    expect_length(drawn$exposure, 0)
    drawn <- indicators("sufficient")
    expect_true(within(drawn$baseline, drawn$change) && within(drawn$change, drawn$exposure))
    drawn <- indicators("double")
    expect_true(within(drawn$exposure, drawn$change) && within(drawn$change, drawn$baseline))
    drawn <- indicators("shared")
    expect_identical(drawn$baseline, drawn$change)
  }
})

test_that("hdid_adjust() fits the terms that it names, whether or not the formula has them", {
  method <- hdid_adjust(baseline = ~x2, change = ~ x1 + x3, baseline_treatment = FALSE)
  fit <- fit_briefly(formula = y ~ x1 + x4, method = method)
  expect_identical(fit$parameters$variable, c(
    "effect[treatment]", "change[(Intercept)]", "change[x1]", "change[x3]",
    "baseline[(Intercept)]", "baseline[x2]", "tau_change", "tau_baseline",
    "log_tau_slope[treatment]", "log_tau_curve[treatment]"
  ))
  expect_identical(fit$inclusion$change[match(paste0("x", 1:4), fit$inclusion$term)], c(1, 0, 1, 0))
  expect_output(print(method), "adjust (change: x1 + x3; baseline: x2; no treatment in baseline)", fixed = TRUE)
})

test_that("methods are named uniquely", {
  expect_named(as_methods(list("full", mine = hdid_rule(), hdid_adjust())), c("full", "mine", "adjust"))
  expect_refusal(as_methods(list(hdid_rule(), hdid_rule(c(0, 1)))), "more than one method called \"rule\"")
  expect_refusal(as_methods(character()), "`methods` must be")
})

test_that("an impossible method is refused", {
  for (rule in list(0.5, c(0.5, 2), c(NaN, 1), c("0", "1"), ~x1)) {
    expect_refusal(hdid_rule(change = rule), "`change` must be two probabilities")
  }
  expect_refusal(hdid_adjust(change = "x1"), "`change`")
  expect_refusal(hdid_adjust(baseline_treatment = NA), "TRUE or FALSE")
  expect_refusal(fit_paper(method = hdid_adjust), "a method's name")
})

test_that("the chains of a method defined by its updates agree, even where covariates explain the whole baseline", {
  skip_on_cran()
  # There the answer depends on how tau is updated, so chains that tuned that differently would stay apart.
  design <- hdid_design(groups = 100, tau_baseline = 0, tau_change = 0)
  distances <- vapply(1:12, function(seed) {
    fit <- fit_briefly(hdid_simulate(design, seed = seed), chains = 4, draws = 8000, warmup = 500, seed = seed)
    chains <- oracle_means(fit$draws[, , "tau_baseline"])
    diff(chains$value) / sqrt(chains$error[-1]^2 + chains$error[-4]^2)
  }, numeric(3))
  expect_only_chance(c(distances))
})
