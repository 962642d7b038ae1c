survey_items <- setdiff(names(pcmh_survey), c("clinic", "year"))

score_of <- function(survey = pcmh_survey, items = survey_items, ...) {
  hdid_score(survey, "clinic", "year", items, ...)
}

test_that("the score is the leading eigenvector of both rounds' correlations", {
  answers <- as.matrix(pcmh_survey[survey_items])
  leading <- eigen(cor(answers))
  scores <- score_of()
  expect_equal(attr(scores, "loadings"), setNames(abs(leading$vectors[, 1]), survey_items))
  expect_equal(attr(scores, "variance_explained"), leading$values[[1]] / length(survey_items))
  expect_equal(scores$score, c(scale(answers) %*% abs(leading$vectors[, 1])))
  expect_equal(unname(attr(score_of(scale = FALSE), "loadings")), abs(eigen(cov(answers))$vectors[, 1]))
})

test_that("the sign is fixed, whatever the order of rows and items", {
  expect_equal(score_of(pcmh_survey[192:1, ], rev(survey_items))$score, score_of()$score)
  reversed <- transform(pcmh_survey, leadership = 4 - leadership)
  expect_equal(score_of(reversed)$score, score_of()$score)
  # Two opposed items' loadings cancel.
  expect_equal(unname(attr(score_of(reversed, c("registry", "leadership")), "loadings")), c(1, -1) / sqrt(2))
})

test_that("respondents are averaged, and ordered factors and units make no difference", {
  twice <- rbind(transform(pcmh_survey, registry = registry + 1), transform(pcmh_survey, registry = registry - 1))
  expect_message(scores <- score_of(twice), "192 pairs", class = "hdid_message")
  expect_equal(scores, score_of())
  expect_equal(score_of(transform(pcmh_survey, registry = ordered(registry), reminders = 25 * reminders)), score_of())
})

test_that("missing answers and constant items are reported", {
  gappy <- transform(pcmh_survey, registry = replace(registry, 5, NA))
  expect_warning(scores <- score_of(gappy), "`registry`, for `clinic` 3", class = "hdid_warning")
  expect_identical(which(is.na(scores$score)), 5L)
  expect_message(scores <- score_of(transform(pcmh_survey, registry = 2)), "`registry`", class = "hdid_message")
  expect_equal(scores$score, score_of(items = setdiff(survey_items, "registry"))$score)
  expect_error(score_of(transform(pcmh_survey, registry = NA)), "`registry`", class = "hdid_error")
})

test_that("the result prints its loadings, keeps odd names, and subsets like a data frame", {
  survey <- setNames(pcmh_survey[1:4], c("site {id}", "year", "a, 5%", "\u00e2 [b]"))
  scores <- hdid_score(survey, "site {id}", "year", names(survey)[3:4], name = "PC %s")
  expect_text(printed_text(scores), names(survey), "PC %s", "0.707", "of their variance")
  expect_text(printed_text(scores[1:2, 1:2]), "site {id} year 1 1 2008")
})

test_that("scores go straight into a fit", {
  patients <- pcmh[names(pcmh) != "score"]
  joined <- hdid_fit(ldl ~ ivd, patients, "clinic", "year", "score", group_data = score_of(), seed = 1)
  expect_equal(augment(joined)$score, unname(raw_changes(transform(pcmh, y = score))))
})
