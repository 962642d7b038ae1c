test_that("a survey that cannot be scored is refused, naming the column and the values", {
  refuses <- function(pattern, survey = pcmh_survey, items = c("registry", "reminders"), group = "clinic", ...) {
    expect_error(hdid_score(survey, group, "year", items, ...), pattern, class = "hdid_error")
  }
  refuses("`survey`", as.matrix(pcmh_survey))
  refuses("`group`", group = 1)
  refuses("at least two", items = "registry")
  refuses("Did you mean `reminders`", items = c("registry", "reminder"))
  refuses("`year` more than once", items = c("registry", "year"))
  refuses("more than one column", cbind(pcmh_survey, pcmh_survey["registry"]))
  refuses("`name`", name = "year")
  refuses("`centre`", centre = FALSE)
  refuses("`clinic`.* row 4", transform(pcmh_survey, clinic = replace(clinic, 4, NA)))
  refuses("`registry`.*\"n/a\"", transform(pcmh_survey, registry = replace(registry, 150, "n/a")))
  refuses("alphabetical", transform(pcmh_survey, registry = ordered(rep_len(c("never", "often", "always"), 192))))
  refuses("ordered factor", transform(pcmh_survey, registry = factor(registry)))
  refuses("`registry` is infinite in row 2", transform(pcmh_survey, registry = replace(registry, 2, Inf)))
  refuses("varies", transform(pcmh_survey, registry = 1, reminders = 1))
})

score_of <- function(survey) {
  hdid_score(survey, "clinic", "year", c("registry", "reminders"))
}

test_that("codes that an SPSS file declares missing are missing, without haven's methods", {
  spss <- function(x, ...) structure(x, ..., class = "haven_labelled")
  expected <- suppressWarnings(score_of(transform(pcmh_survey, registry = replace(registry, 2, NA))))
  survey <- pcmh_survey
  for (declared in list(list(na_values = 9), list(na_range = c(8, 99)))) {
    survey$registry <- do.call(spss, c(list(replace(pcmh_survey$registry, 2, 9)), declared))
    expect_warning(scores <- score_of(survey), "score is missing for 1 pair")
    expect_equal(scores, expected)
  }
  survey$year <- spss(replace(survey$year, 3, 9999), na_values = 9999)
  expect_refusal(score_of(survey), "`year`", "row 3")
})

test_that("codes that are not declared give a warning", {
  survey <- transform(pcmh_survey, registry = replace(registry, 2:3, -99))
  expect_warning(score_of(survey), "`registry` holds -99 in 2 rows", class = "hdid_warning_missing_code")
  expect_no_warning(score_of(transform(survey, registry = I(registry))))
})

test_that("groups, periods and 64-bit answers are read as in a fit", {
  expected <- score_of(pcmh_survey)$score
  worded <- transform(pcmh_survey, year = ifelse(year == 2008, "first", "last"), clinic = as.character(clinic))
  twice <- rbind(worded, transform(worded, year = toupper(year)))
  expect_equal(suppressMessages(score_of(twice)), score_of(worded))
  expect_refusal(score_of(transform(worded, clinic = replace(clinic, 1, paste0(clinic[[1]], " ")))), "case or spaces")
  skip_if_not_installed("bit64")
  survey <- pcmh_survey
  survey$registry <- bit64::as.integer64(survey$registry)
  expect_equal(score_of(survey)$score, expected)
})
