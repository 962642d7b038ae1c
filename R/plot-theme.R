# The look that all plots share. Colour never carries meaning alone: the colours
# also differ in lightness, and series differ in shape.

#' @importFrom rlang .data
NULL

plot_colours <- c(main = "#0B4F7C", accent = "#C26A10", fill = "#BFD7E8", guide = "grey45")

plot_theme <- function() {
  ggplot2::theme_bw(base_size = 11) +
    ggplot2::theme(
      panel.grid.minor = ggplot2::element_blank(),
      panel.grid.major = ggplot2::element_line(colour = "grey93"),
      strip.background = ggplot2::element_rect(fill = "grey95", colour = "grey70"),
      panel.border = ggplot2::element_rect(colour = "grey70"),
      panel.spacing = ggplot2::unit(1, "lines"),
      legend.position = "bottom",
      legend.box.spacing = ggplot2::unit(2, "pt"),
      plot.margin = ggplot2::margin(6, 12, 6, 6),
      plot.caption = ggplot2::element_text(colour = "grey30", hjust = 0),
      plot.caption.position = "plot"
    )
}

# A dashed vertical line at the value that means "no effect".
reference_line <- function(at = 0) {
  ggplot2::geom_vline(xintercept = at, colour = plot_colours[["guide"]], linetype = "dashed")
}

# A factor that a y axis shows from the top down, in the order given.
top_down <- function(x, levels = unique(x)) {
  factor(x, rev(levels))
}

# A y axis of `count` names, in smaller type where there are many.
names_axis <- function(count, title = NULL) {
  list(
    ggplot2::scale_y_discrete(name = title, labels = shorten_labels),
    ggplot2::theme(axis.text.y = ggplot2::element_text(size = max(4, min(9, 330 / count))))
  )
}

# A y axis of too many names to show.
crowded_axis <- function(title, count) {
  title <- paste(c(title, paste0("(", count_of(count, "row"), ")")), collapse = " ")
  ggplot2::scale_y_discrete(name = title, breaks = NULL, expand = ggplot2::expansion(0.01))
}

# An x axis of periods or event times. Whole numbers get no breaks between them.
period_axis <- function(values, title) {
  if (!is.numeric(values) || any(values != round(values))) {
    return(ggplot2::labs(x = title))
  }
  ggplot2::scale_x_continuous(title, labels = label_text, breaks = function(limits) {
    breaks <- pretty(limits, if (max(abs(limits)) < 100) 8 else 5)
    breaks[breaks == round(breaks)]
  })
}

# Positions of the rows that an axis has room for, and a caption if some are left out.
most_important <- function(importance, what, most = 60) {
  list(
    rows = sort(utils::head(order(-importance), most)),
    caption = if (length(importance) > most) paste("Only the", most, what, "of", show_count(length(importance)))
  )
}

# Cuts the middle, since columns of one term differ at the end.
shorten_labels <- function(labels, width = 40) {
  size <- nchar(labels)
  half <- (width - 3) %/% 2
  ifelse(size > width, paste0(substr(labels, 1, half), "...", substring(labels, size - half + 1)), labels)
}

# A file read in the wrong encoding leaves names that no device can draw. This
# spells out their bad bytes, throughout a fit or an object that holds one.
with_drawable_text <- function(object) {
  mend <- function(text) replace(text, !validEnc(text), iconv(text[!validEnc(text)], "", "ASCII", sub = "byte"))
  rapply(object, how = "replace", function(x) {
    if (is.matrix(x) && !is.null(colnames(x))) {
      colnames(x) <- mend(colnames(x))
    }
    if (is.character(x)) mend(x) else x
  })
}

# Breaks long lines, and keeps the breaks that are there.
wrap_label <- function(text, width = 80) {
  vapply(strsplit(text, "\n", fixed = TRUE), function(lines) paste(strwrap(lines, width), collapse = "\n"), "")
}

# The title of a y axis, with its last bracket on a line of its own.
upright_label <- function(text) {
  wrap_label(sub(" (\\([^(]*)$", "\n\\1", text), 40)
}
