fit <- fit_clinics(formula = y ~ age + area + pre(age))

test_that("tidy(), coef(), confint() and vcov() agree with the draws", {
  draws <- posterior::as_draws_matrix(fit)
  terms <- c("treated", "age", "arearural", "areatown", "pre(age)")
  values <- unclass(draws)[, paste0(c("effect", rep("change", 4)), "[", terms, "]")]
  expect_equal(coef(fit), setNames(colMeans(values), terms))
  expect_equal(unname(vcov(fit)), unname(cov(values)))
  expect_equal(c(confint(fit, "age", level = 0.8)), unname(quantile(values[, 2], c(0.1, 0.9))))
  expect_equal(tidy(fit, effects = "fixed")$estimate, unname(coef(fit)))
  expect_named(tidy(fit), c("term", "estimate", "std.error", "conf.low", "conf.high", "component"))
  expect_equal(tidy(fit)$component[[1]], "effect")
})

test_that("the other formats of draws hold the same variables", {
  expect_equal(posterior::variables(posterior::as_draws_df(fit)), dimnames(as.array(fit))$variable)
  rvars <- posterior::as_draws_rvars(fit)
  expect_equal(mean(rvars$change)[["pre(age)"]], coef(fit)[["pre(age)"]])
  expect_equal(mean(rvars$tau_step), glance(fit)$tau_step)
})

test_that("glance(), nobs(), formula() and hdid_inclusion() describe the fit", {
  expect_equal(
    unlist(glance(fit)[c("nobs", "n_groups", "n_periods", "n_treated", "n_cells", "n_terms")], use.names = FALSE),
    c(288, 12, 6, 6, 18, 3)
  )
  expect_equal(nobs(fit), 288)
  expect_equal(deparse(formula(fit)), "y ~ age + area + pre(age)")
  expect_named(hdid_inclusion(fit), c("term", "change", "baseline", "exposure"))
  chosen <- fit_clinics(formula = y ~ age + beds, method = hdid_adjust(change = ~beds))
  expect_equal(hdid_inclusion(chosen)$change, c(0, 1))
})

test_that("a binomial fit has its effect on each scale, and exponentiates only log odds", {
  rows <- changed(panel_rows(), y = panel_rows()$y > 0)
  binary <- fit_clinics(rows, family = "binomial", effect = "constant")
  table <- tidy(binary)
  expect_equal(table$component[1:4], c("effect", "ratio", "log_odds_ratio", "common"))
  expect_equal(tidy(binary, exponentiate = TRUE)$estimate[1:4], c(table$estimate[1:2], exp(table$estimate[3:4])))
  expect_output(print(binary), "Risk difference.*Risk ratio.*Log odds ratio")
})

test_that("other packages' arguments are accepted, and only a near miss warns", {
  expect_silent(tidy(fit, parametric = TRUE, vcov = NULL, coef_rename = FALSE))
  expect_silent(c(vcov(fit, complete = FALSE), nobs(fit, use.fallback = TRUE), all.vars(as.formula(fit))))
  expect_warning(tidy(fit, conf.lvl = 0.9), "Did you mean `conf.level`?", class = "hdid_warning")
  expect_warning(confint(fit, conf.level = 0.9), "Did you mean `level`?", class = "hdid_warning")
  expect_refusal(hdid_inclusion(fit, level = 0.9), "no argument")
})

test_that("print() leads with the effect, and summary() adds the event study", {
  lines <- capture.output(print(fit))
  expect_match(lines[[1]], "Effect on y, 2001 to 2006 (difference in means)", fixed = TRUE)
  text <- gsub(" +", " ", paste(lines, collapse = " "))
  expect_match(text, "18 treated cells of 6 groups")
  expect_match(text, "6 groups first treated in 2003, 2004 or 2005; 6 groups never treated")
  expect_match(text, "age by period .* area fixed .* pre\\(age\\) mean before")
  expect_equal(summary(fit)$leads, attr(hdid_effects(fit, "event"), "leads"))
  expect_output(print(summary(fit)), "By periods since adoption.*The leads.*tau_step")
})

test_that("hdid_compare() refits a panel under each method", {
  comparison <- quietly(hdid_compare(fit, cores = 1))
  expect_named(comparison$fits, c("separate", "sufficient", "double", "full", "null"))
  expect_identical(comparison$fits$double$draws, fit$draws)
  expect_equal(tidy(comparison)$estimate[[3]], coef(fit)[[1]])
  expect_setequal(comparison$intervals$term, names(coef(fit)))
  expect_output(print(comparison), "treated (1 vs 0)", fixed = TRUE)
  expect_s3_class(ggplot2::ggplot_build(plot(comparison, "inclusion")), "ggplot_built")
})
