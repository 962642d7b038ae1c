# The larger units that hold a panel's groups: reading them, and what the sampler is told of them.

# The `columns` of read_group_columns(), with each group's cluster among them.
with_cluster_column <- function(columns, index) {
  name <- index$roles$cluster
  if (is.null(name)) {
    return(columns)
  }
  values <- check_single_column(indexed_column(index, name), name)
  values <- if (is_text(values)) blanks_as_missing(label_text(values)) else values
  check_one_cluster_each(values, index)
  values <- first_by_group(values, row_groups(index), length(index$groups))
  check_clusters(values, index)
  replace(columns, name, list(plain_group_values(values, indexed_raw_column(index, name))))
}

check_one_cluster_each <- function(values, index) {
  present <- !is.na(values)
  group <- row_groups(index)[present]
  values <- values[present]
  straddling <- sort(unique(group[values != values[match(group, group)]]))
  if (length(straddling) > 0) {
    stop_data(
      paste0(
        "Each group must lie in one cluster, but ", show_names(index$roles$cluster), " varies within ",
        show_groups(index, straddling), ". The first of them is in ",
        show_values(unique(values[group == straddling[[1]]])), "."
      ),
      paste0(
        "If different clusters use the same ids, paste ", show_names(c(index$roles$cluster, index$roles$group)),
        " together as the `group`. If a group moved, give it one cluster throughout."
      )
    )
  }
}

check_clusters <- function(values, index) {
  name <- index$roles$cluster
  if (anyNA(values)) {
    stop_data(
      paste0(show_names(name), " is missing for ", show_groups(index, is.na(values)), "."),
      "Supply their clusters. A group that belongs to none can have a cluster of its own."
    )
  }
  if (is.character(values)) {
    check_label_variants(unique(values), name, "a cluster")
  }
  if (length(unique(values)) < fewest_clusters) {
    stop_data(
      paste0(
        "There are too few clusters to learn how they drift: ", show_names(name), " has ",
        count_of(length(unique(values)), "value"), " (", show_values(unique(values)), "), and at least ",
        fewest_clusters, " are needed."
      ),
      paste0(
        "If the treatment varies within each, put ", show_names(name), " in the formula and in `keep`, and leave out ",
        "`cluster`. If it does not, add untreated clusters, or make them the `group`."
      )
    )
  }
}

# Each group's cluster, numbered in order of appearance. NULL if there are none, or if no two groups share one.
cluster_numbers <- function(problem) {
  labels <- cluster_labels(problem)
  if (anyDuplicated(labels)) match(labels, unique(labels))
}

# The `nesting` of panel_problem(), given its `cohorts`.
panel_nesting <- function(data, status, cohorts) {
  cluster <- data[["cluster"]]
  if (!is.null(cluster)) {
    chosen_size <- chosen_cluster_size(cluster, status, cohorts$of_group)
    c(list(count = max(cluster), of_group = cluster), if (!is.null(chosen_size)) list(chosen_size = chosen_size))
  }
}

# The groups in a typical cluster, if each cluster's are all in one `cohort` or in none. Otherwise NULL.
chosen_cluster_size <- function(cluster, status, cohort) {
  fitted <- rowSums(status$fitted) > 0
  if (!is.null(cluster) && is_fixed_within(cohort[fitted], cluster[fitted])) {
    stats::median(table(cluster[fitted]))
  }
}

# The rows of the exposure model, from a matrix of groups by the response and then the covariates. Groups that were
# treated together count as one, and those that are only alike count for less.
exposure_rows <- function(values, cluster) {
  if (is.null(cluster)) {
    return(values)
  }
  sizes <- tabulate(cluster)
  means <- rowsum(values, cluster) / sizes
  if (is_fixed_within(signif(values[, 1], 12), cluster)) {
    return(means)
  }
  correlation <- intraclass_correlation(values[, 1], cluster)
  kept <- sqrt((1 - correlation) / (1 - correlation + sizes * correlation))
  centre <- colSums(means * sizes * kept^2) / sum(sizes * kept^2)
  if (correlation < 0.05) values else values - means[cluster, ] + (kept * sweep(means, 2, centre))[cluster, ]
}

# "20 clusters (state)", or NULL.
describe_clusters <- function(data) {
  labels <- cluster_labels(data)
  if (!is.null(labels)) paste0(count_of(length(unique(labels)), "cluster"), " (", data$roles$cluster, ")")
}

# Where the call has clusters, it looks for units that hold those.
note_panel_nesting <- function(problem, status) {
  unit <- cluster_numbers(problem)
  unit <- if (is.null(unit)) seq_along(problem$cells$groups) else unit
  columns <- problem$group_columns[!names(problem$group_columns) %in% unlist(problem$roles)]
  columns <- lapply(Filter(function(column) is_fixed_within(column, unit), columns), `[`, !duplicated(unit))
  mean_of <- function(values) rowsum(values, unit, na.rm = TRUE) / rowsum(1 - is.na(values), unit)
  changes <- function() {
    # A dose may leave no cell untreated.
    cells <- if (mean(status$untreated) > 0.1) status$untreated else status$fitted
    mean_of(column_steps(replace(compared_levels(problem$cells, family_of(problem)), !cells, NA)))
  }
  remedy <- function(name) paste0("Give `cluster = ", show_values(name), "` in the call.")
  smaller <- c(problem$roles$cluster, problem$roles$group)[[1]]
  note_nesting(columns, c(mean_of(rowSums(problem$treatment))), changes, smaller, remedy)
}
