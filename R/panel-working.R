# A panel as the sampler reads it: in working units, with no NA, and with numbers for its priors.

# The degrees of freedom of a sampling variance's prior.
pool_df <- 4

# `posterior` need have only `data`, `status`, `rules`, `prior` and `units`.
panel_problem <- function(posterior) {
  data <- posterior$data
  status <- posterior$status
  units <- posterior$units
  observed <- data$n > 0
  unit <- outcome_unit(data, units)
  effects <- effect_columns(data, status)
  columns <- Map(standardise_covariate, covariate_columns(data), units$covariates)
  is_varying <- vapply(columns, is.matrix, TRUE)
  gaps <- diff(as.double(data$time))
  gaps <- c(0, gaps / mean(gaps))
  prior <- panel_prior(posterior, effects$unit)
  cohorts <- shift_cohorts(data, status, units, shifted = any(prior$differences$chance > 0))
  problem <- list(
    family = family_of(data)$sampled_as, groups = nrow(data$n), gaps = gaps, times = cumsum(gaps),
    cohorts = cohorts, nesting = panel_nesting(data, status, cohorts),
    n = data$n, mean = replace((data$mean - units$centre) / unit, !observed, 0), fitted = status$fitted,
    offset = as.double(if (is.null(data[["paired"]])) data[["offset"]] else data$paired$level) / unit,
    weights = mass_of(data), events = panel_events(data),
    sampling = if (family_of(data)$has_variance) sampling_pools(data, status, posterior$prior, unit),
    lasting = if (is.null(data$sampling)) 0 * observed else data$sampling$lasting / unit^2,
    effects = max(effects$column), effect = effects$column, dose = effects$dose,
    fixed = as.double(unlist(columns[!is_varying], use.names = FALSE)),
    varying = as.double(unlist(columns[is_varying], use.names = FALSE)),
    column_term = as.integer(data$column_term), rules = posterior$rules$change,
    exposure = exposure_model(data, posterior$rules$exposure),
    prior = prior
  )
  if (is.null(data$errors)) problem else with_error_columns(problem, data$errors / unit)
}

# Levels are measured from the family's centre, where their prior is.
panel_events <- function(data) {
  events <- family_of(data)$likelihood$events(data, closeness = 1e4)
  if (!is.null(events)) {
    events[names(data[["paired"]])] <- data[["paired"]]
    present <- function(values) replace(values, data$n == 0, 0)
    list(
      n = present(events$n), mean = present(events$mean), offset = present(events$offset + events$centre),
      mix = events$mix + events$centre
    )
  }
}

# The errors of the case mix's coefficients enter as one last term, scaled so that its diffuse prior is their own.
with_error_columns <- function(problem, errors) {
  rules <- with_known_term(list(change = problem$rules, exposure = problem$exposure$rules))
  count <- dim(errors)[[3]]
  problem$varying <- c(problem$varying, errors / (problem$prior$diffuse * problem$prior$slope))
  problem$column_term <- c(problem$column_term, rep(length(rules$change$present), count))
  problem$rules <- rules$change
  if (!is.null(problem$exposure)) {
    problem$exposure$x <- c(problem$exposure$x, numeric(count * length(problem$exposure$response)))
    problem$exposure$rules <- rules$exposure
  }
  problem
}

standardise_covariate <- function(x, unit) {
  replace((x - mean(x, na.rm = TRUE)) / unit, is.na(x), 0)
}

