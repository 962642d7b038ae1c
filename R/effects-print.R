#' @rdname hdid_effects
#' @export
print.hdid_effects <- function(x, digits = 3, ...) {
  if (!is_intact(x)) {
    print(plain_effects(x), ...)
    return(invisible(x))
  }
  check_foreign_dots(...)
  about <- attr(x, "about")
  print_blocks(
    c(paragraph_lines(c(about$label, describe_estimand(about))), effect_row_lines(x, check_digits(digits))),
    difference_lines(x, digits),
    paragraph_lines(c(
      describe_reference(about), describe_leads(attr(x, "leads"), about$level, about$scale), about$notes
    )),
    paragraph_lines(about$assumed)
  )
  invisible(x)
}

difference_lines <- function(effects, digits, most = 12) {
  table <- attr(effects, "differences")
  if (!is.null(table) && nrow(table) < most) {
    about <- attr(effects, "about")
    heading <- if (is_ratio_scale(about$scale)) "Ratios between the rows" else "Differences between the rows"
    c(heading, table_lines(c(list(" " = table$term), estimate_columns(table, about$level, digits, alike = TRUE))))
  }
}

# The columns before the estimates, which name the rows.
row_columns <- function(effects) {
  as.list(plain_effects(effects))[seq_len(match("estimate", names(effects)) - 1)]
}

effect_row_lines <- function(effects, digits, most = 60) {
  level <- attr(effects, "about")$level
  names <- lapply(row_columns(effects), label_text)
  columns <- c(names, estimate_columns(effects, level, digits, alike = attr(effects, "about")$by != "overall"))
  if (!is.null(effects$band.low)) {
    band <- plain_effects(effects)
    band[c("conf.low", "conf.high")] <- band[c("band.low", "band.high")]
    columns[[paste(level_label(level), "band")]] <- estimate_columns(band, level, digits, alike = TRUE)[[3]]
  }
  columns$Groups <- if (!is.null(effects$n_groups)) show_count(effects$n_groups)
  c(
    table_lines(lapply(columns, utils::head, most), left = if (is.null(effects$event)) length(names) else 0),
    if (nrow(effects) > most) paste0("  and ", show_count(nrow(effects) - most), " more, which as.data.frame() shows")
  )
}

describe_reference <- function(about) {
  if (!is.null(about$reference)) {
    paste0(
      "Event 0 is the first treated period. The leads (the rows before treatment) are relative to ",
      if (length(about$reference) > 1) "the mean of ", name_events(about$reference), "."
    )
  }
}

describe_leads <- function(leads, level, scale = "difference") {
  if (is.null(leads)) {
    return(NULL)
  }
  figure <- function(x) show_departure(x, scale)
  paste0(
    describe_lead_verdict(leads, level), " This test has 80% power to detect a difference in trends of ",
    figure(leads$drift), " per period, and less for a smaller one. A difference of that size would bias the overall ",
    "effect by about ", figure(leads$bias), "."
  )
}

# For a ratio, a departure is its logarithm, and is shown as a percentage.
show_departure <- function(x, scale) {
  if (is_ratio_scale(scale)) paste0(format(signif(100 * expm1(x), 2)), "%") else format(signif(x, 2))
}

describe_lead_verdict <- function(leads, level) {
  paste0(
    "The leads ", if (leads$p.value < 1 - level) "contradict" else "give no clear evidence against",
    " parallel trends before adoption (", show_p_value(leads$p.value), ", from ", count_of(leads$count, "lead"), ")."
  )
}
