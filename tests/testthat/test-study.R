test_that("a study does not depend on the cores, the other methods or the number of replications", {
  study <- quick_study(cores = 1)
  expect_identical(quick_study(cores = 2), study)
  expect_identical(quick_study(methods = "sufficient", reps = 5)$values, study$values[, 2, 1:5, drop = FALSE])
  expect_false(identical(quick_study(seed = 2)$values, study$values))
})

test_that("every method sees the data of hdid_simulate()", {
  design <- hdid_design(groups = 30, exposure = c(1, 0), baseline = c(1, 1), change = c(1, 0))
  draws <- 4000
  fits <- as.data.frame(quick_study(design = design, methods = c("full", "null"), reps = 3, draws = draws))
  for (row in seq_len(nrow(fits))) {
    data <- hdid_simulate(design, seed = 1, replication = fits$replication[[row]])
    fit <- suppressMessages(hdid_fit(y ~ ., data, "group", "period", "treatment", fits$method[[row]], seed = 2))
    # Both runs give at least draws / 2 effective draws. A 2.5% quantile has 2.7 times a mean's error.
    error <- fits$std.error[[row]] * sqrt(4 / draws)
    difference <- unlist(tidy(fit)[1, c("estimate", "std.error", "conf.low", "conf.high")] -
      fits[row, c("estimate", "std.error", "conf.low", "conf.high")])
    expect_lt(max(abs(difference) / (error * c(1, 1, 2.7, 2.7))), 4)
  }
})

test_that("a given seed leaves R's generator alone, and no seed follows it", {
  withr::local_seed(1)
  state <- .Random.seed
  quick_study()
  expect_identical(.Random.seed, state)
  expect_identical(withr::with_seed(3, quick_study(seed = NULL)), withr::with_seed(3, quick_study(seed = NULL)))
  expect_false(identical(quick_study(seed = NULL), quick_study(seed = NULL)))
})

test_that("methods may be a named list of names and objects", {
  methods <- list(mine = hdid_rule(change = c(0.5, 0.5), baseline = c(0, 0.5)), `x1 {only}` = hdid_adjust(~x1, ~x1))
  figures <- summary(quick_study(methods = c(methods, all = "full")))
  expect_identical(figures$method, c("mine", "x1 {only}", "all"))
  expect_equal(figures$n_change[2:3], c(1, 2))
})

test_that("a study is a plain list that survives saving", {
  study <- quick_study(methods = list(a = hdid_adjust(~x1, ~x2)))
  expect_identical(unserialize(serialize(study, NULL)), study)
  study$format_version <- study$format_version + 1L
  expect_error(summary(study), "format version", class = "hdid_error")
})

test_that("bad arguments are refused", {
  refuses <- function(pattern, ...) expect_error(quick_study(...), pattern, class = "hdid_error")
  refuses("`design`", design = data.frame())
  refuses("`reps`", reps = 0)
  refuses("`draws`", draws = 1)
  refuses("`cores`", cores = 0)
  refuses("`prior`", prior = "paper")
  refuses("Did you mean \"gibbs\"", sampler = "Gibs")
  refuses("efficient", methods = "eficient")
  refuses("x3", methods = hdid_adjust(~x3, ~x1))
  refuses("no argument `chains`", chains = 2)
})
