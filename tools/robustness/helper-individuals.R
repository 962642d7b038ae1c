# Simulated studies that need what is known about individuals, and the three ways in which each is estimated.

# Groups of `size` individuals in every period, whose untreated `level` wanders by `tau` a period. With two periods half
# of the groups are treated. With more, a third adopt in period 3 and a third in period 4.
cohort_rows <- function(groups, size, periods = 2, tau = 0.3, spread = 0.5) {
  rows <- expand.grid(person = seq_len(size), group = seq_len(groups), period = seq_len(periods))
  onset <- rep_len(if (periods == 2) c(2, Inf) else c(3, 4, Inf), groups)
  steps <- cbind(rnorm(groups, 0, spread), matrix(rnorm(groups * (periods - 1), 0, tau), groups))
  rows$level <- t(apply(steps, 1, cumsum))[cbind(rows$group, rows$period)]
  rows$arm <- as.double(is.finite(onset[rows$group]))
  rows$treatment <- as.double(rows$period >= onset[rows$group])
  rows$id <- rows$person + size * (rows$group - 1)
  rows
}

draw_outcome <- function(family, linear) {
  switch(family,
    gaussian = rnorm(length(linear), linear),
    binomial = rbinom(length(linear), 1, plogis(linear)),
    poisson = rpois(length(linear), exp(linear))
  )
}

# `draw()` gives the rows, with the true effect as an attribute where that is not `effect`. `with` are the arguments
# under test, and `peer` gives the independent estimate.
individual_case <- function(label, effect, draw, with, peer, family = "gaussian", formula = y ~ 1, without = list(),
                            read = read_effect, read_without = read) {
  mget(c("label", "effect", "draw", "with", "peer", "family", "formula", "without", "read", "read_without"))
}

fit_rows <- function(rows, case, arguments) {
  first <- if (is.data.frame(rows)) rows else rows[[1]]
  fitter <- if (max(first$period) == 2) hdid::hdid_fit else hdid::hdid_panel
  draws <- if (is.data.frame(rows)) 1500 else 300
  arguments <- utils::modifyList(list(formula = case$formula, family = case$family), arguments)
  suppressMessages(suppressWarnings(do.call(fitter, c(arguments, list(
    data = rows, group = "group", period = "period", treatment = "treatment",
    chains = 1, draws = draws, warmup = 250, cores = 1
  )))))
}

# The first row of tidy(), but a panel's rate ratio in logarithms.
read_effect <- function(fit) {
  by_ratio <- inherits(fit, "hdid_panel") && generics::glance(fit)$family == "poisson"
  found <- limits_of(generics::tidy(fit, component = if (by_ratio) "ratio" else "effect"))
  if (by_ratio) log(found) else found
}

limits_of <- function(table) {
  unlist(table[c("estimate", "conf.low", "conf.high")])
}

t_interval <- function(estimate, error, df) {
  estimate + c(0, -1, 1) * qt(0.975, df) * error
}

# The true model of two periods, with a t interval on the groups less two.
mixed_peer <- function(terms = NULL, family = "gaussian", effect = "treatment") {
  function(rows) {
    rows$after <- rows$period - 1
    rows$row <- seq_len(nrow(rows))
    formula <- reformulate(c("arm", "after", "treatment", terms, "(1 | group)", "(0 + after | group)"), "y")
    model <- suppressMessages(suppressWarnings(if (family == "gaussian") {
      lme4::lmer(formula, rows, control = lme4::lmerControl(calc.derivs = FALSE))
    } else {
      lme4::glmer(formula, rows, family, nAGQ = 0)
    }))
    found <- coef(summary(model, correlation = FALSE))[effect, ]
    t_interval(found[[1]], found[[2]], max(rows$group) - 2)
  }
}

# A regression with errors clustered by group, and a t interval on the groups less two.
survey_peer <- function(family = "gaussian", terms = NULL) {
  function(rows) {
    design <- survey::svydesign(~group, weights = if (is.null(rows$weight)) ~1 else ~weight, data = rows)
    link <- switch(family, gaussian = gaussian(), binomial = quasibinomial(), poisson = quasipoisson())
    levels <- if (max(rows$period) == 2) "arm" else "factor(group)"
    formula <- reformulate(c(levels, "factor(period)", "treatment", terms), "y")
    model <- survey::svyglm(formula, design, family = link)
    t_interval(coef(model)[["treatment"]], sqrt(vcov(model)["treatment", "treatment"]), max(rows$group) - 2)
  }
}

