test_that("a driver of the treatment that is left out of the change model points to the double method", {
  data <- paper_data(groups = 100)
  expect_note(fit_paper(data), "possible_confounder", "`x2` and `x4`", "`method = \"double\"`", count = 2)
  expect_false("possible_confounder" %in% fit_paper(data, method = "double")$notes$kind)
  expect_false("possible_confounder" %in% fit_paper(paper_data(exposure = 0))$notes$kind)
})

test_that("dependence of the treatment is tested as lm() would, or one term at a time where they are many", {
  data <- paper_data()
  groups <- data[!duplicated(data$group), ]
  expected <- coef(summary(lm(treatment ~ . - y - group - period, groups)))[-1, "Pr(>|t|)"]
  expect_equal(exposure_p_values(fit_briefly(data)$data), unname(expected))

  few <- fit_briefly(data[data$group <= 14, ])$data
  expected <- apply(few$x, 2, function(x) cor.test(x, few$treatment)$p.value)
  expect_equal(exposure_p_values(few), unname(expected))
})

test_that("changes that vary far less than sampling implies suggest `id`", {
  matched <- paper_data(overlap = 1, correlation = 0.9, tau_change = 0.05)
  expect_warning(fit_paper(matched, formula = y ~ . - id), "name their column in `id`", class = "hdid_warning")
  expect_silent(fit_paper(matched, id = "id"))
  expect_silent(fit_paper(paper_data(tau_change = 0)))
})

test_that("a few groups that inflate the pooled variance are named, and not mistaken for matching", {
  data <- transform(paper_data(tau_change = 0.1), y = replace(y, c(1, 55), -999))
  expect_warning(fit <- fit_paper(data, method = "full"), class = "hdid_warning_uneven_spread")
  expect_note(fit, "uneven_spread", "(1 and 3)", "-999")
  expect_false("possibly_matched" %in% fit$notes$kind)
})
