# Makes every call on every case with the hdid in one library, and stores what came of each as plain values.
#
#   Rscript record.R ROOT LIBRARY OUTPUT CASES CALLS

# A result's numbers, text and structure, each a named vector. A value's name is its place in the result, and a row is
# known by its labels, so that a new row or column leaves the other values' names as they were.
flatten <- function(x, path = "") {
  if (inherits(x, "ggplot")) {
    return(flatten(plot_contents(x), path))
  }
  if (is.function(x) || is.environment(x) || is.null(x)) {
    return(list(structure = stats::setNames(typeof(x), path)))
  }
  if (is.language(x) || inherits(x, c("Date", "POSIXt"))) {
    x <- if (is.language(x)) deparse1(x) else format(x)
  }
  form <- list(structure = stats::setNames(describe(x), path))
  extras <- attributes(x)[setdiff(names(attributes(x)), c("names", "row.names", "dim", "dimnames", "class", "levels"))]
  parts <- if (is.list(x)) flatten_parts(x, path) else list(flatten_values(x, path))
  join(c(list(form), parts, Map(flatten, extras, sprintf("%s@%s", path, names(extras)))))
}

describe <- function(x) {
  size <- if (is.null(dim(x))) length(x) else dim(x)
  paste(c(class(x), paste(size, collapse = "x"), if (is.list(x)) names(x), levels(x)), collapse = " ")
}

flatten_parts <- function(x, path) {
  parts <- unclass(x)
  if (is.data.frame(x)) {
    keys <- parts[intersect(c("component", "method", "term", "variable", "group", "period", "event"), names(x))]
    keys <- unname(Filter(is.atomic, keys))
    rows <- if (length(keys) > 0) do.call(paste, keys) else row.names(x)
    parts <- lapply(parts, function(column) if (is.null(dim(column))) stats::setNames(column, rows) else column)
  }
  Map(flatten, unname(parts), sprintf("%s$%s", path, labels_of(names(x), length(parts))))
}

labels_of <- function(given, count) {
  if (is.null(given)) seq_len(count) else make.unique(replace(given, given %in% c("", NA), "?"))
}

# Each leaf is kept as a matrix, with labelled rows and columns.
flatten_values <- function(x, path) {
  shape <- if (is.null(dim(x))) c(length(x), 1) else c(prod(utils::head(dim(x), -1)), utils::tail(dim(x), 1))
  rows <- if (is.null(dim(x))) names(x) else if (length(dim(x)) == 2) rownames(x)
  columns <- if (!is.null(dimnames(x))) dimnames(x)[[length(dim(x))]]
  is_text <- is.character(x) || is.factor(x)
  values <- matrix(if (is_text) as.character(x) else as.double(unclass(x)), shape[[1]], shape[[2]])
  dimnames(values) <- list(labels_of(rows, shape[[1]]), labels_of(columns, shape[[2]]))
  stats::setNames(list(stats::setNames(list(values), path)), if (is_text) "text" else "number")
}

join <- function(parts) {
  kinds <- c(number = "number", text = "text", structure = "structure")
  lapply(kinds, function(kind) do.call(c, unname(lapply(parts, `[[`, kind))))
}

plot_contents <- function(plot) {
  built <- ggplot2::ggplot_build(plot)
  list(
    layers = lapply(built$data, function(layer) layer[names(layer) != "group"]), labels = unclass(built$plot$labels),
    facets = built$layout$layout,
    axes = lapply(built$layout$panel_params, function(panel) lapply(panel[c("x", "y")], function(a) a$get_labels()))
  )
}

# The value of some code or its error, with whatever it signalled and printed.
observe <- function(code, keep = flatten) {
  signalled <- list()
  note <- function(condition) {
    signalled[[length(signalled) + 1]] <<- condition
    tryInvokeRestart(if (inherits(condition, "warning")) "muffleWarning" else "muffleMessage")
  }
  set.seed(1)
  value <- NULL
  printed <- utils::capture.output(result <- tryCatch(
    withCallingHandlers(keep(value <- code), warning = note, message = note),
    error = function(error) {
      signalled[[length(signalled) + 1]] <<- error
      list(error = conditionMessage(error))
    }
  ))
  result$printed <- printed
  result$signalled <- vapply(signalled, conditionMessage, "")
  result$structure[["conditions"]] <- toString(vapply(signalled, function(x) class(x)[[1]], ""))
  list(value = value, result = result)
}

record_case <- function(name, case, wanted) {
  made <- observe(eval(case$code, globalenv()), keep = function(x) list(structure = c(class = toString(class(x)))))
  calls <- as.list(if (is.null(made$result$error)) unlist(call_sets[case$calls], use.names = FALSE))
  names(calls) <- vapply(calls, deparse1, "")
  results <- lapply(calls[grepl(wanted, names(calls))], function(call) {
    observe(eval(call, list(x = made$value), globalenv()))$result
  })
  results <- c(if (grepl(wanted, "made")) list(made = made$result), results)
  stats::setNames(results, sprintf("%s: %s", name, names(results)))
}

arguments <- commandArgs(trailingOnly = TRUE)
root <- arguments[[1]]
library(hdid, lib.loc = arguments[[2]])
options(mc.cores = 1, width = 100, cli.width = 1000, cli.num_colors = 1, cli.unicode = FALSE)
grDevices::pdf(NULL)
for (file in c("calls.R", "cases.R")) {
  source(file.path(root, "tools", "compare", file))
}
cases <- cases[grepl(arguments[[4]], names(cases))]
saveRDS(do.call(c, unname(Map(record_case, names(cases), cases, arguments[[5]]))), arguments[[3]], compress = FALSE)
