# The model's draws for any sets of treated cells, such as one cohort's first three years. A fit stores each cell's
# posterior mean, but draws only of the totals by event, cohort, period and group: its `tables`.

# Gives a function of a measure, which gives a matrix of draws of its mean in each row. `row` is each cell's, and
# `tables` has the `row` of each cell in each table. The posterior is from with_joint_draws(). If `dosed`, an effect
# is that of the doses given, and not of one unit.
cell_set_means <- function(posterior, row, tables, average, dosed = FALSE) {
  sets <- list(
    posterior = posterior, row = row, members = row_members(row), tables = tables, average = average,
    weight = cell_weights(posterior$data, average)
  )
  whole <- if (!dosed) Find(function(kind) is_made_of(row, tables[[kind]]), names(tables))
  if (!is.null(whole)) {
    return(function(measure) {
      merged_means(sets, whole, measure, row[match(seq_len(max(tables[[whole]])), tables[[whole]])])
    })
  }
  stored <- vapply(posterior$totals, function(totals) nrow(totals[[1]][[1]]), 1L)
  check_fields("table of totals", all(lengths(posterior$kept) == stored))
  if (posterior$data$effect == "flexible") {
    return(function(measure) regressed_means(sets, measure))
  }
  function(measure) modelled_means(sets, measure, dosed)
}

# Whether each set is some whole rows of a table.
is_made_of <- function(row, table) {
  all(row == c(0, row[match(seq_len(max(table)), table)])[table + 1])
}

stored_totals <- function(sets, kind, measure) {
  sets$posterior$totals[[kind]][[measure]][[sets$average]]
}

# Draws of the means of a table's rows, merged into the classes `into` (0 for none).
merged_means <- function(sets, kind, measure, into) {
  weights <- member_totals(sets$weight, row_members(sets$tables[[kind]]))
  merge <- function(values) rowsum(values[into > 0, , drop = FALSE], into[into > 0])
  unname(t(merge(t(stored_totals(sets, kind, measure))) / c(merge(cbind(weights)))))
}

# An effect that is modelled is one for its event time plus one for its group, so its draws can be put together
# exactly. A row's risk with treatment moves as its groups' do, and its risk without lies below that by the effect.
modelled_means <- function(sets, measure, dosed) {
  posterior <- sets$posterior
  dose <- effect_columns(posterior$data, posterior$status)
  dose <- dose$dose * dose$unit
  if (measure == "effect") {
    return(modelled_effects(sets, sets$weight * if (dosed) dose else 1))
  }
  link <- stats::make.link(family_of(posterior$data)$link)
  slope <- function(means) link$mu.eta(link$linkfun(means))
  mean_of <- function(values) member_means(values, sets$members, sets$weight)
  untreated <- posterior$cells$untreated_mean
  treated <- mean_of(untreated + posterior$cells$effect)
  groups <- merged_means(sets, "group", "treated", seq_len(max(sets$tables$group)))
  of_groups <- mix_columns(groups, group_of_cells(sets), sets$members, sets$weight)
  moves <- link$linkfun(keep_inside(of_groups, treated))
  if (measure == "treated") {
    return(centred_at(moves, treated, link))
  }
  untreated[sets$row == 0] <- mean(treated)
  effects <- modelled_effects(sets, sets$weight * dose * slope(untreated))
  centred_at(moves - effects / rep(slope(mean_of(untreated)), each = nrow(effects)), mean_of(untreated), link)
}

# Each cell's row in the table by group. A group that was seen only while it anticipated has none.
group_of_cells <- function(sets) {
  groups <- row_maxima(matrix(sets$tables$group, nrow(sets$weight)))
  rep_len(groups, length(sets$weight))
}

# A row with no group in the table has no draws of its own.
keep_inside <- function(draws, means) {
  ifelse(draws > 0, draws, rep(means, each = nrow(draws)))
}

# For each row, the total of its cells' effects times these `weights`, over the total of its own weights.
modelled_effects <- function(sets, weights) {
  posterior <- sets$posterior
  common <- posterior$common[posterior$kept$group, , drop = FALSE]
  column <- effect_columns(posterior$data, posterior$status)$column
  groups <- row_members(sets$tables$group)
  own <- merged_means(sets, "group", "effect", seq_along(groups)) - mix_columns(common, column, groups, sets$weight)
  shares <- function(draws, index) mix_columns(draws, index, sets$members, weights, sets$weight)
  shares(common, column) + shares(own, group_of_cells(sets))
}

# For each of the `members`, the sum over its cells of `weights` times the column of `draws` that `index` gives the
# cell (0 for none), over the sum of its `divisors`.
mix_columns <- function(draws, index, members, weights, divisors = weights) {
  matrix(nrow = nrow(draws), vapply(members, FUN.VALUE = numeric(nrow(draws)), function(cells) {
    used <- cells[index[cells] > 0]
    c(draws[, sort(unique(index[used])), drop = FALSE] %*% rowsum(weights[used], index[used])) / sum(divisors[cells])
  }))
}

# Draws on the scale of the `link` become draws with these `means`, by moving each column.
centred_at <- function(draws, means, link) {
  draws <- centre_columns(draws) + rep(link$linkfun(means), each = nrow(draws))
  for (step in 1:8) {
    move <- (means - colMeans(link$linkinv(draws))) / colMeans(array(link$mu.eta(draws), dim(draws)))
    draws <- draws + rep(move, each = nrow(draws))
  }
  link$linkinv(draws)
}

