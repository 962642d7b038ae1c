# HonestDiD 0.2.6's 95% limits for the states' deaths per 100,000 from 2009 to 2016: the 22 states that expanded
# Medicaid in 2014 against the 19 that were untreated through 2016, counted equally.

honest_limits <- utils::read.table(header = TRUE, text = "
  restriction M   last low   high
  relative    0.5 0    -11.3 6.8
  relative    1   0    -15.5 11.3
  relative    2   0    -25.7 21.2
  smooth      0   0    -8.0  1.0
  smooth      2   0    -11.3 6.7
  relative    0.5 2    -14.9 13.4
  relative    1   2    -24.8 23.3
  relative    2   2    -46.5 44.4
  smooth      0   2    -6.1  4.2
  smooth      2   2    -15.5 17.3
")

test_that("each of the contrast's limits is within a fifth of the interval's width of HonestDiD's", {
  counties <- read_real_data("medicaid_years.csv")
  counties <- counties[counties$year <= 2016 & !counties$first_treat %in% 2015:2016, ]
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year + first_treat, counties, sum)
  fit <- suppressMessages(hdid::hdid_panel(
    I(1e5 * deaths / pop) ~ 1, states, "state", "year",
    adoption = "first_treat", seed = 1, cores = 1
  ))
  expect_equal(c(nobs(fit) / 8, generics::glance(fit)$n_treated), c(41, 22))
  for (row in split(honest_limits, seq_len(nrow(honest_limits)))) {
    ours <- generics::tidy(hdid::hdid_sensitivity(
      fit, row$M,
      estimator = "contrast", average = "groups", events = 0:row$last, restriction = row$restriction
    ))
    gaps <- abs(c(ours$conf.low - row$low, ours$conf.high - row$high)) / (row$high - row$low)
    expect_lt(max(gaps), 0.2, label = paste(row[1:3], collapse = ", "))
  }
})
