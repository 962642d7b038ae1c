# The engine of hdid_fit(): two periods. engine.R says what each part is.

fit_engine <- function() {
  new_engine(
    "hdid_fit", "hdid_fit", format = 3L,
    read = list(
      required = c("formula", "data", "group", "period", "treatment"),
      design = function(arguments, data) list(assignment = check_assignment(arguments$assignment)),
      periods = function(data, blueprint) index_two_periods(data, blueprint$roles$period, blueprint$periods),
      problem = problem_from_index, difference = problem_difference,
      arguments = function(problem) c(modifier_arguments(problem), problem["assignment"]),
      assumptions = "assignment", assume = assume_for_two_periods
    ),
    sample = sample_two_periods,
    results = list(
      effects = two_period_effects, groups = two_period_groups, glance = two_period_glance, predict = predict_groups,
      residuals = group_residuals, augment = augment_groups, headline = two_period_headline,
      summary = two_period_summary, modelled_groups = function(fit) nrow(fit$data$x),
      plots = list(
        effect = plot_effect, inclusion = plot_inclusion, coefficients = plot_coefficients, groups = plot_groups,
        trace = plot_trace, check = plot_check
      )
    ),
    words = list(
      contrast = describe_contrast, entered = describe_entered, estimand = describe_typical_group,
      settings = two_period_settings, headline = function(x) NULL, summary = two_period_summary_lines
    ),
    scoring = list(
      groups = two_period_scored_groups, log_lik = two_period_log_lik, ordinary = has_ordinary_draws,
      held_out = held_out_two_periods, alone = alone_in_design, predicted = predicted_parts,
      replicates = two_period_replicates
    )
  )
}
