# Individuals seen in both periods. An id names an individual within a group,
# so patient 1 of one clinic is not patient 1 of another.

summarise_matched <- function(frame, outcome, cells) {
  if (is.null(frame$roles$id) || all(c(cells$before$n, cells$after$n) == 1)) {
    return(NULL)
  }
  pairs <- find_pairs(frame)
  if (length(pairs$before) == 0) {
    add_note(
      "no_pairs", "warning", 0,
      "No value of ", show_names(frame$roles$id), " occurs in both periods of a group, so all individuals count as ",
      "different. If some are the same, give them the same id each time; if not, leave out `id`."
    )
    return(NULL)
  }
  y <- as.double(take_rows(outcome$value, frame$rows))
  single <- moments_by(y, replace(frame$used, c(pairs$before, pairs$after), NA), cell_count(frame))
  list(
    before_only = list2DF(lapply(single, before_of)), after_only = list2DF(lapply(single, after_of)),
    pairs = summarise_pairs(y[pairs$before], y[pairs$after], frame$used[pairs$before], length(frame$groups))
  )
}

# n, mean and ss, all zero for an empty cell.
moments_by <- function(values, cell, cells) {
  summary <- native_cell_summaries(values, cell, cells)
  lapply(summary[c("n", "mean", "ss")], replace, summary$n == 0, 0)
}

summarise_pairs <- function(before, after, group, groups) {
  change <- after - before
  first <- moments_by(before, group, groups)
  second <- moments_by(change, group, groups)
  products <- moments_by((before - first$mean[group]) * (change - second$mean[group]), group, groups)
  list2DF(list(
    n = first$n, mean_before = first$mean, mean_change = second$mean,
    ss_before = first$ss, ss_change = second$ss, cross = products$n * products$mean
  ))
}

# The positions, among the rows in use, of each pair's two rows.
find_pairs <- function(frame) {
  name <- frame$roles$id
  ids <- distinct_values(take_rows(read_key(frame$data, name), frame$rows))
  group <- rep(seq_along(frame$groups), 2)[frame$used]
  check_ids(ids, group, name)
  sorted <- order(group, ids$code, frame$used, na.last = NA, method = "radix")
  first <- sorted[-length(sorted)]
  second <- sorted[-1]
  same <- which(ids$code[first] == ids$code[second] & group[first] == group[second])
  pairs <- list(before = first[same], after = second[same])
  repeated <- pairs$before[frame$used[pairs$before] == frame$used[pairs$after]]
  if (length(repeated) > 0) {
    stop_data(
      paste0(
        show_names(name), " repeats within a group and period: ", show_ids(unique(ids$values[ids$code[repeated]])),
        ", in ",
        show_groups(frame, unique(group[repeated])), "."
      ),
      "Keep one row per individual and period, for example their mean, and set unknown ids to NA."
    )
  }
  pairs
}

check_ids <- function(ids, group, name) {
  absent <- sum(is.na(ids$code))
  if (absent == length(group)) {
    stop_all_missing(name)
  }
  if (absent > 0) {
    add_note(
      "missing_id", "message", absent,
      show_names(name), " is missing in ", count_of(absent, "row"), ". They are kept, as individuals seen once."
    )
  }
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
