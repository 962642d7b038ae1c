labelled_rows <- function() {
  skip_if_not_installed("haven")
  rows <- clinic_rows()
  codes <- findInterval(rows$age, c(55, 65)) + 1L
  labels <- c(White = 1L, Black = 2L, Asian = 3L, Refused = 9L)
  changed(
    rows,
    race = haven::labelled_spss(replace(codes, 5, 9L), labels, na_values = 9L),
    named = factor(replace(codes, 5, NA), 1:3, names(labels)[1:3])
  )
}

test_that("calls that read value labels see them, and declared codes stay missing", {
  rows <- labelled_rows()
  is_black <- function(x) haven::as_factor(x) == "Black"
  expected <- prepare_clinics(rows, y ~ I(named == "Black"))
  expect_equal(c(expected$x), mean_change(rows, rows$named == "Black"))
  expect_same_numbers(prepare_clinics(rows, y ~ I(haven::as_factor(race) == "Black")), expected)
  expect_same_numbers(prepare_clinics(rows, y ~ is_black(race)), expected)
  expect_same_numbers(
    prepare_clinics(rows, I(haven::as_factor(race) == "Black") ~ 1), prepare_clinics(rows, I(named == "Black") ~ 1)
  )
  levels <- colnames(prepare_clinics(rows, y ~ pre(haven::as_factor(race)))$x)
  expect_equal(levels, paste0("pre(haven::as_factor(race))", c("Black", "Asian")))
})

test_that("other calls get plain numbers", {
  plain <- function(x) if (is.object(x)) stop("not plain") else x
  rows <- labelled_rows()
  expect_same_numbers(prepare_clinics(rows, y ~ plain(race)), prepare_clinics(rows, y ~ as.integer(c(unclass(named)))))
})

test_that("new data are read with their own labels, or else with the fit's", {
  rows <- labelled_rows()
  prepared <- prepare_clinics(rows, y ~ haven::as_factor(race))
  codes <- as.double(rows$named)
  recoded <- haven::labelled(4 - codes, c(Asian = 1, Black = 2, White = 3))
  for (race in list(rows$race, codes, recoded, rows$named)) {
    expect_equal(read_new_clinics(prepared, changed(rows, race = race))$x, prepared$x)
  }
})

test_that("a fit that was made without the labels still reads codes", {
  rows <- labelled_rows()
  prepared <- prepare_clinics(changed(rows, race = as.double(rows$named)), y ~ haven::as_factor(race))
  expect_equal(read_new_clinics(prepared, rows)$x, prepared$x)
})

test_that("comparing codes with a label is refused", {
  for (formula in list(y ~ I(race == "Black"), y ~ I(age * (race %in% c("Black", "Asian"))))) {
    expect_refusal(prepare_clinics(labelled_rows(), formula), "\"Black\"", "haven::as_factor(race)", "the code, 2")
  }
})
