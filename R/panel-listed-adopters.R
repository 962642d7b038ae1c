# A `group_data` that lists only the groups that adopted, as a table of laws does.

# The table with an empty row for every other group of `index`. It is left as it is, for join_group_data() to refuse,
# if anything suggests that rows are missing by mistake, or if other columns of it are `needed`.
with_unlisted_groups <- function(table, index, needed) {
  roles <- index$roles
  supplied <- setdiff(names(table), names(index$data))
  if (!roles$treatment %in% supplied || roles$period %in% names(table)) {
    return(table)
  }
  key <- group_data_key(table, roles$group)
  unlisted <- !label_text(index$groups) %in% key
  if (!any(unlisted) || any(setdiff(supplied, roles$treatment) %in% needed) || !lists_adopters(table, key, index)) {
    return(table)
  }
  add_note(
    "unlisted_groups", "warning", sum(unlisted),
    "`group_data` has no row for ", show_groups(index, unlisted), ", which count as never treated. To confirm that, ",
    "give them rows in which ", show_names(roles$treatment), " is NA."
  )
  table <- as.data.frame(table)[c(seq_along(key), rep(NA, sum(unlisted))), , drop = FALSE]
  table[[roles$group]] <- c(key, label_text(index$groups[unlisted]))
  table
}

# An id that matches no group may be a misspelt adopter, and a table that says never of some should list them all.
lists_adopters <- function(table, key, index) {
  dates <- label_text(read_key(table, index$roles$treatment)[!is.na(key)])
  never <- is_blank(dates) | as_word(dates) %in% c(never_words, "0") | is_never_number(text_number(dates))
  !any(never) && all(key %in% c(group_data_key(index$data, index$roles$group), NA))
}
