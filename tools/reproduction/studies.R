# Every study that tools/reproduce runs, by name. The "chain-" studies measure what
# these chain lengths cost against chains several times as long.

paper_reps <- 5000
fixed_chain <- c(draws = 1000, warmup = 50)
gibbs_chain <- c(draws = 2500, warmup = 500)
collapsed_chain <- c(draws = 1000, warmup = 100)

effect_measures <- c("bias", "mse", "coverage", "width", "n_change", "n_baseline")
paper_design <- hdid_design()
paper_terms <- paste0("x", 1:8)
selecting <- c("separate", "shared", "sufficient", "efficient")

adjust_for <- function(baseline, change, baseline_treatment) {
  hdid_adjust(reformulate(c("1", baseline)), reformulate(c("1", change)), baseline_treatment = baseline_treatment)
}

# The paper's Null model has no treatment in its baseline.
paper_methods <- c(list(full = "full"), as.list(setNames(nm = selecting)), list(null = adjust_for(NULL, NULL, FALSE)))

main_studies <- function(groups) {
  design <- update(paper_design, groups = groups)
  studies <- list(
    simulation(design, paper_methods, groups, paper_reps, gibbs_chain, paper = TRUE, terms = paper_terms),
    simulation(design, c("full", selecting, "double", "null"), groups, paper_reps, collapsed_chain, terms = paper_terms)
  )
  setNames(studies, paste0(c("paper-", "default-"), groups))
}

grid <- expand.grid(baseline = c(FALSE, TRUE), change = c(FALSE, TRUE), treatment = c(FALSE, TRUE))
choices <- setNames(
  Map(function(a, b, treatment) adjust_for(if (a) "x1", if (b) "x1", treatment), grid[[1]], grid[[2]], grid[[3]]),
  paste("choice", 1:8)
)

# Covariate k of the paper's design, alone.
choice_study <- function(k) {
  roles <- lapply(paper_design[c("exposure", "baseline", "change")], `[[`, k)
  simulation(do.call(hdid_design, roles), choices, k, paper_reps, fixed_chain, TRUE, c("bias", "mse", "coverage"))
}

theorem_study <- function(baseline_treatment) {
  added <- paste0("x", c(1, 3, 2, 5, 7, 6, 4, 8))
  methods <- lapply(0:8, function(count) adjust_for(head(added, count), head(added, count), baseline_treatment))
  theorem(paper_design, setNames(methods, c("null", paste("+", head(added, -1)), "full")), 9, paper_reps)
}

small_tau <- update(paper_design, tau_change = 0.2)
weak <- update(paper_design, change = c(0.3, 0, 0.3, 0, 1, 0, 1, 0))
many <- do.call(hdid_design, lapply(weak[c("exposure", "baseline", "change")], c, numeric(32)))
cautions <- list(
  `small-tau-paper` = simulation(
    small_tau, c("efficient", "full"), 10, 1000, c(draws = 9000, warmup = 1000), TRUE, c(effect_measures, "collapsed")
  ),
  `small-tau-default` = simulation(
    small_tau, c("efficient", "full"), 10, 1000, collapsed_chain, FALSE, c(effect_measures, "collapsed")
  ),
  `weak-50` = simulation(weak, c("separate", "efficient", "double", "full"), 11, 1000, collapsed_chain),
  `weak-100` = simulation(
    update(weak, groups = 100), c("separate", "efficient", "double", "full"), 12, 1000, collapsed_chain
  ),
  `weak-many` = simulation(many, c("efficient", "double", "full"), 13, 300, collapsed_chain)
)

matched <- expand.grid(overlap = c(0, 0.5, 1), correlation = c(0.5, 0.99))
matched_designs <- Map(update, list(small_tau), overlap = matched$overlap, correlation = matched$correlation)
binomial_design <- hdid_design(
  size = 50, effect = 0.5, treatment = "binary", exposure = paper_design$exposure / 2,
  baseline = paper_design$baseline / 2, change = paper_design$change / 2, tau_baseline = 0.5, tau_change = 0.3,
  family = "binomial", baseline_level = 0.3
)
two_treatments <- update(paper_design, effect = c(a = 1, b = -0.5), treatment_correlation = 0.6)
extensions <- c(
  setNames(
    Map(simulation, matched_designs, list(c("full", "efficient")), 21:26, 2000, list(collapsed_chain)),
    paste0("matched-", matched$correlation, "-", matched$overlap)
  ),
  list(
    `lme4-0.5` = against_lme4(matched_designs[[3]], 23, 200, collapsed_chain),
    `lme4-0.99` = against_lme4(matched_designs[[6]], 26, 200, collapsed_chain),
    binomial = simulation(binomial_design, c("full", "efficient", "double"), 27, 2000, collapsed_chain),
    `two-treatments` = simulation(two_treatments, c("full", "efficient", "double"), 28, 2000, collapsed_chain)
  )
)

one_confounder <- hdid_design(exposure = 1, baseline = 1, change = 1)
long_chain <- c(draws = 10000, warmup = 2000)
chain_checks <- list(
  `chain-fixed` = chain_check(one_confounder, choices["choice 8"], 31, 1000, fixed_chain, long_chain, paper = TRUE),
  `chain-gibbs` = chain_check(paper_design, c("shared", "efficient"), 32, 1000, gibbs_chain, long_chain, paper = TRUE),
  `chain-collapsed` = chain_check(paper_design, "efficient", 33, 1000, collapsed_chain, long_chain)
)

x1_intervals <- lapply(c(`x1-interval-50` = 50, `x1-interval-100` = 100), function(groups) {
  x1_interval(update(paper_design, groups = groups), c("sufficient", "efficient"), groups, 2000, gibbs_chain)
})

# An intercept costs one group, so this stands in for 50 groups fitted without one.
one_more_group <- simulation(
  update(paper_design, groups = 51), c("separate", "sufficient", "efficient"), 51, paper_reps, gibbs_chain,
  paper = TRUE, terms = paper_terms
)

studies <- c(
  list(`theorem-without` = theorem_study(FALSE), `theorem-with` = theorem_study(TRUE)),
  main_studies(50), main_studies(100), setNames(lapply(1:8, choice_study), paste0("choices-", paper_terms)),
  cautions, extensions, chain_checks, x1_intervals, list(`paper-51` = one_more_group)
)
