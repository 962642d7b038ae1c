# A panel as the sampler reads it: in working units, with no NA, and with numbers for its priors.

# In working units, an sd so large that its normal prior is flat.
flat_sd <- 1e6

# In log odds. A group, period or effect without events needs a proper prior, and these are worth under half an event.
binomial_sds <- list(level = 3, first_period = 10, coefficient = 2.5)

# The heaviest tails of the groups' shocks. On the scale of log odds, heavier ones would swamp a rare event's risk.
least_tail_df <- c(gaussian = 3, binomial = 10)

# The degrees of freedom of a sampling variance's prior.
pool_df <- 4

# The user's units in one working unit. Log odds are left as they are.
outcome_unit <- function(data, units) {
  if (data$family == "binomial") 1 else units$step
}

panel_problem <- function(data, roles, rules, prior, units) {
  observed <- data$n > 0
  unit <- outcome_unit(data, units)
  effects <- effect_columns(data, roles)
  columns <- Map(standardise_covariate, covariate_columns(data), units$covariates)
  is_varying <- vapply(columns, is.matrix, TRUE)
  gaps <- diff(as.double(data$time))
  list(
    family = data$family, groups = nrow(data$n), gaps = c(0, gaps / mean(gaps)),
    n = data$n, mean = replace((data$mean - units$centre) / unit, !observed, 0), fitted = roles$fitted,
    sampling = if (data$family == "gaussian") sampling_pools(data, roles, prior, unit),
    lasting = if (is.null(data$sampling)) 0 * observed else data$sampling$lasting / unit^2,
    effects = max(effects$column), effect = effects$column, dose = effects$dose,
    fixed = as.double(unlist(columns[!is_varying], use.names = FALSE)),
    varying = as.double(unlist(columns[is_varying], use.names = FALSE)),
    column_term = as.integer(data$column_term), rules = rules$change,
    assignment = panel_assignment(data, rules$exposure),
    prior = panel_prior(data, prior, units, effects$unit)
  )
}

standardise_covariate <- function(x, unit) {
  replace((x - mean(x, na.rm = TRUE)) / unit, is.na(x), 0)
}

panel_prior <- function(data, prior, units, dose_unit) {
  unit <- outcome_unit(data, units)
  binomial <- data$family == "binomial"
  coefficient <- if (binomial) binomial_sds$coefficient else flat_sd
  level <- if (binomial) binomial_sds$level else flat_sd
  # Flat levels leave the first period's effect nothing to do.
  first_period <- if (binomial) binomial_sds$first_period else if (data$randomised) flat_sd else 0
  list(
    spike = prior$spike, slab = prior$slab, df = prior$df,
    diffuse = min(prior$diffuse_sd, coefficient * unit / units$step),
    step = units$shock / unit, slope = units$step / unit, movement = units$movement / unit,
    level = if (data$randomised) units$level / unit else level, randomised = data$randomised,
    least_df = least_tail_df[[data$family]], period = c(first_period, coefficient),
    effect = if (is.null(prior$effect)) c(0, coefficient) else unname(unlist(prior$effect)) * dose_unit / unit
  )
}

# Which cells share a sampling variance, with what the prior and the individuals say of each; or else the variances.
sampling_pools <- function(data, roles, prior, unit) {
  observed <- data$n > 0
  squares <- ifelse(data$n > 1, data$ss, 0) / unit^2
  df <- pmax(data$n - 1, 0)
  if (!is.null(data$sampling) || sum(squares) == 0) {
    known <- if (is.null(data$sampling)) 0 * df else data$sampling$passing / unit^2
    return(list(pool = 0 * df, df = numeric(), squares = numeric(), known = known))
  }
  scale <- ifelse(colSums(squares) > 0, colSums(squares) / colSums(df), sum(squares) / sum(df))
  arm <- (roles$treated | roles$anticipating) & length(unique(c(data$treatment))) == 2
  key <- if (identical(prior$variances, "group")) seq_along(df) else 2 * col(df) + arm
  pool <- match(key[observed], unique(key[observed]))
  list(
    pool = replace(0 * df, observed, pool),
    df = pool_df + c(rowsum(df[observed], pool)),
    squares = pool_df * scale[col(df)[observed][!duplicated(pool)]] + c(rowsum(squares[observed], pool)),
    known = 0 * df
  )
}

# The exposure model: a group's mean treatment, on one number for each covariate. `unit` takes its coefficients
# back to the user's units.
panel_assignment <- function(data, rules) {
  share <- rowMeans(data$treatment)
  values <- unique(signif(share, 12))
  if (is.null(rules) || length(values) == 1) {
    return(NULL)
  }
  x <- lapply(covariate_columns(data), function(x) if (is.matrix(x)) change_with_adoption(x, data) else x)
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
