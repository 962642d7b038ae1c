# Whether the effect can be told apart from the covariates and the other
# treatments. Where it cannot, the priors alone would set the answer.

check_identified <- function(treatment, covariates) {
  standard <- unit_columns(treatment)
  check_separate_treatments(standard)
  for (t in seq_len(ncol(standard))) {
    culprits <- determining_terms(standard[, t], standard[, -t, drop = FALSE], covariates)
    if (length(culprits) > 0) {
      stop_data(
        paste0(
          "The treatment ", show_names(colnames(treatment)[[t]]), " is determined exactly by ",
          show_names(covariates$terms$term[culprits]), if (ncol(standard) > 1) ", given the other treatments", "."
        ),
        "No groups with the same covariates differ in treatment, so its effect cannot be separated from theirs.",
        paste0("Leave ", if (length(culprits) > 1) "one of those terms" else "that term", " out of the formula.")
      )
    }
  }
}

check_separate_treatments <- function(standard) {
  for (t in seq_len(ncol(standard))[-1]) {
    needed <- needed_columns(standard[, seq_len(t - 1), drop = FALSE], standard[, t])
    if (length(needed) > 0) {
      stop_data(
        paste0(
          "The treatments ", show_names(colnames(standard)[c(needed, t)]),
          " are collinear: each is determined exactly by the rest."
        ),
        "Their effects cannot be told apart. Leave one out; with indicators of several arms, leave out the control's."
      )
    }
  }
}

# The columns of `x` that give `y` exactly; none if they do not.
needed_columns <- function(x, y) {
  fit <- stats::.lm.fit(x, y, tol = exact_fit)
  if (sum(fit$residuals^2) >= exact_fit^2) {
    return(integer())
  }
  used <- seq_len(fit$rank)
  sort(fit$pivot[used][abs(fit$coefficients[used]) > 1e-5])
}

# As many columns as groups fit anything, which says nothing about the data. So
# only smaller sets of terms are tried: all of them if they are few enough, and
# otherwise each alone, the kept ones, and the few that fit best.
determining_terms <- function(y, others, covariates) {
  blocks <- covariates$standard
  room <- length(y) - 2 - ncol(others)
  culprits_in <- function(set) {
    owner <- c(rep(NA, ncol(others)), rep(set, vapply(blocks[set], ncol, 1L)))
    if (length(set) == 0 || length(owner) - ncol(others) > room) {
      return(integer())
    }
    setdiff(owner[needed_columns(do.call(cbind, c(list(others), blocks[set])), y)], NA)
  }
  few <- length(covariates$column_term) <= room
  together <- if (few) culprits_in(seq_along(blocks))
  if (few && length(together) == 0) {
    return(integer())
  }
  alone <- Find(function(k) length(culprits_in(k)) > 0 || names_each_group(blocks[[k]]), seq_along(blocks))
  sets <- if (!few) list(which(covariates$terms$keep), best_terms(y, others, covariates, room %/% 4))
  Find(length, c(list(alone, together), lapply(sets, culprits_in)))
}

# A factor with a level for each group, such as the groups' names.
names_each_group <- function(block) {
  ncol(block) == nrow(block) - 1 && all(colSums(block > 0) == 1)
}

# The terms of the columns that forward selection takes first.
best_terms <- function(y, others, covariates, steps) {
  x <- do.call(cbind, covariates$standard)
  chosen <- integer()
  for (step in seq_len(min(steps, 10))) {
    basis <- cbind(others, x[, chosen, drop = FALSE])
    rest <- if (ncol(basis) > 0) residuals_on(basis, cbind(y, x)) else cbind(y, x)
    gain <- crossprod(rest[, -1], rest[, 1])^2 / pmax(colSums(rest[, -1]^2), exact_fit)
    chosen <- c(chosen, which.max(gain))
  }
  sort(unique(covariates$column_term[chosen]))
}

# The outcome under another name would explain the whole change, effect and all.
check_outcome_copies <- function(covariates, change, outcome) {
  if (length(covariates$standard) == 0 || length(unique(signif(change, 10))) < 5) {
    return()
  }
  correlation <- crossprod(do.call(cbind, covariates$standard), unit_columns(matrix(change)))
  copies <- covariates$terms$term[unique(covariates$column_term[which(abs(correlation) > 1 - 1e-12)])]
  if (length(copies) > 0) {
    stop_data(
      paste0(
        "The outcome, ", show_names(outcome), ", is among the covariates: ", show_names(copies), " is a copy of it."
      ),
      "Leave it out of the formula."
    )
  }
}
