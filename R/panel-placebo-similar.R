# Placebo groups that resemble the adopters. A logistic regression learns how adoption went with the groups' histories,
# and the same odds then choose among the groups that were never treated.

# For each of the `treated` groups: the `scores` and `log_odds` of those `never` treated at its date, and their
# `distances` from it. And the adopters' `gaps` in those scores.
adoption_odds <- function(problem, status, treated, never) {
  cohorts <- lapply(cohort_histories(problem, status), function(cohort) {
    replace(cohort, "histories", list(history_scores(cohort$histories)))
  })
  slopes <- adoption_slopes(cohorts)
  # A group that is treated from the start has no history, but its level shows in its first period.
  base <- pmax(base_periods(problem, status)[treated], 1, na.rm = TRUE)
  scores <- lapply(unique(base), function(period) history_scores(histories(problem, never, period)))
  scores <- scores[match(base, unique(base))]
  beside_first <- history_scores(histories(problem, c(treated[[1]], never), base[[1]]))
  list(
    scores = scores, log_odds = lapply(scores, `%*%`, slopes), gaps = history_gaps(cohorts),
    distances = rowSums(sweep(beside_first, 2, beside_first[1, ])^2)[-1]
  )
}

# A standard normal prior on each slope keeps them finite where the adopters are simply the worst groups.
adoption_slopes <- function(cohorts) {
  minus_log_posterior <- function(slopes) {
    sum(slopes^2) / 2 - sum(vapply(cohorts, FUN.VALUE = 0, function(cohort) {
      linear <- cohort$histories %*% slopes
      expected <- function(intercept) sum(stats::plogis(intercept + linear)) - sum(cohort$adopted)
      intercept <- stats::uniroot(expected, c(-5, 5), extendInt = "upX", tol = 1e-8)$root
      sum(stats::plogis(ifelse(cohort$adopted, 1, -1) * (intercept + linear), log.p = TRUE))
    }))
  }
  stats::optim(numeric(3), minus_log_posterior, method = "BFGS")$par
}

# One group for each vector of log odds, and no group twice.
draw_by_odds <- function(log_odds) {
  Reduce(init = integer(), x = log_odds, f = function(taken, values) {
    values <- replace(values, taken, -Inf)
    c(taken, sample.int(length(values), 1, prob = exp(values - max(values))))
  })
}

# Those that each take one treated group's place. Of similar ones there are enough for a p-value of 0.05.
groups_in_turn <- function(count, odds) {
  if (is.null(odds)) seq_len(count) else sort(utils::head(order(odds$distances), max(19, count %/% 2)))
}

# gaps       For each feature, how far the `adopters` and the `placebos` are from their controls, in normal scores.
# effective  How many equally used groups would give the placebos the same variety.
describe_likeness <- function(odds, laws) {
  gaps <- vapply(laws, FUN.VALUE = numeric(3), function(law) {
    history_gaps(Map(function(scores, group) {
      rows <- c(group, seq_len(nrow(scores))[-law$groups])
      list(histories = scores[rows, , drop = FALSE], adopted = rows == group)
    }, odds$scores[law$copied], law$groups))
  })
  uses <- tabulate(unlist(lapply(laws, `[[`, "groups")))
  adopters <- replace(odds$gaps, is.na(odds$gaps), 0)
  list(
    gaps = list2DF(list(
      feature = c("level", "last change", "trend"), adopters = unname(adopters), placebos = unname(rowMeans(gaps))
    )),
    effective = sum(uses)^2 / sum(uses^2)
  )
}

# Placebos that 0.2.0 stored have no `unit`.
placebo_unit <- function(x) {
  c(x[["unit"]], "group")[[1]]
}

# Why the placebos cannot stand for the adopters, or NULL.
too_few_alike <- function(x) {
  likeness <- x[["likeness"]]
  if (is.null(likeness)) {
    return(NULL)
  }
  gaps <- likeness$gaps
  # Beyond what a lottery would give.
  marked <- abs(gaps$adopters) > max(0.5, 2.5 * sqrt(1 / x$treated + 1 / x$untreated))
  unlike <- gaps$feature[marked & gaps$placebos / gaps$adopters < 0.5]
  repeats <- any(marked) && nrow(x$placebos) >= 10 && likeness$effective < max(2 * ncol(x$groups), 5)
  causes <- c(
    if (length(unlike) > 0) paste("the placebos show under half of the adopters' difference in", enumerate(unlike)),
    if (repeats) paste("the placebos mostly reuse the same", count_of(round(likeness$effective), placebo_unit(x)))
  )
  if (length(causes) > 0) {
    paste0(
      "Too few untreated ", placebo_unit(x), "s resemble the adopters: ", enumerate(causes), ". So their coverage ",
      "is a weak guide to the real interval. Compare the fit's assumptions with `hdid_compare()` as well."
    )
  }
}
