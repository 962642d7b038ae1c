# What the independent checks of the panel sampler (test-panel-sampler-*.R) have in common: small simulated panels,
# and the model's constants as the manual states them. They use no code of the sampler's.

# Fixed in advance, so that the prior does not depend on the data.
oracle_panel_units <- list(centre = 0, step = 0.5, shock = 0.4, course = 0.3, movement = 0.8, level = 0.9)

# With a spread that differs between the periods, and about the sampling variances that the cells will have.
oracle_units <- function(design, units = oracle_panel_units) {
  spread <- rep_len(c(1.1, 0.7, 1, 1.5), ncol(design$n))
  variance <- if (design$family == "gaussian") as.double(max(design$n) > 1) else 6
  if (isTRUE(design$unknown_sd)) {
    variance <- stats::median(design$n[design$n > 0])
  }
  noise <- ifelse(design$n > 0, variance / design$n, 0)
  covariates <- rep(1, length(design$column_term))
  utils::modifyList(list(spread = spread, noise = noise, rounding = 0, covariates = covariates), units)
}

# Flat priors leave every value as likely as another, so Gaussian panels may take theirs from these too.
oracle_panel_sds <- list(first_period = 10, coefficient = 2.5)

oracle_least_df <- c(gaussian = 3, binomial = 10, poisson = 10)

# The Dirichlet prior of a group's chances of having no jump, a break or a wild cell.
oracle_jump_counts <- c(10, 0.3, 0.3)

oracle_shift_chances <- function(design) {
  c(level = 0.5, loadings = 0.5, recent = 0.3, shared = 0.3) * is_unknown_choice(design)
}

is_unknown_choice <- function(design) {
  design$assignment == "unknown" && !design$randomised
}

# The wide spike lets JAGS move between models.
oracle_panel_prior <- function() {
  hdid_prior(spike = 0.25, slab = 0.9, df = 5, inclusion = 0.4)
}

# A design without outcomes. Covariates are a fixed one, a factor's two fixed columns, and a varying one.
oracle_panel_design <- function(onset, time, effect = "flexible", family = "gaussian", sizes = c(4, 9, 30),
                                covariates = FALSE, randomised = FALSE, anticipation = 0, assignment = "unknown",
                                trends = FALSE) {
  n <- matrix(sizes[sample.int(length(sizes), length(onset) * length(time), TRUE)], length(onset))
  design <- list(
    family = family, effect = effect, n = n, time = time, anticipation = anticipation, randomised = randomised,
    treatment = (col(n) >= onset & !is.na(onset)) + 0, column_term = integer(), assignment = assignment, trends = trends
  )
  if (covariates) {
    region <- rep_len(1:3, nrow(n))
    design$fixed <- cbind(age = stats::rnorm(nrow(n), 1), north = region == 2, west = region == 3)
    design$varying <- array(stats::rnorm(length(n)) + 0.5 * design$treatment, c(dim(n), 1), list(NULL, NULL, "score"))
    design$column_term <- c(1, 2, 2, 3)
  }
  design
}

# The groups in each of the units that were chosen. They are whole clusters if no cluster has two schedules.
oracle_chosen_size <- function(design) {
  cluster <- design$cluster
  is_whole <- !is.null(cluster) && all(design$treatment == design$treatment[match(cluster, cluster), ])
  if (is_whole) stats::median(table(cluster)) else 1
}

# For a cohort of these `members`, the four ways to weigh its last untreated periods, and its sampling variances.
oracle_cohort <- function(members, before, dose, design, units) {
  period <- seq_len(ncol(design$n))
  last <- function(count) (period <= before & period > before - count) / max(min(count, before), 1)
  trend <- if (before > 1) (design$time - mean(design$time[1:before])) * (period <= before) else last(1)
  seen <- design$n[members, , drop = FALSE] > 0
  chosen <- if (oracle_chosen_size(design) > 1) unique(design$cluster[members]) else which(members)
  precision <- oracle_chosen_size(design) * colSums(ifelse(seen, 1 / units$noise[members, , drop = FALSE], 0))
  list(
    windows = rbind(last(1), last(2), last(3), trend), dose = dose,
    least_shared = is_unknown_choice(design) * 0.5 / length(chosen),
    noise = ifelse(colSums(seen) > 0, colSums(seen) / precision, 0)
  )
}

