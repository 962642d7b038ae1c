# The real panels: nine in one file, and twelve others.

read_real <- function(file) {
  path <- file.path(getOption("measure.data"), file)
  if (!file.exists(path)) {
    stop(file, " is absent: set HDID_REAL_DATA to the folder that holds it.", call. = FALSE)
  }
  utils::read.csv(path)
}

# Matrices of groups by periods, for the groups that have every period, and the columns that the panel has.
as_matrices <- function(rows) {
  rows <- rows[rows$group %in% names(which(table(rows$group) == length(unique(rows$period)))), ]
  rows <- rows[order(rows$period, rows$group, method = "radix"), ]
  columns <- Filter(Negate(anyNA), rows[intersect(c("y", "events", "n"), names(rows))])
  lapply(columns, matrix, nrow = length(unique(rows$group)))
}

nine_panels <- function() {
  rows <- read_real("panels.csv")
  lapply(split(rows, rows$panel), as_matrices)
}

# The panels that have events, with the family that suits each.
event_families <- c(
  ae_breaches = "binomial", ccg_high_dose = "binomial",
  county_murders = "poisson", flu_admissions = "poisson", overdoses = "poisson"
)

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

# Each is its source and its rows.
other_panels <- function() {
  merit <- read_real("merit.csv")
  states <- stats::aggregate(cbind(deaths, pop) ~ state + year, read_real("medicaid_years.csv"), sum)
  smoking <- read_real("prop99.csv")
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
