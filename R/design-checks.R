# Checks that the parts of a design share.

stop_design <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_argument")
}

# One number, or one for each of `count` things. Returns all `count` of them.
check_numbers <- function(x, name, count, thing, ...) {
  if (!is.numeric(x) || length(dim(x)) > 1) {
    stop_argument(name, "a vector of numbers", x, ...)
  }
  if (!all(is.finite(x))) {
    stop_argument(name, "finite numbers", unique(x[!is.finite(x)]))
  }
  if (!length(x) %in% c(1, count)) {
    stop_design(
      paste0("`", name, "` has ", count_of(length(x), "value"), ", but the design has ", count_of(count, thing), "."),
      paste0("Give one value, or one for each ", thing, "."), ...
    )
  }
  rep_len(as.double(x), count)
}

# The lower Cholesky factor of a correlation given as one number or as a matrix.
correlation_root <- function(x, name, count, thing) {
  if (!is.matrix(x)) {
    common <- check_number(x, name, -1, 1, open = TRUE)
    if (common == 0) {
      return(diag(1, count))
    }
    if (count < 2) {
      stop_design(paste0("`", name, "` needs two or more ", thing, "s, but the design has ", count, "."))
    }
    x <- matrix(common, count, count)
    diag(x) <- 1
  }
  check_correlation_matrix(x, name, count, thing)
  tryCatch(t(chol(unname(x))), error = function(error) {
    stop_design(
      paste0("No ", count_of(count, thing), " can have the correlations in `", name, "`."),
      "Their matrix must be positive definite. Move the correlations towards zero."
    )
  })
}

check_correlation_matrix <- function(x, name, count, thing) {
  shaped <- is.numeric(x) && all(dim(x) == count) && all(is.finite(x))
  if (!shaped || !isSymmetric(unname(x)) || any(abs(diag(x) - 1) > 1e-8)) {
    stop_design(
      paste0("`", name, "` is not a correlation matrix of ", count_of(count, thing), "."),
      paste0("Give one number, or a symmetric ", count, " by ", count, " matrix with ones on its diagonal.")
    )
  }
}
