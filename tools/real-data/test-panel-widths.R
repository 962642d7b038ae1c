# Where a lottery picks the treated groups of a real panel and nothing happens to them, the variance of the plain
# contrast over all lotteries is known exactly (Neyman's), with no model. Our intervals should be about that wide.

lottery_widths <- function(panel, lotteries) {
  y <- tapply(panel$y, panel[c("group", "period")], c)
  y <- y[sample.int(nrow(y), 40), utils::tail(seq_len(ncol(y)), 8)]
  before <- ncol(y) - 2
  exact <- stats::var(rowMeans(y[, before + 1:2]) - y[, before]) * (1 / 15 + 1 / 25)
  found <- replicate(lotteries, {
    treated <- row(y) %in% sample.int(40, 15) & col(y) > before
    rows <- data.frame(y = c(y), group = c(row(y)), period = c(col(y)), treated = c(treated))
    fit <- suppressMessages(suppressWarnings(
      hdid::hdid_panel(y ~ 1, rows, "group", "period", "treated", chains = 1, draws = 300, warmup = 150),
      classes = "hdid_warning"
    ))
    model <- hdid::hdid_effects(fit, level = 0.5)
    contrast <- hdid::hdid_effects(fit, estimator = "contrast")
    c(((contrast$conf.high - contrast$conf.low) / 3.92)^2, model$conf.low < 0 && model$conf.high > 0)
  })
  c(log_ratio = log(mean(found[1, ]) / exact) / 2, covered = sum(found[2, ]))
}

test_that("under a lottery, a panel's intervals are as wide as its estimates vary", {
  panels <- read_real_data("panels.csv")
  withr::local_seed(1)
  lotteries <- 20
  found <- vapply(split(panels, panels$panel), lottery_widths, double(2), lotteries)
  # The panels differ by more than Monte Carlo error, since the last step need not be like the others.
  ratios <- found["log_ratio", ]
  expect_lt(abs(mean(ratios)), log(1.25))
  # Half of the model's 50% intervals should cover, which fails if they are too wide as well as too narrow.
  expect_gt(stats::binom.test(sum(found["covered", ]), lotteries * ncol(found))$p.value, 1e-3)
})
