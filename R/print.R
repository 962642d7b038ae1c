# The printed fit. Its blocks of lines also make up the printed summary.

#' @rdname summary.hdid_fit
#' @export
print.hdid_model <- function(x, level = 0.95, digits = 3, ...) {
  check_foreign_dots(...)
  shown <- headline(check_fit(x, "x"), check_level(level))
  print_blocks(
    effect_lines(shown, check_digits(digits)), engine_of(shown$data)$words$headline(shown), setting_lines(shown),
    term_lines(shown, most = 15), note_lines(shown$notes)
  )
  invisible(x)
}

# What print() shows, which is also the first part of a summary.
headline <- function(fit, level) {
  c(
    list(effects = effect_table(fit, level), level = level), engine_of(fit$data)$results$headline(fit, level),
    fit[c("inclusion", "diagnostics", "notes", "data", "method", "prior", "settings")]
  )
}

effect_lines <- function(x, digits) {
  data <- x$data
  effects <- rbind(x$effects, x[["averages"]])
  effects$label <- contrast_label(data, effects$term, effects$component)
  effects <- with_second_estimates(effects, x)
  labels <- effects$label
  columns <- estimate_columns(effects, x$level, digits)
  if (has_several_measures(data)) {
    # A heading row for each scale keeps the table narrow.
    scale <- vapply(effects$component, function(component) estimand_of_component(data, component)$scale, "")
    components <- unique(effects$component[order(match(scale, scales_of(data)))])
    rows <- unlist(lapply(components, function(component) c(NA, which(effects$component == component))))
    labels <- replace(paste0("  ", labels[rows]), is.na(rows), capitalise(measure_label(data, components)))
    columns <- lapply(columns, function(column) replace(column[rows], is.na(rows), ""))
  }
  by_size <- if (isTRUE(x[["by_size"]])) "The effect seems to depend on the groups' sizes, so the averages differ."
  c(
    effect_heading(data), table_lines(c(list(" " = labels), columns)),
    paragraph_lines(c(describe_effects_shown(data, effects), by_size), "  ")
  )
}

# Each goes directly under the effect that it belongs to.
with_second_estimates <- function(effects, x) {
  rows <- second_rows(x)
  if (is.null(rows)) {
    return(effects)
  }
  ratio <- estimand_with(x$data, averages = "link", compares = "ratio")$component
  rows$label <- paste("  if chosen by", rows$component)
  rows$label[rows$component == "double"] <- paste(
    "  with", enumerate(shorten_labels(as.character(x$double_terms), 16), 4), "kept"
  )
  rows$component <- "effect"
  if (!is.null(ratio)) {
    ratios <- exponentiate_rows(rows, TRUE)
    ratios$std.error <- ratios$estimate * sqrt(exp(rows$std.error^2) * expm1(rows$std.error^2))
    rows <- rbind(rows, replace(ratios, "component", ratio))
  }
  all <- rbind(effects, rows)
  all[order(match(all$component, effects$component), match(all$term, effects$term)), ]
}

setting_lines <- function(fit) {
  study <- engine_of(fit$data)$words$settings(fit$data)
  before <- names(study) != "Data"
  lines <- c(
    study[before], Method = format(fit$method), Prior = format(fit$prior), study[!before], Draws = describe_draws(fit)
  )
  paragraph_lines(lines, format(paste0(names(lines), ": "), width = 8))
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
  entered <- engine_of(data)$words$entered(data)
  models <- fitted_models(inclusion)
  columns <- c(
    list(" " = inclusion$term, Entered = paste0(entered, ifelse(data$terms$keep, ", always in", ""))),
    stats::setNames(lapply(inclusion[models], format_probability), capitalise(models))
  )
  c(
    "Covariates, and the probability that each is in each model",
    table_lines(lapply(columns, `[`, shown), left = 2), unlisted_term_lines(table(entered[-shown])), dropped
  )
}

unlisted_term_lines <- function(entered) {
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
