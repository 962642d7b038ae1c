# Looking into the calls that make up a formula.

# The calls that choose a covariate's periods, and how a term that uses each is said to enter.
timings <- c(pre = "before", post = "after", change = "change")
timing_names <- names(timings)

# The calls that read a covariate in another period.
lag_names <- c("lag", "lead", "diff")

is_call_to <- function(expr, names) {
  is.call(expr) && is.name(expr[[1]]) && as.character(expr[[1]]) %in% names
}

variable_label <- function(expr) {
  if (is.name(expr)) as.character(expr) else deparse1(expr)
}

sum_call <- function(exprs) {
  if (length(exprs) == 0) 1 else Reduce(function(left, right) call("+", left, right), exprs)
}

called_names <- function(expr) {
  if (is.call(expr)) c(if (is.name(expr[[1]])) as.character(expr[[1]]), unlist(lapply(as.list(expr)[-1], called_names)))
}

# The name of the function that `expr` calls, without its package, or "".
function_name <- function(expr) {
  head <- if (is.call(expr)) expr[[1]]
  head <- if (is_call_to(head, c("::", ":::"))) head[[3]] else head
  if (is.name(head)) as.character(head) else ""
}

function_names <- function(expr) {
  if (is.call(expr)) c(function_name(expr), unlist(lapply(as.list(expr)[-1], function_names)))
}

# The names that are handed directly to one of `functions`.
operand_names <- function(expr, functions) {
  if (!is.call(expr)) {
    return(character())
  }
  arguments <- as.list(expr)[-1]
  own <- if (is_call_to(expr, functions)) vapply(Filter(is.name, arguments), as.character, "")
  c(own, unlist(lapply(arguments, operand_names, functions)))
}

# The names that an expression uses outside any call to one of `functions`.
names_outside <- function(expr, functions) {
  if (!is.call(expr)) {
    return(all.vars(expr))
  }
  if (!is_call_to(expr, functions)) unlist(lapply(as.list(expr)[-1], names_outside, functions))
}

# As all.vars(), without the two halves of `package::name` or a function's own arguments.
free_names <- function(expr) {
  if (is.name(expr)) {
    return(setdiff(as.character(expr), ""))
  }
  if (!is.call(expr) || is_call_to(expr, c("::", ":::"))) {
    return(character())
  }
  if (is_call_to(expr, "function")) {
    return(setdiff(free_names(expr[[3]]), names(expr[[2]])))
  }
  unique(as.character(unlist(lapply(as.list(expr)[-1], free_names))))
}

# A function written inside a formula carries its source file, which is an environment.
without_source <- function(expr) {
  if (any(c("function", "{") %in% all.names(expr))) rlang::zap_srcref(expr) else expr
}
