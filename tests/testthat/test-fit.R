test_that("draws depend on the seed, and not on cores", {
  for (sampler in c("collapsed", "gibbs")) {
    one <- fit_briefly(method = "sufficient", sampler = sampler, chains = 3, cores = 1)
    two <- fit_briefly(method = "sufficient", sampler = sampler, chains = 3, cores = 2)
    expect_identical(one[c("draws", "inclusion", "groups")], two[c("draws", "inclusion", "groups")])
  }
  expect_false(any(fit_briefly(seed = 1)$draws[, , 1] == fit_briefly(seed = -1)$draws[, , 1]))
})

test_that("chains have streams and starts of their own", {
  first <- fit_briefly(chains = 200, draws = 2, warmup = 0, sampler = "gibbs")$draws[1, , "effect[treatment]"]
  expect_length(unique(first), 200)
  expect_gt(sd(first), sd(fit_paper()$draws[, , "effect[treatment]"]))
})

test_that("a seed leaves R's generator alone, and without one set.seed() works", {
  data <- paper_data()
  withr::local_seed(5)
  state <- .Random.seed
  fit_briefly(data, seed = 1)
  expect_identical(.Random.seed, state)

  unseeded <- function() fit_briefly(data, seed = NULL)$draws
  expect_identical(withr::with_seed(2, unseeded()), withr::with_seed(2, unseeded()))
  expect_false(identical(unseeded(), unseeded()))
})

test_that("thinning keeps every so many iterations of the same chain", {
  # Gibbs does the same work whether or not a draw is kept.
  every <- fit_briefly(sampler = "gibbs", draws = 60)$draws
  expect_identical(fit_briefly(sampler = "gibbs", draws = 20, thin = 3)$draws, every[seq(3, 60, 3), , ])
})

test_that("new units or origins change the results by those units only", {
  data <- paper_data(treatment = "binary")
  data$dose <- paper_data()$treatment
  moved <- transform(data,
    y = 1e4 * y - 3e6, treatment = 5 * treatment + 2, dose = dose / 1e3 + 7, x1 = 1e6 * x1 + 1e7, x5 = x5 / 1e9
  )
  for (method in c("efficient", "shared", "double", "full")) {
    fit <- function(data, effect) {
      fit_briefly(data, treatment = c("treatment", "dose"), method = method, prior = hdid_prior(effect = effect))
    }
    before <- fit(data, list(dose = c(0.5, 0.2)))
    after <- fit(moved, list(dose = 1e7 * c(0.5, 0.2)))
    factors <- 1e4 * c(
      "effect[treatment]" = 1 / 5, "effect[dose]" = 1e3, "change[x1]" = 1e-6, "change[x3]" = 1,
      "baseline[x5]" = 1e9, tau_change = 1, tau_baseline = 1
    )
    for (variable in names(factors)) {
      expect_equal(after$draws[, , variable] / factors[[variable]], before$draws[, , variable], tolerance = 1e-6)
    }
    expect_equal(after$inclusion, before$inclusion, tolerance = 1e-6)
    expect_equal((after$groups$baseline$mean + 3e6) / 1e4, before$groups$baseline$mean, tolerance = 1e-6)
    expect_equal(fitted(after) / 1e4, fitted(before), tolerance = 1e-6)
  }
})

test_that("the groups' names do not matter", {
  data <- paper_data()
  named <- fit_briefly(transform(data, group = sprintf("clinic %02d", 51 - group)))
  numbered <- fit_briefly(data)
  expect_identical(named$draws, numbered$draws)
  expect_identical(rev(named$groups$change$mean), numbered$groups$change$mean)
})

test_that("a period without variance between or within groups can be fitted", {
  data <- paper_data()
  centred <- transform(data, y = y - ave(y * (period == 0), group) * 2)
  all_zero <- transform(centred, y = y * period)
  changes <- transform(data[!duplicated(data$group), ], y = 2 * c(tapply(all_zero$y, data$group, mean)))
  least_squares <- coef(summary(lm(y ~ . - group - period, changes)))["treatment", ]
  for (flat in list(centred, all_zero)) {
    effect <- tidy(fit_paper(flat, method = "full", prior = hdid_prior(tau_spread = 0)))[1, ]
    expect_lt(abs(effect$estimate - least_squares[["Estimate"]]), least_squares[["Std. Error"]] / 4)
  }
})

test_that("a bad or misspelled argument is refused, with the nearest valid one", {
  expect_refusal(fit_paper(chain = 2), "no argument `chain`", "`chains`?")
  expect_refusal(fit_paper(iter = 2), "no argument `iter`")
  expect_refusal(fit_paper(paper_data(), "full", c(0, 1)), "too many unnamed")
  expect_refusal(fit_paper(method = "eficient"), "\"efficient\"?")
  expect_refusal(fit_paper(sampler = "Gibbs"), "\"gibbs\"?")
  expect_refusal(fit_paper(family = binomial("probit")), "with the logit")
  expect_refusal(fit_paper(subset = 1), "no argument `subset`", "The choices are")
  expect_refusal(fit_paper(prior = "paper"), "`hdid_prior_paper()`")
  for (name in c("chains", "draws", "warmup", "thin", "seed", "cores", "progress")) {
    for (value in list(NA, 2.5, "4", c(2, 3), Inf)) {
      expect_refusal(do.call(fit_paper, stats::setNames(list(value), name)), paste0("`", name, "` must be"))
    }
  }
})

test_that("a family may be given as for glm()", {
  families <- lapply(list(binomial, binomial(), "binomial", gaussian()), check_family)
  expect_identical(vapply(families, `[[`, "", "name"), c("binomial", "binomial", "binomial", "gaussian"))
})

test_that("fits work in forked workers after a fit in the parent", {
  skip_on_os("windows")
  parent <- fit_briefly(cores = 2)$draws
  children <- parallel::mclapply(1:2, function(worker) fit_briefly(cores = 1)$draws, mc.cores = 2)
  expect_identical(children, list(parent, parent))
})
