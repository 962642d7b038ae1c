# From rows to group summaries: time against one rowsum() over the same columns, peak memory, and growth.
# Part of tools/benchmark. On its own, from the root of the checkout: Rscript tools/benchmarks/preparation.R [--quick]

# Simulated rows in no order, which is the hard case for the processor's cache.
preparation_data <- function(rows, groups, covariates = 20) {
  set.seed(1)
  group <- sample.int(groups, rows, replace = TRUE)
  columns <- replicate(covariates + 1, stats::runif(rows), simplify = FALSE)
  names(columns) <- c("y", paste0("x", seq_len(covariates)))
  list2DF(c(list(group = group, period = sample(c(2008, 2017), rows, TRUE), treatment = group %% 2), columns))
}

prepare_rows <- function(data) {
  hdid:::read_problem("fit", list(
    formula = y ~ ., data = data, group = "group", period = "period", treatment = "treatment", family = "gaussian",
    assignment = "traits"
  ))
}

# The cells are numbered beforehand, outside rowsum()'s time.
rowsum_task <- function(data) {
  cell <- 2L * data$group + (data$period == 2017)
  columns <- data[-(1:2)]
  function() rowsum(columns, cell)
}

# R's heap at its fullest, with the data frame and any garbage not yet collected.
peak_memory_ratio <- function(data, prepare = prepare_rows) {
  size <- as.numeric(utils::object.size(data)) / 2^20
  megabytes <- function(table, column) sum(table[, match(column, colnames(table)) + 1])
  before <- megabytes(gc(reset = TRUE), "used")
  prepare(data)
  1 + (megabytes(gc(), "max used") - before) / size
}

preparation_seconds <- function(rows, groups, runs) {
  large <- preparation_data(rows, groups)
  memory <- peak_memory_ratio(large)
  fewer_rows <- preparation_data(rows / 10, groups)
  more_groups <- large
  more_groups$group <- large$group + as.integer(groups) * sample(0:9, rows, replace = TRUE)
  tasks <- lapply(list(large = large, fewer_rows = fewer_rows, more_groups = more_groups), function(data) {
    function() prepare_rows(data)
  })
  c(median_seconds(c(tasks, rowsum = rowsum_task(large)), runs), memory = memory)
}

# The same columns cut into four categories each, against rowsum() of the numbers, since it takes no others.
category_figures <- function(rows, groups, runs) {
  numbers <- preparation_data(rows, groups)
  recoded <- function(recode) replace(numbers, paste0("x", 1:20), lapply(numbers[paste0("x", 1:20)], recode))
  labels <- c("east", "north", "south", "west")
  recodings <- list(
    factors = function(x) structure(as.integer(4 * x) + 1L, levels = labels, class = "factor"),
    text = function(x) labels[4 * x + 1]
  )
  do.call(rbind, lapply(names(recodings), function(kind) {
    data <- recoded(recodings[[kind]])
    seconds <- median_seconds(list(function() prepare_rows(data), rowsum_task(numbers)), runs)
    measure <- paste("With the covariates as", kind, "of four levels, against one rowsum()")
    figure(measure, seconds[[1]] / seconds[[2]], "times", "at most 3")
  }))
}

# The same 20 columns as case mix. Rust holds one more vector of the rows' length, which R's heap does not show.
casemix_figures <- function(rows, groups, family) {
  simulate <- function(rows) {
    data <- preparation_data(rows, groups)
    data$y <- as.double(data$y < stats::plogis(data$x1 + data$x2 - 2))
    data
  }
  prepare <- function(data) {
    casemix <- stats::reformulate(paste0("x", 1:20))
    hdid:::read_problem("fit", list(
      formula = y ~ 1, data = data, group = "group", period = "period", treatment = "treatment", family = family,
      casemix = casemix, assignment = "traits"
    ))
  }
  fewer_rows <- simulate(rows / 10)
  fewer <- median_seconds(function() prepare(fewer_rows), 3)
  rm(fewer_rows)
  large <- simulate(rows)
  seconds <- system.time(memory <- peak_memory_ratio(large, prepare))[["elapsed"]]
  memory <- memory + 8 * rows / as.numeric(utils::object.size(large))
  rbind(
    figure(paste("The same columns as case mix,", family), seconds, "seconds"),
    figure(paste("Case mix: peak memory against the data's size,", family), memory, "times", "under 2"),
    figure(paste("Case mix: time for ten times the rows,", family), seconds / fewer, "times", "at most 12")
  )
}

# R collects garbage later once its heap has grown, so peak memory after other work would not be the case mix's own.
casemix_figures_afresh <- function(family, rows, groups) {
  callr::r(args = list(rows, groups, family), function(...) {
    for (file in c("measure.R", "preparation.R")) source(file.path("tools", "benchmarks", file))
    get("casemix_figures", globalenv())(...)
  })
}

benchmark_preparation <- function(quick = FALSE) {
  rows <- if (quick) 5e5 else 1e7
  groups <- if (quick) 250 else 5000
  small <- preparation_data(2000, 100, 8)
  small_seconds <- median_seconds(function() prepare_rows(small), 101)
  result <- preparation_seconds(rows, groups, runs = if (quick) 3 else 5)
  size <- sprintf("%s rows, %s groups, 20 covariates", hdid:::show_count(rows), hdid:::show_count(groups))
  rbind(
    figure(paste("Preparing", size), result[["large"]], "seconds"),
    figure("The same, against one rowsum()", result[["large"]] / result[["rowsum"]], "times", "at most 3"),
    category_figures(rows, groups, runs = 3),
    figure("Peak memory, against the data frame's size", result[["memory"]], "times", "under 2"),
    figure("Time for ten times the rows", result[["large"]] / result[["fewer_rows"]], "times", "at most 12"),
    figure("Time for ten times the groups", result[["more_groups"]] / result[["large"]], "times", "at most 12"),
    do.call(rbind, lapply(c("gaussian", "binomial", "poisson"), casemix_figures_afresh, rows, groups)),
    figure("Preparing 2,000 rows, 100 groups, 8 covariates", 1000 * small_seconds, "milliseconds")
  )
}

if (sys.nframe() == 0) {
  source("tools/benchmarks/measure.R")
  print(benchmark_preparation(quick = "--quick" %in% commandArgs()), digits = 3, right = FALSE, row.names = FALSE)
}
