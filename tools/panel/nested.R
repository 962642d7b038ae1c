# Groups within larger units, and triple differences. The treatment does nothing.

# Counties of states, as `y`, `group`, `period` and `state`.
county_panels <- function() {
  banking <- read_real("banking.csv")
  deaths <- read_real("medicaid_years.csv")
  rows <- function(data, y) data.frame(y = y, group = data$county, period = data$year, state = data$state)[!is.na(y), ]
  list("House prices" = rows(banking, banking$prices), "Adult deaths" = rows(deaths, deaths$rate))
}

# Ten states, drawn by lot, adopt for the last third of the periods. Each state keeps up to 12 of its counties.
draw_state_law <- function(rows) {
  counties <- unique(rows[c("group", "state")])
  counties <- counties[sample.int(nrow(counties)), ]
  place <- stats::ave(seq_along(counties$state), counties$state, FUN = seq_along)
  rows <- rows[rows$group %in% counties$group[place <= 12], ]
  periods <- sort(unique(rows$period))
  treated <- sample(sort(unique(rows$state), method = "radix"), 10)
  cbind(rows, adoption = ifelse(rows$state %in% treated, periods[[length(periods) + 1 - length(periods) %/% 3]], Inf))
}

# Twenty states of ten counties, whose counties share a random walk.
draw_states <- function(whole, drift = 0.3, momentum = 0, treated = 10) {
  rows <- crossed(period = 1:8, group = 1:200)
  rows$state <- (rows$group - 1) %/% 10 + 1
  of_states <- paths(numeric(20), 8, drift, momentum = momentum)[cbind(rows$state, rows$period)]
  rows$y <- c(paths(stats::rnorm(200), 8, 0.05, 0.3)) + of_states
  adopts <- if (whole) rows$state <= treated else rows$group %% 2 == 0
  cbind(rows, adoption = ifelse(adopts, 5, Inf))
}

# The treated groups have a trend of their own, which those who are not eligible share.
draw_subgroups <- function() {
  rows <- crossed(person = 1:15, eligible = c(TRUE, FALSE), period = 1:8, group = 1:30)
  cell <- cbind(rows$group, rows$period)
  rows$y <- paths(stats::rnorm(30), 8, 0.3)[cell] + 0.2 * rows$period * (rows$group <= 10) + stats::rnorm(nrow(rows)) +
    rows$eligible * (paths(stats::rnorm(30, sd = 0.3), 8, 0.05)[cell] - 0.1 * rows$period)
  cbind(rows, adoption = ifelse(rows$group <= 10, 5, Inf))
}

state_means <- function(rows) {
  means <- stats::aggregate(cbind(y, adoption = pmin(adoption, 1e4)) ~ state + period, rows, mean)
  cbind(means, group = means$state, size = stats::aggregate(y ~ state + period, rows, length)$y)
}

nested_fitters <- list(
  cluster = function(rows) short_fit(y ~ 1, rows, cluster = "state"),
  states = function(rows) short_fit(y ~ 1, state_means(rows), n = "size"),
  counties = function(rows) short_fit(y ~ 1, rows),
  triple = function(rows) short_fit(y ~ 1, rows, eligible = "eligible"),
  eligible_only = function(rows) short_fit(y ~ 1, rows[rows$eligible, ])
)

nested_studies <- function() {
  real <- lapply(county_panels(), function(rows) {
    list(draw = function() draw_state_law(rows), fitters = c("cluster", "states", "counties"))
  })
  simulated <- function(draw, fitters = c("cluster", "counties")) list(draw = draw, fitters = fitters)
  c(real, list(
    "Simulated: states treated whole" = simulated(function() draw_states(TRUE)),
    "Simulated: states treated in part" = simulated(function() draw_states(FALSE)),
    "Simulated: one state treated" = simulated(function() draw_states(TRUE, treated = 1), "cluster"),
    "Simulated: states' changes persist" = simulated(function() draw_states(TRUE, momentum = 0.8), "cluster"),
    "Simulated: states share nothing" = simulated(function() draw_states(TRUE, drift = 0)),
    "Simulated: triple difference" = simulated(draw_subgroups, c("triple", "eligible_only"))
  ))
}

# The fits that ignore the clusters or the subgroup are only for comparison, so they get fewer replications.
measure_nested <- function(reps) {
  studies <- nested_studies()
  fitters <- lapply(studies, `[[`, "fitters")
  settings <- data.frame(study = rep(names(fitters), lengths(fitters)), fitter = unlist(fitters, use.names = FALSE))
  for_each_row(settings, function(study, fitter) {
    count <- ceiling(reps * if (fitter %in% c("counties", "eligible_only")) 0.3 else 1)
    runs <- replicate_named(paste(study, fitter, sep = ", "), count, data = study, function() {
      fit <- nested_fitters[[fitter]](studies[[study]]$draw())
      effect <- hdid::hdid_effects(fit)
      c(unlist(effect[c("estimate", "conf.low", "conf.high")]), warned = "nested_groups" %in% fit$notes$kind)
    })
    if (!is.null(runs)) {
      data.frame(
        reps = count, coverage = mean(covers(runs, 0)), rmse = sqrt(mean(runs$estimate^2)),
        width = mean(runs$conf.high - runs$conf.low), warned = mean(runs$warned)
      )
    }
  })
}
