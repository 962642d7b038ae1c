# The call, fit to be stored. do.call() and its kin put whole data frames,
# functions and environments into a call, and a fit must hold none of them.
storable_call <- function(call, fitter = "hdid_fit") {
  call[[1]] <- as.name(fitter)
  without_objects(call)
}

without_objects <- function(x) {
  # A formula of many terms is too deep to walk, and only its environment need go.
  if (rlang::is_formula(x)) {
    return(as.call(as.list(unclass(x))))
  }
  if (is.call(x) || (is.pairlist(x) && !is.null(x))) {
    parts <- lapply(as.list(unclass(x)), without_objects)
    return(if (is.call(x)) as.call(parts) else as.pairlist(parts))
  }
  if (inherits(x, "srcref")) NULL else storable_value(x)
}

storable_value <- function(x) {
  small <- is.symbol(x) || is.null(x) || (is.atomic(x) && length(x) <= 20)
  if (small || inherits(x, c("hdid_method", "hdid_prior"))) x else as.name(paste0("<", class(x)[[1]], ">"))
}
