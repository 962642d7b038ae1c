# The chunks of evidence.Rmd, which read the stored results and format them.
# R CMD build would delete this file if its name began with that of a vignette.

## ---- formats ----
options(knitr.kable.NA = "")
stored <- function(folder, name) read.csv(system.file(folder, paste0(name, ".csv"), package = "hdid", mustWork = TRUE))
fixed <- function(x, digits = 2) {
  ifelse(is.na(x), NA, sub("^-", "\u2212", sprintf("%.*f", digits, round(x, digits) + 0)))
}
percent <- function(x) ifelse(is.na(x), NA, paste0(round(100 * x), "%"))
count <- function(x) formatC(x, format = "d", big.mark = ",")
span <- function(x, show = percent) paste(unique(show(range(x, na.rm = TRUE))), collapse = " to ")
# The Monte Carlo error of a coverage near 95%, in points.
margin <- function(reps) span(100 * sqrt(0.95 * 0.05 / reps), function(x) fixed(x, 1))
in_order <- function(x) factor(x, unique(x))
spread <- function(text, rows, columns) tapply(text, list(in_order(rows), in_order(columns)), identity)
show_table <- function(table, columns = setNames(nm = colnames(table))) {
  knitr::kable(table[, names(columns), drop = FALSE], col.names = unname(columns), align = "r")
}

laws <- stored("panel", "laws")
other_laws <- stored("panel", "laws-other")
targeted <- function(table, name) percent(with(table, mean(coverage[estimator == name & rule != "random"])))

## ---- laws ----
assumptions <- c(unknown = "Default", outcomes = '`"outcomes"`', traits = '`"traits"`', contrast = "Contrast")
blocks <- list("The nine" = laws, "Five, as events" = stored("panel", "laws-events"), "The twelve" = other_laws)
by_rule <- function(rows) {
  entry <- function(rows) paste0(percent(mean(rows$coverage)), ", ", fixed(exp(mean(log(rows$rmse_ratio)))))
  data.frame(
    Estimator = assumptions[[rows$estimator[[1]]]], lapply(split(rows, in_order(rows$rule)), entry), all = entry(rows)
  )
}
knitr::kable(row.names = FALSE, align = "llrrrrrrr", do.call(rbind, Map(function(title, table) {
  rows <- do.call(rbind, lapply(split(table, in_order(table$estimator)), by_rule))
  cbind(Panels = c(title, rep("", nrow(rows) - 1)), rows)
}, names(blocks), blocks)))
fits <- unlist(lapply(blocks, function(table) tapply(table$reps, table[c("estimator", "rule")], sum)))
worst <- function(table) {
  rows <- table[table$estimator == "unknown", ]
  by_panel <- sort(tapply(rows$coverage, rows$panel, mean))
  paste0(percent(by_panel[[1]]), " (", gsub("_", " ", tolower(names(by_panel)[[1]])), ")")
}
lotteries <- stored("panel", "placebo")
single <- lotteries[lotteries$treated == 1, ]
few <- stored("panel", "few-controls")
spells <- stored("panel", "long-spells")

## ---- spells ----
entries <- spread(percent(spells$coverage), gsub("_", " ", spells$panel), spells$estimator)
show_table(entries, assumptions[c("unknown", "contrast")])

## ---- cases-data ----
cases <- stored("panel", "cases")
lottery <- split(cases[cases$case == "lottery", ], ~estimator)

## ---- cases ----
narrowest <- with(cases[cases$estimator == "traits", ], width[match(cases$case, case)])
entries <- with(cases, paste0(
  percent(coverage), ifelse(parallel, paste0(", ", fixed(width / narrowest), ", ", percent(power)), "")
))
show_table(spread(entries, cases$label, cases$estimator), append(assumptions, c(trends = "`trends = TRUE`"), 3))

## ---- nested-data ----
nested <- stored("panel", "nested")

## ---- nested ----
role <- c(cluster = "with", triple = "with", states = "states", counties = "without", eligible_only = "without")
table <- with(nested, spread(paste0(percent(coverage), ", ", rounded(width)), study, role[fitter]))
warned <- with(nested[nested$fitter == "counties", ], percent(warned[match(rownames(table), study)]))
show_table(cbind(table, warned), c(
  with = "With `cluster` or `eligible`", states = "States as groups", without = "Without", warned = "Those that warn"
))

## ---- simulated-data ----
simulated <- stored("panel", "simulation")
of <- function(scenario, column) percent(simulated[simulated$scenario == scenario, column])
questions <- stored("panel", "questions")
is_bound <- grepl("M =", questions$question)

## ---- simulated ----
with(simulated, knitr::kable(align = "lrrrr", data.frame(
  Study = scenario, Coverage = percent(coverage), `Bias / RMSE` = fixed(bias / rmse),
  `Band's coverage` = percent(band_coverage), `Leads reject` = percent(lead_alarms), check.names = FALSE
)))

## ---- assignment-data ----
choices <- stored("robustness", "assignment")