panel_prior <- function(posterior, dose_unit) {
  data <- posterior$data
  prior <- posterior$prior
  units <- posterior$units
  unit <- outcome_unit(data, units)
  family <- family_of(data)
  link <- link_priors[[family$link]]
  current <- !has_own_levels(posterior)
  within <- current && !data$randomised
  # A shift in level protects a simple adoption. A dose's size, or the time spent on it, may also go with the level.
  is_simple <- is_on_or_off(data$treatment) && !any(switches_off(data$treatment))
  list(
    spike = prior$spike, slab = prior$slab, df = prior$df,
    diffuse = min(prior$diffuse_sd, link$coefficient * unit / units$step),
    step = units$shock / unit, course = units$course / unit * course_share(nrow(data$n)),
    slope = units$step / unit, movement = units$movement / unit,
    level = units$level / unit, spread = if (current) units$spread else rep(1, ncol(data$n)),
    differences = if (current) difference_priors(data, units) else list(chance = numeric(5), unit = numeric(5)),
    jumps = current && family$has_variance, slopes_within = within,
    effect_within = within && !is_simple && data$assignment != "outcomes",
    least_sd = if (is.null(units$rounding)) 0 else units$rounding / unit,
    least_df = link$least_df, period = c(link$first_period, link$coefficient),
    effect = if (is.null(prior$effect)) c(0, link$coefficient) else unname(unlist(prior$effect)) * dose_unit / unit
  )
}

# A course cannot be told from the groups' own shocks until several groups follow it, so with few it is kept small.
course_share <- function(groups) {
  max((groups - 2) / (groups + 2), 0.02)
}

# Which cells share a sampling variance, with what the prior and the individuals say of each; or else the variances.
sampling_pools <- function(data, status, prior, unit) {
  observed <- data$n > 0
  squares <- ifelse(data$n > 1, data$ss, 0) / unit^2
  df <- pmax(data$n - 1, 0)
  relative <- isTRUE(data$unknown_sd)
  if (!is.null(data$sampling) || sum(squares) == 0) {
    given <- if (is.null(data$sampling)) 0 * df else data$sampling$passing / unit^2
    known <- if (relative) relative_variances(data) else given
    return(list(pool = 0 * df, df = numeric(), squares = numeric(), known = known, relative = relative))
  }
  scale <- ifelse(colSums(squares) > 0, colSums(squares) / colSums(df), sum(squares) / sum(df))
  arm <- (status$treated | status$anticipating) & length(unique(c(data$treatment))) == 2
  key <- if (identical(prior$variances, "group")) seq_along(df) else 2 * col(df) + arm
  pool <- match(key[observed], unique(key[observed]))
  list(
    pool = replace(0 * df, observed, pool),
    df = pool_df + c(rowsum(df[observed], pool)),
    squares = pool_df * scale[col(df)[observed][!duplicated(pool)]] + c(rowsum(squares[observed], pool)),
    known = 0 * df, relative = relative
  )
}

# The exposure model: a group's mean treatment, on one number for each covariate. `unit` takes its coefficients
# back to the user's units.
exposure_model <- function(data, rules) {
  share <- rowMeans(data$treatment)
  if (is.null(rules) || length(unique(signif(share, 12))) == 1) {
    return(NULL)
  }
  x <- lapply(covariate_columns(data), function(x) if (is.matrix(x)) change_with_adoption(x, data) else x)
  rows <- exposure_rows(unname(do.call(cbind, c(list(share), x))), data[["cluster"]])
  share <- rows[, 1]
  x[] <- lapply(seq_along(x), function(column) rows[, 1 + column])
  values <- unique(signif(share, 12))
  spreads <- vapply(x, covariate_unit, 0)
  probit <- length(values) == 2
  spread <- if (probit) 1 else covariate_unit(share)
  list(
    response = if (probit) sign(share - mean(values)) else standardise_covariate(share, spread), probit = probit,
    x = unlist(Map(standardise_covariate, x, spreads), use.names = FALSE), rules = rules, unit = spread / spreads
  )
}

# How much each group's `x` changed, beside the others', as the treatment spread. Only that part can confound.
change_with_adoption <- function(x, data) {
  spread <- colMeans(data$treatment) - mean(data$treatment)
  if (diff(range(spread)) <= 1e-12 * max(abs(data$treatment))) {
    return(numeric(nrow(x)))
  }
  c(two_way_residuals(data$n > 0)(x) %*% spread) * diff(range(spread)) / sum(spread^2)
}
