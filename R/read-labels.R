# Labels: the distinct values of a column, and when two of them are the same.
# Work on text is done once for each distinct value, never for each row.

# `values` are those present, without NA and blanks (a factor's in the order of
# its levels); `code` is each row's position among them.
distinct_values <- function(x) {
  found <- if (is.factor(x)) list(values = levels(x), code = as.integer(x)) else first_appearances(x)
  values <- if (is.character(found$values)) valid_text(found$values) else found$values
  present <- !is_blank(values)
  if (is.factor(x)) {
    present <- present & tabulate(found$code, length(values)) > 0
  }
  if (all(present) && !anyDuplicated(values)) {
    return(list(values = values, code = found$code))
  }
  kept <- values[present & !duplicated(values)]
  list(values = kept, code = match(unclass(values), unclass(kept))[found$code])
}

# unique() builds a hash table the size of its input. Most values show in a
# sample of the rows, whose table stays in the processor's cache.
first_appearances <- function(x, sample = 1e5) {
  bare <- as.vector(unclass(x))
  values <- unique(if (length(bare) > sample) bare[seq.int(1, length(bare), length.out = sample)] else bare)
  code <- match(bare, values)
  if (anyNA(code)) {
    rest <- which(is.na(code))
    values <- c(values, unique(bare[rest]))
    code[rest] <- match(bare[rest], values)
  }
  if (inherits(x, c("Date", "POSIXct"))) {
    values <- structure(values, class = oldClass(x), tzone = attr(x, "tzone"))
  }
  list(values = values, code = code)
}

# Bytes that are not valid text are spelled out, as "<e9>": the file's encoding
# is unknown, but its labels stay apart and can be printed. An accent can be
# part of its letter or follow it; both become the first.
valid_text <- function(x) {
  beyond_ascii(as.character(x), function(text) {
    Encoding(text)[Encoding(text) == "bytes"] <- "UTF-8"
    text <- iconv(enc2utf8(text), "UTF-8", "UTF-8", sub = "byte")
    utf8::utf8_normalize(text)
  })
}

beyond_ascii <- function(x, convert) {
  other <- grepl("[^\\x01-\\x7f]", x, perl = TRUE, useBytes = TRUE)
  if (any(other)) replace(x, other, convert(x[other])) else x
}

trim_label <- function(x) {
  gsub("^[\\h\\v]+|[\\h\\v]+$", "", x, perl = TRUE)
}

is_blank <- function(x) {
  if (is.character(x)) !grepl("[^\\h\\v]", x, perl = TRUE) else is.na(x)
}

is_text <- function(x) {
  is.character(x) || is.factor(x)
}

blanks_as_missing <- function(x) {
  blank <- if (is_text(x)) which(is.na(distinct_values(x)$code) & !is.na(x))
  if (length(blank) > 0) replace(x, blank, NA) else x
}

# Without case, spaces and invisible characters, and with full-width letters as
# ordinary ones. A space between digits stays: "1 11" is not "11 1".
fold_label <- function(x) {
  x <- beyond_ascii(x, function(text) {
    utf8::utf8_normalize(utf8::utf8_normalize(text, map_compat = TRUE, remove_ignorable = TRUE), map_case = TRUE)
  })
  tolower(gsub("(?<![0-9]) | (?![0-9])", "", gsub("[\\h\\v]+", " ", x, perl = TRUE), perl = TRUE))
}

# For recognising words, so that "Follow-up" is "followup".
as_word <- function(x) {
  gsub("(?<=[a-z])[-_.](?=[a-z])", "", fold_label(x), perl = TRUE)
}

# Values as text, such that different values stay different.
label_text <- function(x) {
  text <- if (inherits(x, "POSIXt")) {
    sub(" 00:00:00$", "", format(x, "%Y-%m-%d %H:%M:%S"))
  } else if (is.numeric(x) && !inherits(x, "integer64")) {
    number_text(as.double(x))
  } else {
    valid_text(x)
  }
  replace(text, is.na(x), NA)
}

