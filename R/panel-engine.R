# The engine of hdid_panel(): any number of periods. engine.R says what each part is.

panel_engine <- function() {
  new_engine(
    "hdid_panel", "hdid_panel", format = 2L,
    read = list(
      required = c("formula", "data", "group", "period"), design = read_panel_design, periods = read_panel_periods,
      problem = panel_from_index, difference = panel_difference, arguments = panel_arguments,
      assumptions = c("assignment", "trends"), assume = assume_for_panel
    ),
    sample = sample_panel, usual_length = usual_panel_length, attempts = panel_attempts,
    results = list(
      effects = panel_effects, groups = panel_groups, glance = panel_glance, predict = predict_cells,
      residuals = cell_residuals, augment = augment_cells, headline = panel_headline,
      summary = panel_summary, modelled_groups = function(fit) sum(rowSums(fit$posterior$status$fitted) > 0),
      plots = list(
        event = plot_usual_effects("event"), paths = plot_paths, cohorts = plot_cohort_paths,
        adoption = plot_adoption, effect = plot_effect, groups = plot_usual_effects("group"),
        inclusion = plot_inclusion, coefficients = plot_panel_coefficients, trace = plot_trace,
        check = plot_panel_check
      )
    ),
    words = list(
      contrast = describe_panel_contrast, entered = describe_panel_entered, estimand = describe_treated_cells,
      settings = function(data) c(Design = describe_panel_design(data), Data = describe_panel(data)),
      headline = adopter_lines, summary = panel_summary_lines
    ),
    scoring = list(
      groups = scored_panel_groups, log_lik = panel_log_lik, ordinary = function(fit) FALSE, held_out = held_out_panel,
      alone = alone_in_panel, replicates = replicate_as_treated,
      predicted = function(fit) list(fitted_status(fit)$fitted, has_flat_levels(fit$posterior))
    )
  )
}
