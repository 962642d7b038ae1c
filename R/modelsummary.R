# modelsummary keeps `exponentiate` to itself and applies it to every row, and it hides the errors of tidy() and
# model_parameters(). tidy_custom() is the one hook whose errors reach the user, so a wrong table is refused there.

#' @exportS3Method modelsummary::tidy_custom
tidy_custom.hdid_model <- function(x) { # nolint: object_name_linter.
  asked <- exponentiated_table_of(x)
  if (is.null(asked)) {
    return(NULL)
  }
  rows <- do.call(model_parameters.hdid_model, c(list(x), asked[intersect(names(asked), c("component", "effects"))]))
  unlogged <- rows$Parameter[!rows$Component %in% logged_components(check_fit(x, "x"))]
  if (length(unlogged) > 0) refuse_to_exponentiate(paste("the rows for", show_names(unique(unlogged))))
}

#' @exportS3Method modelsummary::tidy_custom
tidy_custom.hdid_effects <- function(x) { # nolint: object_name_linter.
  if (!is.null(exponentiated_table_of(x)) && !startsWith(attr(x, "about")$scale, "log_")) {
    refuse_to_exponentiate("this table's effects")
  }
}

refuse_to_exponentiate <- function(what) {
  stop_formula(
    paste0("`exponentiate = TRUE` would exponentiate ", what, ", which are not log ratios."),
    "Leave it out. For the effect on events or costs as a ratio, tabulate `hdid_effects(fit, scale = \"ratio\")`."
  )
}

# The dots of the running call to modelsummary(), if it will exponentiate `model`; otherwise NULL.
exponentiated_table_of <- function(model) {
  is_table_maker <- function(number) {
    caller <- sys.function(number)
    identical(environmentName(environment(caller)), "modelsummary") &&
      all(c("models", "exponentiate") %in% names(formals(caller)))
  }
  number <- Find(is_table_maker, seq_len(sys.nframe()), right = TRUE)
  if (is.null(number)) {
    return(NULL)
  }
  # By now `models` is a list, and `exponentiate` has an entry for each.
  frame <- sys.frame(number)
  if (any(frame$exponentiate & vapply(frame$models, identical, NA, model))) eval(quote(list(...)), frame)
}
