# Data that were completed several times by multiple imputation. Each gives a problem of its own.

is_imputed <- function(data) {
  is_table <- function(x) is.data.frame(x) || is_survey_design(x)
  inherits(data, c("mids", "svyimputationList")) ||
    (is.list(data) && !is_table(data) && length(data) > 0 && all(vapply(data, is_table, NA)))
}

# `adoption` is NULL, or the column of that name, whose NA means never and so is put back.
completed_tables <- function(data, adoption = NULL) {
  if (!is_imputed(data)) {
    return(list(design_as_table(data)))
  }
  if (inherits(data, "mids")) {
    if (!requireNamespace("mice", quietly = TRUE)) {
      stop_hdid("`data` is a `mids` object, which needs the package mice.", "Install it with `install.packages()`.")
    }
    original <- as.list(data$data)[intersect(adoption, names(data$data))]
    data <- lapply(mice::complete(data, "all"), function(table) replace(table, names(original), original))
  }
  if (inherits(data, "svyimputationList")) {
    data <- data$designs
  }
  if (length(data) < 2) {
    stop_data("`data` holds one imputation, and pooling needs two or more.", "Make more, or give that data frame.")
  }
  lapply(unname(as.list(unclass(data))), design_as_table)
}

# The data frames in `data`: itself, or one for each imputation.
check_tables <- function(data) {
  tables <- completed_tables(data)
  for (k in seq_along(tables)) {
    if (length(tables) == 1) check_table(tables[[1]], "data") else in_imputation(k, check_table(tables[[k]], "data"))
  }
  tables
}

# `build(data, learned)` makes the problem of one data frame. Later ones reuse the first one's centres and knots, so
# that their coefficients mean the same.
build_from_tables <- function(tables, build) {
  if (length(tables) == 1) {
    problem <- build(tables[[1]], list())
    return(replace(problem, "notes", list(rbind(problem$notes, stacked_note(tables[[1]])))))
  }
  problems <- list()
  for (k in seq_along(tables)) {
    learned <- if (k > 1) problems[[1]]$recipe$learned
    learned <- as.list(learned[startsWith(as.character(names(learned)), "call ")])
    problems[[k]] <- in_imputation(k, build(tables[[k]], learned))
    check_same_design(problems[[1]], problems[[k]], k)
  }
  average_problem(problems)
}

# The columns by which mice, Stata, SPSS and SAS number imputations that stand one above another.
stacked_note <- function(data) {
  name <- intersect(c(".imp", "_mi_m", "X_mi_m", "Imputation_", "_Imputation_", "X_Imputation_"), names(data))
  if (length(name) > 0 && length(unique(data[[name[[1]]]])) > 1) {
    new_notes("stacked_imputations", "warning", 1, paste0(
      show_names(name[[1]]), " suggests that `data` holds several imputations, which were fitted as different ",
      "individuals. The interval is then too narrow. Give a list of the completed data frames, as `split()` makes, ",
      "without the original one."
    ))
  }
}

in_imputation <- function(k, code) {
  withCallingHandlers(code, hdid_error_data = function(error) {
    stop_data(paste0("In imputation ", k, ": ", error$message))
  })
}

check_same_design <- function(first, other, k) {
  same <- function(part) identical(part(first), part(other))
  differs <- c(
    "groups or periods with outcomes" = !same(function(x) list(x$cells$groups, x$cells$periods, x$cells$n > 0)),
    "treatments" = !same(function(x) x[c("treatment", "treatment_coding")]),
    "covariates that can be used, or the way in which they enter" = !same(function(x) list(x$terms, colnames(x$x))),
    "columns of `casemix`" = !same(function(x) x$cells$casemix$term)
  )
  if (any(differs)) {
    stop_data(
      paste0("Imputations 1 and ", k, " differ in their ", names(which(differs))[[1]], "."),
      "Each data frame must hold the same rows, completed in its own way, and every level of each factor.",
      "Do not impute the group, period or treatment. Impute a covariate of groups once for each group."
    )
  }
}

# What is printed, plotted and predicted from. The samplers see only its `imputations`.
average_problem <- function(problems) {
  problem <- problems[[1]]
  for (field in intersect(c("cells", "matched", "x", "baseline", "varying", "followed"), names(problem))) {
    problem[field] <- list(average_parts(lapply(problems, `[[`, field)))
  }
  if (!is.null(problem$modifiers)) {
    problem$modifiers$centre <- average_parts(lapply(problems, function(completed) completed$modifiers$centre))
  }
  problem$cells$errors <- NULL
  problem$cells$casemix <- pool_coefficients(lapply(problems, function(completed) completed$cells$casemix))
  problem$notes <- imputation_notes(problems)
  problem$imputations <- problems
  problem
}

# The mean of lists of one shape. Whatever they agree on, and whatever is not a number, is as in the first.
average_parts <- function(parts) {
  first <- parts[[1]]
  if (!all(lengths(parts) == length(first))) {
    return(first)
  }
  if (is.list(first)) {
    for (i in seq_along(first)) first[i] <- list(average_parts(lapply(parts, `[[`, i)))
  } else if (is.double(first) && !is.object(first)) {
    first <- first + Reduce(`+`, lapply(parts, `-`, first)) / length(parts)
  }
  first
}

# By Rubin's rules.
pool_coefficients <- function(tables) {
  if (!is.null(tables[[1]])) {
    column <- function(name) do.call(cbind, lapply(tables, `[[`, name))
    between <- apply(column("estimate"), 1, stats::var) * (1 + 1 / length(tables))
    list2DF(list(
      term = tables[[1]]$term, estimate = rowMeans(column("estimate")),
      std.error = sqrt(rowMeans(column("std.error")^2) + between)
    ))
  }
}

imputation_notes <- function(problems) {
  rows <- vapply(problems, function(problem) sum(raw_cells(problem$cells)$n), 0)
  uneven <- if (spread_of(rows) > 0) {
    new_notes("uneven_imputations", "warning", 1, paste0(
      "The data frames in `data` were pooled as imputations of the same rows, but they have from ",
      show_count(min(rows)), " to ", count_of(max(rows), "usable row"), ". Leave out any that is not complete. If ",
      "they are parts of one data set, bind them with `do.call(rbind, data)`."
    ))
  }
  rbind(distinct_notes(lapply(problems, `[[`, "notes")), uneven)
}

# A list of the problems to fit: one for each completed data set, or just this one.
completed_problems <- function(problem) {
  if (is.null(problem$imputations)) list(problem) else problem$imputations
}
