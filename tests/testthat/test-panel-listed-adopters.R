rows <- panel_rows()[c("clinic", "year", "y")]
laws <- data.frame(clinic = 1:6, adopted = rep(2003:2005, each = 2), beds = c(5, 3, 8, 1, 9, 4))
listed <- function(table, ...) prepare_panel(rows, adoption = "adopted", group_data = table, ...)

test_that("groups that a table of adopters lacks were never treated", {
  problem <- listed(laws)
  expect_usual_panel(problem, "unlisted_groups")
  expect_note(problem, "unlisted_groups", count = 6)
  expect_usual_panel(listed(changed(laws, clinic = factor(laws$clinic))), "unlisted_groups")
  fit <- quietly(hdid_panel(
    y ~ 1, rows, "clinic", "year", adoption = "adopted", group_data = laws, chains = 1, draws = 50, warmup = 50,
    seed = 1, cores = 1
  ))
  expect_equal(quietly(update(fit, anticipation = 1))$data$treatment, problem$treatment)
})

test_that("rows that may be missing by mistake are still refused", {
  expect_refusal(listed(changed(laws, clinic = c(1:5, 60))), "missing a row", "\"60\"")
  expect_refusal(listed(changed(laws, adopted = c(2003:2007, NA))), "missing a row")
  expect_refusal(listed(laws, formula = y ~ beds), "missing a row")
})

test_that("the refusal's call completes the table, in both fitters", {
  follow <- function(code, data, group_data) {
    message <- conditionMessage(expect_error(code, class = "hdid_error_data"))
    eval(str2lang(regmatches(message, regexpr("merge[^`]+", message))))
  }
  more <- rbind(laws, list(99, 2003, 1))
  expect_usual_panel(listed(follow(listed(more), rows, more)))
  two <- clinic_rows()
  treated <- data.frame(clinic = unique(two$clinic[two$treated == 1]), on = 1)
  table <- follow(prepare_clinics(two, treatment = "on", group_data = treated), two, treated)
  table$on[is.na(table$on)] <- 0
  expect_same_numbers(prepare_clinics(two, treatment = "on", group_data = table), prepare_clinics())
})
