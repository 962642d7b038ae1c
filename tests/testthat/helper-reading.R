# Simulated clinics, and fits of them that the tests of reading a fit share.

# `x1` drives `dose` and the change; `x2` drives only `dose`; `mix` varies within groups.
reading_data <- function(groups = 40, size = 12) {
  withr::local_seed(1)
  clinics <- data.frame(clinic = seq_len(groups), x1 = stats::rnorm(groups), x2 = stats::rnorm(groups))
  clinics$region <- rep_len(c("north", "south", "west"), groups)
  clinics$dose <- clinics$x1 + clinics$x2 + stats::rnorm(groups)
  clinics$arm <- rep_len(c("new", "usual"), groups)
  baseline <- stats::rnorm(groups)
  change <- clinics$dose + 2 * clinics$x1 + (clinics$arm == "new") + stats::rnorm(groups, sd = 0.7)
  rows <- expand.grid(patient = seq_len(size), year = c(2010, 2020), clinic = clinics$clinic)
  truth <- baseline[rows$clinic] + (rows$year == 2020) * change[rows$clinic]
  rows$y <- truth + stats::rnorm(nrow(rows))
  rows$ok <- stats::rbinom(nrow(rows), 1, stats::plogis(truth / 3))
  rows$mix <- stats::rnorm(nrow(rows))
  cbind(rows, clinics[rows$clinic, -1], row.names = NULL)
}

odd_names <- c(
  y = "LDL %s {y} [mg/dL]", dose = "dose, 100% {d}", x1 = "\u00e2ge [1,2]", x2 = "50%d }{", clinic = "site {id}"
)

odd_data <- function() {
  data <- reading_data()
  names(data)[match(names(odd_names), names(data))] <- odd_names
  data
}

fit_for_reading <- function(formula, treatment = "dose", data = reading_data(), group = "clinic", ...) {
  suppressMessages(hdid_fit(formula, data, group, "year", treatment, ..., seed = 1))
}

reading_fit <- local({
  makers <- list(
    plain = function() fit_for_reading(y ~ x1 + x2 + region + mix),
    full = function() fit_for_reading(y ~ x1 + x2 + region + mix, method = "full"),
    bare = function() fit_for_reading(y ~ 1),
    null = function() fit_for_reading(y ~ x1 + x2, method = "null"),
    several = function() fit_for_reading(y ~ x1 + x2, c("dose", "arm"), treated = c(arm = "new"), method = "double"),
    binomial = function() fit_for_reading(ok ~ x1, c("dose", "arm"), treated = c(arm = "new"), family = "binomial"),
    share = function() fit_for_reading(ok ~ x1, "arm", treated = "new"),
    matched = function() fit_for_reading(y ~ x1 + x2, id = "patient"),
    odd = function() {
      quoted <- lapply(odd_names, as.name)
      formula <- stats::as.formula(substitute(y ~ x1 + x2, quoted))
      fit_for_reading(formula, odd_names[["dose"]], odd_data(), odd_names[["clinic"]], method = "double")
    }
  )
  made <- list()
  function(kind = "plain") {
    if (is.null(made[[kind]])) {
      made[[kind]] <<- makers[[kind]]()
    }
    made[[kind]]
  }
})

reading_kinds <- c("plain", "full", "bare", "null", "several", "binomial", "share", "matched", "odd")

draws_named <- function(fit, variable) {
  c(fit$draws[, , match(variable, fit$parameters$variable)])
}

# Each group's observed change, from the rows.
raw_changes <- function(data = reading_data()) {
  means <- tapply(data$y, data[c("clinic", "year")], mean)
  means[, 2] - means[, 1]
}

# What is printed, as one line with single spaces.
printed_text <- function(x, ...) {
  gsub("\\s+", " ", paste(utils::capture.output(print(x, ...)), collapse = " "))
}

# Draws a plot, which must raise no condition, and gives all the text on it.
drawn_text <- function(plot) {
  withr::local_pdf(NULL)
  testthat::expect_silent(drawn <- ggplot2::ggplotGrob(plot))
  labels <- function(grob) c(if (is.character(grob$label)) grob$label, lapply(c(grob$grobs, grob$children), labels))
  gsub("\\s+", " ", paste(unlist(labels(drawn)), collapse = " | "))
}

expect_text <- function(text, ...) {
  # A field that does not exist is NULL, which would check nothing.
  stopifnot(...length() > 0, !vapply(list(...), is.null, NA))
  for (piece in c(...)) {
    testthat::expect_match(text, piece, fixed = TRUE)
  }
}

# A confounder's two partial correlations, by least squares on the groups' changes.
true_strengths <- function(groups, confounder, treatment, given) {
  partial <- function(column, given) {
    residual <- function(name) stats::residuals(stats::lm(stats::reformulate(c("1", given), name), groups))
    stats::cor(residual(column), residual(confounder))
  }
  list(on_treatment = partial(treatment, given), on_change = partial(".change", c(treatment, given)))
}
