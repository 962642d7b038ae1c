test_that("every type of plot draws for the simplest fit and the most elaborate, naming the outcome", {
  skip_on_cran()
  for (kind in c("bare", "binomial")) {
    fit <- reading_fit(kind)
    for (type in c("effect", if (kind != "bare") "inclusion", "coefficients", "groups", "trace", "check")) {
      expect_match(drawn_text(plot(fit, type)), paste0("\\b", fit$data$outcome, "\\b"))
    }
  }
})

test_that("odd names are drawn as they are", {
  shown <- list(
    effect = "dose", inclusion = c("x1", "x2"), coefficients = c("dose", "x1", "x2"),
    groups = c("dose", "clinic"), trace = "dose", check = "clinic"
  )
  for (type in names(shown)) {
    expect_text(drawn_text(plot(reading_fit("odd"), type)), odd_names[c("y", shown[[type]])])
  }
})

test_that("what cannot be drawn is refused", {
  expect_error(plot(reading_fit(), "group"), "Did you mean \"groups\"", class = "hdid_error")
  expect_warning(plot(reading_fit(), levl = 0.5), "Did you mean `level`", class = "hdid_warning")
  expect_error(plot(reading_fit(), variables = "tau_change"), "trace", class = "hdid_error")
})
