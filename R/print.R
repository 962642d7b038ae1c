# The printed fit. Its blocks of lines also make up the printed summary.

#' @rdname summary.hdid_fit
#' @export
print.hdid_fit <- function(x, level = 0.95, digits = 3, ...) {
  check_foreign_dots(...)
  fit <- check_fit(x, "x")
  level <- check_level(level)
  print_blocks(
    c(
      effect_lines(fit$data, effect_table(fit, level), level, check_digits(digits), second_estimate(fit, level)),
      modifier_lines(fit$data)
    ),
    setting_lines(fit),
    term_lines(fit, most = 15),
    note_lines(fit$notes)
  )
  invisible(x)
}

# The rows of double_table(), and the terms that they keep.
second_estimate <- function(fit, level) {
  list(table = double_table(fit, level), terms = fit[["double"]]$terms)
}

effect_lines <- function(data, effects, level, digits, second = NULL) {
  effects$label <- contrast_label(data, effects$term, effects$component)
  effects <- with_second_estimates(effects, second, family_of(data)$ratio)
  columns <- estimate_columns(effects, level, digits)
  if (!has_several_measures(data)) {
    return(c(effect_heading(data), table_lines(c(list(" " = effects$label), columns))))
  }
  # A heading row for each scale keeps the table narrow.
  scales <- names(effect_measures(data))
  rows <- unlist(lapply(scales, function(scale) c(NA, which(effects$component == scale))))
  labels <- replace(paste0("  ", effects$label[rows]), is.na(rows), capitalise(measure_label(data, scales)))
  columns <- lapply(columns, function(column) replace(column[rows], is.na(rows), ""))
  c(effect_heading(data), table_lines(c(list(" " = labels), columns)))
}

# Each goes directly under the effect that it belongs to.
with_second_estimates <- function(effects, second, ratio) {
  if (is.null(second$table)) {
    return(effects)
  }
  rows <- second$table
  rows$label <- paste("  with", enumerate(shorten_labels(second$terms, 16), 4), "kept")
  rows$component <- "effect"
  if (!is.null(ratio)) {
    ratios <- exponentiate_rows(rows, TRUE)
    ratios$std.error <- ratios$estimate * sqrt(exp(rows$std.error^2) * expm1(rows$std.error^2))
    rows <- rbind(rows, replace(ratios, "component", ratio))
  }
  all <- rbind(effects, rows)
  all[order(match(all$component, effects$component), match(all$term, effects$term)), ]
}

modifier_lines <- function(data) {
  if (!is.null(data$modifiers)) {
    whose <- if (is_dose(data$treatment[, 1])) "all individuals" else "the individuals in treated groups"
    paragraph_lines(paste0(
      "This is the mean over ", whose, if (has_several_measures(data)) ", taken in logarithms for the ratio",
      ". The effect may differ by ", enumerate(data$modifiers$terms),
      ": see hdid_effects()."
    ), "  ")
  }
}

setting_lines <- function(fit) {
  paragraph_lines(
    c(format(fit$method), format(fit$prior), describe_sample(fit$data), describe_draws(fit)),
    c("Method: ", "Prior:  ", "Data:   ", "Draws:  ")
  )
}

# What was done to the individuals, to follow a description of the data.
describe_adjustments <- function(data) {
  parts <- c(
    if (!is.null(data$recipe$offset)) paste("offset", deparse1(data$recipe$offset)),
    if (!is.null(data$roles$weights)) paste("weighted by", data$roles$weights),
    if (length(data$recipe$casemix) > 0) paste("adjusted for case mix:", enumerate(labels_of(data$recipe$casemix), 8))
  )
  paste0("; ", parts, collapse = "", recycle0 = TRUE)
}

describe_sample <- function(data) {
  n <- round(colSums(raw_cells(data$cells)$n))
  paste0(
    count_of(length(data$cells$groups), "group"), " (", data$roles$group, "); ",
    count_of(n[[1]], if (family_of(data)$counts_over_time) "row" else "individual"), " before and ", show_count(n[[2]]),
    " after",
    if (!is.null(data$roles$id)) {
      paste0(", ", show_count(sum(seen_twice(data))), " of them seen both times (", data$roles$id, ")")
    },
    describe_adjustments(data)
  )
}

describe_draws <- function(fit) {
  diagnostics <- fit$diagnostics
  paste0(
    count_of(fit$settings$chains, "chain"), " of ", show_count(fit$settings$draws),
    if (!is.null(fit$data$imputations)) paste(" in each of", length(fit$data$imputations), "imputations"),
    "; largest R-hat ", formatC(max(diagnostics$rhat), format = "f", digits = 3),
    ", smallest ESS ", show_count(min(diagnostics$ess_bulk, diagnostics$ess_tail))
  )
}

# Of more than `most` terms, those likeliest to be in the change model are listed.
term_lines <- function(fit, most) {
  data <- fit$data
  dropped <- if (length(data$dropped) > 0) {
    paragraph_lines(enumerate(names(data$dropped), most), "  Dropped: ")
  }
  if (nrow(data$terms) == 0) {
    return(c("No covariates", dropped))
  }
  inclusion <- fit$inclusion
  shown <- sort(utils::head(order(-inclusion$change), most))
  models <- fitted_models(inclusion)
  columns <- c(
    list(" " = inclusion$term, Entered = paste0(entered_label(data), ifelse(data$terms$keep, ", always in", ""))),
    stats::setNames(lapply(inclusion[models], format_probability), capitalise(models))
  )
  c(
    "Covariates, and the probability that each is in each model",
    table_lines(lapply(columns, `[`, shown), left = 2), unlisted_term_lines(data, shown), dropped
  )
}

unlisted_term_lines <- function(data, shown) {
  entered <- table(entered_label(data)[-shown])
  if (length(entered) == 0) {
    return(NULL)
  }
  counts <- paste(paste0(names(entered), ": ", show_count(c(entered))), collapse = "; ")
  paragraph_lines(paste0("and ", show_count(sum(entered)), " more (", counts, "), which summary() lists"), "  ")
}

note_lines <- function(notes) {
  if (nrow(notes) == 0) {
    return(NULL)
  }
  notes <- notes[order(notes$level != "warning"), ]
  c("Notes", paragraph_lines(paste0(ifelse(notes$level == "warning", "Warning: ", ""), notes$text), "* "))
}
