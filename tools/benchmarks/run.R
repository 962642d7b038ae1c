# The R half of tools/benchmark: runs the parts named in the arguments, from the package's root.

library(hdid)

parts <- c(
  "peers", "overhead", "cores", "wide", "diagnostics", "floor", "preparation", "panels", "merit", "scaling",
  "release"
)

describe_hardware <- function() {
  processor <- if (file.exists("/proc/cpuinfo")) grep("^model name", readLines("/proc/cpuinfo"), value = TRUE)
  sprintf(
    "%s, %d cores, %s, R %s, %s",
    sub(".*: ", "", c(processor, Sys.info()[["machine"]])[[1]]), parallel::detectCores(), Sys.info()[["sysname"]],
    getRversion(), sub(" [(].*", "", system2("rustc", "--version", stdout = TRUE))
  )
}

run_part <- function(part, quick) {
  message("\n== ", part)
  figures <- match.fun(paste0("benchmark_", part))(quick)
  figures[] <- lapply(figures, function(column) if (is.double(column)) signif(column, 4) else column)
  print(figures, row.names = FALSE, right = FALSE, width = 200)
  if (!quick) {
    file <- file.path("inst", "benchmarks", paste0(part, ".csv"))
    dir.create(dirname(file), showWarnings = FALSE)
    utils::write.csv(cbind(figures, hardware = describe_hardware()), file, row.names = FALSE)
  }
}

arguments <- commandArgs(trailingOnly = TRUE)
chosen <- setdiff(arguments, "--quick")
if (!all(chosen %in% parts)) {
  stop("There is no part ", toString(setdiff(chosen, parts)), ". The parts are ", toString(parts), ".", call. = FALSE)
}
for (file in setdiff(dir(file.path("tools", "benchmarks"), "[.]R$"), "run.R")) {
  source(file.path("tools", "benchmarks", file))
}
options(scipen = 5)
for (part in if (length(chosen) > 0) chosen else parts) {
  run_part(part, quick = "--quick" %in% arguments)
}
