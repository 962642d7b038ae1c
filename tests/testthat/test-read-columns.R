test_that("tibbles, grouped or not, give what a data frame gives", {
  skip_if_not_installed("dplyr")
  rows <- tibble::as_tibble(clinic_rows())
  expect_identical(prepare_clinics(rows, y ~ .), prepare_clinics(formula = y ~ .))
  expect_identical(prepare_clinics(dplyr::group_by(rows, .data$clinic), y ~ .), prepare_clinics(formula = y ~ .))
})

test_that("a data.table gives the same and is left unmodified", {
  skip_if_not_installed("data.table")
  table <- data.table::as.data.table(clinic_rows())
  untouched <- data.table::copy(table)
  expect_identical(prepare_clinics(table, y ~ .), prepare_clinics(formula = y ~ .))
  expect_identical(table, untouched)
})

test_that("labelled columns give what their values give", {
  skip_if_not_installed("haven")
  rows <- clinic_rows()
  labelled <- changed(
    rows,
    y = haven::labelled(rows$y, label = "LDL"), age = haven::labelled(rows$age, c(refused = -1)),
    clinic = haven::labelled(rows$clinic, c(Zenith = 1L)), year = haven::labelled(rows$year, c(z = 2008, a = 2017)),
    treated = haven::labelled(rows$treated, c(old = 0, new = 1)), sex = haven::labelled(rows$sex, c(F = "female"))
  )
  expect_same_numbers(prepare_clinics(labelled, y ~ age + sex), prepare_clinics(rows, y ~ age + sex))
})

test_that("values that an SPSS file declares missing are missing", {
  skip_if_not_installed("haven")
  rows <- clinic_rows()
  coded <- changed(
    rows,
    y = haven::labelled_spss(replace(rows$y, 1:2, 99), na_values = 99),
    age = haven::labelled_spss(replace(rows$age, 3:4, c(-9, -8)), na_range = c(-Inf, -1))
  )
  clean <- changed(rows, y = replace(rows$y, 1:2, haven::tagged_na("a")), age = replace(rows$age, 3:4, NA))
  expect_same_numbers(prepare_clinics(coded), prepare_clinics(clean))
})

test_that("64-bit integers are read as numbers, and long ones stay apart as ids", {
  skip_if_not_installed("bit64")
  rows <- clinic_rows()
  long <- changed(
    rows,
    clinic = bit64::as.integer64("9007199254740992000") + rows$clinic, beds = bit64::as.integer64(rows$beds),
    year = bit64::as.integer64(rows$year), treated = bit64::as.integer64(rows$treated)
  )
  prepared <- prepare_clinics(long, periods = c(2008, 2017))
  expect_same_numbers(prepared, prepare_clinics(rows))
  expect_equal(prepared$cells$groups[1:2], c("9007199254740992001", "9007199254740992002"))
})

test_that("matrix columns, dates, time differences and I() are numbers", {
  rows <- clinic_rows()
  odd <- changed(rows, age = as.difftime(rows$age, units = "days"), beds = .Date(rows$beds), clinic = I(rows$clinic))
  odd$y <- matrix(rows$y)
  expect_same_numbers(prepare_clinics(odd), prepare_clinics(rows))
  rows$both <- cbind(a = rows$age, b = rows$age^2)
  expect_equal(colnames(prepare_clinics(rows, y ~ both)$x), c("botha", "bothb"))
})

test_that("any column name works, ours included", {
  rows <- clinic_rows()[c("y", "clinic", "year", "treated", "age", "beds")]
  expected <- prepare_clinics(rows)
  for (names in list(
    c("LDL (mg/dl)", "cl\u00ednica", "100%s", "{arm}", "age, [years]", "a:b"),
    c("n", "period", "group", "effect", "pre", "T"),
    c("mean", "id", "sd", "treatment", "change", "(Intercept)")
  )) {
    formula <- eval(call("~", as.name(names[[1]]), quote(.)))
    prepared <- prepare_clinics(stats::setNames(rows, names), formula, names[[2]], names[[3]], names[[4]])
    expect_same_numbers(prepared, expected)
    expect_equal(c(prepared$outcome, colnames(prepared$treatment), prepared$terms$term), names[-2:-3])
  }
})

test_that("unused columns never matter, and unusable ones are named when used", {
  rows <- changed(clinic_rows(), notes = as.list(1:144), z = 1i, empty = NA, a = Inf, b = "7,2", c = 1, d = 2)
  names(rows)[match(c("a", "b", "c", "d"), names(rows))] <- c("twice", "twice", "", "caf\xe9")
  expect_identical(prepare_clinics(rows), prepare_clinics())
  expect_refusal(prepare_clinics(rows, y ~ notes), "`notes` is of type list")
  expect_refusal(prepare_clinics(rows, y ~ z), "`z` is of type complex")
  expect_refusal(prepare_clinics(rows, y ~ twice), "2 columns are named `twice`")
  expect_refusal(prepare_clinics(rows, y ~ agee), "Did you mean `age`?")
})

test_that("an all-missing column is refused in every role", {
  for (name in c("y", "clinic", "year", "treated", "age", "patient")) {
    for (missing in list(NA, NA_real_, "")) {
      rows <- replace(clinic_rows(), name, missing)
      expect_refusal(prepare_clinics(rows, id = "patient"), paste0("`", name, "` is missing in every row"))
    }
  }
})
