#' A fit's draws
#'
#' Converts a fit to an array, a matrix, a data frame or any format of the posterior package. bayesplot's `mcmc_*()`
#' functions take the fit itself.
#'
#' `effect[score]` is the effect of the treatment `score`. `change[age]`, `baseline[age]` and `exposure[age]` are
#' the coefficients of `age`, and `in_change[age]` is 1 where it is selected. `log_tau_slope` and `log_tau_curve`
#' relate log `tau_change` to the treatment. [tidy()][tidy.hdid_fit] explains the other variables.
#'
#' @inheritParams tidy.hdid_fit
#' @return A [posterior::draws] object, an array of iterations by chains by variables, or a table with a row for
#'   each draw.
#' @examples
#' # Simulated clinics
#' fit <- hdid_fit(ldl ~ ivd, pcmh, "clinic", "year", "score", seed = 1)
#' mean(as.matrix(fit)[, "effect[score]"] < 0)
#' @name as_draws.hdid_fit
#' @aliases as.matrix.hdid_fit
#' @order 1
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
#' @usage NULL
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
