has_nesting_note <- function(problem) {
  "nested_groups" %in% problem$notes$kind
}

two_period_rows <- function(...) {
  rows <- system_rows(systems = 20, each = 10, years = 2, ...)
  changed(rows, treated = ave(rows$treated, rows$clinic, FUN = max))
}

read_two_periods <- function(rows) {
  read_problem("fit", list(
    formula = y ~ 1, data = rows, group = "clinic", period = "year", treatment = "treated", family = "gaussian",
    assignment = "traits"
  ))
}

test_that("larger units that decide the treatment and move together are named, with the call to use", {
  rows <- system_rows()
  rows$budget <- sqrt(rows$system + 0.5)
  expect_note(prepare_panel(rev(rows)), "nested_groups", "`cluster = \"system\"`")
  expect_false(has_nesting_note(prepare_panel(rows, cluster = "system")))
  expect_note(read_two_periods(two_period_rows()), "nested_groups", "`hdid_panel()`", "`cluster = \"system\"`")
})

test_that("units that do not decide the treatment, or only restate it, are not", {
  expect_false(has_nesting_note(prepare_panel(system_rows(whole = FALSE))))
  rows <- system_rows(years = 8)
  rows$treated <- as.double(rows$year >= c(3, 4, 5, 6, Inf, Inf)[(rows$system - 1) %% 6 + 1])
  rows$system <- ave(rows$treated, rows$clinic)
  expect_false(has_nesting_note(prepare_panel(rows)))
})

test_that("the test finds shared changes, and seldom finds those that are not there", {
  withr::local_seed(1)
  for (periods in c(1, 7)) {
    unit <- rep(1:20, each = 10)
    alarms <- function(sd) {
      replicate(300, {
        changes <- matrix(rt(200 * periods, 3), 200) + matrix(rnorm(20 * periods, 0, sd), 20)[unit, ]
        sharing_of_changes(unit, scored_changes(changes))[[2]] < 0.02
      })
    }
    expect_gt(pbinom(sum(alarms(0)) - 1, 300, 0.02, lower.tail = FALSE), 1e-3)
    expect_gt(mean(alarms(1.5)), 0.9)
  }
})

test_that("units that hold the clusters are named too, and an unused column of dates is not", {
  rows <- transform(system_rows(systems = 20), pair = (clinic + 1) %/% 2)
  expect_note(prepare_panel(rows, cluster = "pair"), "nested_groups", "(`pair`)", "`cluster = \"system\"`")
  dated <- transform(panel_rows(clinics = 30, adopted = rep(c(2003, 2005), 10)), y = y + 3 * (clinic %% 2) * year)
  expect_false(has_nesting_note(prepare_panel(dated[names(dated) != "area"])))
})
