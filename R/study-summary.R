# A study's figures, each a mean over the replications with its Monte Carlo error.

study_measures <- c("bias", "mse", "coverage", "power", "width", "n_change", "n_baseline")

#' @rdname hdid_study
#' @export
summary.hdid_study <- function(object, ...) {
  check_foreign_dots(...)
  check_study(object)
  by_method_and_treatment(object, function(method, treatment) {
    succeeded <- object$failure[method, ] == ""
    figures <- mean_and_error(fit_measures(object, method, treatment)[succeeded, , drop = FALSE])
    data.frame(
      as.list(figures$mean), as.list(stats::setNames(figures$error, paste0(study_measures, "_mcse"))),
      reps = sum(succeeded), failed = sum(!succeeded), collapsed = sum(object$collapsed[method, succeeded])
    )
  })
}

#' @rdname hdid_study
#' @usage NULL
#' @export
tidy.hdid_study <- function(x, ...) {
  check_foreign_dots(...)
  wide <- summary(x)
  rows <- rep(seq_len(nrow(wide)), each = length(study_measures))
  data.frame(
    wide[rows, intersect(c("method", "treatment"), names(wide)), drop = FALSE],
    measure = study_measures,
    estimate = c(t(wide[study_measures])),
    std.error = c(t(wide[paste0(study_measures, "_mcse")])),
    row.names = NULL
  )
}

#' @rdname hdid_study
#' @usage NULL
#' @export
hdid_inclusion.hdid_study <- function(x, ...) { # nolint: object_name_linter.
  check_no_dots(...)
  check_study(x)
  terms <- sprintf("x%d", seq_len(count_study_terms(x)))
  models <- c("change", "baseline", "exposure")
  do.call(rbind, lapply(seq_along(x$methods), function(method) {
    figures <- lapply(stats::setNames(nm = models), function(model) {
      mean_and_error(fit_inclusion(x, method, model)[x$failure[method, ] == "", , drop = FALSE])
    })
    data.frame(
      method = rep(names(x$methods)[[method]], length(terms)), term = terms, lapply(figures, `[[`, "mean"),
      stats::setNames(lapply(figures, `[[`, "error"), paste0(models, "_mcse"))
    )
  }))
}

#' @rdname hdid_study
#' @usage NULL
#' @export
as.data.frame.hdid_study <- function(x, row.names = NULL, optional = FALSE, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  check_study(x)
  by_method_and_treatment(x, function(method, treatment) {
    failure <- x$failure[method, ]
    figures <- fit_effects(x, method, treatment)
    figures$true_effect <- if (!is.null(x$design$adoption)) true_effects(x, method, treatment)
    data.frame(
      replication = seq_along(failure), figures,
      collapsed = x$collapsed[method, ], failure = replace(failure, failure == "", NA)
    )
  })
}

# Binds the data frames `rows(method, treatment)`, which takes both by position.
by_method_and_treatment <- function(study, rows) {
  treatments <- design_treatments(study$design)
  cases <- expand.grid(treatment = seq_along(treatments), method = seq_along(study$methods))
  table <- do.call(rbind, Map(function(method, treatment) {
    data.frame(method = names(study$methods)[[method]], treatment = treatments[[treatment]], rows(method, treatment))
  }, cases$method, cases$treatment))
  if (length(treatments) == 1) table$treatment <- NULL
  table
}

count_study_terms <- function(study) {
  (nrow(study$values) - 4 * length(study$design$effect)) %/% 3
}

# A matrix with a row for each replication.
fit_values <- function(study, method, positions) {
  values <- t(matrix(study$values[positions, method, ], length(positions), study$settings$reps))
  replace(values, is.nan(values), NA)
}

fit_effects <- function(study, method, treatment) {
  values <- fit_values(study, method, treatment + length(study$design$effect) * 0:3)
  stats::setNames(as.data.frame(values), c("estimate", "std.error", "conf.low", "conf.high"))
}

fit_inclusion <- function(study, method, model) {
  terms <- count_study_terms(study)
  skipped <- 4 * length(study$design$effect) + terms * (match(model, c("change", "baseline", "exposure")) - 1)
  fit_values(study, method, skipped + seq_len(terms))
}

# A panel's differs between replications.
true_effects <- function(study, method, treatment) {
  if (is.null(study$design$adoption)) {
    return(study$design$effect[[treatment]])
  }
  drop(fit_values(study, method, nrow(study$values)))
}

fit_measures <- function(study, method, treatment) {
  fits <- fit_effects(study, method, treatment)
  effect <- true_effects(study, method, treatment)
  cbind(
    bias = fits$estimate - effect,
    mse = (fits$estimate - effect)^2,
    coverage = fits$conf.low <= effect & effect <= fits$conf.high,
    power = fits$conf.low > 0 | fits$conf.high < 0,
    width = fits$conf.high - fits$conf.low,
    n_change = rowSums(fit_inclusion(study, method, "change")),
    n_baseline = rowSums(fit_inclusion(study, method, "baseline"))
  )
}

# Of each column; NA where there are too few rows.
mean_and_error <- function(values) {
  mean <- colMeans(values)
  spread <- vapply(seq_len(ncol(values)), function(column) stats::sd(values[, column]), 0)
  list(mean = replace(mean, is.nan(mean), NA), error = spread / sqrt(nrow(values)))
}
