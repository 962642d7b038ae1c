# The labels that Stata and SPSS files give to a column's codes, for the calls in a formula that read them.

# From haven, labelled and sjlabelled.
label_readers <- c(
  "as_factor", "to_factor", "to_character", "as_label", "as_character", "to_label", "unlabelled", "val_labels",
  "val_label", "get_labels"
)

# Whether a call reads value labels, itself or through the user's own functions. Other calls get plain numbers, since
# many functions refuse a labelled column.
reads_value_labels <- function(expr, env, seen = character()) {
  names <- setdiff(all.names(expr), seen)
  if (any(c(label_readers, "attr", "attributes") %in% names)) {
    return(TRUE)
  }
  for (name in names) {
    fun <- get0(name, env, mode = "function")
    own <- !is.null(fun) && !is.primitive(fun) && !isNamespace(environment(fun))
    if (own && reads_value_labels(body(fun), environment(fun), c(seen, names))) {
      return(TRUE)
    }
  }
  FALSE
}

labels_in <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  if (!is.factor(column) && !is.null(names(labels))) labels
}

with_value_labels <- function(x, labels) {
  if (is.numeric(x) && is.numeric(labels)) {
    x <- as.double(x)
    storage.mode(labels) <- "double"
  }
  structure(x, labels = labels, class = c("haven_labelled", "vctrs_vctr", typeof(x)))
}

# `race == "Black"` compares the label with the codes, and is never true.
check_labels_not_compared <- function(expr, name, labels) {
  if (!is.call(expr)) {
    return(invisible())
  }
  sides <- as.list(expr)[-1]
  bare <- function(x) if (is_call_to(x, c("as.character", "factor", "as.factor")) && length(x) == 2) x[[2]] else x
  if (is_call_to(expr, c("==", "!=", "%in%")) && name %in% as.character(Filter(is.name, lapply(sides, bare)))) {
    text <- unlist(lapply(sides, function(side) Filter(is.character, as.list(side))))
    named <- setdiff(intersect(text, names(labels)), labels)
    if (length(named) > 0) {
      stop_data(
        paste0(
          show_names(deparse1(expr)), " compares the codes of ", show_names(name), " with the label ",
          show_values(named[[1]]), "."
        ),
        paste0(
          "Write `haven::as_factor(", deparse1(as.name(name), backtick = TRUE), ")` to compare labels, ",
          "or use the code, ", show_values(labels[[named[[1]]]]), "."
        )
      )
    }
  }
  lapply(Filter(is.call, sides), check_labels_not_compared, name, labels)
  invisible()
}
