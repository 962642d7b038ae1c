# Public data that are not part of the project. The tests look for them in the folder that HDID_REAL_DATA
# names, or else in ../shared/data beside the checkout.

read_real_data <- function(file, ...) {
  folder <- Sys.getenv("HDID_REAL_DATA", testthat::test_path("..", "..", "..", "shared", "data"))
  path <- file.path(folder, file)
  testthat::skip_if_not(file.exists(path), paste(file, "is absent: set HDID_REAL_DATA to the folder that holds it"))
  utils::read.csv(path, ...)
}

# The notes are checked in the fit, not as they are signalled.
quiet_fit <- function(...) {
  suppressMessages(suppressWarnings(hdid::hdid_fit(..., seed = 1), classes = "hdid_warning"))
}

effect_of <- function(fit) {
  draws <- posterior::extract_variable_matrix(posterior::as_draws_array(fit), fit$parameters$variable[[1]])
  list(
    mean = mean(draws), sd = stats::sd(draws),
    mean_error = posterior::mcse_mean(draws), sd_error = posterior::mcse_sd(draws)
  )
}

note_count <- function(fit, kind) {
  fit$notes$count[fit$notes$kind == kind]
}
