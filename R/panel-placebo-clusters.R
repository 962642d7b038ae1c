# Placebo laws for whole clusters, where the real treatment mostly went to whole clusters.

# Whether most treated groups have no never-treated group in their cluster.
is_treated_by_cluster <- function(problem, status) {
  cluster <- cluster_numbers(problem)
  never <- is.na(status$onset)
  !is.null(cluster) && mean(cluster[!never] %in% cluster[never]) < 0.5
}

# As plan_others(), which chooses among the clusters. Each law's `units` are those, and its `groups` their members.
plan_clusters <- function(problem, status, reps, type) {
  cluster <- cluster_numbers(problem)
  means <- cluster_means(problem, status, cluster)
  of_means <- problem_status(means)
  plan <- plan_others(means, of_means, reps, type, "cluster")
  never <- which(is.na(of_means$onset))
  treated <- which(rowSums(of_means$treated & of_means$estimable) > 0)
  kept <- which(cluster %in% never)
  plan$laws <- lapply(plan$laws, function(law) {
    members <- lapply(never[law$groups], function(one) which(cluster[kept] == one))
    copied <- Map(function(one, takers) {
      givers <- which(cluster == one)
      rep_len(givers[sample.int(length(givers))], length(takers))
    }, treated[law$copied], members)
    replace(law, c("units", "groups", "treatment"), list(
      law$groups, unlist(members), problem$treatment[unlist(copied), , drop = FALSE]
    ))
  })
  replace(plan, c("untreated", "ids"), list(take_groups(problem, kept), unique(cluster_labels(problem))[never]))
}

# A problem with a group for each cluster, which has its members' mean outcomes and the earliest one's treatment.
cluster_means <- function(problem, status, cluster) {
  earliest <- order(cluster, status$onset)
  means <- take_groups(replace(problem, "imputations", NULL), earliest[!duplicated(cluster[earliest])])
  cells <- problem$cells
  n <- unname(rowsum(cells$n, cluster))
  mean_of <- function(values) unname(rowsum(ifelse(cells$n > 0, cells$n * values, 0), cluster)) / n
  means$cells[c("n", "mean", "trials")] <- list(n, mean_of(cells$mean), NULL)
  means$cells$offset <- if (!is.null(cells[["offset"]])) mean_of(cells$offset)
  means
}
