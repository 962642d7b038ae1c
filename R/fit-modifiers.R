# Group-level terms by which the effect may differ. Each is in every model, and so is its product with the treatment.

# terms    The modifiers' labels.
# columns  Their columns of the problem's `x`.
# centre   Those columns' means over the treated individuals, at which the treatment's own coefficient is the effect.
# table    A data frame of the values, for each group, of the columns that they use and of any such as pre(x).
new_modifiers <- function(terms, columns, centre, table) {
  check_fields("set of modifiers", is.character(terms), length(columns) == length(centre), is.data.frame(table))
  list(terms = terms, columns = columns, centre = centre, table = table)
}

with_modifiers <- function(problem, labels, index) {
  check_modifiers(problem, labels)
  positions <- match(labels, problem$terms$term)
  columns <- unlist(lapply(positions, function(position) which(problem$column_term == position)))
  weights <- modified_weights(problem, "individuals")
  centre <- colSums(problem$x[, columns, drop = FALSE] * weights) / sum(weights)
  problem$modifiers <- new_modifiers(labels, columns, centre, modifier_table(problem, positions, index))
  products <- modifier_products(problem$modifiers, problem$treatment, problem$x)
  owners <- match(problem$column_term[columns], positions)
  check_modifiers_identified(problem, products, labels[owners])
  problem$x <- name_columns(cbind(problem$x, products), problem$treatment)
  problem$column_term <- c(problem$column_term, nrow(problem$terms) + owners)
  problem$terms <- rbind(
    problem$terms, data.frame(term = paste0(problem$roles$treatment, ":", labels), entered = "modifier", keep = TRUE)
  )
  do.call(new_problem, problem, quote = TRUE)
}

# How much each group counts in an average effect. With two arms, only the treated count.
modified_weights <- function(problem, average) {
  treatment <- problem$treatment[, 1]
  (is_dose(treatment) | treatment > mean(range(treatment))) * cell_weights(problem$cells, average)[, 2]
}

# Groups by treatments: each treatment less none. None is zero, or the lower of two values that never changed.
doses_given <- function(problem) {
  doses <- problem$treatment
  for (k in which(problem$treatment_coding$entered != "change" & !apply(doses, 2, is_dose))) {
    doses[, k] <- spread_of(doses[, k]) * (doses[, k] > mean(range(doses[, k])))
  }
  doses
}

# The problem's groups without the `treatments` at these positions, as design_for() reads them.
without_treatment <- function(problem, treatments = TRUE) {
  problem$treatment[, treatments] <- (problem$treatment - doses_given(problem))[, treatments]
  if (!is.null(problem$modifiers)) {
    products <- is_modifier(problem$terms)[problem$column_term]
    problem$x[, products] <- modifier_products(problem$modifiers, problem$treatment, problem$x)
  }
  problem
}

# A matrix of groups by the modifiers' columns.
centred_modifiers <- function(modifiers, x) {
  x[, modifiers$columns, drop = FALSE] - rep(modifiers$centre, each = nrow(x))
}

modifier_products <- function(modifiers, treatment, x) {
  products <- centred_modifiers(modifiers, x) * treatment[, 1]
  # Under lm()'s name for the product, the treatment's own coefficient would be read as the reference level's effect.
  colnames(products) <- paste0(colnames(treatment), ":centred(", colnames(products), ")")
  products
}

modifier_table <- function(problem, positions, index) {
  variables <- unique(unlist(lapply(problem$recipe$terms[positions], `[[`, "variables")))
  group <- row_groups(index)
  names <- intersect(unlist(lapply(variables, names_outside, timing_names)), problem$recipe$needed)
  table <- lapply(stats::setNames(nm = names), group_column, index = index, group = group)
  timed <- intersect(vapply(variables, variable_label, ""), colnames(problem$x))
  table[setdiff(timed, names)] <- lapply(setdiff(timed, names), function(name) unname(problem$x[, name]))
  list2DF(Filter(Negate(is.null), table), length(index$groups))
}

check_modifiers <- function(problem, labels) {
  if (ncol(problem$treatment) > 1) {
    stop_unsupported(
      paste0("`modifiers` needs one treatment, and there are ", ncol(problem$treatment), "."),
      "Fit each treatment against the control in turn."
    )
  }
  for (label in labels) {
    position <- match(label, problem$terms$term)
    if (is.na(position)) {
      twin <- problem$dropped[[label]]
      stop_data(
        paste0(
          "The modifier ", show_names(label),
          if (is.na(twin)) " is the same in every group." else paste0(" duplicates ", show_names(twin), ".")
        ),
        "Leave it out of `modifiers`."
      )
    }
    term <- problem$recipe$terms[[position]]
    if (term$source != "as is" && !is_call_to(term_call(term), timing_names)) {
      stop_data(
        paste0("The modifier ", show_names(label), " varies within groups, but it must describe a whole group."),
        paste0("For its mean before, write ", show_names(timed_label("pre", term)), "."),
        "To estimate the effect on one kind of individual, fit only those individuals' rows."
      )
    }
  }
}

# `owners` has the modifier's label for each column of `products`.
check_modifiers_identified <- function(problem, products, owners) {
  kept <- problem$x[, problem$terms$keep[problem$column_term], drop = FALSE]
  design <- cbind(problem$treatment, kept, products)
  spread <- sqrt(colSums(centre_columns(design)^2))
  uncentred <- problem$x[, problem$modifiers$columns] * max(abs(problem$treatment))
  size <- apply(abs(cbind(problem$treatment, kept, uncentred)), 2, max)
  design <- centre_columns(design) * rep(ifelse(spread > 1e-10 * size, 1 / spread, 0), each = nrow(design))
  decomposition <- qr(design, tol = exact_fit)
  lost <- decomposition$pivot[-seq_len(decomposition$rank)] - ncol(kept) - 1
  if (any(lost > 0)) {
    stop_data(
      paste0(
        "The effect cannot be compared between the values of ", show_names(unique(owners[lost[lost > 0]])),
        ": some of them occur only among groups with the same ", show_names(problem$roles$treatment), "."
      ),
      "Each level needs both treated and untreated groups. Merge levels, or leave the modifier out."
    )
  }
  if (ncol(design) + 3 > nrow(design)) {
    stop_data(
      paste0(
        "With `modifiers`, the change model always has ", ncol(design) + 1, " coefficients, and there are only ",
        count_of(nrow(design), "group"), "."
      ),
      "Use fewer modifiers, or merge their levels."
    )
  }
}

modifier_arguments <- function(problem) {
  list(modifiers = terms_formula(problem$recipe$terms[match(problem$modifiers$terms, problem$terms$term)]))
}
