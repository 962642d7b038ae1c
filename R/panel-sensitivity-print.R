# A result that 0.2.0 stored has no `restriction`, `events` or bins.

#' @rdname hdid_sensitivity.hdid_panel
#' @export
print.hdid_panel_sensitivity <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  shown <- function(values) format_to_error(values, rep(x$std.error, length(values)), digits)
  table <- x$scenarios
  columns <- list(bin = table$bin, M = format(table$M), Estimate = shown(table$estimate), shown(table$bias))
  columns[[5]] <- paste(shown(table$conf.low), "to", shown(table$conf.high))
  names(columns)[4:5] <- c("Bias of up to", paste(level_label(x$level), "interval"))
  print_blocks(
    paragraph_lines(c(paste0(x$label, " if trends are not parallel"), x[["averaged"]], describe_restriction(x, shown))),
    table_lines(Filter(Negate(is.null), columns), left = !is.null(table$bin)),
    paragraph_lines(c("The intervals also allow for uncertainty in the leads.", describe_tipping_multiples(x)))
  )
  invisible(x)
}

is_smooth <- function(x) {
  identical(x[["restriction"]], "smooth")
}

describe_restriction <- function(x, shown) {
  before <- paste0("Before adoption (", count_of(x$leads, "lead"), "), ")
  if (is_smooth(x)) {
    return(paste0(
      "The estimate carries on the trend in the leads, and the table lets its slope change by up to M in each period.",
      if (!is.na(x$departure)) paste0(" ", before, "the largest change was ", shown(x$departure), ", noise included.")
    ))
  }
  horizon <- signif(x$horizon, 2)
  paste0(
    before, "the treated groups' largest departure from parallel trends in one period was ", shown(x$departure),
    ". The table allows a departure of M times that size in each period after adoption. ",
    "Departures accumulate, here over ", enumerate(format(horizon, drop0trailing = TRUE, trim = TRUE)),
    if (all(horizon == 1)) " period." else " periods on average."
  )
}

# For each bin, or for the one effect.
interval_tipping <- function(x) {
  rbind(x$tipping)[, "interval"]
}

describe_tipping_multiples <- function(x) {
  tipping <- interval_tipping(x)
  reach <- paste0("reaches zero at M = ", vapply(signif(tipping, 2), format, ""), ".")
  reach[tipping == 0] <- paste0(
    "includes zero even if ", if (is_smooth(x)) "the trend goes straight on." else "trends are parallel."
  )
  start <- if (is.matrix(x$tipping)) paste0("For ", vapply(rownames(x$tipping), show_values, ""), ", the") else "The"
  paste(start, level_label(x$level), "interval", reach)
}
