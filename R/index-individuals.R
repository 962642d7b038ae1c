# Individuals seen in more than one period. An id names an individual within a
# group, so patient 1 of one clinic is not patient 1 of another.

# Each of an individual's rows with the next one in time, as positions among the rows in use: `earlier` and `later`.
link_rows <- function(index) {
  name <- index$roles$id
  ids <- distinct_values(take_rows(read_key(index$data, name), index$rows))
  group <- row_groups(index)
  check_ids(ids, group, name)
  sorted <- order(group, ids$code, index$used, na.last = NA, method = "radix")
  first <- sorted[-length(sorted)]
  second <- sorted[-1]
  same <- which(ids$code[first] == ids$code[second] & group[first] == group[second])
  links <- list(earlier = first[same], later = second[same])
  repeated <- links$earlier[index$used[links$earlier] == index$used[links$later]]
  if (length(repeated) > 0) {
    stop_data(
      paste0(
        show_names(name), " repeats within a group and period: ", show_ids(unique(ids$values[ids$code[repeated]])),
        ", in ", show_groups(index, unique(group[repeated])), "."
      ),
      "Keep one row per individual and period, for example their mean, and set unknown ids to NA."
    )
  }
  links
}

# As link_rows(), or NULL where nobody is seen twice. `n` has the individuals in each cell.
link_repeats <- function(index, n) {
  if (is.null(index$roles$id) || all(n <= 1)) {
    return(NULL)
  }
  links <- link_rows(index)
  if (length(links$earlier) > 0) {
    return(links)
  }
  add_note(
    "no_pairs", "warning", 0,
    "No value of ", show_names(index$roles$id), " occurs in ", if (length(index$periods$labels) == 2) "both" else "two",
    " periods of a group, so all individuals count as different. If some are the same, give them the same id each ",
    "time; if not, leave out `id`."
  )
  NULL
}

check_ids <- function(ids, group, name) {
  absent <- sum(is.na(ids$code))
  if (absent == length(group)) {
    stop_all_missing(name)
  }
  note_if_any(
    "missing_id", "message", absent,
    show_names(name), " is missing in ", count_of(absent, "row"), ". They are kept, as individuals seen once."
  )
  if (is.character(ids$values)) check_id_variants(ids, group, name) else check_numeric_ids(as.double(ids$values), name)
}

check_id_variants <- function(ids, group, name) {
  folded <- fold_label(ids$values)
  rows <- which((folded %in% folded[duplicated(folded)])[ids$code])
  rows <- rows[!duplicated(paste(group[rows], ids$code[rows]))]
  individual <- paste(group[rows], folded[ids$code[rows]])
  if (anyDuplicated(individual)) {
    variants <- ids$code[rows[individual == individual[[anyDuplicated(individual)]]]]
    stop_label_variants(ids$values[variants], name, "an individual")
  }
}

# For each row in use, a code for its individual within the group. A row without an id has a code of its own.
individual_codes <- function(index) {
  id <- distinct_values(take_rows(read_key(index$data, index$roles$id), index$rows))$code
  replace(id, is.na(id), max(id, na.rm = TRUE) + seq_len(sum(is.na(id))))
}
