#' Using a fit with other packages
#'
#' hdid's methods for `tidy()`, `summary()`, `predict()` and other generics
#' accept the extra arguments that other packages pass to them.
#'
#' @section Extra arguments:
#' * One that would change the numbers for other models, such as `vcov = "HC1"` or
#'   `method = "profile"`, is an error.
#' * One whose name is close to that of a real argument, such as `levl`, is ignored
#'   with a warning.
#' * Any other is ignored.
#'
#' The `hdid_*()` functions and `update()` refuse every argument that they do not know.
#' @name hdid-neighbours
NULL
