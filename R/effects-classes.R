# Groups sorted into classes by a formula of their columns.

# `values` has the columns of the formula, with a row for each class, and `class` is each group's row, or NA.
classify_groups <- function(fit, by, group_data) {
  classify_by(by, columns_by_group(fit$data, group_data))
}

by_variables <- function(by) {
  if ("." %in% all.vars(by)) {
    stop_formula("`by` cannot use `.`.", "Name its columns, as in `~ rural + region`.")
  }
  variables <- unique(unlist(lapply(expand_terms(by[[2]], "by")$terms, `[[`, "variables")))
  if (length(variables) == 0) {
    stop_formula("`by` names no column.", "Name one, as in `~ rural`, or use `by = \"overall\"`.")
  }
  variables
}

# `table` is a list of columns with a value for each group.
classify_by <- function(by, table) {
  variables <- by_variables(by)
  env <- if (is.null(environment(by))) globalenv() else environment(by)
  values <- stats::setNames(lapply(variables, evaluate_by_group, table, env), vapply(variables, label_outcome, ""))
  ranks <- lapply(values, function(x) match(x, sort(unique(x), method = "radix")))
  key <- do.call(paste, unname(ranks))
  sorted <- do.call(order, c(unname(ranks), na.last = NA))
  first <- sorted[!duplicated(key[sorted])]
  list(values = lapply(values, `[`, first), class = match(key, key[first]))
}

# The columns that the fit kept, and in their place any that `group_data` has.
columns_by_group <- function(data, group_data) {
  table <- as.list(data$group_columns)
  if (is.null(check_group_data(group_data, data$roles$group))) {
    return(table)
  }
  key <- group_data_key(group_data, data$roles$group)
  if (anyDuplicated(key, incomparables = NA)) {
    stop_data(
      paste0(
        "`group_data` has duplicate rows for ", show_names(data$roles$group), " ",
        show_values(unique(key[duplicated(key, incomparables = NA)])), "."
      ),
      "Keep one row for each group."
    )
  }
  rows <- match(label_text(data$cells$groups), key)
  readable <- Filter(function(name) is.atomic(group_data[[name]]), setdiff(names(group_data), data$roles$group))
  table[readable] <- lapply(readable, function(name) {
    plain_group_values(check_single_column(read_column(group_data, name), name)[rows], raw_column(group_data, name))
  })
  table
}

# A table of modifiers holds pre(x) in a column of that name.
timed_as_names <- function(expr, columns) {
  if (is_call_to(expr, timing_names) && deparse1(expr) %in% columns) {
    return(as.name(deparse1(expr)))
  }
  if (any(timing_names %in% called_names(expr))) as.call(lapply(expr, timed_as_names, columns)) else expr
}

evaluate_by_group <- function(expr, table, env) {
  label <- variable_label(expr)
  expr <- timed_as_names(expr, names(table))
  used <- free_names(expr)
  groups <- length(table[[1]])
  is_outside_setting <- function(name) is_setting(get0(name, env), groups, name %in% operand_names(expr, elementwise))
  absent <- setdiff(used, names(table))
  absent <- if (any(used %in% names(table))) Filter(Negate(is_outside_setting), absent) else c(absent, label)
  if (length(absent) > 0) {
    stop_formula(
      paste0("`by` names ", show_names(absent[[1]]), ", which is not among the columns that are fixed within groups."),
      suggest_nearest(absent[[1]], names(table)),
      "Supply any other in `group_data`, with one row for each group."
    )
  }
  value <- tryCatch(eval(expr, table, env), error = function(error) {
    stop_formula(paste0("In `by`, ", show_names(label), " could not be computed: ", conditionMessage(error)))
  })
  value <- check_single_column(plain_vector(value, label), label)
  if (length(value) != groups) {
    stop_formula(
      paste0("In `by`, ", show_names(label), " gives ", count_of(length(value), "value"), " for ", groups, " groups."),
      "It must give one value for each group."
    )
  }
  if (is.character(value)) {
    check_label_variants(unique(value[!is.na(value)]), label, "a class")
  }
  value
}

# Such as "`rural` is 1".
class_labels <- function(classes) {
  label <- function(name, values) paste(show_names(name), "is", label_text(values))
  do.call(paste, c(unname(Map(label, names(classes$values), classes$values)), sep = " and "))
}