# The mean of a risk's difference over the treated cells, for individuals whose own parts are `mix`.
risk_difference <- function(rows, intercept, effect, mix) {
  levels <- outer(intercept + unique(rows$level[rows$treatment == 1]), quantile(mix, ppoints(100)), "+")
  mean(plogis(levels + effect) - plogis(levels))
}

casemix_case <- function(label, family, slope, drift = 0, between = 0, groups = 40, size = 30, tau = 0.2, periods = 2) {
  intercept <- c(gaussian = 0, binomial = -1, poisson = -0.5)[[family]]
  by_risk <- periods > 2 && family == "binomial"
  draw <- function() {
    rows <- cohort_rows(groups, size, periods, tau)
    cell_part <- between * rnorm(groups * periods)[rows$group + groups * (rows$period - 1)]
    rows$x <- sqrt(1 - between^2) * rnorm(nrow(rows)) + cell_part + drift * rows$treatment
    rows$y <- draw_outcome(family, intercept + rows$level + 0.5 * rows$treatment + slope * rows$x)
    structure(rows, effect = if (by_risk) risk_difference(rows, intercept, 0.5, slope * rows$x))
  }
  peer <- if (periods == 2) mixed_peer("x", family) else if (!by_risk) survey_peer(family, "x")
  individual_case(label, 0.5, draw, list(casemix = ~x), peer, family, without = list(formula = y ~ x))
}

# A fifth of the population is frail, and only they gain. They are half of the sample.
weights_case <- function(label, family, periods = 2) {
  draw <- function() {
    rows <- cohort_rows(if (periods == 2) 40 else 24, 40, periods, tau = 0.1, spread = 0.3)
    frail <- runif(nrow(rows)) < 0.5
    rows$weight <- ifelse(frail, 1, 4) * exp(rnorm(nrow(rows), 0, 0.4))
    gain <- frail * rows$treatment
    rows$y <- switch(family,
      gaussian = rnorm(nrow(rows), rows$level + frail + 2.5 * gain, 1 + frail),
      # The population's log odds are its level, and 0.5 more under treatment.
      binomial = rbinom(nrow(rows), 1, plogis(rows$level - 1.5) + gain * pmin(
        5 * (plogis(rows$level - 1) - plogis(rows$level - 1.5)), plogis(1.5 - rows$level)
      ))
    )
    rows
  }
  individual_case(label, 0.5, draw, list(weights = "weight"), survey_peer(family), family)
}

# `frailty` is the variance of each individual's own multiple of the rate, which those who are followed keep.
count_case <- function(label, rate, frailty = 0, followed = FALSE, periods = 2) {
  draw <- function() {
    rows <- cohort_rows(if (periods == 2) 40 else 24, 20, periods, tau = 0.1)
    own <- if (frailty > 0) rgamma(nrow(rows), 1 / frailty, 1 / frailty)[if (followed) rows$id else TRUE] else 1
    rows$time <- runif(nrow(rows), 0.2, 2) * ifelse(rows$treatment == 1, 1.5, 1)
    rows$y <- rpois(nrow(rows), rate * own * rows$time * exp(rows$level - 0.3 * rows$treatment))
    rows
  }
  terms <- "offset(log(time))"
  peer <- if (frailty == 0) mixed_peer(terms, "poisson") else survey_peer("poisson", terms)
  individual_case(
    label, -0.3, draw, if (followed) list(id = "id") else list(), peer, "poisson", y ~ offset(log(time)),
    without = if (followed) list()
  )
}

# Each patient's risk is that of the group, and a latent normal with this correlation ties their outcomes together.
# A tenth of the rows are lost by chance. Where the sickest `leave`, so are the treated rows of a fifth of the patients.
followed_case <- function(label, intercept, periods = 2, correlation = 0.8, leave = FALSE) {
  draw <- function() {
    rows <- cohort_rows(if (periods == 2) 40 else 24, 40, periods, tau = 0.1, spread = 0.3)
    own <- rnorm(nrow(rows))[rows$id]
    latent <- sqrt(correlation) * own + sqrt(1 - correlation) * rnorm(nrow(rows))
    rows$y <- as.double(pnorm(latent) < plogis(intercept + rows$level + 0.5 * rows$treatment))
    kept <- runif(nrow(rows)) > 0.1 & !(leave & rows$treatment == 1 & own < qnorm(0.2))
    structure(rows[kept, ], effect = if (periods > 2) risk_difference(rows, intercept, 0.5, 0))
  }
  peer <- survey_peer(if (periods == 2) "binomial" else "gaussian")
  individual_case(label, 0.5, draw, list(id = "id"), peer, "binomial")
}

