# Triple differences. The cells are those of the eligible. The others' level in the same cell is a known offset on the
# scale of the link, and its sampling error is added to the cell's. So the model sees the gap between the subgroups.

# As observe_rows(), for the eligible in the cells that have both subgroups. `others` is the same for the rest, or NULL.
observe_subgroups <- function(index, parsed, scope, family) {
  name <- index$roles[["eligible"]]
  if (is.null(name)) {
    return(observe_rows(index, parsed, scope, family))
  }
  rows <- lapply(c(TRUE, FALSE), subgroup_rows, index = index)
  check_both_subgroups(rows[[1]], rows[[2]], name)
  found <- lapply(rows, observe_rows, parsed, scope, family)
  check_both_subgroups(found[[1]]$index, found[[2]]$index, name)
  eligible <- found[[1]]$index
  alone <- rows_by_cell(eligible) > 0 & rows_by_cell(found[[2]]$index) == 0
  note_if_any(
    "cell_without_others", "warning", sum(alone),
    "Dropped ", count_of(sum(alone), "cell"), " (groups by periods), in ", show_cells(index, alone), ", where ",
    show_names(name), " marks every row with an outcome as eligible. A triple difference needs both subgroups."
  )
  list(index = empty_cells(eligible, alone), outcome = found[[1]]$outcome, others = found[[2]])
}

check_both_subgroups <- function(eligible, others, name) {
  if (sum(rowSums(rows_by_cell(eligible) > 0 & rows_by_cell(others) > 0) > 0) < 2) {
    stop_data(
      paste0(
        "A triple difference compares the eligible with the others in the same group and period, but fewer than 2 ",
        "values of ", show_names(eligible$roles$group), " have both kinds of ", show_names(name), "."
      ),
      "Give as `group` the units that hold both, such as states. If whole groups are eligible, leave out `eligible`."
    )
  }
}

# The rows of `others` in just the cells that `index` has.
in_cells_of <- function(others, index) {
  others <- keep_groups(others, others$groups %in% index$groups)
  reindex(empty_cells(others, rows_by_cell(index) == 0), joined = index$joined)
}

# `own` and `others` each have the `cells` and `followed` of one subgroup. Gives those of the triple difference.
against_others <- function(own, others, treatment, family) {
  cells <- own$cells
  seen <- cells$n > 0
  level <- family$likelihood$observed(others$cells)
  cells$offset <- replace(level - mean(level[seen]), !seen, 0)
  given <- raw_cells(replace(others$cells, "mean", list(unshifted_means(others))))$mean
  cells$others <- c(others$cells[c("n", "mean", "ss")], list(mass = mass_of(others$cells), given = given))
  cells$paired <- if (!family$has_variance) paired_trials(cells, others$cells, mean(level[seen]), family)
  if (!is.null(others$cells$errors)) {
    errors <- c(cells$errors, -others$cells$errors)
    cells$errors <- array(errors, c(dim(seen), length(errors) / length(seen)))
  }
  if (family$has_variance && sum(cells$ss, others$cells$ss, na.rm = TRUE) > 0) {
    sampling <- Map(`+`, subgroup_sampling(own, others, treatment), subgroup_sampling(others, own, treatment))
    shift <- if (is.null(own$followed)) 0 * seen else own$followed$shift
    return(list(cells = cells, followed = new_followed(sampling, shift, sum(own$followed$individuals))))
  }
  if (!family$has_variance || has_unknown_sd(cells)) {
    cells <- less_precise(cells, 1 + level_noise(others$cells, family) / level_noise(cells, family), family)
  }
  list(cells = cells, followed = own$followed)
}

# The `sampling` variances of one subgroup's means. Where its cells have one row each, it borrows the `other`'s spread.
subgroup_sampling <- function(subgroup, other, treatment) {
  if (!is.null(subgroup$followed)) {
    return(subgroup$followed$sampling)
  }
  n <- subgroup$cells$n
  spread <- if (sum(subgroup$cells$ss, na.rm = TRUE) > 0) subgroup$cells else other$cells
  squares <- ifelse(spread$n > 1, spread$ss, 0)
  df <- pmax(spread$n - 1, 0)
  pooled <- function(values) stats::ave(values, col(n), treatment != 0, FUN = sum)
  variance <- (pooled(squares) + pool_df * sum(squares) / sum(df)) / (pooled(df) + pool_df)
  list(passing = ifelse(n > 0, variance / n, 0), lasting = 0 * n)
}

# Each cell's sampling variance on the link, at its group's overall rate: its own would give less weight to low cells.
level_noise <- function(cells, family) {
  information <- if (family$has_variance) cells$n else 1 / family$likelihood$level_variance(cells)
  rowSums(cells$n) / rowSums(replace(information, cells$n == 0, 0)) / cells$n
}

less_precise <- function(cells, factor, family) {
  factor <- replace(factor, cells$n == 0, 1)
  cells[c("raw", "mass")] <- list(raw_cells(cells)[c("n", "mean", "ss")], mass_of(cells))
  cells[c("n", "ss")] <- list(cells$n / factor, cells$ss / factor)
  if (!is.null(cells$trials)) {
    cells$trials$n <- cells$trials$n / factor
  }
  cells
}

# Trials whose log odds are the gap between the subgroups, whatever their common level (Mantel and Haenszel, 1959). They
# and the others' `level` add nothing to the counts, since half an event would bias a ratio where those are few.
paired_trials <- function(cells, others, centre, family) {
  sides <- lapply(list(cells, others), function(cells) {
    trials <- family$likelihood$events(cells, closeness = 1e4)
    list(yes = trials$n * trials$mean, no = trials$n * (1 - trials$mean), n = trials$n, offset = trials$offset)
  })
  own <- sides[[1]]
  rest <- sides[[2]]
  share <- 2 / (own$n + rest$n)
  yes <- share * own$yes * rest$no
  n <- yes + share * rest$yes * own$no
  level <- log(pmax(rest$yes, 0.01) / pmax(rest$no, 0.01)) - rest$offset
  trials <- list(n = n, mean = ifelse(n > 0, yes / n, 0), offset = own$offset - rest$offset - level)
  lapply(c(trials, list(level = level - centre)), replace, cells$n == 0, 0)
}
