# The dots of our methods of other packages' generics. Their callers, such as mice and modelsummary, pass arguments
# that mean nothing here, so only a near miss of one of our own names gets a warning.

# Call as check_foreign_dots(...). Nothing in the dots is evaluated.
check_foreign_dots <- function(...) {
  if (...length() == 0) {
    return(invisible())
  }
  ours <- setdiff(names(formals(sys.function(sys.parent())))[-1], "...")
  for (given in setdiff(...names(), c("", NA))) {
    meant <- ours[is_near_miss(given, ours)]
    if (length(meant) > 0) {
      warn_hdid(
        paste0("There is no argument ", show_names(given), ", so it was ignored."),
        paste0("Did you mean ", show_names(meant[[1]]), "?"),
        class = "hdid_warning_argument"
      )
    }
  }
}

# A slip of a letter or two, or `level` for `conf.level` and the reverse.
is_near_miss <- function(given, names) {
  bare <- function(name) gsub("^conf|[._]", "", tolower(name))
  bare(given) == bare(names) | utils::adist(given, names, ignore.case = TRUE)[1, ] <= pmin(2, nchar(names) %/% 3)
}
