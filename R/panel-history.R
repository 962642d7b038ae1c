# The groups' outcomes before an adoption: their level, their last change and their trend, on the scale of the link.

# Each group's last period that its adoption cannot have affected, or NA.
base_periods <- function(problem, status) {
  base <- status$onset - 1 - problem$anticipation
  replace(base, base < 1, NA)
}

# A matrix of `groups` by the three features, over the periods up to `base`. Each is beside those groups' mean, and is
# NaN where a group lacks the periods.
histories <- function(problem, groups, base) {
  periods <- seq_len(base)
  values <- replace(compared_levels(problem$cells, family_of(problem)), problem$cells$n == 0, NA)
  values <- values[groups, periods, drop = FALSE]
  values <- sweep(values, 2, colMeans(values, na.rm = TRUE))
  time <- 0 * values + rep(problem$time[periods] / stats::median(diff(problem$time)), each = length(groups))
  time <- time - rowMeans(time, na.rm = TRUE)
  cbind(
    level = rowMeans(values, na.rm = TRUE), change = if (base > 1) values[, base] - values[, base - 1] else NaN,
    # Over two periods the trend is the last change.
    trend = if (base > 2) rowSums(values * time, na.rm = TRUE) / rowSums(time^2, na.rm = TRUE) else NaN
  )
}

# For each of the `most` largest cohorts: the `histories` of the groups that could have adopted then, and which did.
cohort_histories <- function(problem, status, most = 24) {
  base <- base_periods(problem, status)
  sizes <- tabulate(base[!is.na(base)])
  bases <- utils::head(order(-sizes)[seq_len(sum(sizes > 0))], most)
  cohorts <- lapply(bases, function(period) {
    groups <- which(is.na(status$onset) | base >= period)
    list(histories = histories(problem, groups, period), adopted = base[groups] %in% period)
  })
  Filter(function(cohort) !all(cohort$adopted), cohorts)
}

# For each feature, the adopters' mean less that of the groups that were still untreated.
history_gaps <- function(cohorts) {
  gaps <- lapply(cohorts, function(cohort) {
    others <- colMeans(cohort$histories[!cohort$adopted, , drop = FALSE], na.rm = TRUE)
    sweep(cohort$histories[cohort$adopted, , drop = FALSE], 2, others)
  })
  colMeans(do.call(rbind, c(list(matrix(0, 0, 3)), gaps)), na.rm = TRUE)
}

# Ranks as normal scores, so that one wild group has no more say than its rank. An unknown value counts as typical.
history_scores <- function(histories) {
  histories[] <- apply(histories, 2, function(values) {
    ranks <- rank(signif(values, 10), na.last = "keep")
    replace(stats::qnorm(ranks / (sum(!is.na(values)) + 1)), is.na(values), 0)
  })
  histories
}