modifier_case <- function(label) {
  draw <- function() {
    rows <- cohort_rows(48, 20)
    rows$rural <- as.double(rows$group <= 16)
    rows$y <- rnorm(nrow(rows), rows$level + rows$rural * (1 + rows$period / 2) + (0.5 + rows$rural) * rows$treatment)
    rows
  }
  read <- function(fit) unlist(attr(hdid::hdid_effects(fit, ~rural), "differences")[c(2, 4, 5)])
  peer <- mixed_peer("rural * (arm + after + treatment)", effect = "treatment:rural")
  individual_case(label, 1, draw, list(modifiers = ~rural), peer, without = NULL, read = read)
}

# Every other group is ten times as large, and only those gain. A 0/1 outcome's effect is a log risk ratio.
size_case <- function(label, average, intercept = NULL) {
  family <- if (is.null(intercept)) "gaussian" else "binomial"
  draw <- function() {
    rows <- cohort_rows(40, 100, tau = 0.15, spread = 0.3)
    large <- rows$group %% 4 < 2
    rows$weight <- ifelse(large & average == "groups", 0.1, 1)
    untreated <- sum(intercept) + rows$level
    treated <- untreated + 0.6 * large * rows$treatment
    rows$y <- draw_outcome(family, treated)
    kept <- large | rows$person <= 10
    mean_of <- function(values) weighted.mean(values, kept * rows$weight * rows$treatment)
    ratio <- mean_of(plogis(treated)) / mean_of(plogis(untreated))
    structure(rows[kept, ], effect = if (is.null(intercept)) mean_of(treated - untreated) else log(ratio))
  }
  read <- function(fit) {
    found <- limits_of(hdid::hdid_effects(fit, average = average, scale = if (!is.null(intercept)) "risk_ratio"))
    if (is.null(intercept)) found else log(found)
  }
  individual_case(
    label, NA, draw, list(), survey_peer(if (is.null(intercept)) "gaussian" else "poisson"), family,
    without = if (is.null(intercept)) list(), read = read, read_without = read_effect
  )
}

# Outcomes are missing mostly where `x` is high in treated cells. A normal regression on `x` imputes them, with a mean
# for each cell unless the imputer `forgets` the groups and periods.
imputation_case <- function(label, periods = 2, forgets = FALSE, count = 20) {
  draw <- function() {
    rows <- cohort_rows(if (periods == 2) 30 else 18, 20, periods)
    rows$x <- rnorm(nrow(rows))
    rows$y <- rnorm(nrow(rows), rows$level + rows$x + 0.5 * rows$treatment)
    lost <- runif(nrow(rows)) < plogis(-1.5 + 1.5 * rows$x * rows$treatment) & rows$person > 2
    cell <- if (forgets) rep(1, nrow(rows)) else rows$group + max(rows$group) * (rows$period - 1)
    seen <- rowsum(cbind(1, rows$x, rows$y)[!lost, ], cell[!lost])
    x <- rows$x - (seen[, 2] / seen[, 1])[cell]
    y <- rows$y - (seen[, 3] / seen[, 1])[cell]
    slope <- sum((x * y)[!lost]) / sum(x[!lost]^2)
    impute <- function(turn) {
      sigma <- sqrt(sum((y - slope * x)[!lost]^2) / rchisq(1, sum(!lost) - nrow(seen) - 1))
      means <- rnorm(nrow(seen), seen[, 3] / seen[, 1], sigma / sqrt(seen[, 1]))
      drawn <- rnorm(nrow(rows), means[cell] + rnorm(1, slope, sigma / sqrt(sum(x[!lost]^2))) * x, sigma)
      replace(rows, "y", list(ifelse(lost, drawn, rows$y)))
    }
    structure(lapply(seq_len(count), impute), complete = rows[!lost, ])
  }
  individual_case(label, 0.5, draw, list(), rubin_peer)
}

# Least squares on the cells' means with errors clustered by group, pooled by mice.
rubin_peer <- function(tables) {
  found <- vapply(tables, function(rows) {
    cells <- aggregate(cbind(y, treatment) ~ group + period, rows, mean)
    x <- resid(lm(treatment ~ factor(group) + factor(period), cells))
    model <- lm(y ~ factor(group) + factor(period) + treatment, cells)
    groups <- max(cells$group)
    c(coef(model)[["treatment"]], sum(rowsum(x * resid(model), cells$group)^2) / sum(x^2)^2 * groups / (groups - 2))
  }, numeric(2))
  pooled <- mice::pool.scalar(found[1, ], found[2, ], n = max(tables[[1]]$group), k = 2)
  t_interval(pooled$qbar, sqrt(pooled$t), pooled$df)
}

