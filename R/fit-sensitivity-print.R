#' @rdname hdid_sensitivity
#' @export
print.hdid_sensitivity <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  given <- x
  x <- with_current_problem(x)
  print_blocks(
    paragraph_lines(c(
      paste0(effect_axis_label(x$data), " under an unmeasured confounder"),
      if (is.null(x$data$modifiers)) "This is the effect in a typical group, whatever its size.",
      paste("Treatment:", contrast_label(x$data, x$treatment)),
      describe_strength(x)
    )),
    table_lines(strength_columns(x$scenarios, x$level, digits), left = 0),
    paragraph_lines(describe_tipping(x$tipping, x$level)),
    yardstick_lines(x$yardsticks, x$level, digits)
  )
  invisible(given)
}

describe_strength <- function(sensitivity) {
  others <- setdiff(sensitivity$data$treatment_coding$name, sensitivity$treatment)
  given <- c(others, sensitivity$given)
  paste0(
    "The first two columns are the confounder's partial correlations with the treatment and with the change",
    if (length(given) > 0) paste(", given", enumerate(given, 10)), ".",
    if (length(others) > 0) " Use `treatment` to examine another effect."
  )
}

strength_columns <- function(table, level, digits) {
  # Adding zero turns a negative zero into a plain one.
  strengths <- lapply(table[c("on_treatment", "on_change")], function(value) format_probability(value + 0))
  c(stats::setNames(strengths, c("On treatment", "On change")), estimate_columns(table, level, digits, alike = TRUE))
}

describe_tipping <- function(tipping, level) {
  reached <- ifelse(
    is.na(tipping), "does not reach zero even when both correlations are 0.99",
    paste("reaches zero when both correlations are", format_probability(tipping), "in size")
  )
  if (identical(tipping[["interval"]], 0)) {
    reached[[1]] <- "includes zero without any confounder"
  }
  paste0("The ", c(paste(level_label(level), "interval"), "estimate"), " ", reached, ".")
}

yardstick_lines <- function(yardsticks, level, digits, most = 8) {
  shown <- utils::head(yardsticks[!is.na(yardsticks$estimate), ], most)
  if (nrow(shown) == 0) {
    return(NULL)
  }
  c(
    "The effect if a confounder as strong as each measured covariate had exaggerated it",
    table_lines(c(list(" " = shown$term), strength_columns(shown, level, digits))),
    if (nrow(yardsticks) > nrow(shown)) {
      paste0("  and ", show_count(nrow(yardsticks) - nrow(shown)), " more, in `$yardsticks`")
    }
  )
}
