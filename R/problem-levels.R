# A covariate that enters as its change does not adjust for its level, though
# the user who wrote `y ~ age` may think that it does.

# Warns where a level predicts both the treatment and the outcome's `change`, beyond what is in the model. `read` are
# from new_covariate(), one for each of `terms`, and `x` holds the model's columns.
note_confounding_levels <- function(read, terms, x, treatment, change, note = note_confounding_level) {
  open <- which(vapply(read, function(term) !is.null(term$level) && any(term$varies), TRUE))
  if (length(open) == 0 || length(change) < ncol(treatment) + 6) {
    return(invisible())
  }
  arms <- unit_columns(treatment)
  suspects <- lapply(read[open], function(term) term$level[, predicts_treatment(term$level, arms), drop = FALSE])
  widths <- vapply(suspects, ncol, 1L)
  if (sum(widths) == 0) {
    return(invisible())
  }
  adjusted <- qr(cbind(1, centre_columns(cbind(treatment, if (ncol(x) <= min(length(change) / 3, 200)) x))))
  for (k in which(widths > 0)) {
    p_values <- level_p_values(suspects[[k]], read[[open[[k]]]]$x, change, adjusted)
    if (any(p_values < 0.01 / sum(widths), na.rm = TRUE)) {
      note_unless_timed(terms[[open[[k]]]], labels_of(terms), note)
    }
  }
}

note_unless_timed <- function(term, labels, note) {
  if (all(is.na(match_terms(c(timed_label("pre", term), timed_label("post", term)), labels)))) note(term)
}

note_confounding_level <- function(term) {
  add_note(
    "confounding_level", "warning", 1,
    show_names(term$label), " enters as the change in its group mean, so the effect is not adjusted for its level, ",
    "which predicts both the treatment and the change in the outcome. Add ", show_names(timed_label("pre", term)),
    " to the formula. If only the change is meant, write ", show_names(timed_label("change", term)), "."
  )
}

# For each column of `levels`. `treatment` is from unit_columns().
predicts_treatment <- function(levels, treatment) {
  explained <- pmin(crossprod(unit_columns(levels), treatment)^2, 1)
  df <- nrow(levels) - 2
  p_values <- stats::pf(df * explained / (1 - explained), 1, df, lower.tail = FALSE)
  rowSums(p_values < 0.05 / ncol(treatment), na.rm = TRUE) > 0
}

# Each level's p-value as a predictor of `change`, given the decomposition `adjusted` and the term's own change. Small
# groups have extreme levels and extreme changes, so the variance is the larger of the usual and a robust one.
level_p_values <- function(levels, own, change, adjusted) {
  own <- qr.resid(adjusted, unit_columns(own[, apply(own, 2, spread_of) > 0, drop = FALSE]))
  own <- own[, colSums(own^2) > exact_fit, drop = FALSE]
  left <- qr.resid(adjusted, cbind(change, unit_columns(levels)))
  if (ncol(own) > 0) {
    left <- residuals_on(own, left)
  }
  df <- length(change) - adjusted$rank - ncol(own) - 1
  apply(left[, -1, drop = FALSE], 2, function(level) {
    size <- sum(level^2)
    if (df < 2 || size < exact_fit) {
      return(NA)
    }
    slope <- sum(level * left[, 1]) / size
    errors <- (left[, 1] - slope * level)^2 * length(change) / df
    stats::pf(slope^2 / max(mean(errors) / size, sum(level^2 * errors) / size^2), 1, df, lower.tail = FALSE)
  })
}
