# What a panel's print() says of how the adopters differed beforehand, and of what the fit assumes about that.

# Above this many cells, the test of the leads would make printing slow.
most_cells_for_leads <- 20000

panel_headline <- function(fit, level) {
  list(adopters = list(
    gaps = history_gaps(cohort_histories(fit$data, fitted_status(fit))), kinds = fit$posterior[["differences"]],
    leads = if (length(fit$data$treatment) <= most_cells_for_leads) test_of_leads(fit)
  ))
}

# The `count` of the leads and their `p.value`, as in the event study.
test_of_leads <- function(fit) {
  found <- panel_estimand(fit$posterior, "event", "contrast")
  leads <- take_estimates(found, found$key < -fit$data$anticipation)
  if (length(leads$key) > 0) lead_test(leads)[c("count", "p.value")] else list(count = 0)
}

difference_words <- c(
  level = "In level alone", loadings = "In long-run trends, which go on",
  recent = "In recent outcomes, as after a bad year", shared = "In shocks that they share"
)

# A summary that 0.2.0 stored has no `adopters`.
adopter_lines <- function(x) {
  found <- x[["adopters"]]
  if (is.null(found)) {
    return(NULL)
  }
  kinds <- if (!is.null(found$kinds)) {
    table_lines(list(" " = paste0("  ", difference_words[names(found$kinds)]), " " = format_probability(found$kinds)))
  }
  c(
    "How the adopters differed beforehand",
    paragraph_lines(paste(c(describe_gaps(found$gaps, x$data), describe_assumed_choice(x$data)), collapse = " "), "  "),
    kinds[-1], paragraph_lines(describe_lead_test(found$leads, x$data, x$level), "  ")
  )
}

describe_gaps <- function(gaps, data) {
  known <- is.finite(gaps)
  if (!any(known)) {
    return("No group adopts after an untreated period, so the data cannot show how.")
  }
  sizes <- paste(format_each(signif(abs(gaps), 2)), ifelse(gaps < 0, "lower", "higher"))
  parts <- paste0(c(compared_label(data), "last change", "trend"), " was ", sizes, c("", "", " per period"))
  paste0("Beside the groups that were still untreated, ", enumerate(paste("their", parts[known])), ".")
}

compared_label <- function(data) {
  if (is.null(data$roles$eligible)) modelled_label(data) else "gap between the eligible and the others"
}

describe_assumed_choice <- function(data) {
  assumed <- switch(if (data$randomised) "randomised" else data$assignment,
    randomised = "The estimate assumes that they were chosen by lot.",
    outcomes = "The estimate assumes that they were chosen by these outcomes, or by lot.",
    traits = "The estimate assumes that they differ in their lasting level, and so would have moved like the rest.",
    unknown = "The estimate allows for each of these kinds of difference, by its probability:"
  )
  c(if (data$trends) "Each cohort has a linear trend of its own.", assumed)
}

describe_lead_test <- function(leads, data, level) {
  if (is.null(leads)) {
    return("For a test of parallel trends before adoption, see summary().")
  }
  if (leads$count == 0) {
    return("There are no leads by which to test parallel trends before adoption.")
  }
  paste(collapse = " ", c(
    describe_lead_verdict(leads, level),
    if (leads$p.value < 1 - level && !data$trends && !data$randomised) {
      "If the adopters have a steady trend of their own, use `trends = TRUE`."
    }
  ))
}

# A cohort's trend is learned before it adopts, unless the effect is constant.
trends_note <- function(fit) {
  status <- fitted_status(fit)
  counted <- rowSums(status$treated & status$estimable) > 0
  lacking <- counted & !status$onset %in% status$onset[rowSums(status$untreated) > 1]
  if (fit$data$trends && fit$data$effect != "constant" && any(lacking)) {
    new_notes("trends_unknown", "warning", sum(lacking), paste0(
      "With `trends = TRUE`, each cohort needs two untreated periods. Those first treated in ",
      enumerate(fit$data$cells$periods[sort(unique(status$onset[lacking]))], 5), " have fewer, so the interval rests ",
      "partly on the prior. Leave those groups out, add earlier periods, or use `trends = FALSE`."
    ))
  }
}
