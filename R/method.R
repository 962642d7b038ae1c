#' Methods of your own
#'
#' `hdid_adjust()` fixes each model's covariates. `hdid_rule()` selects them with prior probabilities that you set,
#' from the exposure model to the change model and then to the baseline model, as `vignette("methods")` describes.
#'
#' @param baseline,change For `hdid_adjust()`, one-sided formulas of each model's terms, besides those in `keep`.
#'   For `hdid_rule()`, two probabilities of being in that model: if the previous model excludes the term, and if it
#'   includes it. `NA` stands for the `inclusion` of [hdid_prior()].
#' @param baseline_treatment `FALSE` to leave the treatment out of the baseline model, which lets a gap at baseline
#'   bias the effect.
#' @param ... Must be empty.
#' @return An object of class `hdid_method`, to give as `method`.
#' @examples
#' hdid_adjust(baseline = ~x1, change = ~ x1 + x3)
#'
#' # The rule of method = "double"
#' hdid_rule(change = c(NA, 1), baseline = c(NA, 1))
#' @export
hdid_adjust <- function(baseline = ~1, change = ~1, baseline_treatment = TRUE, ...) {
  check_no_dots(...)
  new_method(
    "adjust",
    terms = list(change = term_labels(change, "change"), baseline = term_labels(baseline, "baseline")),
    baseline_treatment = check_flag(baseline_treatment, "baseline_treatment")
  )
}

#' @rdname hdid_adjust
#' @export
hdid_rule <- function(change = c(NA, NA), baseline = c(NA, NA), baseline_treatment = TRUE, ...) {
  check_no_dots(...)
  new_method(
    "rule",
    rule = list(change = check_rule(change, "change"), baseline = check_rule(baseline, "baseline")),
    baseline_treatment = check_flag(baseline_treatment, "baseline_treatment")
  )
}

check_rule <- function(x, name) {
  numbers <- is.numeric(x) || (is.logical(x) && all(is.na(x)))
  if (!numbers || length(x) != 2 || any(is.nan(x) | x < 0 | x > 1, na.rm = TRUE)) {
    stop_argument(name, "two probabilities from 0 to 1", x)
  }
  as.double(x)
}

# name                As it is printed.
# rule                If it selects: the two prior probabilities for `change` and for `baseline`, as in hdid_rule().
# terms               Otherwise: the labels of the terms in each of those models, or NULL for all of them.
# shared              Whether the two models have one indicator for each term.
# baseline_treatment  Whether the treatment is in the baseline model.
new_method <- function(name, rule = NULL, terms = NULL, shared = FALSE, baseline_treatment = TRUE) {
  check_fields("method", is_string(name), is.null(rule) || is.null(terms), is.logical(c(shared, baseline_treatment)))
  method <- list(name = name, rule = rule, terms = terms, shared = shared, baseline_treatment = baseline_treatment)
  structure(method, class = "hdid_method")
}

built_in_methods <- local({
  p <- NA_real_
  list(
    efficient = list(rule = list(change = c(p, p), baseline = c(0, p))),
    separate = list(rule = list(change = c(p, p), baseline = c(p, p))),
    shared = list(rule = list(change = c(p, p), baseline = c(p, p)), shared = TRUE),
    sufficient = list(rule = list(change = c(0, p), baseline = c(0, p))),
    double = list(rule = list(change = c(p, 1), baseline = c(p, 1))),
    full = list(),
    null = list(terms = list(change = character(), baseline = character()))
  )
})

as_method <- function(x, name = "method") {
  if (inherits(x, "hdid_method")) {
    return(x)
  }
  if (!is.character(x)) {
    stop_argument(name, "a method's name, or made by `hdid_adjust()` or `hdid_rule()`", x)
  }
  x <- unname(check_choice(x, name, names(built_in_methods)))
  do.call(new_method, c(x, built_in_methods[[x]]))
}

as_methods <- function(x, name = "methods") {
  if (inherits(x, "hdid_method")) {
    x <- list(x)
  }
  if (length(x) == 0 || !(is.character(x) || is.list(x))) {
    stop_argument(name, "names of methods, or a list of methods", x)
  }
  methods <- lapply(x, as_method, name)
  labels <- rlang::names2(x)
  names(methods) <- ifelse(labels == "", vapply(methods, `[[`, "", "name"), labels)
  repeated <- unique(names(methods)[duplicated(names(methods))])
  if (length(repeated) > 0) {
    stop_formula(
      paste0("`", name, "` has more than one method called ", show_values(repeated), "."),
      "Give each method once, or name them: `list(first = ..., second = ...)`."
    )
  }
  methods
}

method_selects <- function(method) {
  !is.null(method$rule)
}

# The terms that a method names, which a fit must therefore have.
method_terms <- function(method) {
  as.character(unique(unlist(method$terms)))
}

#' @export
format.hdid_method <- function(x, ...) {
  details <- switch(x$name,
    adjust = vapply(x$terms, function(terms) if (length(terms) > 0) paste(terms, collapse = " + ") else "none", ""),
    rule = vapply(x$rule, function(rule) paste0("c(", toString(ifelse(is.na(rule), "p", rule)), ")"), ""),
    return(x$name)
  )
  details <- c(paste0(names(details), ": ", details), if (!x$baseline_treatment) "no treatment in baseline")
  paste0(x$name, " (", paste(details, collapse = "; "), ")")
}

#' @export
print.hdid_method <- function(x, ...) {
  writeLines(paste("Method:", format(x)))
  invisible(x)
}

two_period_assignments <- c("traits", "outcomes")

check_assignment <- function(assignment) {
  unname(check_choice(assignment, "assignment", two_period_assignments))
}
