# The effect under double selection, shown beside that of a method which may have dropped a weak confounder. The data
# cannot tell such a covariate from one that drives the treatment alone, so the user gets both answers.

# terms     Those that clearly predict the treatment, and that the fit's change model often leaves out.
# mean, sd  Matrices of iterations by treatments. Each effect's posterior is the even mixture of these normals.
new_double <- function(terms, mean, sd) {
  check_fields("second estimate", is.character(terms), identical(dim(mean), dim(sd)), all(sd >= 0))
  list(terms = terms, mean = mean, sd = sd)
}

possible_confounders <- function(fit) {
  left_out <- fit$inclusion$change < 0.9
  if (!any(left_out) || fit$method$name == "double") {
    return(character())
  }
  p_values <- exposure_p_values(fit$data)
  fit$inclusion$term[which(left_out & p_values < 0.05 / length(p_values))]
}

# For each term, the least over its columns and the treatments, with Bonferroni's
# correction. Columns are tested together, or one by one where they are too many.
exposure_p_values <- function(problem) {
  ordinary <- !is_modifier(problem$terms)[problem$column_term]
  x <- centre_columns(problem$x[, ordinary, drop = FALSE])
  treatment <- centre_columns(problem$treatment)
  decomposition <- if (ncol(x) < nrow(x) / 2) qr(x)
  if (identical(decomposition$rank, ncol(x))) {
    df <- nrow(x) - ncol(x) - 1
    variance <- outer(diag(chol2inv(qr.R(decomposition))), colSums(qr.resid(decomposition, treatment)^2) / df)
    statistic <- qr.coef(decomposition, treatment)^2 / variance
  } else {
    df <- nrow(x) - 2
    explained <- pmin(stats::cor(x, treatment)^2, 1)
    statistic <- df * explained / (1 - explained)
  }
  by_column <- stats::pf(statistic, 1, df, lower.tail = FALSE)
  by_term <- split(by_column, rep(problem$column_term[ordinary], ncol(treatment)))
  c(vapply(by_term, function(p) min(p) * length(p), 0, USE.NAMES = FALSE), rep(1, sum(is_modifier(problem$terms))))
}

# Averaging the normals from which an effect is drawn needs few iterations. They are raised until the Monte Carlo
# errors of the posterior's mean and sd are under 10% and 2.5% of that sd, or else there is no result.
sample_double <- function(problem, data, prior, seed, terms, cores) {
  rules <- resolve_method(as_method("double"), problem$terms, prior, problem$dropped)
  # The terms that it is said to keep are kept, whatever their prior.
  named <- problem$terms$term %in% terms
  rules$change$if_out[named] <- 1
  rules <- sampler_rules(rules, data)
  treatments <- colnames(problem$treatment)
  variables <- bind_parameters(lapply(c("effect_mean", "effect_sd"), parameter_rows, treatments))
  prior <- resolve_prior(prior, treatments)
  for (draws in 120 * 4^(0:3)) {
    settings <- list(
      sampler = "collapsed", chains = 2, draws = draws, warmup = draws / 3, thin = 1, seed = seed,
      variables = variables, group_probabilities = numeric()
    )
    values <- tryCatch(
      native_fit(data, rules, prior, settings, list(dim = c(2 * draws, nrow(variables))), cores)$draws,
      hdid_error_numerical = function(error) NULL
    )
    if (is.null(values)) {
      return(NULL)
    }
    first <- seq_along(treatments)
    double <- new_double(terms, values[, first, drop = FALSE], values[, -first, drop = FALSE])
    if (is_precise(double)) {
      return(double)
    }
  }
}

is_precise <- function(double, batches = 8) {
  squared_error <- function(values) {
    means <- colMeans(array(values, c(nrow(values) / batches, batches, ncol(values))))
    colSums(centre_columns(means)^2) / (batches - 1) / batches
  }
  squares <- centre_columns(double$mean)^2 + double$sd^2
  variance <- colMeans(squares)
  all(squared_error(double$mean) < 0.1^2 * variance, squared_error(squares) < (2 * 0.025 * variance)^2)
}

# In the columns that tidy() gives, on the scale of the link. NULL where the fit has no second estimate.
double_table <- function(fit, level) {
  double <- fit[["double"]]
  if (is.null(double)) {
    return(NULL)
  }
  rows <- vapply(seq_len(ncol(double$mean)), function(treatment) {
    describe_mixture(double$mean[, treatment], double$sd[, treatment], tail_probabilities(level))
  }, numeric(4))
  list2DF(list(
    term = colnames(fit$data$treatment), estimate = rows[1, ], std.error = rows[2, ], conf.low = rows[3, ],
    conf.high = rows[4, ], component = rep("double", ncol(rows))
  ))
}

describe_mixture <- function(means, sds, probabilities) {
  centre <- mean(means)
  spread <- sqrt(mean((means - centre)^2 + sds^2))
  quantile <- function(probability) {
    excess <- function(score) mean(stats::pnorm(centre + score * spread, means, sds)) - probability
    centre + spread * stats::uniroot(excess, stats::qnorm(probability) + c(-0.3, 0.3), extendInt = "upX")$root
  }
  c(centre, spread, vapply(probabilities, quantile, 0))
}

confounder_note <- function(terms, double) {
  if (length(terms) == 0) {
    return(NULL)
  }
  new_notes("possible_confounder", if (is.null(double)) "warning" else "message", length(terms), paste0(
    "The treatment clearly depends on ", show_names(terms), ", which the change model often leaves out. ",
    "The effect is biased if such a covariate moves the change even weakly, and the data cannot show whether it does. ",
    if (is.null(double)) {
      "The effect with such covariates kept could not be estimated quickly: fit again with `method = \"double\"`."
    } else {
      "The second estimate keeps every covariate that predicts the treatment, as `method = \"double\"` does."
    }
  ))
}

# Each imputation counts alike, however many iterations it needed.
pool_doubles <- function(doubles) {
  if (any(lengths(doubles) == 0)) {
    return(NULL)
  }
  most <- max(vapply(doubles, function(double) nrow(double$mean), 1L))
  lengthen <- function(values) take_rows(values, rep_len(seq_len(nrow(values)), most))
  stack <- function(name) do.call(rbind, lapply(doubles, function(double) lengthen(double[[name]])))
  new_double(doubles[[1]]$terms, stack("mean"), stack("sd"))
}
