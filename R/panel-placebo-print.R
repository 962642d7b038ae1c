#' @rdname hdid_placebo
#' @export
print.hdid_placebo <- function(x, digits = 3, ...) {
  check_foreign_dots(...)
  digits <- check_digits(digits)
  heading <- c(paste0(x$label, ", compared with placebos"), x[["averaged"]])
  if (identical(x[["type"]], "earlier")) {
    print_blocks(paragraph_lines(heading), backdated_lines(x, digits))
  } else {
    print_blocks(
      paragraph_lines(c(heading, describe_placebos(x))), likeness_lines(x),
      paragraph_lines(c(describe_placebo_coverage(x), describe_real_effect(x, digits)))
    )
  }
  invisible(x)
}

backdated_lines <- function(x, digits) {
  rows <- rbind(x$effect[c("estimate", "std.error", "conf.low", "conf.high")], x$placebos[2:5])
  labels <- c("The real adoptions", paste(vapply(x$placebos$lag, count_of, "", "period"), "earlier"))
  c(table_lines(c(list(" " = labels), estimate_columns(rows, x$level, digits, alike = TRUE))), "", paragraph_lines(c(
    "The placebos backdate the real adoptions, and leave out the cells that really were treated.",
    if (!all(x$placebos$covers)) {
      "An interval that misses zero shows that the adopters were already moving apart, or were chosen because they had."
    }
  )))
}

likeness_lines <- function(x) {
  gaps <- x[["likeness"]]$gaps
  if (!is.null(gaps)) {
    shown <- lapply(list(Adopters = gaps$adopters, Placebos = gaps$placebos), format_probability)
    c(
      paragraph_lines("They were chosen to resemble the adopters. Each differs from its controls by this many SDs:"),
      table_lines(c(list(" " = capitalise(gaps$feature)), shown)), paragraph_lines(too_few_alike(x))
    )
  }
}

describe_placebos <- function(x) {
  count <- ncol(x$groups)
  unit <- placebo_unit(x)
  pool <- paste("of the", count_of(x$untreated, unit), "that were never treated took")
  paste0(
    if (x$every_group) {
      paste(
        if (nrow(x$placebos) + x$skipped < x$untreated) show_count(nrow(x$placebos) + x$skipped) else "Each", pool,
        paste0("the treated ", unit, "'s place in turn.")
      )
    } else {
      places <- sprintf(if (count == 1) "a treated %s's place." else "treated %ss' places.", unit)
      paste("In each of", count_of(nrow(x$placebos), "placebo,", "placebos,"), show_count(count), pool, places)
    },
    if (is.null(x[["likeness"]]) && !x$every_group) " They were drawn by lot.",
    if (count < x$treated) {
      paste0(" Using as many as the study treated (", show_count(x$treated), ") would leave too few controls.")
    },
    if (x$skipped > 0) paste0(" Missing cells left ", count_of(x$skipped, "other placebo"), " without an estimate.")
  )
}

describe_placebo_coverage <- function(x) {
  covered <- sum(x$placebos$covers)
  too_few <- stats::pbinom(covered, nrow(x$placebos), x$level) < 0.025
  paste0(
    "The ", level_label(x$level), " interval covered zero in ", show_count(covered), " of ",
    show_count(nrow(x$placebos)),
    " (", round(100 * x$coverage), "%",
    if (x$coverage_mcse > 0) paste0("; Monte Carlo error ", sprintf("%.1f", 100 * x$coverage_mcse), " points"), ").",
    if (too_few) " That coverage is too low: the real interval may be too narrow, so rely on the p-value below."
  )
}

describe_lopsided <- function(estimates) {
  below <- mean(estimates < 0)
  if (length(estimates) >= 10 && max(below, 1 - below) >= 0.9) {
    paste("Nearly all are", if (below > 0.5) "below" else "above", "zero, and the real one may share that bias. ")
  }
}

describe_real_effect <- function(x, digits) {
  shown <- function(values) format_to_error(values, rep(x$effect$std.error, length(values)), digits)
  further <- round(x$p.value * (nrow(x$placebos) + 1)) - 1
  paste0(
    "The real estimate is ", shown(x$effect$estimate), ". The placebos' estimates run from ",
    paste(shown(range(x$placebos$estimate)), collapse = " to "), ", with ", round(100 * x$below), "% below it. ",
    describe_lopsided(x$placebos$estimate),
    if (further == 0) "No placebo is" else count_of(further, "placebo is", "placebos are"),
    " as far from zero as the real estimate, in standard deviations (", show_p_value(x$p.value), ").",
    if (further == 0) " A smaller p-value would need more placebos."
  )
}

#' @rdname hdid_placebo
#' @usage NULL
#' @export
plot.hdid_placebo <- function(x, ...) {
  check_foreign_dots(...)
  x <- with_drawable_text(x)
  kinds <- c("Placebo that covers zero", "Placebo that misses it", "Real effect")
  columns <- c("estimate", "conf.low", "conf.high")
  table <- rbind(x$placebos[columns], x$effect[columns])
  table$kind <- factor(kinds[c(2 - x$placebos$covers, 3)], kinds)
  table$rank <- rank(table$estimate, ties.method = "first")
  style <- function(values) stats::setNames(values, kinds)[levels(droplevels(table$kind))]
  thin <- min(0.6, 50 / nrow(table))
  ggplot2::ggplot(table[order(table$kind), ], ggplot2::aes(.data$rank, .data$estimate, colour = .data$kind)) +
    ggplot2::geom_linerange(ggplot2::aes(ymin = .data$conf.low, ymax = .data$conf.high, linewidth = .data$kind)) +
    ggplot2::geom_hline(yintercept = 0, colour = plot_colours[["guide"]], linetype = "dashed") +
    ggplot2::geom_point(ggplot2::aes(shape = .data$kind, size = .data$kind)) +
    ggplot2::scale_colour_manual(NULL, values = style(c("grey65", plot_colours[c("accent", "main")]))) +
    ggplot2::scale_shape_manual(NULL, values = style(c(16, 17, 18))) +
    ggplot2::scale_size_manual(NULL, values = style(c(3 * thin, 1.6, 3.5))) +
    ggplot2::scale_linewidth_manual(NULL, values = style(c(thin, thin, 0.9))) +
    ggplot2::labs(
      x = "Estimates, from lowest to highest", y = upright_label(x$label),
      caption = paste0(round(100 * x$coverage), "% of the placebos' ", level_label(x$level), " intervals cover zero.")
    ) +
    plot_theme()
}

#' @rdname hdid_placebo
#' @usage NULL
#' @export
tidy.hdid_placebo <- function(x, ...) {
  check_foreign_dots(...)
  x$placebos
}

#' @rdname hdid_placebo
#' @usage NULL
#' @export
glance.hdid_placebo <- function(x, ...) {
  check_foreign_dots(...)
  data.frame(reps = nrow(x$placebos), x[c("coverage", "coverage_mcse", "p.value", "below")])
}
