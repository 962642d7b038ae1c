# The arguments that name the data and the roles of their columns.

check_supplied <- function(absent) {
  if (any(absent)) {
    stop_hdid(
      paste0(show_names(names(absent)[absent]), " must be given."),
      "For example: `hdid_fit(y ~ age, data, group = \"clinic\", period = \"year\", treatment = \"treated\")`.",
      class = "hdid_error_argument"
    )
  }
}

check_table <- function(x, name) {
  if (!is.data.frame(x)) {
    stop_argument(name, "a data frame", x, if (is.matrix(x) || is.list(x)) "Convert it with `as.data.frame()`.")
  }
  if (nrow(x) == 0) {
    stop_data(paste0("`", name, "` has no rows."), "Check how it was read or filtered.")
  }
}

check_roles <- function(data, group_data, group, period, treatment, n, sd, id, family) {
  roles <- list(
    group = check_role(group, "group", data), period = check_role(period, "period", data),
    treatment = check_role(treatment, "treatment", data, check_group_data(group_data, group), several = TRUE),
    n = check_role(n, "n", data, optional = TRUE), sd = check_role(sd, "sd", data, optional = TRUE),
    id = check_role(id, "id", data, optional = TRUE)
  )
  check_distinct_roles(roles)
  check_summary_roles(roles, family)
  roles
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
    stop_argument(name, expected, x)
  }
  absent <- x[!x %in% c(names(data), names(group_data))]
  if (length(absent) > 0) {
    stop_absent_column(absent[[1]], paste0("`", name, "`"), data, group_data)
  }
  as.vector(x)
}

are_names <- function(x, several) {
  is.character(x) && !anyNA(x) && all(nzchar(x)) && (length(x) == 1 || (several && length(x) > 1))
}

stop_absent_column <- function(column, wanted_by, data, group_data = NULL, table = "data") {
  available <- valid_text(c(names(data), names(group_data)))
  stop_hdid(
    paste0(
      wanted_by, " names ", show_names(valid_text(column)), ", which is not a column of `", table, "`",
      if (!is.null(group_data)) " or `group_data`", "."
    ),
    if (length(data) == 1) {
      paste0(
        "`", table, "` has only one column, ", show_names(available[[1]]),
        ". If it came from a file, check the separator (`sep`), the encoding and any lines above the header."
      )
    } else {
      c(
        suggest_nearest(valid_text(column), available[!is.na(available)]),
        paste0("The columns are ", show_names(available, 12), ".")
      )
    },
    class = "hdid_error_argument"
  )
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
  given <- !vapply(roles[c("n", "sd", "id")], is.null, TRUE)
  refuse <- function(...) stop_hdid(..., class = "hdid_error_argument")
  if (given[["id"]] && sum(given) > 1) {
    refuse("`id` cannot be combined with `n` or `sd`.", "Matching needs one row per individual and period.")
  }
  if (family == "binomial" && given[["sd"]]) {
    refuse("`sd` has no use with `family = \"binomial\"`.", "Give the counts as `cbind(successes, failures) ~ ...`.")
  }
  if (family == "gaussian" && given[["n"]] != given[["sd"]]) {
    refuse(
      "`n` and `sd` must be given together.",
      "Name both columns where `data` holds one row of summaries per group and period, and neither for individuals."
    )
  }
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