# A cohort is the groups whose treatment first changes together, and whose doses then change by the same third.
oracle_cohorts <- function(design, units) {
  treatment <- design$treatment
  onset <- apply(treatment, 1, function(row) c(which(row != row[[1]]), if (row[[1]] != 0) 1, NA)[[1]])
  dose <- rowMeans(ifelse(col(treatment) >= onset, treatment, NA), na.rm = TRUE) - treatment[, 1]
  if (all(treatment %in% 0:1)) {
    dose[] <- 1
  }
  limits <- stats::quantile(dose[!is.na(onset)], 1:2 / 3, type = 1)
  key <- 3 * onset + (dose > limits[[1]]) + (dose > limits[[2]])
  cohort <- match(key, sort(unique(key)), nomatch = 0)
  doses <- tapply(dose[cohort > 0], cohort[cohort > 0], mean)
  list(cohort = cohort, cohorts = lapply(seq_along(doses), function(g) {
    before <- max(onset[[match(g, cohort)]] - 1 - design$anticipation, 0)
    oracle_cohort(cohort == g, before, doses[[g]] / sqrt(mean(doses^2)), design, units)
  }))
}

# The design as the model's equations use it.
oracle_panel_terms <- function(design, units = oracle_units(design)) {
  on <- design$treatment != 0
  onset <- apply(on, 1, function(row) which(row)[1])
  event <- col(on) - onset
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
  by_period <- function(x) sweep(x, 2, colSums(x * fitted) / pmax(colSums(fitted), 1))
  by_group <- function(x) if (design$randomised) x else x - rowSums(x * fitted) / pmax(rowSums(fitted), 1)
  changes <- diff(t(design$treatment))
  is_simple <- design$assignment == "outcomes" || (all(design$treatment %in% 0:1) && all(changes >= 0))
  is_gaussian <- design$family == "gaussian"
  has_traits <- design$assignment == "traits" && !design$randomised
  c(oracle_cohorts(design, units), list(
    course_unit = units$course * max((nrow(on) - 2) / (nrow(on) + 2), 0.02),
    fitted = fitted, gap = c(0, diff(design$time) / mean(diff(design$time))), event = event,
    weight = prop.table(on * design$n), doses = doses, dose = Reduce(`+`, doses, 0 * on),
    dose_unit = sqrt(mean(changes[changes != 0]^2)),
    centred_doses = lapply(lapply(doses, by_period), if (is_simple) identity else by_group),
    fixed = if (length(design$fixed) > 0) scale(design$fixed, scale = FALSE),
    varying = if (length(design$varying) > 0) by_group(by_period(design$varying[, , 1])),
    traits_sd = if (!has_traits) NA else if (is_gaussian) 100 * units$level else 3 * max(1, units$level),
    trend_sd = design$trends * min(10 * units$step, if (!is_gaussian) 1)
  ))
}

oracle_from_link <- list(gaussian = identity, binomial = stats::plogis, poisson = exp)

# list(data, truth), with everything drawn from its prior. `truth` is named as oracle_panel_draws() names its columns.
draw_oracle_panel <- function(design, terms = oracle_panel_terms(design)) {
  drawn <- draw_oracle_prior(1, design, terms, oracle_units(design))
  truth <- drawn$truth[1, ]
  sds <- c(oracle_panel_sds$first_period, oracle_panel_sds$coefficient * sqrt(terms$gap[-1]))
  link <- array(drawn$link, dim(design$n)) + cumsum(stats::rnorm(length(sds), 0, sds))[col(design$n)]
  n <- design$n
  if (design$family == "gaussian") {
    has_sd <- !isTRUE(design$unknown_sd) && max(n) > 1
    sd <- if (isTRUE(design$unknown_sd)) truth[["tau_noise"]] * sqrt(stats::median(n[n > 0])) else has_sd
    design$mean <- link + sd * stats::rnorm(length(n)) / sqrt(n)
    design$ss <- has_sd * array(stats::rchisq(length(n), pmax(n - 1, 0)), dim(n))
    truth <- c(truth, if (design$effect == "flexible") c(link = 0))
  } else {
    mean <- pmin(oracle_from_link[[design$family]](link), 1e6)
    events <- if (design$family == "binomial") stats::rbinom(length(n), n, mean) else stats::rpois(length(n), n * mean)
    design$mean <- events / n
    untreated <- oracle_from_link[[design$family]](link - c(drawn$effects))
    truth[["untreated"]] <- sum((terms$weight * untreated)[terms$weight > 0])
  }
  list(data = design, truth = truth)
}

