# Each error that a panel's data can raise, and then what it says to do.

# `mistake` and each of `remedies` are arguments of prepare_panel(). A remedy is named by the words that advise it, and
# changes the mistake's arguments.
expect_remedies <- function(mistake, ...) {
  remedies <- list(...)
  expect_refusal(do.call(prepare_panel, mistake), names(remedies))
  invisible(lapply(remedies, function(remedy) {
    problem <- do.call(prepare_panel, replace(mistake, names(remedy), remedy))
    expect_true(problem_status(problem)$identified)
    problem
  }))
}

rows <- panel_rows()
plain <- prepare_panel(rows)
with_rows <- function(...) list(data = changed(rows, ...))
only <- function(kept) list(data = rows[kept, ])
constant <- list(effect = "constant")
by_adoption <- list(treatment = NULL, adoption = "adopted")

test_that("a switch within a period is named, and its remedies work", {
  switching <- rows$year == rows$adopted & !is.na(rows$adopted)
  early <- switching & rows$patient <= 2
  mixed <- changed(rows, treated = rows$treated * !early, half = rows$year + (rows$patient > 2) / 2)
  found <- expect_remedies(
    list(data = mixed),
    "leave out its rows from before the switch" = list(data = mixed[!early, ]),
    "use shorter periods" = list(period = "half"),
    "as a transition period" = list(data = mixed[!switching, ])
  )
  expect_equal(found[[1]]$treatment, plain$treatment)
  two <- function(rows) prepare_clinics(rows[rows$adopted %in% c(2003, NA), ], y ~ 1, periods = 2002:2003)
  expect_refusal(two(mixed), "leave out its rows from before the switch")
  expect_equal(two(mixed[!early, ])$treatment, two(rows)$treatment)
})

test_that("a treatment of part of each group, or a dose that moves within a period, has other remedies", {
  some <- with_rows(treated = rows$treated * (rows$patient > 2), ward = paste(rows$clinic, rows$patient > 2))
  expect_remedies(some, "set `group` to the units" = list(group = "ward"))
  expect_no_match(tryCatch(do.call(prepare_panel, some), error = conditionMessage), "switch")
  dose <- rows$treated * rows$age
  expect_remedies(
    c(with_rows(treated = dose), constant),
    "`ave(treated, clinic, year)`" = with_rows(treated = ave(dose, rows$clinic, rows$year))
  )
})

test_that("a repeal is named, and its remedies work", {
  found <- expect_remedies(
    with_rows(treated = 1 - rows$treated),
    "`treated = 0`" = list(treated = 0), "`effect = \"constant\"`" = constant
  )
  expect_equal(found[[1]]$treatment, plain$treatment)
  expect_remedies(with_rows(treated = rows$treated == 0), "`treated = \"FALSE\"`" = list(treated = "FALSE"))
  expect_remedies(with_rows(treated = c("yes", "no")[rows$treated + 1]), "`treated = \"no\"`" = list(treated = "no"))
  expect_remedies(c(with_rows(adopted = 2001), by_adoption), "the first period without it" = list(data = rows))

  # No group keeps the law, so only a constant effect can be had.
  all_at_once <- with_rows(treated = as.double(rows$clinic <= 6 & rows$year < 2004))
  expect_remedies(all_at_once, "`effect = \"constant\"`" = constant)
  expect_no_match(tryCatch(do.call(prepare_panel, all_at_once), error = conditionMessage), "adoption|treated = 0")
  expect_remedies(
    with_rows(treated = rows$treated * (rows$year < 2006)),
    "`effect = \"constant\"`" = constant, "as `adoption`" = by_adoption
  )
})

test_that("the logarithm of a zero is met with a family that takes zeros", {
  counts <- with_rows(k = withr::with_seed(1, rpois(288, 2)), people = 10)
  poisson <- list(formula = k ~ offset(log(people)), family = "poisson")
  binomial <- list(formula = cbind(k, people - k) ~ 1, family = "binomial")
  expect_remedies(c(counts, formula = log(k) ~ 1), "\"poisson\"" = poisson)
  expect_remedies(c(counts, formula = log10(k / people) ~ 1), "offset(log(" = poisson, "\"binomial\"" = binomial)
  expect_remedies(c(counts, formula = qlogis(k / people) ~ 1), "\"binomial\"" = binomial)
  expect_remedies(list(data = transform(counts$data, y = log(k))), "\"poisson\"" = poisson)
  expect_remedies(c(counts, formula = y ~ log(k)), "`log1p()`" = list(formula = y ~ log1p(k)))
  expect_refusal(prepare_clinics(counts$data, log(k) ~ 1, periods = 2002:2003), "\"poisson\"", "Do not leave out")
})

test_that("the remedies for a treatment or adoption in the wrong form work", {
  expect_remedies(list(treatment = NULL), "`adoption` names" = by_adoption)
  expect_remedies(list(treatment = "adopted"), "`adoption = \"adopted\"`" = by_adoption)
  as_treatment <- list(adoption = NULL, treatment = "treated")
  expect_remedies(list(adoption = "treated"), "give it as `treatment`" = as_treatment)
  expect_remedies(c(with_rows(treated = rows$treated > 0), adoption = "treated"), "as `treatment`" = as_treatment)
  expect_remedies(with_rows(treated = rows$treated + 1), "say so with `treated`" = list(treated = 2))
  expect_remedies(with_rows(treated = rows$treated * rows$beds), "`effect = \"constant\"`" = constant)
  expect_remedies(with_rows(treated = c("a", "b")[rows$treated + 1]), "`treated = \"b\"`" = list(treated = "b"))
  expect_remedies(with_rows(treated = as.double(rows$clinic <= 6)), "set it to 0 in the periods" = list(data = rows))
  expect_remedies(with_rows(treated = ifelse(rows$treated == 1, 1, NA)), "fill it in" = list(data = rows))
  expect_remedies(c(with_rows(adopted = "soon"), by_adoption), "as `treatment`" = as_treatment)
  expect_remedies(c(by_adoption, list(periods = 2001:2002)), "includes the adoptions" = list(periods = 2001:2004))
  expect_remedies(
    c(with_rows(year = rows$year - 2002, adopted = replace(rows$adopted - 2002, rows$clinic > 6, 0)), by_adoption),
    "write NA" = with_rows(year = rows$year - 2002, adopted = rows$adopted - 2002), "as `treatment`" = as_treatment
  )
})

