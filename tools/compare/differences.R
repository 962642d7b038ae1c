# Compares two records. Numbers, structure and text are kept apart, so that a change of wording hides no number.

headings <- c(
  outcome = "Calls that now fail, or no longer do", number = "Numbers that differ",
  rounding = "Numbers that differ by less than 1e-9 of their size", lost = "Values that are gone or renamed",
  printed_number = "Numbers that are no longer printed", structure = "Structure", text = "Text"
)

difference <- function(kind, place, detail) {
  if (length(detail) > 0) cbind(kind = kind, place = place, detail = detail)
}

# Applies `compare` to the rows and columns that two leaves share.
compare_leaves <- function(old, new, compare) {
  do.call(rbind, lapply(seq_along(old), function(i) {
    place <- names(old)[[i]]
    before <- old[[i]]
    after <- new[match(place, names(new))][[1]]
    if (identical(before, after)) {
      return(NULL)
    }
    rows <- intersect(rownames(before), rownames(after))
    columns <- intersect(colnames(before), colnames(after))
    gone <- if (is.null(after)) "all" else c(setdiff(rownames(before), rows), setdiff(colnames(before), columns))
    if (length(gone) > 0 && identical(dim(before), dim(after))) {
      # Perhaps only the labels are new.
      return(rbind(difference("lost", place, toString(gone, 60)), compare(before, after, place)))
    }
    rbind(
      if (length(gone) > 0) difference("lost", place, toString(gone, 60)),
      if (length(rows) * length(columns) > 0) {
        compare(before[rows, columns, drop = FALSE], after[rows, columns, drop = FALSE], place)
      }
    )
  }))
}

differs <- function(old, new) {
  is.na(old) != is.na(new) | (!is.na(old) & !is.na(new) & old != new)
}

compare_numbers <- function(old, new, place) {
  changed <- which(differs(old, new))
  if (length(changed) == 0) {
    return(NULL)
  }
  sizes <- pmax(abs(old), stats::median(abs(old[is.finite(old)])), 1e-300, na.rm = TRUE)
  gaps <- (abs(new - old) / sizes)[changed]
  gaps[is.na(gaps)] <- Inf
  worst <- changed[[which.max(gaps)]]
  difference(if (max(gaps) < 1e-9) "rounding" else "number", place, sprintf(
    "%d of %d; most at [%s]: %.8g -> %.8g",
    length(changed), length(old), rownames(old)[[row(old)[[worst]]]], old[[worst]], new[[worst]]
  ))
}

compare_text <- function(old, new, place) {
  changed <- utils::head(which(differs(old, new)), 1)
  difference("text", place, sprintf("\"%s\" -> \"%s\"", old[changed], new[changed]))
}

compare_lines <- function(old, new, place) {
  if (identical(old, new)) {
    return(NULL)
  }
  numbers_in <- function(lines) unlist(regmatches(lines, gregexpr("-?[0-9]+([.,][0-9]+)*", lines)))
  missing <- setdiff(numbers_in(old), numbers_in(new))
  lines <- c(sprintf("- %s", setdiff(old, new)), sprintf("+ %s", setdiff(new, old)))
  rbind(
    if (length(missing) > 0) difference("printed_number", place, toString(missing, 80)),
    difference("text", place, if (length(lines) > 0) paste(c("", lines), collapse = "\n      ") else "in a new order")
  )
}

compare_structure <- function(old, new) {
  places <- union(names(old), names(new))
  before <- unlist(old)[match(places, names(old))]
  after <- unlist(new)[match(places, names(new))]
  changed <- differs(before, after)
  difference("structure", places[changed], sprintf("%s -> %s", before[changed], after[changed]))
}

compare_results <- function(old, new) {
  if (is.null(new)) {
    return(difference("outcome", "", "not called, since its case failed"))
  }
  if (is.null(old$error) != is.null(new$error)) {
    return(difference("outcome", "", paste(if (is.null(old$error)) "now:" else "no longer:", c(old$error, new$error))))
  }
  rbind(
    compare_leaves(old$number, new$number, compare_numbers), compare_leaves(old$text, new$text, compare_text),
    compare_structure(old$structure, new$structure),
    compare_lines(old$printed, new$printed, "printed"), compare_lines(old$signalled, new$signalled, "signalled")
  )
}

compare_records <- function(old, new) {
  found <- lapply(names(old), function(name) {
    rows <- if (!identical(old[[name]], new[[name]])) compare_results(old[[name]], new[[name]])
    if (!is.null(rows)) cbind(case = sub(": .*", "", name), call = sub("^[^:]*: ", "", name), rows)
  })
  as.data.frame(do.call(rbind, found))
}

# Shows a call's differences for the first case that has them, and names the other cases.
report_call <- function(found, show_all) {
  cases <- unique(found$case)
  for (case in if (show_all) cases else cases[[1]]) {
    own <- found[found$case == case, ]
    lines <- sprintf("    %s %s\n", own$place, own$detail)
    if (!show_all && length(lines) > 4) {
      lines <- c(lines[1:3], sprintf("    and at %s\n", toString(own$place[-(1:3)], 100)))
    }
    cat(sprintf("%s: %s\n", case, own$call[[1]]), lines, sep = "")
  }
  if (!show_all && length(cases) > 1) {
    cat(sprintf("    also in %d: %s\n", length(cases) - 1, toString(cases[-1], 300)))
  }
}

report <- function(found, compared, show_all) {
  for (kind in rev(intersect(names(headings), found$kind))) {
    cat("\n==", headings[[kind]], "\n")
    rows <- found[found$kind == kind, ]
    for (call in unique(rows$call)) {
      report_call(rows[rows$call == call, ], show_all)
    }
  }
  cat("\n== Of", compared, "calls\n")
  for (kind in names(headings)) {
    cat(sprintf("%5d  %s\n", sum(!duplicated(paste(found$case, found$call)[found$kind == kind])), headings[[kind]]))
  }
}
