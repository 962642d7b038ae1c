# Checks the rules in CONTRIBUTING.md about how files depend on each other. Run it from the root.

stages <- c("read", "index", "cells", "problem")
panel_folders <- c("data", "kalman", "covariates", "model", "updates", "report")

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

# The plain paths in one that may have braces: `a::{b, c::d}` gives `a::b` and `a::c::d`.
expand_braces <- function(path) {
  if (!grepl("{", path, fixed = TRUE)) {
    return(path)
  }
  inner <- sub("[}]$", "", sub("^[^{]*[{]", "", path))
  branches <- matches(inner, "(?:[\\w:*]|(\\{(?:[^{}]|(?1))*\\}))+")
  paste0(sub("[{].*", "", path), unlist(lapply(branches, expand_braces)))
}

# The deepest of our `modules` that a path in the module `from` leads to, and the `name` that it asks of that module.
follow_path <- function(path, from, modules, root) {
  words <- matches(path, "\\w+")
  module <- NULL
  for (word in words) {
    here <- c(module, from)[[1]]
    reached <- switch(word, crate = root, super = dirname(here), self = here, file.path(here, word))
    if (!reached %in% modules) {
      return(list(module = module, name = word))
    }
    module <- reached
  }
  list(module = module)
}

# A path such as `crate::model::Data` leads to that module's file or, if the module only passes the name on, to the file
# under it that defines the name.
rust_dependencies <- function(root) {
  files <- list.files(root, "[.]rs$", recursive = TRUE, full.names = TRUE)
  modules <- sub("(/mod|/lib)?[.]rs$", "", files)
  texts <- vapply(files, function(file) sub("(?s)mod tests \\{.*", "", read_text(file), perl = TRUE), "")
  defined <- lapply(texts, matches, "(?m)^( *pub(\\(\\w+\\))? )?(struct|enum|trait|type|const|fn) \\K\\w+")
  targets <- function(path, from) {
    end <- follow_path(path, from, modules, root)
    if (is.null(end$module)) {
      return(NULL)
    }
    own <- modules == end$module
    defines <- vapply(defined, function(names) any(end$name %in% names), NA)
    under <- defines & startsWith(modules, paste0(end$module, "/"))
    files[if (any(under) && !defines[own]) under else own]
  }
  Map(function(text, file, module) {
    paths <- unlist(lapply(matches(text, "\\b(?:\\w+::)+(?:\\w+|(\\{(?:[^{}]|(?1))*\\}))"), expand_braces))
    setdiff(unlist(lapply(unique(paths), targets, module)), file)
  }, texts, files, modules)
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
backward_steps <- function(dependencies, stage) {
  unlist(lapply(names(dependencies)[stage(names(dependencies)) > 0], function(file) {
    reach <- as.character(reachable(file, dependencies))
    later <- reach[stage(reach) > stage(file)]
    if (length(later) > 0) paste(file, "uses a later stage:", toString(later))
  }))
}

r_stage <- function(files) {
  match(sub("[-.].*", "", basename(files)), stages, nomatch = 0)
}

panel_stage <- function(files) {
  match(sub(".*/panel/(\\w+)/.*", "\\1", files), panel_folders, nomatch = 0)
}

# The two kinds of fit keep to their own files, and shared code reaches them only through engine_of().
crossed_kinds <- function(dependencies) {
  kind <- function(files) match(sub("[-.].*", "", basename(files)), c("fit", "panel"), nomatch = 0)
  # Migrations and simulations are written for each kind.
  checked <- grep("^R/(format-version|design|simulate|study)", names(dependencies), value = TRUE, invert = TRUE)
  unlist(lapply(checked, function(file) {
    other <- Filter(function(used) !kind(used) %in% c(0, kind(file)), dependencies[[file]])
    if (length(other) > 0) paste(file, "uses another kind's", toString(other))
  }))
}

# Elsewhere a family's name may only be the default of the argument `family`.
named_families <- function(files) {
  names_one <- function(file) {
    code <- unlist(lapply(parse(file), deparse, width.cutoff = 500))
    any(grepl("\"(gaussian|binomial|poisson)\\\\?\"", sub("function ?\\(.*family = \"gaussian\"", "", code)))
  }
  others <- grep("^R/(famil|estimands)", files, value = TRUE, invert = TRUE)
  paste(Filter(names_one, others), "names a family", recycle0 = TRUE)
}

# The later file's would silently replace the other's.
defined_twice <- function(files) {
  defined <- unlist(lapply(files, function(file) {
    assignments <- Filter(function(code) is.call(code) && identical(code[[1]], quote(`<-`)), parse(file))
    unique(vapply(assignments, function(code) deparse(code[[2]])[[1]], ""))
  }))
  paste(unique(defined[duplicated(defined)]), "is defined in two files", recycle0 = TRUE)
}

r_files <- list.files("R", full.names = TRUE)
r_uses <- r_dependencies(r_files)
core_uses <- rust_dependencies("src/rust/core/src")
faults <- c(
  circles(r_uses), backward_steps(r_uses, r_stage), crossed_kinds(r_uses), named_families(r_files),
  defined_twice(r_files),
  circles(core_uses), backward_steps(core_uses, panel_stage), circles(rust_dependencies("src/rust/binding/src"))
)
writeLines(as.character(faults))
quit(status = as.integer(length(faults) > 0))
