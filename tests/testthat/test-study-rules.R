# Reduced studies of the paper's design against figures from an independent sampler,
# which used 5,000 replications under the paper's prior and 2,000 under the default.

reference_figures <- utils::read.table(header = TRUE, text = "
  prior   method     bias  mse   coverage n_change n_baseline x1    x2    x3    x5
  paper   separate   0.029 0.019 0.951    4.12     4.13       0.925 0.089 0.927 0.981
  paper   shared     0.070 0.034 0.898    5.33     5.33       0.972 0.781 0.743 0.999
  paper   sufficient 0.127 0.060 0.893    1.66     0.50       0.678 0.138 0.670 0.012
  paper   efficient  0.025 0.018 0.951    4.12     1.72       0.932 0.087 0.925 0.983
  default separate   0.029 0.018 0.953    4.23     4.46       0.940 0.109 0.935 0.989
  default shared     0.047 0.027 0.929    5.68     5.68       0.991 0.888 0.828 1.000
  default sufficient 0.118 0.050 0.927    2.02     0.98       0.738 0.160 0.718 0.104
  default efficient  0.027 0.018 0.952    4.24     2.24       0.944 0.109 0.934 0.990
  default double     0.004 0.030 0.945    6.34     7.27       1.000 0.999 1.000 0.990
  default full       0.000 0.031 0.945    8        8          1     1     1     1
")

# The names of the figures that lie over four Monte Carlo errors, of both studies, from the reference.
departures <- function(study, method, reference = method) {
  expected <- reference_figures[reference_figures$prior == study$prior$name & reference_figures$method == reference, ]
  expected <- unlist(expected[-(1:2)])
  inclusion <- hdid_inclusion(study)[c("method", "term", "change", "change_mcse")]
  found <- rbind(tidy(study), setNames(inclusion, c("method", "measure", "estimate", "std.error")))
  found <- found[found$method == method, ]
  found <- found[match(names(expected), found$measure), ]
  reps <- study$settings$reps
  # A probability near 0 or 1 owes its error to rare replications, which a small study may lack.
  share <- grepl("^(x|coverage)", names(expected))
  error <- found$std.error
  error[share] <- pmax(error[share], sqrt(expected[share] * (1 - expected[share]) / reps) * (expected[share] > 0.9))
  error <- error * sqrt(1 + reps / c(paper = 5000, default = 2000)[[study$prior$name]])
  rounding <- ifelse(startsWith(names(expected), "n_"), 0.005, 0.0005)
  names(expected)[abs(found$estimate - expected) > 4 * error + rounding]
}

rules_study <- function(methods, ...) {
  hdid_study(hdid_design(), methods, reps = 200, seed = 1, progress = FALSE, ...)
}

test_that("every method gives its reference figures under the defaults, and no other method's", {
  skip_on_cran()
  methods <- reference_figures$method[reference_figures$prior == "default"]
  study <- rules_study(c(methods, "null"), draws = 500, warmup = 100)
  for (method in methods) {
    expect_identical(departures(study, method), character(), label = method)
    for (other in setdiff(c(methods, "null"), method)) expect_gt(length(departures(study, other, method)), 0)
  }
  null <- summary(study)[length(methods) + 1, ]
  expect_lt(abs(null$bias - 2 / 5), 4 * null$bias_mcse)
  expect_equal(c(null$n_change, null$n_baseline), c(0, 0))
})

test_that("every method gives its reference figures under the paper's prior and sampler", {
  skip_on_cran()
  methods <- reference_figures$method[reference_figures$prior == "paper"]
  study <- rules_study(methods, prior = hdid_prior_paper(), sampler = "gibbs", draws = 2000, warmup = 500)
  for (method in methods) expect_identical(departures(study, method), character(), label = method)
})

test_that("a rule with one wrong entry is caught", {
  skip_on_cran()
  wrong <- list(
    separate = hdid_rule(change = c(0.5, 0.5), baseline = c(0.5, 1)),
    efficient = hdid_rule(change = c(0.5, 0.5), baseline = c(0, 1)),
    sufficient = hdid_rule(change = c(0, 1), baseline = c(0, 0.5)),
    double = hdid_rule(change = c(0.5, 1), baseline = c(0, 1))
  )
  study <- rules_study(wrong, draws = 500, warmup = 100)
  for (method in names(wrong)) expect_gt(length(departures(study, method)), 0, label = method)
})