# Drawing again until events are neither absent nor common selects on the data alone, which leaves the posterior be.
# For a calibration, `wanted` too must not look at the truth.
draw_usable_panel <- function(design, terms = oracle_panel_terms(design), wanted = function(world) TRUE) {
  repeat {
    world <- draw_oracle_panel(design, terms)
    risk <- stats::weighted.mean(world$data$mean[terms$fitted], design$n[terms$fitted])
    if ((design$family == "gaussian" || (risk > 0.005 && risk < 0.3)) && wanted(world)) {
      return(world)
    }
  }
}

oracle_panel_fit <- function(data, draws, warmup = 500, chains = 1, method = "separate", seed = 1,
                             prior = oracle_panel_prior(), units = oracle_panel_units, repeats = 1) {
  terms <- seq_len(max(0, data$column_term))
  rules <- resolve_method(as_method(method), list(term = as.character(terms), keep = terms < 0), prior)
  settings <- list(chains = chains, draws = draws, warmup = warmup, thin = 1, seed = seed, repeats = repeats)
  units <- if (!is.null(units)) oracle_units(data, units)
  run_panel_job(panel_job(data, rules, prior, settings, growth = is.null(units), units = units))
}

# A fit's draws, with the first `common` effect, the overall effect on the `link` scale and the `untreated` risk or
# rate. The indicators of which a fit keeps only the means have those means in every row.
oracle_panel_draws <- function(fit) {
  draws <- oracle_draws(fit)
  data <- fit$data
  is_gaussian <- data$family == "gaussian"
  means <- c(fit$differences, if (is_gaussian) c(broken = sum(fit$cells$broken), wild = sum(fit$cells$wild)))
  cbind(
    draws[, !startsWith(colnames(draws), "common")],
    common = if (data$effect != "flexible") draws[, match("common", fit$parameters$component)],
    link = if (is_gaussian) draws[, "effect"] else if (data$effect != "flexible") draws[, 3],
    untreated = if (!is_gaussian) c(fit$totals$overall$untreated$individuals) / sum(data$n[data$treatment != 0]),
    matrix(as.double(means), nrow(draws), length(means), byrow = TRUE, list(NULL, sprintf("in_%s", names(means))))
  )
}

# Between them the designs have every effect, family and assignment, trends, uneven spacing, missing cells,
# anticipation, no never-treated group, doses that switch off, covariates, rare events, one row a cell, no `sd`,
# and clusters that are treated whole and in part.
oracle_panel_designs <- function(sizes = c(2, 9, 30)) {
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
  cluster <- rep(1:4, c(3, 2, 3, 3))
  by_cluster <- c(3, 4, NA, NA)[cluster]
  nested <- function(design) c(design, list(cluster = cluster))
  gaussian <- function(...) oracle_panel_design(..., sizes = sizes)
  events <- function(family, ...) oracle_panel_design(..., family = family, sizes = 7 * sizes)
  list(
    gaussian_flexible = gapped(gaussian(onset, uneven, covariates = TRUE, anticipation = 1)),
    gaussian_exposure = gaussian(rep(2:4, 3), 1:4, "exposure", randomised = TRUE),
    gaussian_constant = dosed(gapped(gaussian(onset, 1:5, "constant", covariates = TRUE))),
    gaussian_traits = gaussian(onset, uneven, assignment = "traits", trends = TRUE),
    binomial_flexible = gapped(events("binomial", onset, uneven, covariates = TRUE)),
    binomial_exposure = events("binomial", onset, 1:5, "exposure", anticipation = 1, assignment = "traits"),
    binomial_constant = events("binomial", rep(2:4, 3), 1:4, "constant", assignment = "outcomes"),
    poisson_trends = events("poisson", onset, 1:5, trends = TRUE),
    one_row = oracle_panel_design(onset, uneven, sizes = 1),
    unknown_sd = c(oracle_panel_design(onset, 1:5, sizes = c(0.5, 4, 9)), unknown_sd = TRUE),
    whole_clusters = nested(gapped(gaussian(by_cluster, uneven, covariates = TRUE))),
    parted_clusters = nested(gaussian(rep(c(3, NA, 4, NA), c(2, 2, 3, 4)), 1:4, "constant")),
    binomial_clusters = nested(events("binomial", by_cluster, 1:4, "constant"))
  )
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
