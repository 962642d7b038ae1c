# A table that lives in a database. It may not fit in memory, so it is never fetched: the error says how to reduce it.

# `arguments` are the fitter's.
refuse_lazy_data <- function(arguments, family) {
  if (!inherits(arguments$data, "tbl_lazy")) {
    return(invisible())
  }
  stop_formula(
    "`data` is a table in a database, and hdid reads only data that are in memory.",
    reduction_advice(arguments, family),
    "To fetch the rows themselves, use `dplyr::collect(data)`. `vignette(\"individuals\")` has more on databases."
  )
}

# NULL where the cells' summaries would not give the answer that the rows do.
reduction_advice <- function(arguments, family) {
  check_formula(arguments$formula, "formula", sides = 2)
  columns <- colnames(arguments$data)
  plain <- plain_columns(arguments$formula, arguments$keep)
  by_row <- named_arguments(arguments, c("n", "sd", "id", "weights", "casemix", "modifiers"))
  if (is.null(family$words$summaries) || !all(vapply(by_row, is.null, NA)) || !all(plain %in% columns)) {
    return(NULL)
  }
  roles <- role_columns(arguments, columns)
  code <- function(names) vapply(names, function(name) deparse(as.name(name), backtick = TRUE), "", USE.NAMES = FALSE)
  outcome <- code(plain[[1]])
  means <- code(setdiff(plain, roles))
  added <- utils::tail(make.unique(c(columns, family$words$summaries)), length(family$words$summaries))
  summaries <- c(n = "n()", sd = paste0("sd(", outcome, ", na.rm = TRUE)"))[family$words$summaries]
  c(
    paste0(
      "Reduce it there to one row for each group and period, with dplyr: `data |> filter(!is.na(", outcome,
      ")) |> group_by(", toString(code(intersect(roles, columns))), ") |> summarise(",
      toString(c(paste(added, "=", summaries), paste0(means, " = mean(1.0 * ", means, ", na.rm = TRUE)"))),
      ", .groups = \"drop\") |> collect()`."
    ),
    paste0("Give the result as `data`, with `", toString(paste0(names(summaries), " = \"", added, "\"")), "`."),
    if (length(means) > 1) "A covariate that is text has no mean. If it is fixed within groups, put it in `group_by()`."
  )
}

role_columns <- function(arguments, columns) {
  empty <- list2DF(lapply(rlang::set_names(columns), function(name) logical()))
  unlist(lapply(c("group", "period", "treatment", "adoption", "cluster", "eligible"), function(role) {
    check_role(arguments[[role]], role, empty, arguments$group_data, several = TRUE, optional = TRUE)
  }))
}

# The outcome and the covariates, with NA for any that is more than a column's name.
plain_columns <- function(formula, keep) {
  names_in <- function(expr) {
    if (is_call_to(expr, c("+", timing_names))) {
      unlist(lapply(as.list(expr)[-1], names_in))
    } else if (!is.numeric(expr)) {
      if (is.name(expr)) as.character(expr) else NA
    }
  }
  outcome <- if (is.name(formula[[2]])) as.character(formula[[2]]) else NA
  unique(c(outcome, names_in(formula[[3]]), if (rlang::is_formula(keep)) names_in(rlang::f_rhs(keep))))
}
