with_arms <- function(labels) {
  rows <- clinic_rows()
  rows$treated <- labels[rows$treated + 1]
  rows
}

test_that("the usual words say which label is treated, whatever the alphabet or the levels say", {
  for (labels in list(
    c(FALSE, TRUE), c("untreated", "treated"), factor(c("Placebo", "Drug")), c("usual care", "intervention"),
    factor(c("no", "yes"), c("yes", "maybe", "no")), c("0", "1"), c("N", "Y"), ordered(c("unexposed", "exposed")),
    ordered(c("low", "high"), c("low", "high"))
  )) {
    prepared <- prepare_clinics(with_arms(labels))
    expect_same_numbers(prepared, prepare_clinics())
    expect_equal(c(prepared$treatment_coding$control, prepared$treatment_coding$treated), as.character(labels))
  }
})

test_that("other labels need `treated`", {
  unclear <- list(c("PA", "NJ"), factor(c("old", "new")), factor(2:1), c("control", "."), c("unknown", "treated"))
  for (labels in unclear) {
    expect_refusal(prepare_clinics(with_arms(labels)), "`treated`", "not clear", as.character(labels))
    expect_same_numbers(prepare_clinics(with_arms(labels), treated = labels[2]), prepare_clinics())
  }
})

test_that("levels put in order on purpose are followed, and the fit says so", {
  prepared <- prepare_clinics(with_arms(factor(c("old", "new"), c("old", "new"))))
  expect_same_numbers(prepared, prepare_clinics())
  expect_note(prepared, "treated_level", "\"new\"")
})

test_that("`treated` overrules words and numbers, and can be named by treatment", {
  expect_same_numbers(prepare_clinics(with_arms(c("yes", "no")), treated = "no"), prepare_clinics())
  expect_same_numbers(prepare_clinics(with_arms(2:1), treated = 1), prepare_clinics())
  both <- prepare_clinics(with_arms(c("b", "a")), treatment = c("score", "treated"), treated = c(treated = "a"))
  expect_equal(both$treatment_coding$treated, c(NA, "a"))
  expect_refusal(prepare_clinics(with_arms(c("b", "a")), treated = "c"), "\"a\" or \"b\"")
})

test_that("value labels outrank their codes", {
  skip_if_not_installed("haven")
  prepared <- prepare_clinics(with_arms(haven::labelled(c(2, 1), c(Treated = 1, Control = 2))))
  expect_same_numbers(prepared, prepare_clinics())
  expect_equal(prepared$treatment_coding$treated, "Treated")
  three <- changed(clinic_rows(), treated = haven::labelled(clinic_rows()$clinic %% 3, c(a = 0, b = 1, c = 2)))
  expect_note(prepare_clinics(three), "labelled_codes", "separate arms")
  unclear <- with_arms(haven::labelled(c(2, 1), c(NJ = 1, PA = 2)))
  expect_refusal(prepare_clinics(unclear), "\"NJ\" or \"PA\"")
  expect_same_numbers(prepare_clinics(unclear, treated = "NJ"), prepare_clinics())
})

test_that("spellings of one label are one label, and three labels are refused", {
  rows <- with_arms(c("control", "treated"))
  rows$treated[c(1, 13)] <- c("Control", "treated ")
  expect_same_numbers(prepare_clinics(rows), prepare_clinics())
  expect_refusal(prepare_clinics(treatment = "area"), "3 labels", "\"rural\"")
})

test_that("an ordered factor's alphabetical levels are a warning, and a refusal offers both labels", {
  expect_identical(prepare_clinics(with_arms(ordered(c("plain", "enhanced"))))$notes$level, "warning")
  expect_refusal(prepare_clinics(with_arms(c("a", "b"))), "`treated = \"a\"` or `treated = \"b\"`")
  expect_same_numbers(prepare_clinics(with_arms(c("standard", "intervention"))), prepare_clinics())
})
