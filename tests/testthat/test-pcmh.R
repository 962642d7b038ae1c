test_that("the data are as their help page says", {
  expect_identical(dim(table(pcmh$clinic, pcmh$year)), c(96L, 2L))
  expect_false(anyNA(pcmh))
  expect_identical(pcmh$at_goal == 1, pcmh$a1c < 8 & pcmh$ldl < 100 & pcmh$sbp < 140)
  expect_identical(attr(pcmh, "effects"), c(a1c = 0, ldl = -1, sbp = -0.5, at_goal = 0.048))
  scores <- hdid_score(pcmh_survey, "clinic", "year", names(pcmh_survey)[-(1:2)])
  expect_equal(unique(pcmh[c("clinic", "year", "score")]), as.data.frame(scores), ignore_attr = TRUE)
})

test_that("the stated effects are recovered, and ignoring the confounder misses the one on LDL", {
  skip_on_cran()
  distance <- function(outcome, method) {
    formula <- reformulate(c("age", "female", "ivd", "type1", "tobacco", "wealth", "income"), outcome)
    family <- if (outcome == "at_goal") "binomial" else "gaussian"
    effect <- tidy(fit_for_reading(formula, "score", pcmh, method = method, family = family))[1, ]
    abs(effect$estimate - attr(pcmh, "effects")[[outcome]]) / effect$std.error
  }
  for (outcome in names(attr(pcmh, "effects"))) {
    expect_lt(distance(outcome, "full"), 3)
  }
  expect_gt(distance("ldl", "null"), 3)
})