number_text <- function(x) {
  whole <- !is.na(x) & x == round(x) & abs(x) < 1e22
  text <- sprintf(c("%.15g", "%.0f")[whole + 1], x + 0)
  inexact <- which(text_number(text) != x)
  replace(text, inexact, sprintf("%.17g", x[inexact]))
}

text_number <- function(x) {
  suppressWarnings(as.double(x))
}

# `splits` says what the variants would split, as in "a group".
check_label_variants <- function(labels, name, splits, ...) {
  folded <- fold_label(labels)
  if (anyDuplicated(folded)) {
    variants <- folded %in% folded[duplicated(folded)]
    stop_label_variants(labels[variants][order(folded[variants], method = "radix")], name, splits, ...)
  }
}

stop_label_variants <- function(variants, name, splits, ...) {
  tidied <- function(x) tolower(trimws(x))
  enough <- function(x) length(unique(x)) == length(unique(fold_label(variants)))
  cleaned <- tidied(gsub("[\\h\\v]+", " ", gsub("\\p{Cf}", "", variants, perl = TRUE), perl = TRUE))
  stop_data(
    paste0(
      show_names(name), " has labels that differ only by case or spaces, which would split ", splits, ": ",
      show_labels(variants, 6), "."
    ),
    if (any(spell_invisible(variants) != variants)) {
      "A code such as <U+00A0>, the non-breaking space, stands for a character that cannot be seen."
    },
    if (enough(tidied(variants))) {
      "Make them agree, for example with `trimws()` and `tolower()`."
    } else if (enough(cleaned)) {
      paste0(
        "Make them agree, for example with ",
        r"(`tolower(trimws(gsub("[\\h\\v]+", " ", gsub("\\p{Cf}", "", x, perl = TRUE), perl = TRUE)))`.)"
      )
    } else {
      "Choose one spelling of each, and replace the others by it."
    },
    ...
  )
}

# Spaces other than the ordinary one, and characters of no width, as "<U+00A0>".
spell_invisible <- function(x) {
  beyond_ascii(x, function(text) {
    found <- gregexpr("(?! )[\\p{Z}\\p{Cf}]", text, perl = TRUE)
    spell <- function(characters) sprintf("<U+%04X>", vapply(characters, utf8ToInt, 1L))
    regmatches(text, found) <- lapply(regmatches(text, found), spell)
    text
  })
}

# As show_values(), for labels that may look alike.
show_labels <- function(x, ...) {
  show_values(if (is.character(x)) spell_invisible(valid_text(x)) else x, ...)
}

is_missing_marker <- function(labels) {
  fold_label(labels) %in% c(".", "..", "-", "--", "?", "na", "n/a", "n.a.", "#n/a", "<na>", "nan", "null", "\\n")
}

# "NA" may be Namibia, so these are reported and not dropped.
note_missing_markers <- function(labels, name) {
  markers <- labels[is_missing_marker(labels)]
  note_if_any(
    "missing_marker", "warning", length(markers),
    show_names(name), " holds ", show_values(markers), ", which was taken as a label like any other. ",
    "If it means missing, set it to NA, for example with `na.strings` when reading the file."
  )
}

# Whether a factor's levels are in the order that factor() gives unasked.
is_alphabetical <- function(labels) {
  !is.unsorted(labels) || identical(labels, sort(labels, method = "radix")) || !is.unsorted(tolower(labels))
}

show_ids <- function(ids) {
  if (is.numeric(ids)) enumerate(label_text(utils::head(ids, 5)), 5, total = length(ids)) else show_labels(ids)
}

check_known_levels <- function(labels, levels, name) {
  unknown <- labels[!labels %in% levels]
  if (length(unknown) > 0) {
    stop_data(
      paste0(show_names(name), " holds ", show_labels(unknown), ", which the fitted data did not have."),
      paste0("Use its levels: ", show_labels(levels, 12), ".")
    )
  }
}
