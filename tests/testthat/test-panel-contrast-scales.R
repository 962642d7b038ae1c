# So many events that the observed rates are the true ones. The adopters' rate grows by 4% a year more than the
# others', and the treatment cuts it by a third.
rows <- walk_rows(rep(c(5, NA), each = 8), periods = 6)
rows$rate <- exp(-3 + 0.1 * rows$year + 0.005 * rows$y + (0.5 + 0.04 * rows$year) * !is.na(rows$event))
rows$time <- 1e6
rows$count <- round(rows$time * rows$rate * (1 - rows$treated / 3))
fit <- fit_clinics(rows, count ~ offset(log(time)), family = "poisson", assignment = "traits")

test_that("contrasts on the ratio scale are ratios of ratios", {
  counts <- cell_table(rows, rows$count)
  relative <- colSums(counts[1:8, ]) / colSums(counts[9:16, ])
  direct <- relative[-4] / relative[[4]]
  ratios <- hdid_effects(fit, "event", "contrast", scale = "ratio")
  # They agree to first order in the departure from the model's expectation.
  expect_equal(log(ratios$estimate) / log(direct), rep(1, 5), tolerance = 0.1)
  expect_equal(hdid_effects(fit, "event", scale = "ratio")$estimate[1:3], ratios$estimate[1:3])
  differences <- hdid_effects(fit, "event", "contrast")
  seen <- colMeans(counts[1:8, -4]) / 1e6
  expect_equal(ratios$estimate, seen / (seen - differences$estimate))
  expect_equal(attr(ratios, "leads")$p.value, attr(differences, "leads")$p.value)
  expect_match(printed_text(ratios), "trends of [0-9.]+% per period")
  expect_text(drawn_text(plot(ratios)), "all are one")
  expect_refusal(hdid_effects(fit, total = TRUE, scale = "ratio"), "can be added up")
})

test_that("leads on the link's scale are for one unit of a dose", {
  leads <- lapply(c(1, 10), function(dose) {
    dosed <- fit_clinics(
      changed(rows, treated = dose * rows$treated), count ~ offset(log(time)),
      family = "poisson", effect = "constant"
    )
    hdid_effects(dosed, "event", scale = "log_rate_ratio")$estimate[1:3]
  })
  expect_equal(10 * leads[[2]] / leads[[1]], rep(1, 3), tolerance = 0.01)
})

test_that("a row without events has a finite ratio", {
  rare <- changed(rows, count = as.double(rows$clinic %% 3 == rows$year %% 3 & (rows$year > 1 | rows$clinic > 8)))
  ratios <- hdid_effects(fit_clinics(rare, count ~ 1, family = "poisson"), "event", scale = "ratio")
  expect_true(all(is.finite(log(unlist(ratios[1, c("estimate", "conf.low", "conf.high")])))))
})
