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
