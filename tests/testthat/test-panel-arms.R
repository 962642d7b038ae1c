trial_rows <- function(effect, start = 2004) {
  rows <- panel_rows(20, rep(start, 10), size = 10)
  changed(rows, arm = as.double(rows$clinic <= 10), y = rows$y + effect * rows$treated)
}

test_that("a column of arms is refused where the outcomes show a baseline, and the remedy works", {
  rows <- trial_rows(5)
  rows$label <- c("control", "intervention")[rows$arm + 1]
  for (effect in c("flexible", "exposure", "constant")) {
    for (name in c("arm", "label")) {
      expect_refusal(
        prepare_panel(rows, treatment = name, randomised = TRUE, effect = effect), "never changes within a group"
      )
    }
  }
  expect_refusal(prepare_panel(changed(rows, year = rows$year - 2000), adoption = "arm", randomised = TRUE), "arms")
  expect_length(warnings_of(prepare_panel(rows, randomised = TRUE)), 0)
})

test_that("a trial that may have no baseline warns, until `I()` says so", {
  rows <- trial_rows(5, start = 2001)
  problem <- prepare_panel(rows, treatment = "arm", randomised = TRUE)
  expect_note(problem, "arms_as_treatment", "`I(arm)`", count = 10)
  for (settled in list(
    prepare_panel(changed(rows, arm = I(rows$arm)), treatment = "arm", randomised = TRUE),
    prepare_panel(rows, adoption = "adopted", randomised = TRUE)
  )) {
    expect_same_panel(settled, problem)
    expect_length(warnings_of(settled), 0)
  }
})

test_that("one slip does not hide the arms, and a stepped wedge may start with a treated sequence", {
  rows <- trial_rows(5)
  rows$arm[rows$clinic == 1 & rows$year == 2001] <- 0
  expect_note(prepare_panel(rows, treatment = "arm", randomised = TRUE), "arms_as_treatment", "hardly ever")
  expect_length(warnings_of(prepare_panel(panel_rows(adopted = rep(2001:2004, 3)), randomised = TRUE)), 0)
})
