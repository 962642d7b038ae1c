test_that("unsupported combinations are refused with a remedy", {
  matched <- paper_data(overlap = 0.5)
  binary <- transform(matched, y = y > 0)
  expect_refusal(fit_paper(matched, id = "id", prior = hdid_prior_paper()), "`prior = hdid_prior()`")
  expect_refusal(fit_paper(matched, id = "id", sampler = "gibbs"), "`id`", "\"collapsed\"")
  expect_refusal(fit_paper(binary, formula = y ~ x1, family = "binomial", sampler = "gibbs"), "\"collapsed\"")
})

test_that("the paper's prior refuses cells of one row or no variance, unless every cell has one row", {
  data <- paper_data()
  flat <- transform(data, y = ifelse(group == 7 & period == 1, 3, y))
  expect_refusal(fit_paper(flat, prior = hdid_prior_paper()), "1 group of `group`: 7", "`prior = hdid_prior()`")
  expect_refusal(fit_paper(data[-(1:9), ], prior = hdid_prior_paper()), "1 group of `group`: 1")
  expect_s3_class(fit_paper(paper_data(size = 1), prior = hdid_prior_paper()), "hdid_fit")
})

test_that("draws that would not fit in memory are refused before any is made", {
  expect_refusal(fit_paper(draws = 2e9), "the limit is 4 GB", "Lower `draws` to 3,355,443")
})

test_that("too many columns without selection are refused", {
  design <- hdid_design(groups = 10, size = 2, exposure = 0, baseline = 0, change = rep(0, 1001))
  expect_refusal(fit_paper(hdid_simulate(design, seed = 1), method = "full"), "1,001 columns", "selects them")
})

test_that("hdid_adjust() never fits an interaction that has lost a level to an absent main effect", {
  data <- transform(paper_data(), area = c("a", "b", "c")[group %% 3 + 1])
  slopes <- function(formula, change) {
    sum(grepl("x1", names(coef(fit_briefly(data, formula = formula, method = hdid_adjust(change = change))))))
  }
  expect_refusal(slopes(y ~ x1 * area, ~ x1:area), "change model", "first level of `area`")
  expect_identical(c(slopes(y ~ 1, ~ x1:area), slopes(y ~ x1 * area, ~ x1 + x1:area)), c(3L, 3L))
  expect_identical(slopes(y ~ x1 * x2, ~ x1:x2), 1L)
})

test_that("a binomial fit or study of one individual in every cell is refused", {
  design <- hdid_design(size = 1, family = "binomial")
  expect_refusal(fit_paper(hdid_simulate(design, seed = 1), family = "binomial"), "one individual", "risk difference")
  expect_refusal(hdid_study(design, seed = 1), "one individual")
})
