wide_clinics <- function(names = c("y_2008", "y_2017")) {
  rows <- clinic_rows()
  wide <- rows[rows$year == 2008, c("clinic", "treated", "beds")]
  wide[names] <- split(rows$y, rows$year)
  wide
}

advised_call <- function(code, fun) {
  message <- conditionMessage(expect_error(code, class = "hdid_error"))
  str2lang(regmatches(message, regexpr(paste0("(?<=`)", fun, "\\([^`]+"), message, perl = TRUE)))
}

test_that("wide data are refused with a call that reshapes them", {
  expected <- prepare_clinics(formula = y ~ beds)
  for (names in list(c("y_2008", "y_2017"), c("ypre", "ypost"), c("before.y", "after.y"))) {
    data <- wide_clinics(names)
    long <- eval(advised_call(prepare_clinics(data, y ~ beds), "reshape"))
    expect_same_numbers(prepare_clinics(long, y ~ beds), expected)
  }
  data <- wide_clinics(c("X2008", "X2017"))
  long <- eval(advised_call(prepare_clinics(data), "reshape"))
  expect_same_numbers(prepare_clinics(long, value ~ beds), expected)
})

test_that("each way of asking for a fit of wide data gets that advice, and long data do not", {
  wide <- wide_clinics()
  expect_refusal(prepare_clinics(wide, y_2017 ~ 1, period = "y_2008"), "reshape(")
  expect_refusal(prepare_clinics(changed(wide, year = 2008), y_2017 ~ 1), "reshape(")
  expect_refusal(prepare_clinics(changed(wide, year = 2008), y ~ 1), "reshape(")
  expect_refusal(prepare_clinics(wide_clinics(c("y1", "y2")), period = c("y1", "y2")), "reshape(")
  expect_refusal(hdid_fit(y ~ 1, wide, "clinic", treatment = "treated"), "reshape(")
  error <- expect_error(prepare_clinics(changed(clinic_rows(), x1 = 1, x2 = 2), period = "yaer"), "`year`")
  expect_false(grepl("reshape", conditionMessage(error)))
})

test_that("a name that is not valid text is blamed on the file's encoding", {
  skip_if_not(l10n_info()[["UTF-8"]])
  rows <- clinic_rows()
  names(rows)[names(rows) == "age"] <- "\xe5lder"
  expect_refusal(prepare_clinics(rows, y ~ .), "<e5>lder", "fileEncoding")
  expect_refusal(prepare_clinics(rows, stats::reformulate("\u00e5lder", "y")), "<e5>lder", "fileEncoding")
  expect_same_numbers(prepare_clinics(rows, y ~ beds), prepare_clinics(formula = y ~ beds))
  names(rows) <- iconv(names(rows), "latin1", "UTF-8")
  expect_same_numbers(prepare_clinics(rows, y ~ .), prepare_clinics(formula = y ~ .))
})

test_that("a title above the header, a byte-order mark and a trailing separator are named as causes", {
  lines <- utils::capture.output(utils::write.csv(clinic_rows(), row.names = FALSE))
  expect_refusal(prepare_clinics(utils::read.csv(text = c("Report,,,,,,,,,", lines))), "Row 1", "`skip`")
  expect_refusal(prepare_clinics(utils::read.csv(text = paste0(lines, ",")), y ~ .), "`X`", "separator")
  marked <- stats::setNames(clinic_rows()[c("clinic", "year")], c("X.U.FEFF.clinic", "year"))
  expect_refusal(prepare_clinics(marked), "UTF-8-BOM")
})

test_that("labels that look alike are spelled out, with a remedy that works", {
  skip_if_not(l10n_info()[["UTF-8"]])
  rows <- changed(clinic_rows(), clinic = paste("St Anne", LETTERS[clinic_rows()$clinic]))
  for (variant in c("St\u00a0Anne A", "St Anne A\u00a0", "St Anne\u200b A")) {
    x <- replace(rows$clinic, 1, variant)
    expect_refusal(prepare_clinics(changed(rows, clinic = x)), "<U+", "\"St Anne A\"")
    mended <- eval(advised_call(prepare_clinics(changed(rows, clinic = x)), "tolower"))
    expect_same_numbers(prepare_clinics(changed(rows, clinic = mended)), prepare_clinics())
  }
  clinics <- data.frame(clinic = sub(" ", "\u00a0", unique(rows$clinic)), staff = 1:12)
  expect_refusal(prepare_clinics(rows, y ~ staff, group_data = clinics), "St<U+00A0>Anne A")
})

test_that("a grouped tibble is pooled with a note, unless its groups are kept apart anyway", {
  skip_if_not_installed("dplyr")
  prepared <- prepare_clinics(dplyr::group_by(clinic_rows(), .data$clinic, .data$sex))
  expect_note(prepared, "grouped_table", "grouped by `sex`,")
  expect_same_numbers(prepared, prepare_clinics())
  expect_equal(nrow(prepare_clinics(dplyr::group_by(clinic_rows(), .data$clinic, .data$year))$notes), 0)
})
