# Checks the rules in CONTRIBUTING.md about how files depend on each other. Run it from the root.

stages <- c("read", "index", "cells", "problem")

# For each file, the other files whose definitions it uses.
r_dependencies <- function(files) {
  definitions <- lapply(files, function(file) {
    Filter(function(expr) is.call(expr) && identical(expr[[1]], quote(`<-`)), as.list(parse(file)))
  })
  defined <- lapply(definitions, function(exprs) vapply(exprs, function(expr) as.character(expr[[2]]), ""))
  home <- stats::setNames(rep(files, lengths(defined)), unlist(defined))
  globals <- function(expr) codetools::findGlobals(as.function(list(expr[[3]])))
  used <- lapply(definitions, function(exprs) unlist(lapply(exprs, globals)))
  stats::setNames(Map(function(names, file) setdiff(home[names], c(file, NA)), used, files), files)
}

matches <- function(text, pattern) {
  regmatches(text, gregexpr(pattern, text, perl = TRUE))[[1]]
}

# A path such as `crate::model::Data` leads to the file under that module that defines the name.
rust_dependencies <- function(root) {
  files <- list.files(root, "[.]rs$", recursive = TRUE, full.names = TRUE)
  texts <- vapply(files, function(file) sub("(?s)mod tests \\{.*", "", read_text(file), perl = TRUE), "")
  defined <- lapply(texts, matches, "(?m)^ *pub(\\(\\w+\\))? (struct|enum|trait|type|const|fn) \\K\\w+")
  targets <- function(path, file) {
    parent <- if (basename(file) == "mod.rs") dirname(dirname(file)) else dirname(file)
    words <- matches(path, "\\w+")
    module <- file.path(if (words[[1]] == "crate") root else parent, words[[2]])
    inside <- files == paste0(module, ".rs") | startsWith(files, paste0(module, "/"))
    if (!any(inside)) {
      inside <- files == file.path(dirname(module), "mod.rs")
    }
    files[inside & vapply(defined, function(names) any(words %in% names), NA)]
  }
  Map(function(text, file) {
    setdiff(unlist(lapply(matches(text, "\\b(crate|super)::(\\w+::)*(\\w+|\\{[^}]*\\})"), targets, file)), file)
  }, texts, files)
}

read_text <- function(file) {
  paste(sub("//.*", "", readLines(file)), collapse = "\n")
}

reachable <- function(file, dependencies) {
  found <- dependencies[[file]]
  repeat {
    more <- setdiff(unlist(dependencies[found]), found)
    if (length(more) == 0) {
      return(found)
    }
    found <- c(found, more)
  }
}

circles <- function(dependencies) {
  reach <- lapply(stats::setNames(nm = names(dependencies)), reachable, dependencies)
  unlist(lapply(names(dependencies), function(file) {
    back <- Filter(function(other) file %in% reach[[other]], dependencies[[file]])
    if (length(back) > 0) paste(file, "is in a circle, by way of", toString(back))
  }))
}

# A stage may use earlier stages, and whatever uses no stage. Nothing that uses a later one.
backward_steps <- function(dependencies) {
  stage <- function(files) match(sub("[-.].*", "", basename(files)), stages, nomatch = 0)
  unlist(lapply(names(dependencies)[stage(names(dependencies)) > 0], function(file) {
    reach <- as.character(reachable(file, dependencies))
    later <- reach[stage(reach) > stage(file)]
    if (length(later) > 0) paste(file, "uses a later stage:", toString(later))
  }))
}

# Elsewhere a family's name may only be the default of the argument `family`.
named_families <- function(files) {
  names_one <- function(file) {
    code <- unlist(lapply(parse(file), deparse, width.cutoff = 500))
    any(grepl("\"(gaussian|binomial|poisson)\\\\?\"", sub("function ?\\(.*family = \"gaussian\"", "", code)))
  }
  paste(Filter(names_one, files[!startsWith(files, "R/famil")]), "names a family", recycle0 = TRUE)
}

r_files <- list.files("R", full.names = TRUE)
r_uses <- r_dependencies(r_files)
faults <- c(
  circles(r_uses), backward_steps(r_uses), named_families(r_files),
  circles(rust_dependencies("src/rust/core/src")), circles(rust_dependencies("src/rust/binding/src"))
)
writeLines(as.character(faults))
quit(status = as.integer(length(faults) > 0))
