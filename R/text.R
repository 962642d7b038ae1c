# Pieces of text for messages and printing.

# Column, term and argument names: `a`, `b` and `c`.
show_names <- function(x, most = 5, last = "and") {
  enumerate(paste0("`", x, "`"), most, last)
}

# Values from the data. Text is quoted, so that stray spaces show.
show_values <- function(x, most = 5, last = "and") {
  first <- utils::head(x, most)
  shown <- if (is.character(x) || is.factor(x)) {
    encodeString(as.character(first), quote = "\"")
  } else {
    vapply(seq_along(first), function(i) format(first[i], digits = 15), "")
  }
  enumerate(shown, most, last, total = length(x))
}

# What an argument was, for "must be ..., not ...".
show_object <- function(x) {
  if (is.null(x)) {
    "NULL"
  } else if (is.atomic(x) && length(x) > 0) {
    show_values(x)
  } else if (is.atomic(x)) {
    "an empty vector"
  } else {
    paste("an object of class", class(x)[[1]])
  }
}

enumerate <- function(items, most = Inf, last = "and", total = length(items)) {
  if (total > most) {
    items <- c(items[seq_len(most)], paste(show_count(total - most), "more"))
  }
  size <- length(items)
  if (size < 2) {
    return(paste(items, collapse = ""))
  }
  paste(paste(items[-size], collapse = ", "), last, items[[size]])
}

show_count <- function(count) {
  formatC(count, format = "f", digits = 0, big.mark = if (getOption("OutDec") == ",") " " else ",")
}

# "1 group", "1,200 groups".
count_of <- function(count, one, many = paste0(one, "s")) {
  paste(show_count(count), if (count == 1) one else many)
}

# "Did you mean ...?" for the nearest of `choices`. Where none is near it lists
# them, unless the message has `listed` them already.
suggest_nearest <- function(given, choices, show = show_names, listed = FALSE) {
  if (length(choices) == 0) {
    return(NULL)
  }
  distance <- utils::adist(given, choices, ignore.case = TRUE)[1, ]
  shortened <- nchar(given, "bytes") > 2 & startsWith(choices, given)
  near <- which(shortened | distance <= pmax(nchar(given, "bytes"), nchar(choices, "bytes")) / 2)
  if (length(near) == 0) {
    return(if (!listed) paste0("The choices are ", show(choices, 25), "."))
  }
  paste0("Did you mean ", show(choices[[near[[which.min(distance[near])]]]]), "?")
}

# Group ids as names. Long numbers are written in full, so that they stay apart.
group_names <- function(groups) {
  if (is.numeric(groups)) formatC(groups, digits = 16, format = "fg", width = 1, decimal.mark = ".") else groups
}
