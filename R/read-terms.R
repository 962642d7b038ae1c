# The terms of a formula's right-hand side, and their labels.

most_terms <- 2000

check_formula <- function(x, name, sides) {
  if (!inherits(x, "formula") || length(x) != sides + 1) {
    expected <- if (sides == 2) "a formula such as `y ~ age + sex`" else "a one-sided formula such as `~ age + sex`"
    shown <- if (inherits(x, "formula")) show_names(deparse1(x)) else show_object(x)
    stop_formula(paste0("`", name, "` must be ", expected, ", not ", shown, "."))
  }
}

term_labels <- function(formula, name) {
  labels_of(named_terms(formula, name)$terms)
}

# As expand_terms(), for an argument that is NULL or a one-sided formula without a dot.
named_terms <- function(formula, name) {
  if (is.null(formula)) {
    return(list(terms = list(), mentioned = list()))
  }
  check_formula(formula, name, sides = 1)
  if ("." %in% all.vars(formula)) {
    stop_formula(paste0("`", name, "` cannot use `.`."), "Name its terms, as in `~ age + sex`.")
  }
  expand_terms(formula[[2]], name)
}

labels_of <- function(terms) {
  vapply(terms, `[[`, "", "label")
}

# As match(), but a:b is b:a, and backticks and spacing do not matter.
match_terms <- function(labels, table) {
  position <- match(labels, table)
  unmatched <- is.na(position)
  if (any(unmatched)) {
    position[unmatched] <- match(canonical_labels(labels[unmatched]), canonical_labels(table))
  }
  position
}

canonical_labels <- function(labels) {
  vapply(labels, USE.NAMES = FALSE, FUN.VALUE = "", function(label) {
    parts <- vapply(interaction_parts(parse_label(label)), variable_label, "")
    # A radix sort refuses accented text whose encoding is not declared, and a name's never is.
    paste(sort(enc2utf8(parts), method = "radix"), collapse = ":")
  })
}

parse_label <- function(label) {
  if (is.na(label) || !nzchar(label)) label else tryCatch(str2lang(label), error = function(error) as.name(label))
}

interaction_parts <- function(expr) {
  if (is_call_to(expr, ":")) c(interaction_parts(expr[[2]]), interaction_parts(expr[[3]])) else list(expr)
}

# One term of a formula.
#   label        As the user sees it.
#   keep         Whether it is in every model, without selection.
#   variables    The expressions that it multiplies.
#   every_level  For each of those, whether a factor needs a column for its first level too, as lm() decides it.
new_term <- function(label, variables, every_level, keep = FALSE) {
  check_fields("term", is_string(label), is.list(variables), length(every_level) == length(variables), is.logical(keep))
  list(label = label, keep = keep, variables = variables, every_level = every_level)
}

# The `terms`, and the variables `mentioned`, which include those that the formula takes away.
expand_terms <- function(rhs, name, dot = list()) {
  check_term_count(count_terms(rhs, length(dot)), name)
  parsed <- parse_terms(rhs, name)
  if ("." %in% all.vars(rhs)) {
    parsed <- parse_terms(replace_dot(rhs, parsed, dot, name), name)
  }
  variables <- as.list(attr(parsed, "variables"))[-1]
  check_plain_terms(parsed, variables, name)
  coding <- attr(parsed, "factors")
  terms <- lapply(seq_along(attr(parsed, "term.labels")), function(k) {
    used <- which(coding[, k] > 0)
    label <- if (length(used) == 1) variable_label(variables[[used]]) else colnames(coding)[[k]]
    new_term(label, variables[used], unname(coding[used, k] == 2))
  })
  list(terms = terms, mentioned = variables)
}

parse_terms <- function(rhs, name) {
  formula <- structure(call("~", rhs), class = "formula")
  tryCatch(stats::terms.formula(formula, allowDotAsName = TRUE), error = function(error) {
    stop_formula(
      paste0("`", name, "` cannot be read: ", conditionMessage(error), "."),
      "Put backticks, not quotes, around an unusual column name, and arithmetic inside `I()`."
    )
  })
}

