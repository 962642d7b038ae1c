# Real panels that are also fitted in JAGS. It is slow, so each is cut to six periods, twelve control states and at most
# six treated ones, and tools/make-panel-references.R stores its results in jags-panels.csv.

# The cells and the priors' units, as hdid reads them.
cut_panel <- function(rows, outcome, state, year, years) {
  rows <- rows[rows[[year]] %in% years & !rows$first_treat %in% seq_len(min(years)), ]
  first_states <- function(among, count) utils::head(sort(unique(rows[[state]][among]), method = "radix"), count)
  adopts <- rows$first_treat %in% min(years):max(years)
  rows <- rows[rows[[state]] %in% c(first_states(adopts, 6), first_states(!adopts, 12)), ]
  fit <- suppressMessages(suppressWarnings(
    hdid::hdid_panel(reformulate("1", outcome), rows, state, year, adoption = "first_treat", draws = 2, seed = 1),
    classes = "hdid_warning"
  ))
  fit$posterior[c("data", "units")]
}

jags_panels <- list(
  merit = function(read) cut_panel(read("merit.csv"), "coll", "state", "year", 1993:1998),
  prop99 = function(read) {
    cut_panel(read("prop99.csv"), "PacksPerCapita", "State", "Year", c(1980, 1983, 1986, 1988:1990))
  },
  medicaid = function(read) {
    states <- stats::aggregate(cbind(deaths, pop) ~ state + year + first_treat, read("medicaid_years.csv"), sum)
    cut_panel(cbind(states, rate = 1e5 * states$deaths / states$pop), "rate", "state", "year", 2010:2015)
  }
)
