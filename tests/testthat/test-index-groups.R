test_that("ids as text, factors or numbers give the same groups in the same order", {
  rows <- clinic_rows()
  text <- list(as.character(1:12), factor(1:12, 20:1), sprintf("%03d", 1:12), letters)
  for (ids in c(text, list(1e15 + 1:12, 1 + 1:12 / 1e15))) {
    prepared <- prepare_clinics(changed(rows, clinic = ids[rows$clinic]))
    expect_same_numbers(prepared, prepare_clinics(rows))
    expect_equal(nrow(prepared$notes), 0)
  }
})

test_that("\"007\" is not \"7\"", {
  rows <- clinic_rows()
  rows$clinic[rows$clinic == 1] <- "007"
  expect_true(all(c("007", "7") %in% prepare_clinics(rows)$cells$groups))
})

test_that("ids too long for a number are reported", {
  rows <- clinic_rows()
  expect_note(prepare_clinics(changed(rows, clinic = 2^60 + 1024 * rows$clinic)), "long_ids", "as text", count = 12)
})

test_that("labels that differ only by case or spaces are refused", {
  rows <- changed(clinic_rows(), clinic = paste("Clinic", clinic_rows()$clinic))
  for (variant in c("clinic 1", "Clinic 1 ", "Clinic1")) {
    rows$clinic[2] <- variant
    expect_refusal(prepare_clinics(rows), "`clinic`", "case or spaces", paste0("\"", variant, "\""), "\"Clinic 1\"")
  }
})

test_that("groups seen in one period are dropped and named", {
  rows <- clinic_rows()
  rows$y[rows$clinic == 5 & rows$year == 2017] <- NA
  prepared <- prepare_clinics(rows[!(rows$clinic == 2 & rows$year == 2008), ])
  expect_same_numbers(prepared, prepare_clinics(rows[!rows$clinic %in% c(2, 5), ]))
  expect_note(prepared, "group_in_one_period", "2 groups (2 and 5)", count = 2)
})

test_that("no group in both periods, or too few, is refused", {
  rows <- clinic_rows()
  expect_refusal(prepare_clinics(changed(rows, clinic = rows$clinic + 100 * (rows$year == 2017))), "No group", "101")
  expect_refusal(prepare_clinics(rows[rows$clinic <= 3, ], y ~ 1), "too few groups", "at least 4")
  expect_length(prepare_clinics(rows[rows$clinic <= 4, ], y ~ 1)$cells$groups, 4)
  expect_refusal(prepare_clinics(changed(rows, beds = replace(rows$beds, rows$clinic > 2, NA))), "2 of 12", "`beds`")
})
