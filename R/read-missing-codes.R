# Numbers that probably stand for a missing answer. They may be real, so they are reported and never dropped.

# 99, 999, 9998, 777, 99.9 and the like. Single digits count too, but need more evidence.
usual_codes <- local({
  nines <- 10^(2:9) - 1
  long <- c(outer(nines, 0:2, "-"), outer(nines / 9, 6:8), 99.9, 99.99, 999.9, 999.99, 9999.9, 9999.99)
  c(long, -long, 7:9, -(1:9))
})

# To seven digits, since Stata stores 99.9 in single precision.
is_usual_code <- function(x) {
  x %in% usual_codes | (x != round(x) & signif(x, 7) %in% usual_codes[usual_codes != round(usual_codes)])
}

# Those of a column's value labels that say that there was no answer: the codes, named by label.
labelled_missing_codes <- function(column) {
  labels <- attr(column, "labels", exact = TRUE)
  if (!is.numeric(labels) || is.null(names(labels))) {
    return(NULL)
  }
  words <- gsub("^[^a-z]+|[^a-z/,;(:]", "", fold_label(valid_text(names(labels))))
  phrases <- paste(
    "(system|user)?missing(data|values?|answer)?", "refus(ed|al)(toanswer)?", "declined(toanswer|tostate)",
    "(dont|donot|doesnt|doesnot)know", "dk(na|ref)?", "unknown", "n/?a", "niu", "inap(plicable)?",
    "no(answer|response|data|information)", "(item|unit)?nonresponse", "(valid|legitimate)skip", "skipped",
    "not(applicable|asked|answered|ascertained|available|known|recorded|reported|stated|measured|inuniverse)",
    "prefer(red|s)?notto(say|answer)", "(cant|cannot)(say|remember)",
    sep = "|"
  )
  marked <- grepl(paste0("(^|[/,;(:])(", phrases, ")(or(", phrases, "))*($|[/,;(:])"), words) & !is.na(labels)
  stats::setNames(as.double(labels), valid_text(names(labels)))[marked]
}

# Whether the rows are worth reading. `limits` are the least and greatest of `values`, and `some` is a sample of them.
may_hold_codes <- function(limits, some) {
  has_gap <- function(sign) {
    extreme <- max(sign * limits)
    if (!isTRUE(is_usual_code(sign * extreme))) {
      return(FALSE)
    }
    inwards <- sort(unique(c(extreme, sign * some)), decreasing = TRUE)
    run <- seq_len(sum(cumprod(is_usual_code(sign * inwards))))
    any(inwards[run] - c(inwards, -Inf)[run + 1] >= 2)
  }
  any(is_usual_code(limits), na.rm = TRUE) && (has_gap(1) || has_gap(-1))
}

# The usual codes at either end of `values` that stand apart from the rest. One that lies among them cannot be told.
bare_missing_codes <- function(values) {
  runs <- rle(sort(as.double(values[is.finite(values)]), method = "radix"))
  high <- codes_at_top(runs$values, runs$lengths, 1)
  rest <- !runs$values %in% high
  low <- -codes_at_top(-rev(runs$values[rest]), rev(runs$lengths[rest]), -1)
  # Codes at the low end widen the spread that those at the high end are judged by.
  rest <- !runs$values %in% low
  sort(union(low, c(high, codes_at_top(runs$values[rest], runs$lengths[rest], 1))))
}

# `values` are distinct and increasing, and `sign` is -1 where they have been negated to look at the low end.
codes_at_top <- function(values, counts, sign) {
  last <- utils::tail(values, 12)
  run <- min(sum(cumprod(rev(is_usual_code(sign * last)))), length(values) - 2)
  for (size in rev(seq_len(max(run, 0)))) {
    rest <- seq_len(length(values) - size)
    if (sum(counts[rest]) >= 10 && stands_apart(values[-rest], sum(counts[-rest]), values[rest], counts[rest], sign)) {
      return(values[-rest])
    }
  }
  numeric()
}

# `count` rows hold the `codes`, which lie above the other `values`.
stands_apart <- function(codes, count, values, counts, sign) {
  top <- values[[length(values)]]
  gap <- codes[[1]] - top
  only_negatives <- sign < 0 && top <= 0 && codes[[1]] > 0
  if (abs(codes[[1]]) >= 10) {
    only_negatives || is_wide_gap(gap, count, values, counts)
  } else if (count < 3 || gap < 2) {
    FALSE
  } else if (sign > 0) {
    9 %in% codes && count <= 0.25 * sum(counts) && is_short_scale(values, counts)
  } else {
    only_negatives && gap > 5 * stats::median(diff(utils::tail(values, 10)))
  }
}

# One value must lie far beyond the rest. A heap of them need only be clear of it.
is_wide_gap <- function(gap, count, values, counts) {
  share <- cumsum(counts) / sum(counts)
  at <- function(probability) values[share >= probability][[1]]
  steps <- diff(values[values >= min(at(0.5), values[[length(values) - 1]])])
  reach <- function(from, to) max(at(to) - at(from), min(steps))
  # The longer and the more lopsided the tail, the further out a real value may lie.
  tail_length <- reach(0.5, 1) / reach(0.5, 0.9)
  skew <- max(1, reach(0.5, 0.9) / reach(0.1, 0.5))
  spread <- sqrt(stats::weighted.mean((values - stats::weighted.mean(values, counts))^2, counts))
  far <- gap > reach(0.5, 1) * max(3, tail_length) * skew
  far || (count >= 3 && gap > max(spread, max(2, tail_length) * max(steps)))
}

# Answers that end by 5, unlike a count, whose highest value is rare.
is_short_scale <- function(values, counts) {
  all(values %in% 0:5) && all(diff(values) == 1) && counts[[length(counts)]] >= 0.05 * sum(counts)
}

# `values` are the column's numbers in the rows that are used, and `column` carries their labels. `bare` are the codes
# found without labels. `if_real` is a sentence on how to keep them without this warning.
note_codes <- function(name, values, column, bare, if_real = NULL) {
  labelled <- labelled_missing_codes(column)
  # Any other label says what the number means.
  codes <- sort(union(labelled, bare[is.na(value_labels(column, bare))]))
  counts <- if (length(codes) > 0) tabulate(match(values, codes), length(codes))
  describe <- function(code, count) {
    label <- names(labelled)[match(code, labelled)]
    paste0(
      format(code, digits = 9 - 2 * (code != round(code)), scientific = FALSE),
      if (code %in% labelled) paste0(" (labelled ", show_values(label), ")"), " in ", count_of(count, "row")
    )
  }
  several <- sum(counts > 0) > 1
  note_if_any(
    "missing_code", "warning", sum(counts),
    show_names(name), " holds ", enumerate(unlist(Map(describe, codes[counts > 0], counts[counts > 0]))),
    if (!any(codes[counts > 0] %in% labelled)) ", far from its other values", ". ",
    if (several) "These look like codes for missing values, but were used as numbers. " else
      "This looks like a code for a missing value, but was used as a number. ",
    "Set such values to NA.", if_real
  )
}

# Evenly spaced, so that R's generator is left alone.
spaced_rows <- function(count, most = 1e4) {
  if (count > most) round(seq.int(1, count, length.out = most)) else seq_len(count)
}
