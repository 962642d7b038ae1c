test_that("term labels are those of the prepared data", {
  expect_equal(term_labels(~ a * `b c` + log(`b c`), "change"), c("a", "b c", "log(`b c`)", "a:`b c`"))
  expect_identical(term_labels(~1, "change"), character())
  expect_refusal(term_labels(y ~ a, "change"), "`change` must be a one-sided formula")
  expect_refusal(term_labels("a", "change"), "`change` must be a one-sided formula")
  expect_refusal(term_labels(~., "change"), "Name its terms")
})

test_that("a term can be added to a formula that has an accented name", {
  skip_if_not(l10n_info()[["UTF-8"]])
  rows <- clinic_rows()
  names(rows)[names(rows) == "age"] <- "\u00e2ge"
  expect_same_numbers(
    prepare_clinics(rows, stats::reformulate("\u00e2ge", "y"), keep = ~beds), prepare_clinics(keep = ~beds)
  )
})

test_that("terms match whatever the order, backticks and spacing", {
  table <- c("b c", "a:`b c`", "poly(x, 2)", "a", "x:y:z")
  expect_equal(match_terms(c("`b c`", "`b c`:a", "poly(x,2)", "`a`", "z:x:y", "b", ""), table), c(1:5, NA, NA))
  expect_identical(match_terms(character(), table), integer())
})

test_that("what the model cannot honour is refused, not ignored", {
  expect_refusal(prepare_clinics(formula = y ~ age - 1), "intercept")
  expect_refusal(prepare_clinics(formula = y ~ 0 + age), "intercept")
  expect_refusal(prepare_clinics(formula = y ~ age + offset(beds)), "`offset(beds)`")
  expect_refusal(prepare_clinics(formula = y ~ age + (1 | clinic)), "`1 | clinic`")
  expect_refusal(prepare_clinics(formula = y ~ age | area), "`age | area`")
  expect_refusal(prepare_clinics(formula = y ~ pre(.)), "`pre(.)`")
  expect_refusal(prepare_clinics(formula = y ~ age + 2), "cannot be read")
  expect_refusal(prepare_clinics(formula = ~age), "`formula` must be")
  expect_refusal(prepare_clinics(formula = "y ~ age"), "`formula` must be")
})

test_that("too many terms are refused before they are expanded", {
  rows <- clinic_rows()
  rows[paste0("x", 1:60)] <- 1
  expect_error(prepare_clinics(rows, y ~ .^30), "limit is 2,000", class = "hdid_error_limit")
  expect_error(prepare_clinics(rows, stats::reformulate(paste0("x", 1:2001), "y")), class = "hdid_error_limit")
})

test_that("a formula at the limit is prepared, stored and used again", {
  skip_on_cran()
  rows <- clinic_rows(size = 2)[c("y", "clinic", "year", "treated")]
  rows[paste0("x", 1:2000)] <- withr::with_seed(2, matrix(rnorm(2000 * nrow(rows)), nrow(rows)))
  prepared <- unserialize(serialize(prepare_clinics(rows, y ~ .), NULL))
  expect_equal(dim(prepared$x), c(12, 2000))
  expect_equal(prepare_clinics(rows, eval(prepared$recipe$formula), keep = ~x7)$x, prepared$x)
  expect_equal(read_new_clinics(prepared, rows)$x, prepared$x)
})

test_that("the bound on terms is exact for the usual formulas", {
  for (rhs in expression(a + b - 1, a * b * c, (a + b + c + d)^3, (a + b):(c + d), a / b, log(a + b))) {
    expect_equal(count_terms(rhs, 0), length(labels(stats::terms(eval(call("~", rhs))))))
  }
})
