# What the independent checks of the panel sampler (test-panel-sampler-*.R) have in common: small simulated panels,
# drawn from the model as the manual states it, with no code of the sampler's.

# Fixed in advance, so that the prior does not depend on the data.
oracle_panel_units <- list(centre = 0, step = 0.5, shock = 0.4, course = 0.3, movement = 0.8, level = 0.9)

# The wide spike lets JAGS move between models.
oracle_panel_prior <- function() {
  hdid_prior(spike = 0.25, slab = 0.9, df = 5, inclusion = 0.4)
}

# A design without outcomes. Covariates are a fixed one, a factor's two fixed columns, and a varying one.
oracle_panel_design <- function(onset, time, effect = "flexible", family = "gaussian", sizes = c(4, 9, 30),
                                covariates = FALSE, randomised = FALSE, anticipation = 0) {
  n <- matrix(sizes[sample.int(length(sizes), length(onset) * length(time), TRUE)], length(onset))
  design <- list(
    family = family, effect = effect, n = n, time = time, anticipation = anticipation, randomised = randomised,
    treatment = (col(n) >= onset & !is.na(onset)) + 0, column_term = integer()
  )
  if (covariates) {
    region <- rep_len(1:3, nrow(n))
    design$fixed <- cbind(age = stats::rnorm(nrow(n), 1), north = region == 2, west = region == 3)
    design$varying <- array(stats::rnorm(length(n)) + 0.5 * design$treatment, c(dim(n), 1), list(NULL, NULL, "score"))
    design$column_term <- c(1, 2, 2, 3)
  }
  design
}

# The design as the model's equations use it.
oracle_panel_terms <- function(design) {
  on <- design$treatment != 0
  event <- col(on) - apply(on, 1, function(row) which(row)[1])
  early <- !is.na(event) & event < 0 & event >= -design$anticipation
  fitted <- design$n > 0 & switch(design$effect,
    flexible = !on & !early,
    exposure = TRUE,
    constant = !early
  )
  doses <- switch(design$effect,
    flexible = list(),
    exposure = lapply(sort(unique(event[fitted & (on | early)])), function(e) fitted * (!is.na(event) & event == e)),
    constant = list(fitted * design$treatment)
  )
  centred <- function(x) sweep(x, 2, colSums(x * fitted) / pmax(colSums(fitted), 1))
  changes <- diff(t(design$treatment))
  list(
    fitted = fitted, gap = c(0, diff(design$time) / mean(diff(design$time))), event = event,
    counted = (design$n > 0 & on) * design$n, doses = doses, dose = Reduce(`+`, doses, 0 * on),
    dose_unit = sqrt(mean(changes[changes != 0]^2)), centred_doses = lapply(doses, centred),
    fixed = if (!is.null(design$fixed)) scale(design$fixed, scale = FALSE),
    varying = if (!is.null(design$varying)) centred(design$varying[, , 1])
  )
}

# Flat priors leave every value as likely as another, so Gaussian panels may take theirs from these too.
oracle_panel_sds <- list(level = 3, first_period = 10, coefficient = 2.5)

oracle_least_df <- c(gaussian = 3, binomial = 10)

draw_oracle_covariates <- function(design, terms) {
  if (is.null(design$fixed)) {
    return(list(values = 0))
  }
  prior <- oracle_panel_prior()
  inside <- stats::rbinom(3, 1, prior$inclusion)
  sd <- ifelse(inside[design$column_term] == 1, prior$slab * sqrt(prior$df / stats::rchisq(4, prior$df)), prior$spike)
  share <- terms$gap / sum(terms$gap)
  movement <- function(sd) cumsum(share * stats::rnorm(1) + sqrt(share) * stats::rt(length(share), 3)) * sd / sqrt(2)
  paths <- vapply(sd[1:3] * oracle_panel_units$movement, movement, share)
  slope <- stats::rnorm(1, 0, sd[[4]] * oracle_panel_units$step)
  list(
    values = terms$fixed %*% t(paths) + slope * terms$varying,
    truth = c(
      stats::setNames(c(paths[nrow(paths), ], slope), sprintf("change[%s]", c(colnames(design$fixed), "score"))),
      stats::setNames(inside, sprintf("in_change[%d]", 1:3))
    )
  )
}

