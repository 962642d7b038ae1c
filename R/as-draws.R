#' A fit's draws, for posterior and bayesplot
#'
#' Converts a fit to the formats of the posterior package, which bayesplot also
#' reads. `as_draws()` and `as_draws_array()` give an array of iterations by
#' chains by variables; `as_draws_df()`, `as_draws_matrix()`, `as_draws_list()`
#' and `as_draws_rvars()` work too. `as.array()` gives a plain array, which lets
#' bayesplot's `mcmc_*()` functions take the fit itself.
#'
#' | Variable | Meaning |
#' |---|---|
#' | `effect[score]` | The effect of the treatment `score` |
#' | `risk_difference[score]`, `rate_difference[score]` | Binomial and Poisson fits: its average difference |
#' | `change[age]`, `baseline[age]`, `exposure[age]` | The coefficient of `age` in each model |
#' | `in_change[age]`, `in_baseline[age]`, `in_exposure[age]` | 1 where `age` is in the model; for selected terms only |
#' | `tau_change`, `tau_baseline` | Standard deviations between groups |
#' | `log_tau_slope[score]`, `log_tau_curve[score]` | Coefficients that relate log `tau_change` to the treatment |
#'
#' Draws are in the units of the data, in log odds for a binomial fit, and in log rates
#' for a Poisson one. With imputed data, each imputation's chains follow those of the previous one. With
#' several treatments, an exposure coefficient is named by treatment and column,
#' as in `exposure[score,age]`.
#'
#' A panel has `effect`, `change`, `exposure` and their indicators, and the other
#' components that [tidy.hdid_fit()] lists. The draws of a table from
#' [hdid_effects()] have one chain, and a variable for each of its rows.
#'
#' @param x A fit from [hdid_fit()] or [hdid_panel()].
#' @param ... Arguments that other packages pass: see [hdid-neighbours].
#'   To choose among the draws, use [posterior::subset_draws()].
#' @return A [posterior::draws] object, or from `as.array()` an array.
#' @seealso [as.matrix.hdid_fit()] for a plain matrix or data frame.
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
