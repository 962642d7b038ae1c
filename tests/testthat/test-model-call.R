holds_environment <- function(x) {
  parts <- c(if (is.recursive(x) && !is.function(x) && !is.environment(x)) as.list(unclass(x)), attributes(x))
  parts <- Filter(Negate(is.symbol), parts)
  typeof(x) %in% c("environment", "closure", "externalptr") || any(vapply(parts, holds_environment, NA))
}

test_that("a fit made beside 100 MB of data is small, and holds no environment", {
  make <- function(call) {
    ballast <- seq_len(12.5e6) + 0.5
    data <- paper_data(groups = 100)
    suppressMessages(call(y ~ . + log(abs(x1)), data))
  }
  directly <- function(formula, data) hdid_fit(formula, data, "group", "period", "treatment", keep = ~x1, seed = 1)
  by_do_call <- function(formula, data) {
    do.call(hdid_fit, list(formula, data, "group", "period", "treatment", hdid_adjust(change = ~x1), seed = 1))
  }
  for (call in list(directly, by_do_call)) {
    fit <- make(call)
    expect_lt(length(serialize(fit, NULL)), 5e6)
    expect_lt(length(serialize(fit$call, NULL)), 2000)
    expect_false(holds_environment(fit))
  }
})

test_that("a formula of hundreds of terms can be stored", {
  formula <- reformulate(paste0("x", 1:800), "y")
  expect_identical(all.vars(storable_call(call("hdid_fit", formula))), all.vars(formula))
})

test_that("every method works on a saved fit in a new process", {
  skip_on_cran()
  fit <- fit_paper(formula = y ~ x1 + x2 + x3)
  path <- withr::local_tempfile(fileext = ".rds")
  saveRDS(fit, path)
  reader <- read_every_way
  environment(reader) <- globalenv()
  expect_identical(in_new_process(function(path, read) read(readRDS(path)), path, reader), read_every_way(fit))
})
