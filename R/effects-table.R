# A table of effects: each row's interval, and a band for all rows at once.

# rows   The columns that name the rows.
# parts  Sets of rows, in order, each with its `estimate` and its `draws`, which are joint within the set.
# about  For printing and plotting, from describe_request(). A panel adds the `roles` of its group and period,
#        `notes`, what is `assumed`, any `bins`, the event of its `first_effect`, and the `reference` of any leads.
# leads  From check_of_leads(), or NULL.
# groups For each row, how many groups are behind it; or NULL.
new_effects <- function(rows, parts, about, leads = NULL, groups = NULL) {
  table <- do.call(rbind, lapply(parts, function(part) summarise_draws_by_row(part$estimate, part$draws, about$level)))
  check_fields("table of effects", all(lengths(rows) == nrow(table)), is_string(about$label))
  draws <- side_by_side(lapply(parts, `[[`, "draws"))
  colnames(draws) <- paste0("effect[", do.call(paste, c(unname(lapply(rows, label_text)), sep = ";")), "]")
  if (nrow(table) > 1) {
    table <- cbind(table, simultaneous_band(table, draws, about$level, is_ratio_scale(about$scale)))
  }
  table$n_groups <- groups
  names(rows) <- utils::tail(make.unique(c(names(table), names(rows))), length(rows))
  table <- list2DF(c(rows, table))
  about$table <- table
  structure(
    table,
    class = c("hdid_effects", "data.frame"), draws = draws, leads = leads, about = about,
    differences = if (about$by == "formula" && nrow(table) > 1) differences_from_first(rows, table, draws, about)
  )
}

# Each later row against the first, within its bin.
differences_from_first <- function(rows, table, draws, about) {
  first <- if (is.null(about$bins)) rep(1, nrow(table)) else match(rows[[1]], rows[[1]])
  later <- which(first != seq_along(first))
  if (length(later) == 0) {
    return(NULL)
  }
  first <- first[later]
  compare <- if (is_ratio_scale(about$scale)) `/` else `-`
  labels <- do.call(paste, c(unname(lapply(rows, label_text)), sep = ", "))
  cbind(
    term = paste(labels[later], "vs", labels[first]),
    summarise_draws_by_row(
      compare(table$estimate[later], table$estimate[first]),
      compare(draws[, later, drop = FALSE], draws[, first, drop = FALSE]), about$level
    )
  )
}

summarise_draws_by_row <- function(estimate, draws, level) {
  one_chain <- array(draws, c(nrow(draws), 1, ncol(draws)))
  values <- native_summarise(one_chain, seq_len(ncol(draws)), tail_probabilities(level), FALSE)
  list2DF(list(estimate = estimate, std.error = values[2, ], conf.low = values[3, ], conf.high = values[4, ]))
}

# Sets that were drawn apart count as independent. For normal errors, that can only make a symmetric band too wide.
side_by_side <- function(sets) {
  count <- min(vapply(sets, nrow, 1L))
  do.call(cbind, lapply(sets, function(draws) draws[round(seq(1, nrow(draws), length.out = count)), , drop = FALSE]))
}

simultaneous_band <- function(table, draws, level, is_ratio) {
  to <- if (is_ratio) function(x) log(pmax(x, .Machine$double.xmin)) else identity
  from <- if (is_ratio) exp else identity
  centre <- to(table$estimate)
  errors <- to(draws) - rep(centre, each = nrow(draws))
  spread <- apply(errors, 2, stats::sd)
  width <- spread * stats::quantile(largest_score(errors, spread), level, names = FALSE)
  list2DF(list(
    band.low = pmin(unname(from(centre - width)), table$conf.low),
    band.high = pmax(unname(from(centre + width)), table$conf.high)
  ))
}

# For each row of `errors`, the largest in size, in units of its column's `spread`.
largest_score <- function(errors, spread) {
  row_maxima(abs(errors) / rep(pmax(spread, .Machine$double.xmin), each = nrow(errors)))
}

row_maxima <- function(x) {
  x[cbind(seq_len(nrow(x)), max.col(x, "first"))]
}

plain_effects <- function(x) {
  attributes(x) <- attributes(x)[c("names", "row.names")]
  structure(x, class = "data.frame")
}

# Other packages keep a data frame's attributes as they filter or change it, and the draws then no longer match.
is_intact <- function(x) {
  identical(as.list(plain_effects(x)), as.list(attr(x, "about")$table))
}

check_intact <- function(x) {
  if (!is_intact(x)) {
    stop_formula(
      "This table has been changed since `hdid_effects()` made it, so it no longer matches its draws and labels.",
      "Use the table as it was returned."
    )
  }
  x
}

#' @export
`[.hdid_effects` <- function(x, ...) {
  x <- plain_effects(x)
  x[...]
}

#' @export
as.data.frame.hdid_effects <- function(x, ...) {
  as.data.frame(plain_effects(x), ...)
}

#' @export
tidy.hdid_effects <- function(x, conf.level = NULL, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  level <- attr(x, "about")$level
  if (!is.null(conf.level) && !isTRUE(all.equal(conf.level, level))) {
    stop_argument(
      "conf.level", paste0(format(level), ", the level of this table"), conf.level, "Set `level` in `hdid_effects()`."
    )
  }
  table <- plain_effects(x)
  if (!"term" %in% names(table)) {
    table$term <- effect_terms(x)
  }
  table
}

#' @export
glance.hdid_effects <- function(x, ...) {
  ignore_foreign_dots(...)
  data.frame(attr(x, "about")[c("scale", "average", "estimator")])
}

# A different name for each row, such as "event = 2", from the columns that come before the estimates.
effect_terms <- function(x) {
  made <- names(attr(x, "about")$table)
  keys <- intersect(made[seq_len(match("estimate", made) - 1)], names(x))
  label <- function(key) paste0(if (!key %in% c("term", "bin")) paste(key, "= "), label_text(x[[key]]))
  if (length(keys) == 0 || nrow(x) == 0) row.names(x) else do.call(paste, c(lapply(keys, label), sep = ", "))
}

#' @exportS3Method posterior::as_draws
as_draws.hdid_effects <- function(x, ...) { # nolint: object_name_linter.
  check_foreign_dots(...)
  posterior::as_draws_matrix(attr(check_intact(x), "draws"))
}

# Without these, posterior would take the table's own rows for draws.
#' @exportS3Method posterior::as_draws_df
as_draws_df.hdid_effects <- function(x, ...) { # nolint: object_name_linter.
  posterior::as_draws_df(as_draws.hdid_effects(x, ...))
}

# `request` is from new_request().
effects_of <- function(fit, request, group_data = NULL) {
  engine_of(fit$data)$results$effects(fit, request, group_data)
}
