# The layout of a stored fit. Changing it means raising this number, migrating
# older fits in check_fit(), and keeping their fixture.
fit_format_version <- 1L

check_fit <- function(fit, name = "fit") {
  check_class(fit, name, "hdid_fit", "`hdid_fit()`")
  if (!identical(fit$format_version, fit_format_version)) {
    stop_hdid(
      paste0(
        "This fit has format version ", show_object(fit$format_version),
        ", and this version of hdid reads version ", fit_format_version, "."
      ),
      "Update hdid to the version that made the fit, or a later one.",
      class = "hdid_error_format"
    )
  }
  fit
}

hdid_version <- function() {
  unname(getNamespaceVersion("hdid"))
}
