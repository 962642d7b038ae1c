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

expansion_states <- function() {
  counties <- read_real_data("medicaid_years.csv")
  counties <- counties[counties$year <= 2016 & !counties$first_treat %in% 2015:2016, ]
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year + first_treat, counties, sum)
  transform(states, rate = 1e5 * states$deaths / states$pop)
}

# The larger of the two limits' distances from HonestDiD's, as a share of its width.
distance_from <- function(row, ours) {
  max(abs(c(ours[["conf.low"]] - row$low, ours[["conf.high"]] - row$high))) / (row$high - row$low)
}

# With no bending, the interval rests wholly on the covariance that weights the leads. HonestDiD takes that from these
# 41 states and we from the model, so our upper limits are two fifths of a width above theirs, as the help page says.
rests_on_covariance <- honest_limits$restriction == "smooth" & honest_limits$M == 0

test_that("the contrast's limits are within a fifth of a width of HonestDiD's, except along a straight line", {
  fit <- suppressMessages(hdid::hdid_panel(
    rate ~ 1, expansion_states(), "state", "year",
    adoption = "first_treat", seed = 1, cores = 1
  ))
  expect_equal(c(nobs(fit) / 8, generics::glance(fit)$n_treated), c(41, 22))
  for (index in seq_len(nrow(honest_limits))) {
    row <- honest_limits[index, ]
    ours <- generics::tidy(hdid::hdid_sensitivity(
      fit, row$M,
      estimator = "contrast", average = "groups", events = 0:row$last, restriction = row$restriction
    ))
    if (rests_on_covariance[[index]]) {
      expect_lt(abs(ours$conf.low - row$low), (row$high - row$low) / 5)
      expect_gt(ours$conf.high, row$high)
    } else {
      expect_lt(distance_from(row, ours), 0.2, label = toString(row[1:3]))
    }
  }
})

test_that("given the states' own covariance, our smooth intervals are as short as HonestDiD's, and the same at M = 0", {
  states <- expansion_states()
  rates <- tapply(states$rate, states[c("state", "year")], mean)
  arms <- split.data.frame((rates - rates[, "2013"])[, -5], tapply(states$first_treat == 2014, states$state, any))
  estimate <- colMeans(arms[["TRUE"]]) - colMeans(arms[["FALSE"]])
  covariance <- Reduce(`+`, lapply(arms, function(arm) stats::cov(arm) / nrow(arm)))
  draws <- withr::with_seed(1, matrix(stats::rnorm(7e5), ncol = 7)) %*% chol(covariance) + rep(estimate, each = 1e5)
  slopes <- hdid:::lead_slopes(list(estimate = estimate[1:4], draws = draws[, 1:4], since = -4:-1))
  for (index in which(honest_limits$restriction == "smooth")) {
    row <- honest_limits[index, ]
    since <- 1 + 0:row$last
    target <- list(
      estimate = mean(estimate[4 + since]), draws = rowMeans(draws[, 4 + since, drop = FALSE]),
      since = mean(since), since_squared = mean(since^2)
    )
    ours <- hdid:::smooth_bounds(target, slopes, 0.95)(row$M)
    # Their limits are rounded to 0.1, which is 1% of the narrowest width.
    expect_lt((ours[["conf.high"]] - ours[["conf.low"]]) / (row$high - row$low), 1.02)
    # With bending, many centres give nearly the shortest interval, so only a straight line fixes the limits.
    expect_lt(distance_from(row, ours), if (row$M == 0) 0.02 else 0.2, label = toString(row[1:3]))
  }
})
