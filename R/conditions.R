# Every condition that the package signals. Messages are finished text: nothing
# here reads them as a format, so braces and percent signs in users' names are
# safe.

# `problem` says what is wrong; each further string is a line of detail or remedy.
stop_hdid <- function(problem, ..., class = NULL) {
  stop(new_condition(problem, c(...), c(class, "hdid_error", "error")))
}

warn_hdid <- function(problem, ..., class = NULL) {
  warning(new_condition(problem, c(...), c(class, "hdid_warning", "warning")))
}

inform_hdid <- function(text, class = NULL) {
  condition <- new_condition(text, NULL, c(class, "hdid_message", "message"))
  condition$message <- paste0(condition$message, "\n")
  message(condition)
}

new_condition <- function(problem, details, class) {
  lines <- c(problem, if (length(details) > 0) paste("*", details))
  structure(
    list(message = paste(lines, collapse = "\n"), call = NULL),
    class = c(class, "condition")
  )
}