draw_oracle_shocks <- function(design, terms) {
  step <- oracle_panel_units$shock
  gap <- terms$gap
  time <- cumsum(gap)
  truth <- c(tau_walk = step * abs(stats::rt(1, 3)), tau_passing = step * abs(stats::rt(1, 3)), rho = stats::runif(1))
  if (design$randomised) {
    truth[["tau_level"]] <- oracle_panel_units$level * abs(stats::rt(1, 3))
  }
  steps <- matrix(0.5 * oracle_panel_units$course * sqrt(gap) * stats::rt(2 * length(gap), 3), length(gap))
  covariance <- truth[["tau_walk"]]^2 * outer(time, time, pmin) + tcrossprod(apply(steps, 2, cumsum)) +
    truth[["tau_passing"]]^2 * truth[["rho"]]^abs(outer(time, time, "-"))
  groups <- nrow(design$n)
  df <- stats::runif(1, 0.01, oracle_least_df[[design$family]]^-0.5)^-2
  volatility <- sqrt(df / stats::rchisq(groups, df))
  skew <- 0.05 * oracle_panel_units$course * cumsum(gap * stats::rnorm(1) + sqrt(gap) * stats::rt(length(gap), 3))
  levels <- stats::rnorm(groups, 0, if (design$randomised) truth[["tau_level"]] else oracle_panel_sds$level)
  list(
    values = levels + outer(volatility^2 - 1, skew) +
      volatility * matrix(stats::rnorm(length(design$n)), groups) %*% chol(covariance),
    truth = c(truth, tail_df = df, tau_course = sqrt(sum(steps^2) / sum(gap)))
  )
}

# list(data, truth), with everything drawn from its prior. `truth` is named as oracle_panel_draws() names its columns.
draw_oracle_panel <- function(design, terms = oracle_panel_terms(design)) {
  sds <- oracle_panel_sds
  covariates <- draw_oracle_covariates(design, terms)
  shocks <- draw_oracle_shocks(design, terms)
  period <- cumsum(stats::rnorm(length(terms$gap), 0, c(sds$first_period, sds$coefficient * sqrt(terms$gap[-1]))))
  common <- stats::rnorm(length(terms$doses), 0, sds$coefficient / terms$dose_unit)
  tau_effect <- oracle_panel_units$shock * abs(stats::rt(1, 3)) / terms$dose_unit
  combine <- function(columns) Reduce(`+`, Map(`*`, columns, common), 0)
  deviations <- terms$dose * stats::rnorm(nrow(design$n), 0, tau_effect)
  link <- period[col(design$n)] + covariates$values + shocks$values + combine(terms$centred_doses) + deviations
  effects <- combine(terms$doses) + deviations
  average <- function(x) sum((x * terms$counted)[terms$counted > 0]) / sum(terms$counted)

  truth <- c(shocks$truth, covariates$truth)
  if (design$effect != "flexible") {
    truth <- c(truth, common = common[[1]], tau_effect = tau_effect, link = average(effects / terms$dose))
  }
  if (design$family == "binomial") {
    design$mean <- stats::rbinom(length(link), design$n, stats::plogis(link)) / design$n
    truth[["untreated"]] <- average(stats::plogis(link - effects))
  } else {
    design$mean <- link + stats::rnorm(length(link)) / sqrt(design$n) * (max(design$n) > 1)
    design$ss <- array(stats::rchisq(length(link), pmax(design$n - 1, 0)), dim(link))
    truth <- c(truth, if (design$effect == "flexible") c(link = 0))
  }
  list(data = design, truth = truth)
}

oracle_panel_fit <- function(data, draws, warmup = 500, chains = 1, method = "separate", seed = 1,
                             prior = oracle_panel_prior(), units = oracle_panel_units, dense_periods = NULL) {
  terms <- seq_len(max(0, data$column_term))
  rules <- resolve_method(as_method(method), list(term = as.character(terms), keep = terms < 0), prior)
  if (!is.null(units)) {
    units$covariates <- rep(1, length(data$column_term))
  }
  settings <- list(chains = chains, draws = draws, warmup = warmup, thin = 1, seed = seed)
  settings$dense_periods <- dense_periods
  native_panel(data, rules, prior, settings, growth = is.null(units), units = units)
}

# A fit's draws, with the first `common` effect, the overall effect on the `link` scale and the `untreated` risk.
oracle_panel_draws <- function(fit) {
  draws <- oracle_draws(fit)
  binomial <- fit$data$family == "binomial"
  cbind(
    draws[, !startsWith(colnames(draws), "common")],
    common = if (fit$data$effect != "flexible") draws[, match("common", fit$parameters$component)],
    link = if (!binomial) draws[, "effect"] else if (fit$data$effect != "flexible") draws[, "log_odds_ratio"],
    untreated = if (binomial) c(fit$totals$overall$untreated$individuals) / sum(fit$data$n[fit$status$treated])
  )
}

# Between them the designs have every kind of effect and family, uneven spacing, missing cells, anticipation, no
# never-treated group, doses that switch off, randomised levels, covariates, rare events and one row a cell.
oracle_panel_designs <- function() {
  onset <- c(3, 3, 4, 4, 5, NA, NA, NA, NA)
  uneven <- c(0, 1, 3, 4, 4.5)
  gapped <- function(design) {
    design$n[cbind(c(3, 4, 6, 7, 8), c(1, 2, 1, 3, 5))] <- 0
    design
  }
  dosed <- function(design) {
    design$treatment <- design$treatment * sample(c(0, 2, 3), length(design$n), TRUE, c(0.2, 0.4, 0.4))
    design
  }
  binomial <- function(...) oracle_panel_design(..., family = "binomial", sizes = c(5, 30, 200))
  list(
    gaussian_flexible = gapped(oracle_panel_design(onset, uneven, covariates = TRUE, anticipation = 1)),
    gaussian_exposure = oracle_panel_design(rep(2:4, 3), 1:4, "exposure", randomised = TRUE),
    gaussian_constant = dosed(gapped(oracle_panel_design(onset, 1:5, "constant", covariates = TRUE))),
    binomial_flexible = gapped(binomial(onset, uneven, covariates = TRUE)),
    binomial_exposure = binomial(onset, 1:5, "exposure", anticipation = 1),
    binomial_constant = binomial(rep(2:4, 3), 1:4, "constant", randomised = TRUE),
    one_row = oracle_panel_design(onset, uneven, sizes = 1)
  )
}

