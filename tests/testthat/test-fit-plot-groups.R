test_that("groups that share a treatment are spread out without crossing to the next value", {
  position <- fan_out(c(0, 0, 0, 1, 1, 2), c(3, 1, 2, 5, 5, 0))
  expect_identical(order(position), c(2L, 3L, 1L, 4L, 5L, 6L))
  expect_equal(round(position), c(0, 0, 0, 1, 1, 2))
  expect_identical(position[[6]], 2)
})

test_that("each treatment's line has its effect as slope, and labels are the user's", {
  fit <- reading_fit("several")
  lines <- ggplot2::layer_data(plot(fit, "groups"), 4)
  slopes <- vapply(split(lines, lines$PANEL), function(line) diff(line$y) / diff(line$x), 0)
  expect_equal(unname(slopes), unname(coef(fit)[c("dose", "arm")]))
  expect_text(drawn_text(plot(fit, "groups")), "arm (1 = new)")
  expect_text(drawn_text(plot(reading_fit("share"), "groups")), "usual | new")
})
