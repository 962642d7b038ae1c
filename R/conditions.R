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

# Causes and remedies come first, so a long list of details loses only its end.
most_lines <- 12

new_condition <- function(problem, details, class) {
  lines <- c(problem, if (length(details) > 0) paste("*", details))
  if (length(lines) > most_lines) {
    lines <- c(lines[seq_len(most_lines - 1)], paste("* There are", length(lines) - most_lines + 1, "more such lines."))
  }
  structure(
    list(message = paste(lines, collapse = "\n"), call = NULL),
    class = c(class, "condition")
  )
}

stop_data <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_data")
}

stop_formula <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_argument")
}

stop_unsupported <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_unsupported")
}

stop_limit <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_limit")
}

stop_internal <- function(problem) {
  remedy <- "This is a bug in hdid. Please report it, with the call that led to it."
  stop_hdid(problem, remedy, class = "hdid_error_internal")
}

# For constructors: each of the dots must be TRUE. The user's input was checked before, so a failure is our bug.
check_fields <- function(object, ...) {
  for (i in seq_len(...length())) {
    if (!isTRUE(...elt(i))) {
      stop_internal(paste0("A malformed ", object, " was made: `", deparse1(sys.call()[[i + 2]]), "` does not hold."))
    }
  }
}

# For constructors: the caller's arguments, as a list.
own_fields <- function() {
  lapply(rlang::set_names(names(formals(sys.function(sys.parent())))), get, envir = parent.frame())
}
