rows <- panel_rows()
rows <- rows[rows$clinic %% 3 != 1 | rows$patient < 3, ]
rows <- rows[!(rows$clinic == 5 & rows$year == 2003) & !(rows$clinic == 8 & rows$year == 2002), ]
fit <- fit_clinics(rows)
means <- cell_table(rows, rows$y)
sizes <- cell_table(rows, rows$y, length)
onset <- c(3, 3, 4, 4, 5, 5, rep(Inf, 6))
event <- col(means) - onset

# One cell's contrast, from the cells' means alone. NA if its only reference is itself.
direct_contrast <- function(group, period, reference, controls) {
  bases <- Filter(function(base) base >= 1 && !is.na(means[group, base]), onset[[group]] + reference)
  with_base <- function(base) {
    changes <- means[, period] - means[, base]
    used <- onset > if (controls == "never") 6 else max(period, base)
    used <- used & onset != onset[[group]]
    changes[[group]] - weighted.mean(changes[used], rowMeans(sizes, na.rm = TRUE)[used], na.rm = TRUE)
  }
  if (all(bases == period)) NA else mean(vapply(bases, with_base, 0))
}

test_that("each contrast equals a direct calculation from the cells' means", {
  for (controls in c("not_yet", "never")) {
    for (reference in list(-1, -2, -3:-1, c(-4, -2))) {
      direct <- outer(1:6, 1:6, Vectorize(function(group, period) direct_contrast(group, period, reference, controls)))
      mean_of <- function(cells) weighted.mean(direct[cells[1:6, ]], sizes[1:6, ][cells[1:6, ]], na.rm = TRUE)
      ask <- function(...) {
        quietly(hdid_effects(fit, ..., estimator = "contrast", reference = reference, controls = controls))
      }
      events <- ask("event")
      expect_equal(events$event, sort(unique(event[1:6, ][!is.na(direct)])))
      expect_equal(events$estimate, vapply(events$event, function(time) mean_of(event == time), 0))
      expect_equal(events$n_groups, as.vector(table(event[1:6, ][!is.na(direct)])))
      expect_equal(ask(events = 1:2, balanced = TRUE)$estimate, mean_of(event >= 1 & event <= 2 & onset < 5))
      expect_equal(ask(total = TRUE)$estimate, sum((direct * sizes[1:6, ])[event[1:6, ] >= 0], na.rm = TRUE))
    }
  }
})

test_that("the draws of a mean of references are the mean of their draws", {
  draws <- function(reference) {
    attr(hdid_effects(fit, "cohort", "contrast", events = 3, reference = reference), "draws")
  }
  expect_equal(draws(-2:-1), (draws(-2) + draws(-1)) / 2)
})

test_that("the output names the references and the controls, and the groups that lack a reference", {
  expect_message(hdid_effects(fit, estimator = "contrast", reference = -3), "leave out 8 of the 18")
  events <- hdid_effects(fit, "event", "contrast", reference = -2:-1, controls = "never")
  expect_text(printed_text(events), "the mean of events -2 to -1", "never treated")
  expect_text(drawn_text(plot(events)), "events -2 to -1")
})

test_that("the leads' stated bias is that of the chosen reference", {
  walks <- walk_rows(rep(c(6, NA), each = 10))
  leads <- attr(hdid_effects(fit_clinics(walks), "event", "contrast", reference = -3:-2), "leads")
  expect_equal(leads$bias / leads$drift, mean(0:2) + 2.5)
})
