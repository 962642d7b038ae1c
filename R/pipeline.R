# From a fitter's arguments to a stored fit: the one way, for both kinds.

# `arguments` is the fitter's environment.
run_fitter <- function(kind, arguments, call) {
  engine <- engine_of(kind = kind)
  plan <- check_plan(arguments)
  check_supplied(engine, arguments)
  problem <- read_problem(kind, arguments, method_terms(plan$method))
  fit <- fit_problem(problem, plan, storable_call(call, engine$fitter))
  if ("convergence" %in% fit$notes$kind && !is.null(engine$longer) && all(are_missing(run_lengths, arguments))) {
    plan$settings[names(engine$longer)] <- engine$longer
    fit <- fit_problem(problem, plan, fit$call)
  }
  signal_notes(fit)
}

# Whoever gives one of these has chosen how long to run.
run_lengths <- c("chains", "draws", "warmup", "thin")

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
  sampled <- engine_of(problem)$sample(problem, plan)
  fit <- new_model(call, problem, plan, sampled$draws, sampled$parameters, sampled$inclusion, sampled$own)
  fit$diagnostics <- diagnose_fit(fit, sampled$spreads, plan$cores)
  fit <- sampled$review(fit)
  fit$notes <- bind_notes(problem$notes, fit$notes, few_imputations_note(fit))
  fit
}