# Drawing again until events are neither absent nor common selects on the data alone, which leaves the posterior be.
draw_usable_panel <- function(design, terms = oracle_panel_terms(design)) {
  repeat {
    world <- draw_oracle_panel(design, terms)
    risk <- stats::weighted.mean(world$data$mean[terms$fitted], design$n[terms$fitted])
    if (design$family == "gaussian" || (risk > 0.005 && risk < 0.3)) {
      return(world)
    }
  }
}

# Differences, over their Monte Carlo errors, between the truth's ranks in `runs` posteriors and uniform ones.
oracle_panel_calibration <- function(design, runs, draws = 400) {
  terms <- oracle_panel_terms(design)
  run <- function(seed) {
    world <- draw_usable_panel(design, terms)
    drawn <- oracle_panel_draws(oracle_panel_fit(world$data, draws, warmup = 100, seed = seed))
    # Two draws are compared with the truth's place, since the square of one share would be biased by its own noise.
    halves <- rowsum((drawn[, names(world$truth)] < rep(world$truth, each = draws)) - 0.5, seq_len(draws) > draws / 2)
    ranks <- halves[, !startsWith(colnames(halves), "in_")] / (draws / 2)
    inside <- world$truth[startsWith(names(world$truth), "in_")]
    probability <- colMeans(drawn[, names(inside), drop = FALSE])
    c(rank = colMeans(ranks), spread = ranks[1, ] * ranks[2, ] - 1 / 12, inside - probability)
  }
  found <- do.call(rbind, lapply(seq_len(runs), run))
  colMeans(found) / apply(found, 2, stats::sd) * sqrt(runs)
}

# A panel of ordinary size whose groups walk, with `added` for each unit of treatment.
oracle_plain_panel <- function(onset = c(3, 3, 4, 5, rep(NA, 8)), periods = 6, added = 0, ...) {
  data <- oracle_panel_design(onset, seq_len(periods), ...)
  noise <- function(sd) matrix(stats::rnorm(length(data$n), 0, sd), length(onset))
  link <- stats::rnorm(length(onset)) + t(apply(noise(0.15), 1, cumsum)) + added * data$treatment
  if (data$family == "binomial") {
    data$mean <- stats::rbinom(length(link), data$n, stats::plogis(link)) / data$n
  } else {
    data$mean <- link + noise(1) / sqrt(data$n)
    data$ss <- array(stats::rchisq(length(link), data$n - 1), dim(link))
  }
  data
}

# Under the default prior, in the units that the data give.
oracle_plain_fit <- function(data, draws = 200, ...) {
  oracle_panel_fit(data, draws, warmup = 100, prior = hdid_prior(), units = NULL, ...)
}

# A tiny panel with any mixture of gaps, extremes and repeats.
oracle_odd_panel <- function() {
  pick <- function(...) list(...)[[sample.int(...length(), 1)]]
  periods <- pick(2, 3, 7)
  data <- oracle_plain_panel(
    sample(c(seq_len(periods), NA, NA), pick(2, 3, 5, 9), TRUE), periods, pick(0, 1e6),
    effect = pick("flexible", "exposure", "constant"), family = pick("gaussian", "binomial"),
    sizes = pick(1, c(1, 2), c(3, 1e7)), covariates = pick(TRUE, FALSE), randomised = pick(TRUE, FALSE),
    anticipation = pick(0, 0, 1)
  )
  data$time <- cumsum(pick(1, 10^stats::runif(periods, -3, 3)) + numeric(periods))
  data$mean[pick(FALSE, TRUE, row(data$n) == 1, col(data$n) == 2)] <- pick(0, 1)
  if (data$family == "gaussian") {
    scale <- pick(1, 1e-100, 1e100)
    data[c("mean", "ss")] <- list(scale * (data$mean + pick(0, 1e6)), pick(0, scale^2) * data$ss)
  }
  if (!is.null(data$fixed)) {
    data$fixed[, 1] <- pick(data$fixed[, 1], data$fixed[, 2], 1)
    data$varying[] <- pick(data$varying, data$treatment, 1)
  }
  missing <- pick(FALSE, stats::runif(length(data$n)) < 0.3, col(data$n) == pick(1, 2), row(data$n) == 1)
  data$n[missing] <- 0
  data$mean[missing] <- NA
  data
}
