# What print(), summary() and glance() say of a panel alone.

panel_summary <- function(fit, level) {
  events <- panel_effects(fit, new_request(fit$data, "event", level = level))
  list(
    events = events, leads = attr(events, "leads"),
    coefficients = estimate_table(fit, c(variables_of(fit, "common"), slopes_of(fit, effects = FALSE)), level),
    tau = estimate_table(fit, variables_of(fit, c("tau", "shape")), level)
  )
}

panel_summary_lines <- function(x, digits) {
  coefficients <- x$coefficients
  is_common <- coefficients$component == "common"
  coefficients$term[is_common] <- paste0("common[", coefficients$term[is_common], "]")
  heading <- paste("Coefficients for the", modelled_label(x$data), "(for a fixed term, its total change over time)")
  leads <- paragraph_lines(c(describe_reference(attr(x$events, "about")), describe_leads(x$leads, x$level)))
  list(
    effects = c(
      paste0("By periods since adoption (", measure_label(x$data), ")"), effect_row_lines(x$events, digits),
      if (length(leads) > 0) c("", leads)
    ),
    coefficients = if (nrow(coefficients) > 0) estimate_lines(heading, coefficients, x$level, digits),
    tau = estimate_lines("How far groups drift apart: see ?tidy.hdid_panel", x$tau, x$level, digits)
  )
}

panel_glance <- function(fit) {
  status <- fit$posterior$status
  list(
    effect = fit$data$effect, n_periods = length(fit$data$time), n_treated = sum(rowSums(status$treated) > 0),
    n_cells = sum(status$treated & status$estimable), tau_step = mean_tau(fit, "step")
  )
}

describe_treated_cells <- function(data, components) {
  status <- problem_status(data)
  cells <- status$treated & status$estimable
  paste0(
    "This is the mean over ", count_of(sum(cells), "treated cell"), " of ", count_of(sum(rowSums(cells) > 0), "group"),
    if (!is.null(counted_by(data))) paste(", with", counted_by(data)), ". A cell is one group in one period.",
    if (!is.null(data$roles$eligible)) " The effect is on the eligible, measured against the others in the same cell."
  )
}

describe_panel_contrast <- function(data, index, estimand) {
  coding <- data$treatment_coding
  if (!is.na(coding$treated)) {
    paste(show_values(coding$treated), "vs", show_values(coding$control))
  } else if (coding$entered == "adoption") {
    "after adoption"
  } else if (is_binary(data$treatment)) {
    "1 vs 0"
  } else if (estimand$averages == "link") {
    "per unit"
  } else {
    "the doses given vs none"
  }
}

describe_panel_entered <- function(data) {
  labels <- c(
    "as is" = "fixed", before = "mean before", after = "mean after", change = "change", both = "mean before, and change"
  )
  ifelse(data$terms$varies, "by period", labels[data$terms$entered])
}

describe_panel_design <- function(data) {
  onset <- first_true(data$treatment != 0)
  cohorts <- data$cells$periods[sort(setdiff(onset, c(1, NA)))]
  dates <- if (length(cohorts) > 4) {
    paste(length(cohorts), "periods from", cohorts[[1]], "to", cohorts[[length(cohorts)]])
  } else {
    enumerate(cohorts, last = "or")
  }
  kinds <- list(onset %in% 1, !is.na(onset) & onset > 1, is.na(onset))
  counts <- vapply(kinds, sum, 0)
  cluster <- cluster_numbers(data)
  in_clusters <- function(kind) paste0(" (in ", count_of(length(unique(cluster[kind])), "cluster"), ")")
  parts <- paste(
    paste0(vapply(counts, count_of, "", "group"), if (!is.null(cluster)) vapply(kinds, in_clusters, "")),
    c("treated from the start", paste("first treated in", dates), "never treated")
  )
  effects <- c(flexible = "flexible effect", exposure = "effect by exposure time", constant = "constant effect")
  paste(collapse = "; ", c(
    parts[counts > 0], if (data$randomised) "randomised", effects[[data$effect]],
    if (!is.null(data$roles$eligible)) paste0("triple difference (", data$roles$eligible, ")"),
    if (data$anticipation > 0) paste("anticipated by up to", count_of(data$anticipation, "period"))
  ))
}

describe_panel <- function(data) {
  repeated <- sum(data$followed$individuals, data$cells$repeated)
  paste0(
    count_of(length(data$cells$groups), "group"), " (", data$roles$group, ") ",
    if (!is.null(data$roles$cluster)) paste0("of ", describe_clusters(data), " "), "in ",
    count_of(length(data$time), "period"),
    " (", data$roles$period, "); ", count_of(round(sum(raw_cells(data$cells)$n)), "observation"),
    if (repeated > 0) paste0("; ", count_of(repeated, "individual"), " seen more than once (", data$roles$id, ")"),
    describe_adjustments(data)
  )
}