replace_dot <- function(rhs, parsed, dot, name) {
  inside <- Filter(function(x) is.call(x) && "." %in% all.vars(x), as.list(attr(parsed, "variables"))[-1])
  if (length(inside) > 0) {
    stop_formula(
      paste0("`", name, "` uses `.` inside ", show_names(deparse1(inside[[1]])), "."),
      "Write the call out for each column."
    )
  }
  do.call(substitute, list(rhs, list(. = call("(", sum_call(dot)))))
}

term_call <- function(term) {
  Reduce(function(left, right) call(":", left, right), term$variables)
}

# The names of the columns and settings that `terms` use.
names_in_terms <- function(terms) {
  unique(as.character(unlist(lapply(terms, function(term) all.vars(term_call(term))))))
}

# An upper bound, found before terms() can spend hours on `.^9`. Sums are
# followed in a loop, since they nest as deep as they are long.
count_terms <- function(expr, dot) {
  total <- 0
  while (is_call_to(expr, c("+", "-")) && length(expr) == 3) {
    total <- total + if (is_call_to(expr, "+")) count_terms(expr[[3]], dot) else 0
    expr <- expr[[2]]
  }
  total + count_product(expr, dot)
}

count_product <- function(expr, dot) {
  if (!is_call_to(expr, c("(", ":", "*", "/", "%in%", "^"))) {
    return(if (identical(expr, quote(.))) dot else as.double(!is.numeric(expr)))
  }
  left <- count_terms(expr[[2]], dot)
  right <- if (length(expr) == 3) count_terms(expr[[3]], dot)
  switch(as.character(expr[[1]]),
    ":" = left * right,
    "*" = left + right + left * right,
    "/" = left + right,
    "^" = if (is_number(expr[[3]])) sum(choose(left, seq_len(max(1, min(expr[[3]], left, 50))))) else left,
    left
  )
}

check_term_count <- function(count, name) {
  if (is.na(count) || count > most_terms) {
    stop_limit(
      paste0("`", name, "` asks for ", show_count(count), " terms, and the limit is ", show_count(most_terms), "."),
      "Use fewer covariates, or fewer interactions."
    )
  }
}

# What lm() or lme4 would honour and this model cannot is refused, not ignored.
check_plain_terms <- function(parsed, variables, name) {
  if (attr(parsed, "intercept") == 0) {
    stop_formula(
      paste0("`", name, "` removes the intercept, which the model needs: it is the change without treatment."),
      "Leave out the `- 1` or `+ 0`."
    )
  }
  for (variable in Filter(is.call, variables)) {
    where <- paste0("`", name, "` has ", show_names(deparse1(variable)))
    if (is_offset(variable)) {
      stop_formula(paste0(where, ", but an offset is not allowed there."), "Add it to the formula as a separate term.")
    }
    if (is_call_to(variable, c("|", "||"))) {
      stop_formula(
        paste0(where, ", but terms with `|` are not supported."),
        "Leave it out: each `group` already has its own baseline and change. For a logical or, use `I(a | b)`."
      )
    }
  }
}

is_offset <- function(expr) {
  is.call(expr) && length(expr) == 2 && (is_call_to(expr, "offset") || identical(expr[[1]], quote(stats::offset)))
}

# The right-hand side without its offsets (`rhs`), and their sum (`offset`) or NULL.
split_offset <- function(rhs) {
  if (!"offset" %in% all.names(rhs)) {
    return(list(rhs = rhs))
  }
  offsets <- list()
  strip <- function(expr) {
    if (is_offset(expr)) {
      offsets <<- c(offsets, list(expr[[2]]))
      return(1)
    }
    is_difference <- is_call_to(expr, "-") && length(expr) == 3
    sides <- if (is_call_to(expr, c("+", "("))) seq_along(expr)[-1] else if (is_difference) 2
    if (is.null(sides)) expr else replace(expr, sides, lapply(as.list(expr)[sides], strip))
  }
  list(rhs = strip(rhs), offset = if (length(offsets) > 0) sum_call(offsets))
}
