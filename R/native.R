# The calls into Rust. Each sends one named list, and gets a value or a failure that is raised here.

native <- function(task, ...) {
  reply <- .Call(call_rust, list(task = task, ...))
  if (is.null(reply[["kind"]])) {
    return(reply[["value"]])
  }
  if (reply$kind == "internal") {
    stop_internal(reply$message)
  }
  remedy <- if (reply$kind == "numerical") {
    "Remove covariates that nearly repeat others, and use `hdid_prior()`, which centres and scales them."
  }
  stop_hdid(reply$message, remedy, class = paste0("hdid_error_", reply$kind))
}

# `attributes` are set on the draws before R sees them, which saves a copy.
native_fit <- function(data, method, prior, settings, attributes, cores, progress = NULL) {
  native(
    "fit",
    data = data, method = method, prior = prior, settings = settings,
    attributes = attributes, cores = cores, progress = progress
  )
}

# One column for each variable in `index`: the mean, the sd, the quantiles and,
# with `diagnose`, R-hat and the bulk and tail ESS.
native_summarise <- function(draws, index, probabilities, diagnose, cores = 1) {
  values <- native(
    "summarise",
    values = draws, draws = dim(draws)[[1]], chains = dim(draws)[[2]], index = index,
    probabilities = probabilities, diagnose = diagnose, cores = cores
  )
  matrix(values, nrow = 2 + length(probabilities) + 3 * diagnose)
}

native_cell_summaries <- function(values, cell, cells) {
  native("cell_summaries", values = values, cell = cell, cells = cells)
}

# For a factor or text: the `first_rows` of its values as R stores them, and their `counts` in a matrix of cells by
# values. NULL if there are more than `most`.
native_tally <- function(values, cell, cells, most) {
  tally <- native("tally", values = values, cell = cell, cells = cells, most = most)
  if (length(tally$first_rows) > 0) list(first_rows = tally$first_rows, counts = matrix(tally$counts, cells))
}

# A column for each score on which log tau_change is linear, at the values `at` of a treatment fitted at `fitted`.
native_tau_scores <- function(fitted, at = fitted) {
  matrix(native("tau_scores", fitted = as.double(fitted), at = as.double(at)), nrow = length(at))
}

# A function of a group, which gives its Gaussian outcomes as a list of means whose sampling errors are independent.
# Each `mean` of `n` individuals measures `baseline` times the group's baseline plus `change` times its change. An
# individual's `variance` is estimated on `df` degrees of freedom, under the sampler's prior.
native_independent_means <- function(data, prior) {
  fields <- native(
    "independent_means",
    cells = data$cells, matched = data$matched, treatment = data$treatment, prior = prior
  )
  function(group) {
    lapply(seq(group, length(fields$n), by = nrow(data$treatment)), function(at) lapply(fields, `[[`, at))
  }
}

# `columns` are from casemix_columns(), and enter as deviations from their cells' centres. This gives the weighted sums
# `by_cell`, their `products`, and their `score`: the sums of the deviations times the residuals.
native_casemix_sums <- function(columns, weights, residuals) {
  sums <- native_casemix("casemix_sums", columns, weights = rep_len(weights, length(residuals)), residuals = residuals)
  width <- length(columns$values)
  list(by_cell = matrix(sums$by_cell, ncol = width), products = matrix(sums$products, width), score = sums$score)
}

native_casemix_predict <- function(columns, coefficients) {
  native_casemix("casemix_predict", columns, coefficients = as.double(coefficients))
}

native_casemix <- function(task, columns, ...) {
  native(
    task,
    values = stats::setNames(columns$values, columns$names), levels = columns$levels, cell = columns$cell,
    cells = nrow(columns$centres), centres = columns$centres, cores = 1, ...
  )
}

# A matrix of draws by risks or rates, each from its posterior given only its own events.
native_risks <- function(family, risks, trials, count, seed) {
  drawn <- native("panel_risks", family = family, events = risks * trials, trials = trials, count = count, seed = seed)
  matrix(drawn, count)
}

# Those that are `completing` are independent of what native_simulate() draws from the same seed.
native_deviates <- function(count, seed, replication, completing = FALSE) {
  native("deviates", count = count, seed = seed, replication = replication, completing = completing)
}

native_simulate <- function(spec, seed, replication) {
  drawn <- native("simulate", spec = spec, seed = seed, replication = replication)
  # Outcomes come by group and then period, with those seen twice first.
  sizes <- c(rbind(spec$size_before, spec$size_after))
  group <- rep(rep(seq_along(spec$size_before), each = 2), sizes)
  period <- rep(rep_len(0:1, length(sizes)), sizes)
  place <- sequence(sizes)
  newcomer <- period == 1 & place > spec$size_both[group]
  individual <- place + newcomer * as.integer(spec$size_before - spec$size_both)[group]
  c(drawn, list(group = group, period = period, individual = individual))
}

native_study <- function(spec, methods, prior, settings, replications, cores, progress = NULL) {
  settings$thin <- 1
  native(
    "study",
    spec = spec, methods = methods, prior = prior, settings = settings,
    replications = replications, cores = cores, progress = progress
  )
}

native_bias <- function(spec, method, seed, replications) {
  native(
    "bias",
    spec = spec, method = method, seed = seed, replications = replications, cores = 1
  )
}

# `x` holds the intercept, treatments and covariates. The rest have a value for each group: its true change were it
# untreated, its true baseline, and the sampling error of its mean before.
native_sample_bias <- function(spec, method, x, change, baseline, errors) {
  native("sample_bias", spec = spec, method = method, x = x, change = change, baseline = baseline, errors = errors)
}
