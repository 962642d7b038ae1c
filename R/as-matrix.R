#' @rdname as_draws.hdid_fit
#' @param variable `NULL` for all, or a character vector of names or of stems such as `"change"`.
#' @param regex `TRUE` if `variable` holds regular expressions.
#' @export
as.matrix.hdid_model <- function(x, variable = NULL, regex = FALSE, ...) {
  check_foreign_dots(...)
  fit <- check_fit(x, "x")
  index <- find_variables(fit$parameters, variable, check_flag(regex, "regex"))
  structure(pooled_draws(fit, index), dimnames = list(draw = NULL, variable = fit$parameters$variable[index]))
}

#' @rdname as_draws.hdid_fit
#' @param row.names,optional As in [as.data.frame()].
#' @export
as.data.frame.hdid_model <- function(x, row.names = NULL, optional = FALSE, # nolint: object_name_linter.
                                     variable = NULL, regex = FALSE, ...) {
  check_foreign_dots(...)
  as.data.frame(as.matrix(x, variable, regex), row.names = row.names)
}

find_variables <- function(parameters, variable, regex) {
  names <- parameters$variable
  if (is.null(variable)) {
    return(seq_along(names))
  }
  if (!is.character(variable) || length(variable) == 0 || anyNA(variable)) {
    stop_argument("variable", "a character vector", variable)
  }
  unique(unlist(lapply(variable, function(wanted) {
    found <- if (regex) grep(wanted, names) else which(names == wanted | parameters$component == wanted)
    if (length(found) == 0) {
      stop_argument("variable", "among the fit's variables", wanted, suggest_nearest(wanted, names, show_values))
    }
    found
  })))
}
