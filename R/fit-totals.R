# What a fit of two periods can do of check_selection(): totals over the treated individuals.

refuse_panel_selection <- function(request) {
  given <- intersect(c("events", "balanced", "cumulative", "reference", "controls"), names(request))
  if (length(given) > 0) {
    stop_formula(
      paste0("A fit from `hdid_fit()` has no event times, so it cannot use ", show_names(given, last = "or"), "."),
      "Leave that out, or fit more periods with `hdid_panel()`."
    )
  }
}

# What turns each row's mean effect into a total: the individuals of its treated groups, in the later period.
total_factors <- function(data, request) {
  average_parts(lapply(completed_problems(data), function(problem) {
    doses <- doses_given(problem)
    is_per_unit <- request$estimand$averages == "link"
    check_summable_doses(problem, doses, is_per_unit)
    individuals <- mass_unit(problem) * cell_weights(problem$cells, "individuals")[, 2]
    amounts <- individuals * if (is_per_unit) doses else doses != 0
    if (is.character(request$by)) {
      return(unname(colSums(amounts)))
    }
    class <- classify_by(request$by, as.list(problem$modifiers$table))$class
    row_sums <- rowsum(amounts[!is.na(class)], class[!is.na(class)])
    row_sums[row_sums != 0]
  }))
}

check_summable_doses <- function(problem, doses, is_per_unit) {
  if (!is.null(problem$modifiers) && is_dose(problem$treatment[, 1])) {
    stop_unsupported(
      "`total = TRUE` is not available for a dose with `modifiers`.", "Use `hdid_panel()` with `effect = \"constant\"`."
    )
  }
  if (!is_per_unit && any(doses < 0)) {
    stop_unsupported(
      "`total = TRUE` cannot add up risks or rates where some groups' treatment is negative.",
      "Measure the treatment from its lowest value, or leave out `total`."
    )
  }
}
