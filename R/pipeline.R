# From a fitter's arguments to a stored fit: the one way, for both kinds.

# `arguments` is the fitter's environment.
run_fitter <- function(kind, arguments, call) {
  engine <- engine_of(kind = kind)
  plan <- check_plan(arguments, engine)
  check_supplied(engine, arguments)
  problem <- read_problem(kind, arguments, method_terms(plan$method))
  signal_notes(fit_problem(problem, plan, storable_call(call, engine$fitter)))
}

# Errors are signalled here. Everything else worth saying comes back in the problem's `notes`.
read_problem <- function(kind, arguments, extra_terms = character()) {
  refuse_lazy_data(arguments, check_family(arguments$family))
  tables <- check_tables(arguments$data)
  blueprint <- check_blueprint(kind, arguments, tables[[1]], extra_terms)
  build <- function(data, learned) build_problem(blueprint, data, arguments$group_data, learned)
  build_from_data(arguments$data, tables, blueprint, build)
}

build_problem <- function(blueprint, data, group_data, learned) {
  read <- engine_of(kind = blueprint$kind)$read
  # Later imputations may lack a column that the first one has.
  for (name in setdiff(unlist(blueprint$roles), c(names(data), names(group_data)))) {
    stop_absent_column(name, "The fit", data, group_data)
  }
  built <- collect_notes({
    parsed <- parse_formula(blueprint, data, group_data)
    periods <- read$periods(data, blueprint)
    scope <- new_scope(parsed$env, parsed$constants, two_period_windows, learned)
    read$problem(index_cells(data, blueprint$roles, periods), periods, parsed, scope, group_data, blueprint)
  })
  replace(built$value, "notes", list(built$notes))
}

# Nothing is signalled here: what there is to say is in the fit's `notes`.
fit_problem <- function(problem, plan, call) {
  for (settings in engine_of(problem)$attempts(problem, plan$settings)) {
    fit <- attempt_fit(problem, replace(plan, "settings", list(settings)), call, names(plan$settings))
    if (!"convergence" %in% fit$notes$kind) break
  }
  fit
}

# Of the plan's settings, the fit has those that are `kept`.
attempt_fit <- function(problem, plan, call, kept) {
  sampled <- engine_of(problem)$sample(problem, plan)
  plan$settings <- replace(plan$settings[kept], "draws", dim(sampled$draws)[[1]])
  fit <- new_model(call, problem, plan, sampled$draws, sampled$parameters, sampled$inclusion, sampled$own)
  fit$diagnostics <- diagnose_fit(fit, sampled$spreads, plan$cores)
  fit <- sampled$review(fit)
  fit$notes <- bind_notes(problem$notes, fit$notes, few_imputations_note(fit))
  fit
}
