# Advice for a table that was laid out, or read from its file, in a way that hides its columns.

# Columns such as `ldl_2008` and `ldl_2017`, or `pre_ldl` and `post_ldl`: their `name`, `stem` and `time`. Short
# numbers, as in `x1` and `x2`, are periods only after a stem that is `wanted`.
wide_columns <- function(names, wanted = character()) {
  names <- as.character(names)
  names <- names[!is.na(names) & validEnc(names)]
  words <- "pre|post|before|after|baseline|follow[._]?up|endline|(?:19|20)[0-9]{2}"
  split_by <- function(pattern, stem, time) {
    hit <- grep(pattern, names, value = TRUE, ignore.case = TRUE, perl = TRUE)
    part <- function(which) sub(pattern, which, hit, ignore.case = TRUE, perl = TRUE)
    list2DF(list(name = hit, stem = part(stem), time = part(time)))
  }
  counted <- split_by("^(.+?)[._ ]?((?:t|w|wave)?[0-9]{1,2})$", "\\1", "\\2")
  found <- rbind(
    split_by(paste0("^(.*?)[._ ]?(", words, ")$"), "\\1", "\\2"),
    split_by(paste0("^(", words, ")[._ ]?(.+)$"), "\\2", "\\1"), counted[counted$stem %in% wanted, ]
  )
  found <- found[!duplicated(found$name), ]
  found[found$stem %in% found$stem[duplicated(found$stem)], ]
}

stems_of <- function(names) {
  if (is.character(names)) sub("[._ ]?[0-9]+$", "", valid_text(names))
}

# A line that says how to reshape, with a call that can be pasted; NULL if `data` does not look wide.
reshape_advice <- function(data, wanted = character(), period = "period") {
  wide <- wide_columns(names(data), wanted)
  if (nrow(wide) == 0) {
    return(NULL)
  }
  times <- wide$time[wide$stem == c(intersect(wanted, wide$stem), wide$stem)[[1]]]
  columns <- lapply(stats::setNames(nm = unique(wide$stem)), function(stem) {
    wide$name[wide$stem == stem][match(times, wide$time[wide$stem == stem])]
  })
  columns <- Filter(Negate(anyNA), columns)
  # read.csv() turns the heading 2008 into X2008.
  stems <- make.unique(c(names(data), replace(names(columns), names(columns) %in% c("", "X"), "value")))
  reshape <- call(
    "reshape", quote(as.data.frame(data)),
    direction = "long", varying = unname(columns), v.names = stems[-seq_along(data)], timevar = period, times = times,
    idvar = make.unique(c(names(data), "row"))[[length(data) + 1]]
  )
  paste0(
    "The data seem to have a column for each period (", show_names(columns[[1]], 3), "), but need a row for each. ",
    "Reshape them with `", deparse1(reshape), "`."
  )
}

# Under a title, the line of names is read as a row of data.
header_advice <- function(data, column) {
  rows <- unlist(lapply(Filter(is.character, as.list(data)), function(x) which(utils::head(x, 20) == column)))
  if (length(rows) > 0) {
    paste0(
      "Row ", min(rows), " holds that name as a value. If the file has lines above its header, ",
      "read it again with `skip`."
    )
  }
}

encoding_remedy <- paste(
  "Read the file again with its encoding, such as `fileEncoding = \"windows-1252\"` in `read.csv()`,",
  "or rename the column."
)

encoding_advice <- function(names) {
  invalid <- names[!validEnc(names)]
  if (length(invalid) > 0) {
    paste0("The name ", show_names(valid_text(invalid[[1]])), " is not valid text. ", encoding_remedy)
  } else if (any(grepl("^(\ufeff|\u00ef\u00bb\u00bf|\u00ef[.][.]|X[.]U[.]FEFF[.])", names))) {
    "The first name begins with a byte-order mark. Read the file again with `fileEncoding = \"UTF-8-BOM\"`."
  }
}

# A formula cannot hold such a name.
check_names_are_text <- function(names) {
  invalid <- names[!validEnc(names) | Encoding(names) == "bytes"]
  if (length(invalid) > 0) {
    stop_data(
      paste0("The name of the column ", show_names(valid_text(invalid)), " is not valid text in R's encoding."),
      encoding_remedy
    )
  }
}

# dplyr's verbs work on each group of a grouped table, so its owner may expect that here. `used` are the columns whose
# groups are kept apart anyway.
note_grouped_table <- function(table, used, name = "data") {
  grouping <- if (inherits(table, "grouped_df")) setdiff(names(attr(table, "groups")), c(".rows", used))
  note_if_any(
    "grouped_table", "message", length(grouping),
    "`", name, "` is grouped by ", show_names(valid_text(grouping)), ", but all its rows were used together. ",
    "For a result in each part, use `split()` and `lapply()`; otherwise `dplyr::ungroup()` it."
  )
}
