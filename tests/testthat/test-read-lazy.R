skip_if_not_installed("dbplyr")
skip_if_not_installed("RSQLite")

local_table <- function(rows, frame = parent.frame()) {
  connection <- DBI::dbConnect(RSQLite::SQLite(), ":memory:")
  withr::defer(DBI::dbDisconnect(connection), frame)
  RSQLite::initExtension(connection)
  DBI::dbWriteTable(connection, "claims", rows)
  dplyr::tbl(connection, "claims")
}

claim_rows <- function() {
  rows <- patient_rows(clinics = 8, size = 12)[c("clinic", "year", "treated", "age", "y", "event", "w")]
  rows <- rows[-(2:12), ]
  rows[c(20, 40), c("y", "event")] <- NA
  rows$age[[30]] <- NA
  rows[["paid ($)"]] <- as.integer(100 * rows$event * exp(rows$y))
  # The summaries must not take this name.
  replace(rows, "n", 1)
}

# Runs the code in the error, and gives the arguments that it then asks for.
follow_advice <- function(error, data) {
  lines <- strsplit(conditionMessage(error), "\n")[[1]]
  cells <- eval(str2lang(sub(".*dplyr: `(.*)`[.]$", "\\1", lines[[2]])), list(data = data), asNamespace("dplyr"))
  c(list(rows = cells), eval(str2lang(sub(".*with `(.*)`[.]$", "list(\\1)", lines[[3]]))))
}

test_that("the advice reduces a table in the database to cells that give the answer of its rows", {
  rows <- claim_rows()
  table <- local_table(rows)
  formulas <- list(gaussian = y ~ age, binomial = event ~ 1, quasipoisson = `paid ($)` ~ pre(age))
  for (fitter in c(hdid_fit, hdid_panel)) {
    for (family in names(formulas)) {
      fit <- function(...) fit_patients(formulas[[family]], ..., family = family, draws = 20, fitter = fitter)
      error <- expect_error(fit(table), "database", class = "hdid_error")
      expect_equal(effect_of(do.call(fit, follow_advice(error, table))), effect_of(fit(rows)), tolerance = 1e-6)
    }
  }
})

test_that("no reduction is offered where it would change the answer", {
  table <- local_table(claim_rows())
  calls <- list(
    list(log(y) ~ 1), list(y ~ I(age^2)), list(y ~ .), list(y ~ 1, weights = "w"), list(y ~ 1, casemix = ~age),
    list(event ~ 1, family = "poisson")
  )
  for (arguments in calls) {
    error <- expect_error(do.call(fit_patients, c(arguments, list(rows = table))), "collect", class = "hdid_error")
    expect_false(grepl("summarise", conditionMessage(error)))
  }
  expect_refusal(hdid_fit(y ~ 1, table, "clinik", "year", "treated"), "`clinik`", "`clinic`")
  expect_refusal(fit_patients(group_data = table), "`group_data`", "dplyr::collect()")
})
