# Placebo laws on real panels. Adoption dates are drawn at random, so the true effect is zero.

packaged <- function(name, package) {
  if (!nzchar(system.file(package = package))) {
    stop("The package ", package, " is not installed. On Debian it is r-cran-", tolower(package), ".", call. = FALSE)
  }
  home <- new.env()
  utils::data(list = name, package = package, envir = home)
  home[[name]]
}

as_panel <- function(y, group, period) {
  data.frame(y = y, group = as.character(group), period = as.numeric(as.character(period)))[!is.na(y), ]
}

# Summaries give the same fit as the individuals, and are quicker to read.
summarise_individuals <- function(rows) {
  by_cell <- function(summary) stats::aggregate(y ~ group + period, rows, summary)
  cbind(by_cell(mean), n = by_cell(length)$y, sd = by_cell(stats::sd)$y)
}

real_panels <- function(folder) {
  shared <- function(file) {
    if (!file.exists(file.path(folder, file))) {
      stop(file, " is absent: set HDID_REAL_DATA to the folder that holds it.", call. = FALSE)
    }
    utils::read.csv(file.path(folder, file))
  }
  merit <- shared("merit.csv")
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year, shared("medicaid_years.csv"), sum)
  smoking <- shared("prop99.csv")
  smoking <- smoking[smoking$Year >= 1989 & smoking$State != "California", ]
  deaths <- function(cause, years) {
    rates <- packaged("MortalityRates", "clubSandwich")
    rates <- rates[rates$cause == cause & rates$year %in% years, ]
    as_panel(rates$mrate, rates$state, rates$year)
  }
  guns <- packaged("Guns", "AER")
  roads <- packaged("Fatalities", "AER")
  belts <- packaged("USSeatBelts", "AER")
  output <- packaged("Produc", "plm")
  crime <- packaged("Crime", "plm")
  list(
    "College attendance" = list("merit.csv", summarise_individuals(as_panel(merit$coll, merit$state, merit$year))),
    "Adult deaths" = list("medicaid_years.csv", as_panel(1e5 * states$deaths / states$pop, states$state, states$year)),
    "Cigarette sales" = list("prop99.csv", as_panel(smoking$PacksPerCapita, smoking$State, smoking$Year)),
    "Road deaths, ages 18 to 20" = list("clubSandwich::MortalityRates", deaths("Motor Vehicle", 1970:1983)),
    "All deaths, ages 18 to 20" = list("clubSandwich::MortalityRates", deaths("All", 1985:1996)),
    "Suicides, ages 18 to 20" = list("clubSandwich::MortalityRates", deaths("Suicide", 1970:1983)),
    "Violent crime (log)" = list("AER::Guns", as_panel(log(guns$violent), guns$state, guns$year)),
    "Road deaths a head" = list("AER::Fatalities", as_panel(1e4 * roads$fatal / roads$pop, roads$state, roads$year)),
    "Road deaths a mile" = list("AER::USSeatBelts", as_panel(1e3 * belts$fatalities, belts$state, belts$year)),
    "Unemployment" = list("plm::Produc", as_panel(output$unemp, output$state, output$year)),
    "State product (log)" = list("plm::Produc", as_panel(log(output$gsp), output$state, output$year)),
    "Counties' crime (log)" = list("plm::Crime", as_panel(log(crime$crmrte), crime$county, crime$year))
  )
}

# Up to four cohorts, which start between 40% and 80% of the way through.
draw_law <- function(panel, treated) {
  periods <- sort(unique(panel$period))
  window <- periods[max(2, ceiling(0.4 * length(periods))):ceiling(0.8 * length(periods))]
  dates <- window[sample.int(length(window), min(4, treated, length(window)))]
  groups <- sort(unique(panel$group), method = "radix")
  cbind(panel, adoption = rep_len(dates, treated)[match(panel$group, sample(groups, treated))])
}

fit_law <- function(panel, treated) {
  summarised <- !is.null(panel$n)
  fit <- short_fit(y ~ 1, draw_law(panel, treated), n = if (summarised) "n", sd = if (summarised) "sd")
  model <- hdid::hdid_effects(fit, average = "groups")
  contrast <- suppressMessages(hdid::hdid_effects(fit, estimator = "contrast", average = "groups"))
  c(
    estimate = model$estimate, covers = covers(model, 0),
    contrast = contrast$estimate, contrast_covers = covers(contrast, 0)
  )
}

# The ratio of two root mean squares, and its Monte Carlo error by the delta method.
error_ratio <- function(model, contrast) {
  ratio <- sqrt(mean(model^2) / mean(contrast^2))
  influence <- (model^2 / mean(model^2) - contrast^2 / mean(contrast^2)) / 2
  list(rmse_ratio = ratio, rmse_ratio_mcse = ratio * stats::sd(influence) / sqrt(length(model)))
}

measure <- function(reps, root) {
  panels <- real_panels(Sys.getenv("HDID_REAL_DATA", file.path(root, "..", "shared", "data")))
  cases <- expand.grid(treated = c(1L, 5L, 20L), panel = names(panels), stringsAsFactors = FALSE)
  do.call(rbind, Map(function(name, treated) {
    panel <- panels[[name]][[2]]
    laws <- replicate_named(paste0(name, ", ", treated, " treated"), reps, function() fit_law(panel, treated))
    data.frame(
      panel = name, source = panels[[name]][[1]], groups = length(unique(panel$group)),
      periods = length(unique(panel$period)), treated = treated, reps = reps, coverage = mean(laws$covers),
      coverage_mcse = share_error(mean(laws$covers), reps), contrast_coverage = mean(laws$contrast_covers),
      error_ratio(laws$estimate, laws$contrast)
    )
  }, cases$panel, cases$treated, USE.NAMES = FALSE))
}