# A flexible effect's error in a row is that of its cells' untreated outcomes. In replicates, that error is regressed on
# the errors of the tables' rows. The stored draws of those then give most of it, and the residuals the rest.
regressed_means <- function(sets, measure) {
  posterior <- sets$posterior
  link <- stats::make.link(family_of(posterior$data)$link)
  errors <- prediction_errors(posterior)
  replicated <- function(row) {
    members <- row_members(row[posterior$status$estimable])
    mix_columns(errors, seq_len(ncol(errors)), members, sets$weight[posterior$status$estimable])
  }
  anchors <- joint_anchors(sets, most = max(nrow(errors) %/% 40, 1))
  x <- do.call(cbind, Map(function(kind, into) {
    replicated(c(0, into)[sets$tables[[kind]] + 1])
  }, names(anchors$into), anchors$into))
  stored <- do.call(cbind, Map(function(kind, into) {
    draws <- merged_means(sets, kind, measure, into)
    linear_errors(draws[posterior$kept[[kind]] %in% anchors$draws, , drop = FALSE], link)
  }, names(anchors$into), anchors$into))
  regression <- stats::lm.fit(x, replicated(sets$row))
  slopes <- replace(regression$coefficients, is.na(regression$coefficients), 0)
  residuals <- as.matrix(regression$residuals)[rep_len(seq_len(nrow(x)), nrow(stored)), , drop = FALSE]
  of_cells <- if (measure == "effect") posterior$cells$effect else posterior$data$mean - posterior$cells$effect
  means <- member_means(of_cells, sets$members, sets$weight)
  # An effect errs against its untreated outcome.
  moves <- stored %*% slopes + residuals * if (measure == "effect") -1 else 1
  unname(centred_at(moves / rep(link$mu.eta(link$linkfun(means)), each = nrow(moves)), means, link))
}

# Errors that are as symmetric as they are on the link's scale, in the units of the means.
linear_errors <- function(draws, link) {
  centre_columns(link$linkfun(draws)) * rep(link$mu.eta(link$linkfun(colMeans(draws))), each = nrow(draws))
}

# The tables to regress on. Each has its rows merged `into` at most `most`, and all have stored these `draws`.
joint_anchors <- function(sets, most) {
  tables <- sets$tables
  kept <- sets$posterior$kept
  classes <- lapply(tables[c("event", "cohort", "period")], function(table) seq_len(max(table)))
  # Groups are merged by the first set that they are in. That adds nothing where whole cohorts are.
  first <- vapply(row_members(group_of_cells(sets)), function(cells) c(setdiff(sets$row[cells], 0), 0)[[1]], 0)
  if (!is_made_of(c(0, first + 1)[tables$group + 1], tables$cohort)) {
    classes <- c(list(group = match(first, sort(unique(first)))), classes)
  }
  # A large table is thinned, and two may have too few draws in common.
  draws <- kept[[names(classes)[[1]]]]
  for (kind in names(classes)[-1]) {
    shared <- intersect(draws, kept[[kind]])
    if (length(shared) >= min(length(draws), 400)) draws <- shared else classes[[kind]] <- NULL
  }
  list(into = lapply(classes, function(class) ceiling(class * min(most, max(class)) / max(class))), draws = draws)
}

# A matrix of replicates by the estimable cells: what a group's past cannot predict of each untreated outcome.
prediction_errors <- function(posterior) {
  status <- posterior$status
  cells <- which(status$estimable)
  noise <- replicate_noise(posterior, treated = FALSE)
  if (!family_of(posterior$data)$has_variance) {
    # The draws of an untreated risk have no sampling error.
    noise[cells] <- 0
  }
  count <- round(min(max(1e7 / length(noise), 100), 2000))
  panels <- replicate_natively("panel_replicates", posterior, noise, count, treated = TRUE)
  dim(panels) <- c(length(noise), count)
  errors <- matrix(0, count, length(cells))
  for (columns in split(seq_along(cells), row(noise)[cells])) {
    group <- (cells[[columns[[1]]]] - 1) %% nrow(noise) + 1
    periods <- list(earlier = rev(which(status$untreated[group, ])), later = col(noise)[cells[columns]])
    siblings <- untreated_siblings(posterior, group, unlist(periods))
    paths <- lapply(periods, function(periods) {
      of <- function(group) t(panels[group + nrow(noise) * (periods - 1), , drop = FALSE])
      of(group) - Reduce(`+`, lapply(siblings, of), 0) / max(length(siblings), 1)
    })
    errors[, columns] <- unpredicted(paths$later, paths$earlier)
  }
  errors * outcome_unit(posterior$data, posterior$units)
}

# The groups in a `group`'s cluster that are untreated in all these `periods`, and so show its drift.
untreated_siblings <- function(posterior, group, periods) {
  cluster <- posterior$data[["cluster"]]
  members <- which(cluster == cluster[group])
  members[rowSums(!posterior$status$untreated[members, periods, drop = FALSE]) == 0]
}

# The residuals of `later` outcomes, given the means of the last 1, 2, 4, ... `earlier` ones, which come latest first.
unpredicted <- function(later, earlier) {
  if (ncol(earlier) == 0) {
    return(centre_columns(later))
  }
  spans <- unique(pmin(2^(0:9), ncol(earlier)))
  means <- outer(seq_len(ncol(earlier)), spans[-1], function(period, span) (period <= span) / span)
  design <- qr(cbind(1, (earlier - earlier[, 1]) %*% means))
  qr.resid(design, later - earlier[, 1]) * sqrt(nrow(later) / (nrow(later) - design$rank))
}
