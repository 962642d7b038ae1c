#' Score a survey by its first principal component
#'
#' Turns a group's answers into one number for each period. One component is fitted to all periods, so a change in
#' score reflects only a change in answers. Scores have mean zero, and the loadings have a positive sum. Repeated
#' rows are averaged, and a missing answer makes the score missing.
#'
#' @param survey A data frame with a row for each group and period.
#' @inheritParams hdid_fit
#' @param items A character vector: at least two columns of numbers, logicals or ordered factors.
#' @param scale `TRUE` to divide each item by its standard deviation.
#' @param name A string: the name of the column of scores.
#' @return A data frame to give as `group_data`, with the attributes `"loadings"` and `"variance_explained"`.
#' @examples
#' # Simulated clinics
#' hdid_score(pcmh_survey, "clinic", "year", c("registry", "reminders", "care_plans"))
#' @export
hdid_score <- function(survey, group, period, items, scale = TRUE, name = "score", ...) {
  check_no_dots(...)
  check_survey(survey, group, period, items, name)
  scale <- check_flag(scale, "scale")
  read <- collect_notes({
    note_grouped_table(survey, c(group, period), "survey")
    cell <- survey_cells(survey_keys(survey, group, period))
    vapply(items, survey_answers, numeric(nrow(survey)), survey = survey)
  })
  signal_notes(read)
  answers <- average_answers(read$value, cell)
  keys <- lapply(stats::setNames(nm = c(group, period)), key_column, survey, match(seq_len(nrow(answers)), cell))
  component <- first_component(answers, complete_answers(answers, keys), scale)
  structure(
    list2DF(c(keys, stats::setNames(list(component$scores), name))),
    loadings = component$loadings, variance_explained = component$variance_explained,
    class = c("hdid_score", "data.frame")
  )
}

# Numbers each row's group and period, in sorted order.
survey_cells <- function(keys) {
  codes <- lapply(keys, function(key) match(key, sort(unique(key), method = "radix")))
  cell <- (codes[[1]] - 1) * max(codes[[2]]) + codes[[2]]
  match(cell, sort(unique(cell)))
}

average_answers <- function(answers, cell) {
  shared <- sum(tabulate(cell) > 1)
  if (shared > 0) {
    inform_hdid(paste0(
      "`survey` has several rows for ", count_of(shared, "pair"), " of group and period; ",
      "the answers that they give were averaged."
    ))
  }
  rowsum(answers, cell, na.rm = TRUE) / rowsum(1 - is.na(answers), cell)
}

complete_answers <- function(answers, keys) {
  complete <- stats::complete.cases(answers)
  gaps <- paste("Answers are missing in", show_names(colnames(answers)[colSums(is.na(answers)) > 0]))
  remedy <- "Fill in the answers, or leave those items out."
  if (sum(complete) < 3) {
    stop_hdid(
      paste0("A score needs at least 3 groups and periods with every item answered, not ", sum(complete), "."),
      if (!all(complete)) c(paste0(gaps, "."), remedy)
    )
  }
  if (!all(complete)) {
    warn_hdid(
      paste0("The score is missing for ", count_of(sum(!complete), "pair"), " of group and period."),
      paste0(gaps, ", for `", names(keys)[[1]], "` ", show_values(unique(keys[[1]][!complete])), "."), remedy
    )
  }
  complete
}

first_component <- function(answers, complete, scale) {
  varies <- varying_items(answers[complete, , drop = FALSE])
  fit <- stats::prcomp(answers[complete, varies, drop = FALSE], scale. = scale, rank. = 1)
  direction <- component_sign(fit$rotation[, 1])
  list(
    scores = replace(rep(NA_real_, nrow(answers)), complete, direction * fit$x[, 1]),
    loadings = replace(stats::setNames(numeric(length(varies)), names(varies)), varies, direction * fit$rotation[, 1]),
    variance_explained = fit$sdev[[1]]^2 / sum(fit$sdev^2)
  )
}

varying_items <- function(answers) {
  # Averaging equal answers can leave a rounding error, which scaling would inflate.
  varies <- apply(answers, 2, function(item) diff(range(item)) > 1e-12 * max(abs(item)))
  if (!any(varies)) {
    stop_hdid("None of the `items` varies, so there is nothing to score.", "Check that they name the answers' columns.")
  }
  if (!all(varies)) {
    inform_hdid(paste0("The answers to ", show_names(names(varies)[!varies]), " never vary, so they have no weight."))
  }
  varies
}

# Where the loadings cancel, the first item that has one decides.
component_sign <- function(loadings) {
  candidates <- c(sum(loadings), loadings)
  sign(candidates[abs(candidates) > 1e-8][[1]])
}

#' @export
print.hdid_score <- function(x, ...) {
  loadings <- attr(x, "loadings")
  if (is.null(loadings)) {
    return(NextMethod())
  }
  share <- level_label(round(attr(x, "variance_explained"), 3))
  print_blocks(
    paste0("First principal component of ", count_of(length(loadings), "item"), ": ", share, " of their variance"),
    table_lines(list(Item = names(loadings), Loading = formatC(loadings, format = "f", digits = 3))),
    paste0("Scores (", count_of(nrow(x), "row"), if (nrow(x) > 6) "; as.data.frame() shows all", ")")
  )
  print(utils::head(as.data.frame(x)), ...)
  invisible(x)
}
