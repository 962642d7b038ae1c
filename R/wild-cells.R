# Cells that are far out of line with their group's neighbouring periods, as a mistyped value is. They are found from
# the data alone, since a flexible effect's treated cells are outside the model.

# A wild cell lies at least this many usual steps from its neighbours.
least_wild_steps <- 8

# Normal steps have a step_tail() of about 2, and the real panels that we tried have up to 6.
heavy_tail <- 4

# `treatment` is a matrix of groups by periods. Gives a note, or NULL.
wild_cell_note <- function(data, treatment) {
  subgroups <- list(data$cells, data$cells[["others"]])
  shown <- unlist(Map(cells = subgroups, who = c("", " among those not eligible"), function(cells, who) {
    wild <- if (!is.null(cells)) wild_cells(cells, data, treatment)
    vapply(wild, describe_wild_cell, "", cells, data, who)
  }))
  if (length(shown) > 0) {
    new_notes("wild_cell", "warning", length(shown), paste0(
      show_names(data$outcome), " is far out of line for ", enumerate(shown, 3),
      ". One such value can move the estimate, widen its interval and slow the chains. Check it, and then correct it ",
      "or set it to NA. If it is right, report the fit with and without it."
    ))
  }
}

# A good cell beside a slip looks like a spike.
wild_cells <- function(cells, data, treatment) {
  slipped <- slipped_cells(cells, data, treatment)
  spiking <- spiking_cells(cells, data, treatment)
  c(slipped, spiking[!row(treatment)[spiking] %in% row(treatment)[slipped]])
}

describe_wild_cell <- function(cell, cells, data, who) {
  # The mistake in a rate may be in its time.
  is_rate <- !is.null(data$recipe$offset)
  cells <- if (is_rate || is.null(cells[["raw"]])) cells else cells$raw
  place <- arrayInd(cell, dim(cells$n))
  others <- cells$mean[place[[1]], setdiff(which(cells$n[place[[1]], ] > 0), place[[2]])]
  paste0(
    show_names(data$roles$group), " ", show_ids(data$cells$groups[place[[1]]]), " in ", show_names(data$roles$period),
    " ", data$cells$periods[[place[[2]]]], who, " (", if (is_rate) "a rate of ",
    format(cells$mean[[cell]], digits = 4), ", where the group ",
    if (length(others) == 1) "otherwise has " else "typically has ", format(stats::median(others), digits = 3), ")"
  )
}

# The positions of cells that are off by about a decimal place, where the others stay close to their groups' medians.
# Unlike a spike, such a slip shows beside a missing cell or another slip.
slipped_cells <- function(cells, data, treatment) {
  family <- family_of(data)
  precise <- cells$n > 0 & if (family$has_variance) TRUE else family$likelihood$level_variance(cells) < 0.05
  logs <- replace(log(abs(cells$mean)), !precise, NA)
  if (ncol(logs) < 3 || !isTRUE(mean(cells$mean[precise] > 0) > 0.98)) {
    return(integer())
  }
  logs <- logs - quantile_by(logs, row(logs), 0.5)
  logs <- logs - quantile_by(logs, col(logs), 0.5)
  far <- abs(logs) > max(log(5), 15 * usual_size(abs(logs[is.finite(logs)]))) & is.finite(logs)
  # What most of a cohort shows is its effect.
  peers <- cohort_cells(treatment)
  which(far & tabulate(peers[far], max(peers))[peers] <= tabulate(peers[!is.na(logs)], max(peers))[peers] / 2)
}

# For each cell, a number that it shares with those of the same period and schedule of treatment.
cohort_cells <- function(treatment) {
  schedule <- c(treatment %*% sin(seq_len(ncol(treatment))))
  col(treatment) + ncol(treatment) * match(schedule, schedule)
}

# The positions of cells that stand out from the periods on either side, the wildest first.
spiking_cells <- function(cells, data, treatment) {
  family <- family_of(data)
  levels <- replace(if (family$has_variance) cells$mean else family$likelihood$observed(cells), cells$n == 0, NA)
  steps <- standard_steps(levels, typical_noise(cells, family), treatment)
  if (!any(abs(steps) > least_wild_steps, na.rm = TRUE)) {
    return(integer())
  }
  tail <- step_tail(steps)
  limit <- max(least_wild_steps, tail * if (tail > heavy_tail) 5 else 3.5)
  scores <- spike_scores(steps, limit)
  wild <- which(scores > limit & is_the_odd_end(scores > limit, levels, steps))
  # Where large shocks are common, as wars are in life expectancy, only a value that no group could have is suspect.
  if (tail > heavy_tail) {
    wild <- wild[is_implausible(wild, levels, cells$mean)]
  }
  wild[order(-scores[wild])]
}

