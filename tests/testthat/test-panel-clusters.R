fit_systems <- function(rows = system_rows(), ..., draws = 500) {
  fit_clinics(rows, ..., cluster = "system", draws = draws)
}

half_width <- function(fit, ...) {
  effect <- hdid_effects(fit, ...)
  (effect$conf.high - effect$conf.low) / 2
}

test_that("clusters that are treated whole give errors that count the clusters", {
  rows <- system_rows(systems = 80)
  nested <- fit_systems(rows, assignment = "traits")
  # Of the contrast's leads and effects, for 40 systems against 40. Counting clinics would give 0.4 to 0.6 of these.
  exact <- sqrt((0.5^2 * c(2, 1, 1, 2, 3) + 2 * 0.3^2 / 6) * 2 / 40)
  for (estimator in c("model", "contrast")) {
    ratios <- half_width(nested, "event", estimator = estimator) / 1.96 / exact
    # The drift's sd is learned from 280 steps, and each limit from 1,000 draws.
    expect_only_chance(log(ratios) / sqrt(1 / 560 + 0.03^2), df = Inf)
  }
  expect_text(printed_text(nested), "80 clusters (system)")
  expect_true("tau_cluster" %in% nested$diagnostics$variable)
})

test_that("comparing within clusters narrows the interval", {
  rows <- system_rows(whole = FALSE)
  expect_lt(half_width(fit_systems(rows)), half_width(fit_clinics(rows, draws = 500)) / 1.5)
})

test_that("two periods, one treated cluster and every family can be fitted", {
  rows <- system_rows(years = 2)
  rows$treated <- rows$treated * (rows$system == 2)
  rows$events <- withr::with_seed(1, rbinom(nrow(rows), 50, plogis(rows$y - 1)))
  for (fit in list(
    fit_systems(rows), fit_systems(rows, events ~ 1, family = "poisson"),
    fit_systems(rows, cbind(events, 50 - events) ~ 1, family = "binomial", effect = "constant")
  )) {
    effect <- tidy(fit)[1, ]
    expect_only_chance(effect$estimate / effect$std.error, df = Inf)
  }
})

test_that("a cluster's covariate has only as much evidence as there are clusters", {
  rows <- system_rows(each = 20)
  # It goes with the systems' treatment about as much as chance would make it.
  rows$budget <- (0.25 * (-1)^(1:12) + rep(c(1, 1, -1, -1), 3))[rows$system]
  inclusion <- function(method, trend = 0, ...) {
    fit_clinics(transform(rows, y = y + trend * budget * year), y ~ budget, method = method, draws = 200, ...)$inclusion
  }
  expect_gt(inclusion("double")$exposure, 0.95)
  expect_lt(inclusion("double", cluster = "system")$exposure, 0.9)
  expect_lt(inclusion("separate", cluster = "system")$change, 0.5)
  expect_gt(inclusion("separate", trend = 1, cluster = "system")$change, 0.5)
})

test_that("the draws depend on neither the clusters' names nor the order of the rows", {
  rows <- system_rows()
  fit <- fit_systems(rows, y ~ ., draws = 20)
  renamed <- transform(rows, system = rev(letters)[system])[rev(seq_len(nrow(rows))), ]
  expect_equal(fit_systems(renamed, draws = 20)$draws, fit$draws)
  apart <- fit_systems(rows[names(rows) != "system"], group_data = unique(rows[c("clinic", "system")]), draws = 20)
  expect_equal(apart$draws, fit$draws)
  expect_identical(quietly(update(fit, method = "null"))$data$roles$cluster, "system")
  expect_identical(nrow(quietly(hdid_effects(fit, by = ~system))), 6L)
})

test_that("groups that are their own clusters have none", {
  rows <- transform(system_rows(), system = clinic)
  expect_identical(fit_systems(rows, draws = 20)$draws, fit_clinics(rows, draws = 20)$draws)
  expect_identical(fit_clinics(rows, cluster = "clinic", draws = 20)$draws, fit_clinics(rows, draws = 20)$draws)
})

test_that("groups in two clusters or in none, and too few clusters, are refused", {
  rows <- system_rows()
  refusal <- function(system, ...) {
    expect_refusal(prepare_panel(changed(rows, system = system), cluster = "system"), ...)
  }
  refusal(replace(rows$system, 1, 5), "`system` varies within 1 group (1)", "5 and 1", "paste")
  refusal(replace(rows$system, rows$clinic == 7, NA), "missing for 1 group (7)")
  refusal(rows$system %% 3, "too few clusters", "3 values")
  expect_refusal(prepare_panel(rows, cluster = "sistem"), "system")
  partly <- prepare_panel(changed(rows, system = replace(rows$system, 1, NA)), cluster = "system")
  expect_identical(cluster_labels(partly)[[1]], 1)
})

