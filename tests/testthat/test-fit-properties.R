# Random shapes, scales and damage through hdid_fit(): finite draws or a classed error, and nothing else.

pick <- function(...) {
  choices <- list(...)
  choices[[sample.int(length(choices), 1)]]
}

random_scale <- function(x) {
  scale <- 10^pick(0, 0, runif(1, -12, 12), runif(1, -120, 120))
  scale * (x + pick(0, 0, 1e3, 1e9))
}

random_rows <- function() {
  groups <- pick(3, 4, 5, 8, 20, 40)
  sizes <- sample(pick(c(1, 1), 1:2, 0:6, c(1, 60), c(4, 4)), 2 * groups, replace = TRUE)
  cell <- rep(seq_along(sizes), sizes)
  group <- (cell + 1) %/% 2
  column <- function() {
    pick(
      rnorm(length(cell)), rnorm(groups)[group], rnorm(2 * groups)[cell], rcauchy(length(cell)), rbinom(cell, 1, 0.2)
    )
  }
  rows <- data.frame(group = group, period = 1 - cell %% 2, id = sequence(sizes), y = random_scale(column()))
  rows$a <- pick(group %% 2, group == 1, random_scale(rnorm(groups))[group], random_scale(rnorm(2 * groups))[cell])
  rows$b <- rnorm(groups)[group]
  rows$kind <- sample(letters[1:3], length(cell), replace = TRUE)
  for (k in seq_len(pick(0, 1, 3, 30))) {
    rows[[paste0("x", k)]] <- random_scale(column())
  }
  rows
}

damaged <- function(rows) {
  name <- sample(names(rows), 1)
  rows[[name]][runif(nrow(rows)) < pick(0.02, 0.3, 1)] <- pick(NA, NA, NA, 0, Inf, "")
  rows
}

random_fit <- function() {
  rows <- random_rows()
  binomial <- runif(1) < 0.2
  if (binomial) {
    rows$y <- runif(nrow(rows)) < pick(0.02, 0.5, rows$group %% 2)
  }
  rows <- pick(identity, identity, damaged)(rows)
  hdid_fit(
    pick(y ~ . - id - b, y ~ 1, y ~ (. - id - b - kind) + pre(kind)), rows, "group", "period",
    pick("a", "a", c("a", "b")),
    method = pick("separate", "shared", "sufficient", "efficient", "double", "full", "null"),
    id = if (!binomial) pick(NULL, NULL, "id"), family = if (binomial) "binomial" else "gaussian",
    sampler = pick("collapsed", "collapsed", "collapsed", "gibbs"),
    prior = pick(hdid_prior(), hdid_prior(), prior_by_group(), hdid_prior_paper()),
    chains = 1, draws = 100, warmup = 50, cores = 1
  )
}

outcome_of <- function(seed) {
  tryCatch(
    {
      fit <- suppressMessages(suppressWarnings(withr::with_seed(seed, random_fit()), classes = "hdid_warning"))
      if (all(is.finite(fit$draws))) "fitted" else paste("seed", seed, "gave draws that are not finite")
    },
    condition = function(condition) {
      refused <- inherits(condition, "hdid_error") && !inherits(condition, "hdid_error_internal")
      if (refused) "refused" else paste("seed", seed, "gave:", conditionMessage(condition))
    }
  )
}

test_that("any data give finite draws or a classed refusal", {
  outcomes <- vapply(seq_len(if (identical(Sys.getenv("NOT_CRAN"), "true")) 300 else 40), outcome_of, "")
  expect_equal(setdiff(outcomes, c("fitted", "refused")), character())
  # Refusing everything would pass the line above.
  expect_gt(mean(outcomes == "fitted"), 1 / 4)
})

test_that("a panic does not count as a refusal", {
  local_replacement("native_fit", function(...) native_cell_summaries(1, 5L, 2))
  expect_match(vapply(1:10, outcome_of, ""), "out of bounds", all = FALSE)
})