# About the 99th percentile of the steps' sizes. The very largest are left out, so that mistakes do not hide each other.
step_tail <- function(steps) {
  sizes <- sort(c(0, abs(steps)[abs(steps) < 2 * least_wild_steps]), decreasing = TRUE)
  sizes[[min(max(5, length(sizes) %/% 100), ceiling(length(sizes) / 2))]]
}

# For each cell, the smaller of its steps from the periods on either side, if that is a spike above the `limit`.
spike_scores <- function(steps, limit) {
  into <- cbind(NA, steps)
  out <- cbind(steps, NA)
  size <- pmin(abs(into), abs(out), na.rm = TRUE) * !(into * out > 0) %in% TRUE
  large <- which(size > limit)
  # A group that is always restless is judged by its own other steps.
  own <- apply(arrayInd(large, dim(size)), 1, function(place) {
    others <- abs(steps[place[[1]], -(place[[2]] - 0:1)])
    if (any(!is.na(others))) usual_size(others[!is.na(others)]) else 0
  })
  replace(array(0, dim(size)), large, size[large] / pmax(own, 1))
}

# A large step has two ends. It is put down to the one that also has a large step on its other side or, if neither has
# another side, to the one further from the other groups.
is_the_odd_end <- function(large, levels, steps) {
  into <- cbind(NA, steps)
  out <- cbind(steps, NA)
  distance <- abs(levels - rep(apply(levels, 2, stats::median, na.rm = TRUE), each = nrow(levels)))
  rank <- ifelse(large, ifelse(is.na(into + out), distance, Inf), -1)
  before <- ifelse(is.na(into), -1, cbind(-1, rank[, -ncol(rank)]))
  after <- ifelse(is.na(out), -1, cbind(rank[, -1], -1))
  rank >= pmax(before, after)
}

# Whether each of these `cells` is far beyond all groups' `levels`, or off by about a decimal place in its `means`.
is_implausible <- function(cells, levels, means) {
  limits <- stats::quantile(levels, c(0.01, 0.99), na.rm = TRUE, names = FALSE)
  beyond <- pmax(limits[[1]] - levels[cells], levels[cells] - limits[[2]]) > diff(limits)
  ratio <- means[cells] / apply(means[row(means)[cells], , drop = FALSE], 1, stats::median, na.rm = TRUE)
  beyond | (mean(means > 0, na.rm = TRUE) > 0.98 & (ratio > 7 | ratio < 1 / 7) %in% TRUE)
}

# Each group's steps between periods, less those of its cohort, in units of their usual size. A
# step at which the treatment changes is NA unless enough other groups share it, since it may be the effect.
standard_steps <- function(levels, noise, treatment) {
  last <- ncol(levels)
  steps <- levels[, -1, drop = FALSE] - levels[, -last, drop = FALSE]
  change <- abs(treatment[, -1, drop = FALSE] - treatment[, -last, drop = FALSE])
  period <- col(steps)
  count_in <- function(set) tabulate(set[!is.na(steps)], max(set))[set]
  peers <- cohort_cells(treatment)[, -last, drop = FALSE]
  few <- count_in(peers) < 3
  centre <- quantile_by(steps, peers, 0.5)
  if (any(few)) {
    alike <- 2 * period + (change > 0)
    centre[few] <- replace(quantile_by(steps, alike, 0.5), count_in(alike) < 3, NA)[few]
  }
  steps <- steps - centre
  # Steps of exactly zero, as between rates of zero, say nothing of the size of the others.
  sizes <- replace(abs(steps), steps == 0, NA)
  usual <- pmax(
    quantile_by(sizes, period, usual_share), quantile_by(sizes, peers, 0.5) * !few, usual_size(sizes),
    sqrt(noise[, -1] + noise[, -last]), 1e-9 * max(abs(levels), na.rm = TRUE),
    na.rm = TRUE
  )
  # A larger dose may have a larger effect.
  dose <- if (is_binary(change)) 1 else pmax(change / stats::median(change[change > 0]), 1)
  steps / (usual * dose)
}

usual_share <- 0.75

usual_size <- function(sizes) {
  sizes <- sort.int(sizes, method = "quick")
  sizes[1 + floor(usual_share * (length(sizes) - 1))]
}

# For each of `x`, a quantile of the known values in its `set`, which is a positive whole number.
quantile_by <- function(x, set, share) {
  known <- which(!is.na(x))
  sorted <- x[known][order(set[known], x[known])]
  counts <- tabulate(set[known], max(set))
  place <- replace(cumsum(counts) - counts + 1 + floor(share * (counts - 1)), counts == 0, NA)
  sorted[place[set]]
}

# Each cell's sampling variance. That of measurements comes from a typical cell, since a mistyped row inflates its own.
typical_noise <- function(cells, family) {
  if (!family$has_variance) {
    return(family$likelihood$level_variance(cells))
  }
  several <- cells$n > 1
  (if (any(several)) usual_size(cells$ss[several] / (cells$n[several] - 1)) else 0) / cells$n
}