individual_cases <- list(
  casemix = casemix_case("Case mix explains most of a measurement", "gaussian", 3, groups = 20, size = 20, tau = 0.1),
  casemix_drift = casemix_case("Case mix drifts in treated groups", "gaussian", 1, 0.5, 0, 20, 20, tau = 0.3),
  casemix_between = casemix_case("Case mix varies mostly between cells", "gaussian", 1, 1, between = 0.998, size = 20),
  casemix_binomial = casemix_case("Case mix drifts, 0/1 outcome", "binomial", 1.5, 0.5),
  casemix_small = casemix_case("The same in cells of 8", "binomial", 1.5, 0.5, groups = 100, size = 8),
  casemix_poisson = casemix_case("Case mix drifts, counts", "poisson", 0.8, 0.5),
  weights = weights_case("The frail are oversampled", "gaussian"),
  weights_binomial = weights_case("The same, 0/1 outcome", "binomial"),
  counts = count_case("Rare events over unequal times", 0.1),
  overdispersed = count_case("Overdispersed counts", 2, frailty = 2),
  counts_followed = count_case("The same patients' counts twice", 2, frailty = 2, followed = TRUE),
  binary_followed = followed_case("The same patients' 0/1 outcomes twice", -0.5),
  leaving = followed_case("The same, and the sickest leave treated groups", -0.5, leave = TRUE),
  rare_followed = followed_case("The same patients twice, with a risk of 5%", -3),
  modifier = modifier_case("The difference between rural and urban effects"),
  by_individuals = size_case("Only large groups gain: the mean over individuals", "individuals"),
  by_groups = size_case("The same: the mean over groups", "groups"),
  risk_ratio = size_case("The same, with a risk of 27%: the risk ratio over individuals", "individuals", -1),
  rare_ratio = size_case("The same, with a risk of 5%: the risk ratio over groups", "groups", -3),
  imputed = imputation_case("Outcomes imputed within cells"),
  imputed_blindly = imputation_case("Outcomes imputed without group or period", forgets = TRUE),
  panel_casemix = casemix_case("Panel: case mix drifts", "gaussian", 1, 0.5, groups = 24, size = 20, periods = 5),
  panel_between = casemix_case("Panel: case mix varies mostly between cells", "gaussian", 1, 2, 0.998, 24, 10, 0.2, 5),
  panel_binomial = casemix_case("Panel: case mix drifts, 0/1 outcome", "binomial", 1.5, 0.5, groups = 24, periods = 5),
  panel_weights = weights_case("Panel: the frail are oversampled", "gaussian", periods = 5),
  panel_counts = count_case("Panel: overdispersed counts", 2, frailty = 2, periods = 5),
  panel_followed = followed_case("Panel: the same patients' 0/1 outcomes", -0.5, periods = 5),
  panel_imputed = imputation_case("Panel: outcomes imputed within cells", periods = 5, count = 10)
)

individual_estimators <- list(
  hdid = function(rows, case) case$read(fit_rows(rows, case, case$with)),
  without = function(rows, case) {
    case$read_without(fit_rows(if (is.data.frame(rows)) rows else attr(rows, "complete"), case, case$without))
  },
  peer = function(rows, case) case$peer(rows)
)

has_estimator <- function(case, estimator) {
  estimator == "hdid" || !is.null(case[[estimator]])
}

# Replication r has seed r. Gives a column for each, with the errors of the estimate and of the two limits.
individual_errors <- function(case, estimator, reps) {
  vapply(seq_len(reps), FUN.VALUE = numeric(3), function(seed) {
    withr::with_seed(seed, {
      rows <- case$draw()
      unname(individual_estimators[[estimator]](rows, case)) - c(attr(rows, "effect"), case$effect)[[1]]
    })
  })
}

summarise_errors <- function(errors) {
  data.frame(
    reps = ncol(errors), bias = mean(errors[1, ]), bias_mcse = sd(errors[1, ]) / sqrt(ncol(errors)),
    rmse = sqrt(mean(errors[1, ]^2)), coverage = mean(errors[2, ] <= 0 & errors[3, ] >= 0),
    width = mean(errors[3, ] - errors[2, ])
  )
}
