# The arguments that name the data and the roles of their columns.

# The names of the columns that have a role.
#   group, period  One each.
#   treatment      One or more.
#   n, sd          Those of a table of summaries, or NULL.
#   id             That which names individuals, or NULL.
#   weights        That of their weights, or NULL.
# A panel may add `cluster` and `eligible`.
new_roles <- function(group, period, treatment, n = NULL, sd = NULL, id = NULL, weights = NULL) {
  check_fields("set of roles", is_string(group), is_string(period), is.character(c(treatment, n, sd, id, weights)))
  list(group = group, period = period, treatment = treatment, n = n, sd = sd, id = id, weights = weights)
}

check_role <- function(x, name, data, group_data = NULL, several = FALSE, optional = FALSE) {
  force(group_data)
  expected <- if (several) "the names of one or more columns, in quotes" else "the name of one column, in quotes"
  x <- tryCatch(x, error = function(error) {
    stop_hdid(paste0("`", name, "` must be ", expected, "."), conditionMessage(error), class = "hdid_error_argument")
  })
  if (optional && is.null(x)) {
    return(NULL)
  }
  if (!are_names(x, several)) {
    stop_argument(name, expected, x, if (name == "period") reshape_advice(data, stems_of(x)))
  }
  absent <- x[!x %in% c(names(data), names(group_data))]
  if (length(absent) > 0) {
    advice <- if (name == "period") reshape_advice(data, period = absent[[1]])
    stop_absent_column(absent[[1]], paste0("`", name, "`"), data, group_data, advice = advice)
  }
  as.vector(x)
}

are_names <- function(x, several) {
  is.character(x) && !anyNA(x) && all(nzchar(x)) && (length(x) == 1 || (several && length(x) > 1))
}

# A group may be one individual, so `id` alone may repeat `group`.
check_distinct_roles <- function(roles) {
  if (identical(roles$id, roles$group)) {
    roles$id <- NULL
  }
  columns <- unlist(roles, use.names = FALSE)
  if (anyDuplicated(columns)) {
    column <- columns[[anyDuplicated(columns)]]
    stop_hdid(
      paste0(
        "Column ", show_names(column), " is named twice, in ",
        show_names(unique(rep(names(roles), lengths(roles))[columns == column])), "."
      ),
      "Give each role a column of its own.",
      class = "hdid_error_argument"
    )
  }
}

check_summary_roles <- function(roles, family) {
  if (!is.null(roles$id) && !is.null(c(roles$n, roles$sd))) {
    stop_formula("`id` cannot be combined with `n` or `sd`.", "Matching needs one row per individual and period.")
  }
  family$checks$roles(roles)
}

# One entry per treatment, NULL where the label is left to be recognised.
check_treated <- function(treated, treatment) {
  chosen <- stats::setNames(vector("list", length(treatment)), treatment)
  if (is.null(treated)) {
    return(chosen)
  }
  if (!is_treated_choice(treated)) {
    stop_argument("treated", "one label, or labels named by treatment", treated)
  }
  unknown <- setdiff(names(treated), treatment)
  if (length(unknown) > 0) {
    stop_hdid(
      paste0("`treated` names ", show_names(unknown), ", which is not a treatment."),
      suggest_nearest(unknown[[1]], treatment),
      class = "hdid_error_argument"
    )
  }
  chosen[if (is.null(names(treated))) treatment else names(treated)] <- lapply(as.list(treated), label_text)
  chosen
}

is_treated_choice <- function(x) {
  is_label <- function(label) is.atomic(label) && length(label) == 1 && !is.na(label)
  (is.atomic(x) || is.list(x)) && all(vapply(as.list(x), is_label, TRUE)) &&
    (if (is.null(names(x))) length(x) == 1 else !anyDuplicated(names(x)))
}

check_group_data <- function(group_data, group) {
  if (!is.null(group_data)) {
    check_table(group_data, "group_data")
    if (!group %in% names(group_data)) {
      stop_absent_column(group, "`group`", group_data, table = "group_data")
    }
  }
  group_data
}
