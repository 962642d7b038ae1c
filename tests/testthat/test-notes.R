test_that("notes bind by rows", {
  notes <- rbind(new_notes(), new_notes("a", "message", 1L, "One."), new_notes("b", "warning", 2, "Two."))
  expected <- data.frame(kind = c("a", "b"), level = c("message", "warning"), count = c(1, 2), text = c("One.", "Two."))
  expect_identical(notes, expected)
})

test_that("a note goes to the nearest collector only, and once", {
  outer <- collect_notes({
    inner <- collect_notes(for (i in 1:2) add_note("inner", "message", 1, "100% {", "inner}"))
    add_note("outer", "warning", 2, "Outer.")
    inner$notes
  })
  expect_equal(outer$value$text, "100% {inner}")
  expect_equal(outer$notes$kind, "outer")
})
