#' A fit's draws, for posterior and bayesplot
#'
#' Converts a fit to any format of the posterior package, or to a plain array of iterations by chains by
#' variables. bayesplot's `mcmc_*()` functions take the fit itself.
#'
#' | Variable | Meaning |
#' |---|---|
#' | `effect[score]` | The effect of the treatment `score` |
#' | `risk_difference[score]`, `rate_difference[score]` | For events, its average difference |
#' | `change[age]`, `baseline[age]`, `exposure[age]` | The coefficient of `age` in each model |
#' | `exposure[score,age]` | The last of those, with several treatments |
#' | `in_change[age]`, `in_baseline[age]`, `in_exposure[age]` | 1 where a selected term is in the model |
#' | `tau_change`, `tau_baseline` | Standard deviations between groups |
#' | `log_tau_slope[score]`, `log_tau_curve[score]` | How log `tau_change` depends on the treatment |
#'
#' [tidy.hdid_fit()] gives the scales, and a panel's other variables. Imputations' chains follow one another. A
#' table from [hdid_effects()] gives one chain, with a variable for each row.
#'
#' @inheritParams tidy.hdid_fit
#' @return A [posterior::draws] object, or an array.
#' @seealso [as.matrix.hdid_fit()], and [posterior::subset_draws()] to choose among the draws.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ age + ivd, pcmh, "clinic", "year", "score", seed = 1)
#' draws <- posterior::as_draws_df(fit)
#' mean(draws[["effect[score]"]] < 0)
#'
#' if (requireNamespace("bayesplot", quietly = TRUE)) {
#'   bayesplot::mcmc_areas(draws, pars = "effect[score]")
#' }
#' @name as_draws.hdid_fit
#' @method as_draws hdid_model
#' @exportS3Method posterior::as_draws hdid_model
as_draws.hdid_model <- function(x, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  posterior::as_draws_array(as.array(x))
}

#' @rdname as_draws.hdid_fit
#' @export
as.array.hdid_model <- function(x, ...) {
  check_foreign_dots(...)
  check_fit(x, "x")$draws
}

# posterior's default methods would drop the dots without a word.
#' @exportS3Method posterior::as_draws_array
as_draws_array.hdid_model <- as_draws.hdid_model # nolint: object_name_linter.

#' @exportS3Method posterior::as_draws_df
as_draws_df.hdid_model <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_df(posterior::as_draws(x, ...))
}

#' @exportS3Method posterior::as_draws_matrix
as_draws_matrix.hdid_model <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_matrix(posterior::as_draws(x, ...))
}

#' @exportS3Method posterior::as_draws_list
as_draws_list.hdid_model <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_list(posterior::as_draws(x, ...))
}

# posterior reads a comma in a name as a further index, and a bracket as the end
# of one, so the random variables are built from the components instead.
#' @rdname as_draws.hdid_fit
#' @exportS3Method posterior::as_draws_rvars
as_draws_rvars.hdid_model <- function(x, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  fit <- check_fit(x, "x")
  is_scalar <- fit$parameters$variable == fit$parameters$term
  name <- ifelse(is_scalar, fit$parameters$term, fit$parameters$component)
  variables <- lapply(split(seq_along(name), factor(name, unique(name))), function(index) {
    draws <- pooled_draws(fit, index)
    posterior::rvar(if (is_scalar[[index[[1]]]]) drop(draws) else draws, nchains = dim(fit$draws)[[2]])
  })
  posterior::as_draws_rvars(variables)
}
