# Checks of arguments, made once at the public boundary. Each returns its
# argument in the form that the code behind it expects.

stop_argument <- function(name, expected, value, ...) {
  stop_formula(paste0("`", name, "` must be ", expected, ", not ", show_object(value), "."), ...)
}

# Call as check_no_dots(...): refuses whatever landed in the caller's dots,
# without evaluating it.
check_no_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  valid <- setdiff(names(formals(sys.function(sys.parent()))), "...")
  refuse_arguments(c(...names(), ""), valid)
}

# For arguments that a user of glm() or hdid_fit() may expect a fit to have.
fitting_hints <- c(
  offset = "Put it in the formula, as in `events ~ offset(log(time))`.",
  cluster = "Use `hdid_panel()`, which also takes two periods.",
  eligible = "Use `hdid_panel()`, which also takes two periods.",
  modifiers = "A panel needs none: read its effects by any column with `hdid_effects(fit, by = ~ rural)`."
)

# `unknown` are the names of arguments that were not expected, "" for unnamed.
refuse_arguments <- function(unknown, valid) {
  if (length(unknown) == 0) {
    return(invisible())
  }
  given <- setdiff(unknown, c("", NA))
  if (length(given) == 0) {
    stop_formula(
      "There are too many unnamed arguments.",
      paste0("Name them. The arguments are ", show_names(valid, Inf), ".")
    )
  }
  stop_formula(
    paste0("There is no argument ", show_names(given, last = "or"), "."),
    if ("casemix" %in% valid && given[[1]] %in% names(fitting_hints)) fitting_hints[[given[[1]]]],
    suggest_nearest(given[[1]], valid)
  )
}

is_string <- function(x) {
  is.character(x) && length(x) == 1 && !is.na(x)
}

is_number <- function(x) {
  is.numeric(x) && length(x) == 1 && is.finite(x)
}

check_choice <- function(x, name, choices) {
  if (!is_string(x) || !x %in% choices) {
    stop_argument(
      name, paste("one of", show_values(choices, Inf, "or")), x,
      if (is_string(x)) suggest_nearest(x, choices, show_values, listed = TRUE)
    )
  }
  x
}

check_flag <- function(x, name) {
  if (!isTRUE(x) && !isFALSE(x)) {
    stop_argument(name, "TRUE or FALSE", x)
  }
  isTRUE(x)
}

check_count <- function(x, name, min = 1, max = .Machine$integer.max) {
  if (!is_number(x) || x != round(x) || x < min || x > max) {
    stop_argument(name, paste("a whole number from", show_count(min), "to", show_count(max)), x)
  }
  as.integer(x)
}

# `open` excludes the bounds themselves.
check_number <- function(x, name, min = -Inf, max = Inf, open = FALSE) {
  inside <- is_number(x) && (if (open) x > min && x < max else x >= min && x <= max)
  if (!inside) {
    bounds <- paste(if (open) c("above", "below") else c("at least", "at most"), c(min, max))[is.finite(c(min, max))]
    stop_argument(name, paste(c("one finite number", if (length(bounds)) enumerate(bounds)), collapse = ", "), x)
  }
  as.double(x)
}

check_level <- function(x, name = "level") {
  check_number(x, name, 0, 1, open = TRUE)
}

# `maker` is how the user gets such an object, as in "`hdid_fit()`".
check_class <- function(x, name, class, maker) {
  if (!inherits(x, class)) {
    stop_argument(name, paste("made by", maker), x)
  }
  x
}

# Without a seed, one is drawn from R's generator, so that set.seed() works.
check_seed <- function(seed) {
  if (is.null(seed)) {
    return(sample.int(.Machine$integer.max, 1))
  }
  check_count(seed, "seed", min = -.Machine$integer.max)
}

# Of a fitter's `arguments`, as its environment or a list.
named_arguments <- function(arguments, names) {
  lapply(rlang::set_names(names), function(name) arguments[[name]])
}