test_that("the remedies for a design that cannot tell the effect work", {
  expect_remedies(only(rows$clinic <= 2), "Add groups that adopt later or never" = only(rows$clinic <= 4))
  expect_remedies(list(anticipation = 4), "Lower it" = list(anticipation = 1))
  expect_remedies(only(rows$clinic %in% 6:7 & rows$year %in% 2004:2005), "Add untreated groups" = list(data = rows))
  expect_remedies(only(rows$clinic == 1), "`group` should name" = list(data = rows))
  trial <- c(by_adoption, list(effect = "exposure", randomised = TRUE, periods = 2004:2006))
  expect_remedies(
    trial,
    "Include the periods" = list(periods = NULL), "leave those groups out" = only(rows$clinic > 2),
    "`effect = \"flexible\"`" = list(effect = "flexible")
  )
  expect_remedies(list(randomised = TRUE, assignment = "traits"), "Leave out the one" = list(assignment = "unknown"))
})

test_that("the remedies for periods work", {
  seasons <- c("one", "two", "three", "four", "five", "six")
  expect_remedies(with_rows(year = seasons[rows$year - 2000]), "List them in `periods`" = list(periods = seasons))
  expect_remedies(list(periods = c(2001, 2003, 2003)), "List each period once" = list(periods = c(2001, 2003)))
  expect_remedies(list(periods = 2000:2006), "Choose among" = list(periods = 2001:2006))
  expect_remedies(with_rows(year = c(Inf, rows$year[-1])), "set them to NA" = with_rows(year = c(NA, rows$year[-1])))
  times <- rows$year + seq_len(288) / 1000
  expect_remedies(c(with_rows(year = times), effect = "exposure"), "Round the times" = with_rows(year = floor(times)))
})

test_that("the remedies for terms work", {
  bare <- list(formula = y ~ 1)
  expect_remedies(list(formula = y ~ lag(y)), "assignment = \"outcomes\"" = c(bare, assignment = "outcomes"))
  for (formula in c(y ~ year, y ~ factor(clinic), y ~ treated, y ~ (1 | clinic))) {
    expect_remedies(list(formula = formula), "Leave it out" = bare)
  }
  since <- with_rows(since = rows$treated * (rows$year - 2002), ever = rows$clinic <= 6)
  expect_remedies(c(since, formula = y ~ since), "Leave it out" = bare)
  expect_remedies(c(since, formula = y ~ ever), "Leave that term out" = bare)
  expect_remedies(list(casemix = ~beds), "in the formula" = list(casemix = NULL, formula = y ~ beds))
  expect_remedies(list(formula = y ~ pre(age + beds)), "`pre(I(a + b))`" = list(formula = y ~ pre(I(age + beds))))
  late <- with_rows(age = replace(rows$age, rows$year < 2003, NA))
  expect_remedies(c(late, formula = y ~ pre(age)), "`post()` from later" = list(formula = y ~ post(age)))
})

test_that("the remedies for outcomes, sizes and individuals work", {
  counts <- with_rows(k = withr::with_seed(1, rpois(288, 3)), people = 200)
  poisson <- list(formula = k ~ offset(log(people)), family = "poisson", n = NULL)
  binomial <- list(formula = cbind(k, people - k) ~ 1, family = "binomial", n = NULL)
  expect_remedies(c(counts, poisson["formula"]), "`family = \"poisson\"`" = poisson)
  expect_remedies(c(counts, binomial["formula"]), "`family = \"binomial\"`" = binomial)
  expect_remedies(c(counts, formula = k / people ~ 1, family = "poisson"), "give the count itself" = poisson)
  expect_remedies(c(counts, formula = k ~ offset(people), family = "poisson"), "`offset(log(time))`" = poisson)
  expect_remedies(c(counts, formula = k ~ 1, family = "poisson", n = "people"), "`offset(log(time))`" = poisson)
  expect_remedies(c(counts, formula = k ~ 1, family = "binomial"), "`cbind(successes, failures)" = binomial)
  share <- c(counts, formula = k / people ~ 1, family = "binomial")
  expect_remedies(share, "in `weights`" = list(weights = "people"))
  expect_remedies(c(share, n = "people"), "leave out `n`" = binomial, "give counts" = binomial)
  single <- list(data = transform(panel_rows(size = 1), y = y > 0), family = "binomial")
  expect_remedies(single, "`family = \"gaussian\"`" = list(family = "gaussian"))
  expect_remedies(
    c(with_rows(patient = pmin(rows$patient, 3)), id = "patient"),
    "set unknown ids to NA" = with_rows(patient = replace(rows$patient, rows$patient > 2, NA))
  )
})

test_that("no error runs to many lines", {
  expect_length(strsplit(tryCatch(stop_data("Wrong.", 1:300), error = conditionMessage), "\n")[[1]], most_lines)
})
