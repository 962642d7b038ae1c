# Checks of the survey that hdid_score() is given.

check_survey <- function(survey, group, period, items, name) {
  if (!is.data.frame(survey) || nrow(survey) < 3) {
    stop_argument("survey", "a data frame with at least 3 rows", survey)
  }
  Map(check_survey_name, list(group, period, name), c("group", "period", "name"))
  if (!is.character(items) || length(items) < 2 || anyNA(items)) {
    stop_argument("items", "the names of at least two columns", items)
  }
  if (name %in% c(group, period)) {
    stop_argument("name", "different from `group` and `period`", name)
  }
  check_survey_columns(names(survey), c(group, period, items))
}

check_survey_name <- function(x, argument) {
  if (!is_string(x) || !nzchar(x)) {
    stop_argument(argument, "one column name, in quotes", x)
  }
}

check_survey_columns <- function(present, wanted) {
  absent <- setdiff(wanted, present)
  if (length(absent) > 0) {
    stop_hdid(
      paste0("`survey` has no column ", show_names(absent, last = "or"), "."),
      suggest_nearest(absent[[1]], present)
    )
  }
  if (anyDuplicated(wanted)) {
    stop_hdid(
      paste0("`group`, `period` and `items` name ", show_names(unique(wanted[duplicated(wanted)])), " more than once."),
      "Name each column once."
    )
  }
  repeated <- intersect(wanted, present[duplicated(present)])
  if (length(repeated) > 0) {
    stop_hdid(paste0("`survey` has more than one column named ", show_names(repeated), "."), "Rename or remove one.")
  }
}

# The group and the period of each row, read as hdid_fit() reads them.
survey_keys <- function(survey, group, period) {
  groups <- distinct_values(read_key(survey, group))
  check_group_ids(if (is.numeric(groups$values)) groups$values else label_text(groups$values), group)
  periods <- find_periods(survey, period)
  Map(check_key_present, list(groups$code, periods$code), c(group, period))
  # Spellings of one period take the first of them.
  keys <- list(read_key(survey, group)[match(groups$code, groups$code)],
               read_key(survey, period)[match(periods$code, periods$code)])
  stats::setNames(keys, c(group, period))
}

check_key_present <- function(code, column) {
  if (anyNA(code)) {
    stop_hdid(
      paste0("`", column, "` in `survey` is missing in row ", show_values(which(is.na(code))), "."),
      "Fill it in, or remove those rows."
    )
  }
}

# A key's values in `rows`, with the class and the labels of its column.
key_column <- function(name, survey, rows) {
  column <- raw_column(survey, name)
  if (inherits(column, "POSIXlt") || !is.object(column)) {
    return(read_key(survey, name)[rows])
  }
  kept <- attributes(column)
  `attributes<-`(unclass(column)[rows], kept[setdiff(names(kept), c("names", "dim", "dimnames"))])
}

survey_answers <- function(item, survey) {
  answers <- read_column(survey, item)
  if (!(is.numeric(answers) || is.logical(answers) || is.ordered(answers)) || !is.null(dim(answers))) {
    stop_hdid(
      paste0("The item `", item, "` is not numbers: it holds ", show_values(words_first(answers)), "."),
      "Recode it as numbers, or as an ordered factor with its levels from lowest to highest."
    )
  }
  check_answer_levels(answers, item)
  column <- raw_column(survey, item)
  if (is.numeric(answers) && !inherits(column, "AsIs")) {
    if_real <- paste0(" If they are real, replace the column with ", show_call("I", item), ".")
    note_codes(item, answers, column, bare_missing_codes(answers), if_real)
  }
  answers <- as.double(unclass(answers))
  if (any(is.infinite(answers))) {
    stop_hdid(
      paste0("The item `", item, "` is infinite in row ", show_values(which(is.infinite(answers))), "."),
      "Correct those answers, or set them to NA."
    )
  }
  answers
}

# ordered() sorts its levels unasked, which puts "always" below "never".
check_answer_levels <- function(answers, item) {
  labels <- levels(answers)
  if (length(labels) > 2 && anyNA(text_number(labels)) && is_alphabetical(labels)) {
    stop_hdid(
      paste0("The levels of the item `", item, "` are in alphabetical order: ", show_values(labels), "."),
      "Give `ordered()` its `levels` from lowest to highest. If this is that order, convert it with `as.integer()`."
    )
  }
}

# Distinct values as text, beginning with those that do not read as numbers.
words_first <- function(values) {
  text <- unique(as.character(values[!is.na(values)]))
  text[order(!is.na(text_number(text)))]
}
