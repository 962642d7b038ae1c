# All that a process needs to run replications.
#   spec             From design_spec().
#   methods, prior   From resolve_method() and resolve_prior().
#   rows             For replications that need their rows: the study's own `methods` and `prior`, and its `treatment`.
#   settings         The study's.
#   package_version  Which every worker must have.
#   checkpoint       From open_checkpoint(), or NULL.
study_job <- function(study, checkpoint = NULL) {
  spec <- design_spec(study$design)
  list(
    spec = spec,
    methods = lapply(study$methods, resolve_method, terms = simulated_terms(spec), prior = study$prior),
    prior = resolve_prior(study$prior, design_treatments(study$design)),
    rows = if (needs_rows(spec) || identical(study$settings$assignment, "outcomes")) {
      c(study[c("methods", "prior")], list(treatment = design_treatments(study$design)))
    },
    settings = study$settings,
    package_version = study$package_version,
    checkpoint = checkpoint
  )
}
