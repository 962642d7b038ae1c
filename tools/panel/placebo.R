# Placebo laws on real panels. Adoption dates are drawn at random, so the true effect is zero.

# Up to four cohorts, which start between 40% and 80% of the way through.
draw_lottery <- function(panel, treated) {
  periods <- sort(unique(panel$period))
  window <- periods[max(2, ceiling(0.4 * length(periods))):ceiling(0.8 * length(periods))]
  dates <- window[sample.int(length(window), min(4, treated, length(window)))]
  groups <- sort(unique(panel$group), method = "radix")
  cbind(panel, adoption = rep_len(dates, treated)[match(panel$group, sample(groups, treated))])
}

fit_lottery <- function(panel, treated) {
  summarised <- !is.null(panel$n)
  fit <- short_fit(y ~ 1, draw_lottery(panel, treated), n = if (summarised) "n", sd = if (summarised) "sd")
  model <- hdid::hdid_effects(fit, average = "groups")
  contrast <- suppressMessages(hdid::hdid_effects(fit, estimator = "contrast", average = "groups"))
  c(
    estimate = model$estimate, covers = covers(model, 0),
    contrast = contrast$estimate, contrast_covers = covers(contrast, 0)
  )
}

measure_placebos <- function(reps) {
  panels <- other_panels()
  for_each_row(crossed(panel = names(panels), treated = c(1L, 5L, 20L)), function(panel, treated) {
    rows <- panels[[panel]][[2]]
    laws <- replicate_named(paste0(panel, ", ", treated, " treated"), reps, function() fit_lottery(rows, treated))
    if (!is.null(laws)) {
      data.frame(
        source = panels[[panel]][[1]], groups = length(unique(rows$group)), periods = length(unique(rows$period)),
        reps = reps, coverage = mean(laws$covers), coverage_mcse = share_error(mean(laws$covers), reps),
        contrast_coverage = mean(laws$contrast_covers), error_ratio(laws$estimate, laws$contrast)
      )
    }
  })
}