test_that("placebos are whole clusters where the treatment was", {
  whole <- fit_systems(system_rows(systems = 16), draws = 20)
  plan <- plan_placebos(whole, 5, seed = 1)
  for (law in plan$laws) {
    expect_setequal(law$groups, which(cluster_labels(plan$untreated) %in% plan$ids[law$units]))
  }
  placebo <- quietly(hdid_placebo(whole, reps = 3, draws = 20, warmup = 20, seed = 1, cores = 1))
  expect_true(all(placebo$groups %% 2 == 1 & placebo$groups <= 16))
  expect_text(printed_text(placebo), "of the 8 clusters that were never treated")
  expect_identical(plan_placebos(fit_systems(system_rows(whole = FALSE), draws = 20), 2, seed = 1)$unit, "group")
})

test_that("a cluster's likelihood is that of dense matrices, averaged over its groups' volatilities and jumps", {
  withr::local_seed(1)
  fit <- fit_systems(system_rows(systems = 8, each = 2, years = 4), draws = 10)
  posterior <- fit$posterior
  stored <- stored_panel_draw(fit, 1)
  first <- matrix(posterior$states$parameters, ncol = 20)[, 1]
  cluster <- posterior$data$cluster[[fit$position[[1]]]]
  scores <- score_panel(posterior, panel_problem(posterior), rep(first, 1000), posterior$status$fitted, 4)
  found <- exp(scores[, cluster])
  errors <- (c(t(fit$data$cells$mean[1:2, ])) - posterior$units$centre) / posterior$units$step - stored$period -
    (stored$cluster_volatility[[cluster]]^2 - 1) * stored$cluster_skew
  shared <- kronecker(matrix(1, 2, 2), stored$cluster_volatility[[cluster]]^2 * stored$drift + stored$level^2)
  densities <- replicate(4000, {
    squares <- stored$df / rchisq(2, stored$df)
    jumps <- sample(length(stored$jumps$chances), 2, TRUE, stored$jumps$chances)
    paths <- stored$jumps$paths[, jumps]
    own <- kronecker(diag(squares), stored$shocks) + kronecker(diag(2), matrix(stored$level^2, 4, 4)) +
      tcrossprod(c(paths)) * kronecker(diag(2), matrix(1, 4, 4))
    centre <- outer(stored$skew, squares - 1) + paths %*% diag(stored$jumps$leans[jumps])
    exp(log_dmvnorm(errors - c(centre), shared + own)) / posterior$units$step^8
  })
  error <- sqrt(var(found) / 1000 + var(densities) / 4000)
  expect_lt(abs(mean(found) - mean(densities)), 4 * error)
  expect_lt(error / mean(densities), 0.05)
})

test_that("cross-validation leaves out whole clusters", {
  skip_if_not_installed("loo")
  rows <- transform(system_rows(systems = 6, each = 2, years = 4), system = letters[system])
  found <- loo::loo(fit_systems(rows, draws = 50), cores = 1)
  expect_identical(rownames(found$pointwise), letters[1:6])
  expect_true(all(is.finite(found$pointwise[, "elpd_loo"])))
})

test_that("a design's clusters share their drift and their adoption, and a study fits them", {
  design <- hdid_design(
    groups = 400, size = 1, periods = 3, adoption = c(3, NA), clusters = 100, tau_cluster = 2, tau_change = 1,
    sigma = 1e-6, effect = 0, exposure = NULL, baseline = NULL, change = NULL
  )
  data <- hdid_simulate(design, seed = 1)
  last <- data[data$period == 3, ]
  expect_true(is_fixed_within(last$treatment, last$cluster))
  expect_identical(sum(last$treatment), 200)
  variance <- var(tapply(last$y - data$y[data$period == 2], last$cluster, mean))
  expect_only_chance((variance / (4 + 1 / 4) - 1) / sqrt(2 / 99), df = Inf)
  parted <- hdid_simulate(update(design, by_cluster = FALSE), seed = 1)
  expect_false(with(parted[parted$period == 3, ], is_fixed_within(treatment, cluster)))
  expect_text(printed_text(design), "clusters adopt", "tau_cluster 2")

  small <- update(design, groups = 60, clusters = 10, sigma = 1)
  study <- quietly(hdid_study(small, "null", reps = 2, draws = 200, warmup = 100, seed = 1, cores = 1))
  # Five clusters against five, each of whose steps has an sd of over 2.
  expect_gt(min(summary(study)$width), 3)
  expect_refusal(hdid_design(clusters = 10), "`clusters`", "`adoption`")
  expect_refusal(hdid_design(tau_cluster = 1), "`clusters`")
})

test_that("rows that are rebuilt from stored draws compare within clusters too", {
  fit <- fit_systems(system_rows(whole = FALSE, drift = 2))
  # A treated clinic's own noise and its neighbours' come to about 0.4, and its system's step to 2.
  expect_lt(median(half_width(fit, "group", events = 0)) / 1.96, 1)
})

test_that("update() notices other clusters", {
  rows <- system_rows()
  fit <- quietly(hdid_panel(y ~ 1, rows, "clinic", "year", "treated", cluster = "system", draws = 10, warmup = 10))
  rows$system <- rows$clinic %% 12
  expect_refusal(update(fit, periods = 2:6), "`system` differ")
})

test_that("the design counts the clusters beside the groups", {
  problem <- prepare_panel(transform(panel_rows(), system = (clinic + 1) %/% 2), cluster = "system")
  expect_text(describe_panel_design(problem), "6 groups (in 3 clusters) never treated")
})
