test_that("augment() gives each group as it entered, with its results", {
  fit <- reading_fit()
  table <- augment(fit, interval = "confidence")
  expect_named(table, c(
    "clinic", "dose", "x1", "x2", "regionsouth", "regionwest", "mix",
    ".fitted", ".lower", ".upper", ".change", ".shrunken", ".resid", ".std.resid", ".n", ".mean", ".untreated",
    ".effect"
  ))
  expect_equal(table$mix, unname(raw_changes(transform(reading_data(), y = mix))))
  expect_equal(table$.fitted + table$.resid, unname(raw_changes()))
  expect_equal(table$.upper, unname(predict(fit, interval = "confidence")[, "upr"]))
})

test_that("new data get predictions only, under their own names", {
  table <- augment(reading_fit("odd"), newdata = odd_data()[1:24, ])
  expect_named(table, unname(c(odd_names[c("clinic", "dose", "x1", "x2")], ".fitted")))
  expect_equal(table$.fitted, unname(fitted(reading_fit("odd"))[1]))
})