## ---- assignment ----
rules <- c(outcomes = "outcomes", strict = "a strict cut-off", traits = "traits", random = "lot")
choices$row <- in_order(paste0(c(real = "Real", simulated = "Simulated")[choices$data], ", by ", rules[choices$choice]))
with_worst <- function(x) paste0(percent(mean(x)), " (", percent(min(x)), ")")
warned <- with(choices[choices$analysis == "traits", ], percent(tapply(warned, row, mean)))
show_table(cbind(tapply(choices$coverage, choices[c("row", "analysis")], with_worst), warned), c(
  assumptions[3:2], ls_change = "Least squares", ls_baseline = "The same, given the baseline", warned = "Default warns"
))

## ---- costs-data ----
costs <- stored("robustness", "costs")
is_survey <- startsWith(costs$case, "survey")
triples <- function(rows, digits = 2) {
  entries <- paste(fixed(rows$bias, digits), percent(rows$coverage), fixed(rows$width, digits), sep = " / ")
  spread(entries, rows$label, rows$estimator)
}

## ---- costs ----
show_table(triples(costs[!is_survey, ]), c(hdid = "hdid", peer = "`glm()`"))

## ---- surveys ----
show_table(triples(costs[is_survey, ]), c(hdid = "hdid", without = "Weights alone", peer = "`svyglm()`"))

## ---- broken-data ----
broken <- stored("robustness", "cases")
covers <- function(case, name = "hdid") percent(broken$coverage[broken$case == case & broken$estimator == name])

## ---- broken ----
digits <- with(broken, pmax(0, 1 - floor(log10(ave(width, case)))))
show_table(cbind(triples(broken, digits), effect = broken$effect[!duplicated(broken$case)]), c(
  effect = "True effect", hdid = "hdid", by_group = "hdid with a variance for each group, and one tau",
  least_squares = "Least squares", lme4 = "lme4"
))

## ---- individuals-data ----
needing <- stored("robustness", "individuals")
needing$label <- sub("^The same, with a risk", "Only large groups gain, with a risk", needing$label)
ours <- needing[needing$estimator == "hdid", ]

## ---- individuals ----
show_table(triples(needing), c(hdid = "hdid", without = "Without the argument", peer = "Other software"))

## ---- reproduction-data ----
reproduced <- stored("reproduction", "reproduced")
settings <- stored("reproduction", "settings")
published <- stored("reproduction", "published")
pick <- function(study, method, measure, column = "estimate") {
  keys <- paste(reproduced$study, reproduced$method, reproduced$measure)
  reproduced[[column]][match(paste(study, method, measure), keys)]
}
reps_of <- function(studies) settings$reps[settings$study %in% studies]
by_study <- function(labels) {
  rows <- do.call(rbind, lapply(names(labels), function(study) reproduced[reproduced$study == study, ]))
  rows <- rows[rows$measure == "coverage", ]
  entries <- paste0(percent(rows$estimate), ", ", fixed(pick(rows$study, rows$method, "mse"), 3))
  t(spread(entries, labels[rows$study], rows$method))
}

## ---- weak ----
designs <- c(
  "default-50" = "Paper's, 50 groups", "default-100" = "Paper's, 100 groups", "weak-50" = "Weak, 50 groups",
  "weak-100" = "Weak, 100 groups", "weak-many" = "Weak, 50 groups, 40 candidates"
)
show_table(by_study(designs))
extensions <- grep("^(matched-|binomial|two-)", settings$study, value = TRUE)
extended <- subset(reproduced, study %in% extensions & measure == "coverage" & !startsWith(method, "null"))

## ---- agreement ----
# The paper ran as many replications as we did, so its Monte Carlo error is taken to be ours.
differs <- function(rows) {
  gap <- abs(pick(rows$study, rows$method, rows$measure) - rows$published)
  rounding <- ifelse(startsWith(rows$measure, "n_"), 0.005, 0.0005)
  gap > 3 * sqrt(2) * pick(rows$study, rows$method, rows$measure, "mcse") + rounding
}
published$differs <- differs(published)
selects <- published$method %in% c("separate", "sufficient", "efficient")
published$reason <- "other"
published$reason[published$method == "shared"] <- "shared"
published$reason[selects & published$measure == "coverage"] <- "coverage"
published$reason[selects & published$study == "paper-50" & grepl("^(x|n_)", published$measure)] <- "inclusion"
marked <- function(reason) sum(published$differs & published$reason == reason)
one_more <- replace(published[published$reason == "inclusion", ], "study", "paper-51")
chains <- subset(reproduced, startsWith(study, "chain-") & measure == "coverage")

## ---- published ----
main <- subset(published, startsWith(table, "study2_") & measure %in% c("bias", "mse", "coverage"))
entries <- with(main, paste(fixed(published, 3), fixed(pick(study, method, measure), 3), sep = " / "))
entries <- ifelse(main$differs, paste0("**", entries, "**"), entries)
show_table(
  spread(entries, paste0(sub("paper-", "", main$study), " groups, ", main$method), main$measure),
  c(bias = "Bias", mse = "Mean squared error", coverage = "Coverage")
)
