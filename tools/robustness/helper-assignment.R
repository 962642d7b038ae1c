# Studies of two periods whose groups were not chosen by lot. The treatment does nothing. A scene has a `label`, a
# `family`, the `choice` that was made, `fit(rows, ...)`, and `draw(replication)`, which gives the rows.

quiet_fit <- function(formula, rows, ...) {
  suppressMessages(suppressWarnings(hdid::hdid_fit(
    formula, rows, "group", "period", "treatment", ...,
    chains = 1, draws = 600, warmup = 100, cores = 1
  )))
}

simulated_scene <- function(label, choice, ...) {
  arguments <- list(
    groups = 60, size = 20, effect = 0, treatment = "binary", treated_share = 0.25, tau_baseline = 0.3,
    tau_change = 0.1, exposure = NULL, baseline = NULL, change = NULL, assignment = choice
  )
  arguments[...names()] <- list(...)
  design <- do.call(hdid::hdid_design, arguments)
  list(
    label = label, family = design$family, choice = choice,
    draw = function(replication) hdid::hdid_simulate(design, seed = 1, replication = replication),
    fit = function(rows, ...) {
      formula <- reformulate(c("1", grep("^x", names(rows), value = TRUE)), "y")
      quiet_fit(formula, rows, ..., family = design$family, id = if (design$overlap > 0) "id")
    }
  )
}

simulated_scenes <- function(choice) {
  sizes <- function(median) ceiling(qlnorm(ppoints(60), log(median), 0.8)) + 1
  scene <- function(label, ...) simulated_scene(label, choice, ...)
  list(
    scene("Sampling error alone"),
    scene("Passing shocks, uneven sizes", size = sizes(20), tau_passing = 0.25),
    scene("Skewed outcome, half seen twice", skewness = 5, overlap = 0.5, correlation = 0.6),
    scene("A dose", treatment = "continuous", treated_share = NULL),
    scene("Covariates", exposure = c(1, 1, 0, 0), baseline = c(0.3, 0, 0.3, 0), change = c(0, 0.4, 0, 0.2)),
    scene("Risk of 30%", family = "binomial", baseline_level = 0.3, size = 40, tau_baseline = 0.4),
    scene(
      "Risk of 2%, passing shocks, uneven sizes",
      family = "binomial", baseline_level = 0.02, size = sizes(100), tau_baseline = 0.4, tau_passing = 0.3
    ),
    scene("One event a cell", family = "poisson", baseline_level = 0.05, tau_baseline = 0.5),
    scene("Counts, passing shocks, uneven sizes", family = "poisson", size = sizes(10), tau_passing = 0.25)
  )
}

# Two successive periods of up to 50 groups of a real panel. A quarter are chosen by lot, or by their first outcome:
# with some noise, or strictly.
real_scene <- function(panel, choice, family) {
  by_cell <- function(column) tapply(panel[[column]], panel[c("group", "period")], c)
  tables <- lapply(c(y = "y", events = "events", n = "n"), by_cell)
  draw <- function(replication) {
    groups <- sample(nrow(tables$y), min(50, nrow(tables$y)))
    periods <- sample(ncol(tables$y) - 1, 1) + 0:1
    cells <- lapply(tables, function(table) c(table[groups, periods]))
    if (family != "gaussian") cells$y <- cells$events / cells$n
    score <- qnorm(rank(cells$y[seq_along(groups)], ties.method = "random") / (length(groups) + 1))
    score <- score + rnorm(length(groups), 0, c(random = 1e6, outcomes = 0.5, strict = 0)[[choice]])
    treatment <- as.double(rank(-score) <= length(groups) / 4)
    data.frame(group = seq_along(groups), period = rep(0:1, each = length(groups)), treatment, cells)
  }
  formula <- list(gaussian = y ~ 1, binomial = cbind(events, n - events) ~ 1, poisson = events ~ offset(log(n)))
  list(
    label = panel$panel[[1]], family = family, choice = choice, draw = draw,
    fit = function(rows, ...) quiet_fit(formula[[family]], rows, ..., family = family)
  )
}

real_scenes <- function(choice, file) {
  panels <- read.csv(file)
  panels <- split(panels, panels$panel)
  counted <- Filter(function(panel) !anyNA(panel$events), panels)
  family_of <- function(panel) if (panel$panel[[1]] %in% c("ae_breaches", "ccg_high_dose")) "binomial" else "poisson"
  unname(c(
    lapply(panels, real_scene, choice, "gaussian"),
    lapply(counted, function(panel) real_scene(panel, choice, family_of(panel)))
  ))
}

# On the groups' mean changes, with HC2 errors and a t on the residual degrees of freedom.
least_squares_limits <- function(rows, on_baseline) {
  means <- tapply(rows$y, rows[c("group", "period")], mean)
  first <- rows[match(rownames(means), rows$group), ]
  x <- cbind(first$treatment, 1, as.matrix(first[grep("^x", names(rows))]), if (on_baseline) means[, 1])
  decomposition <- qr(x)
  change <- means[, 2] - means[, 1]
  loadings <- qr.coef(decomposition, diag(nrow(x)))[1, ]
  variances <- qr.resid(decomposition, change)^2 / (1 - hat(decomposition))
  sum(loadings * change) + c(0, -1, 1) * qt(0.975, nrow(x) - ncol(x)) * sqrt(sum(loadings^2 * variances))
}

# For each analysis: the estimate, its 95% limits, and whether it warned that the assumption matters.
analyse_scene <- function(scene, replication) {
  rows <- scene$draw(replication)
  limits <- function(fit) {
    warned <- any(fit$notes$kind == "baselines_differ" & fit$notes$level == "warning")
    c(unlist(generics::tidy(fit, component = "effect")[1, c("estimate", "conf.low", "conf.high")]), warned)
  }
  cbind(
    traits = limits(scene$fit(rows)), outcomes = limits(scene$fit(rows, assignment = "outcomes")),
    ls_change = c(least_squares_limits(rows, FALSE), NA), ls_baseline = c(least_squares_limits(rows, TRUE), NA)
  )
}

# Least squares estimates a difference in means in every family, so the bias is given in sds of the estimate too.
measure_scene <- function(scene, reps) {
  found <- vapply(seq_len(reps), function(seed) withr::with_seed(seed, analyse_scene(scene, seed)), diag(4))
  data.frame(
    scene[c("label", "family", "choice")], analysis = colnames(found), reps,
    bias = rowMeans(found[1, , ]), sd = apply(found[1, , ], 1, sd), rmse = sqrt(rowMeans(found[1, , ]^2)),
    coverage = rowMeans(found[2, , ] <= 0 & found[3, , ] >= 0), width = rowMeans(found[3, , ] - found[2, , ]),
    warned = rowMeans(found[4, , ]), row.names = NULL
  )
}

measure_assignment <- function(panels_file) {
  measure <- function(data, scenes, reps) {
    cbind(data, do.call(rbind, lapply(unlist(scenes, recursive = FALSE), measure_scene, reps)))
  }
  rbind(
    measure("simulated", lapply(c("outcomes", "traits", "random"), simulated_scenes), 40),
    measure("real", lapply(c("outcomes", "strict", "random"), real_scenes, panels_file), 20)
  )
}
