# What neither sampler can fit, refused before any sampling.

most_draws_bytes <- 4 * 1024^3

# A block of coefficients costs the cube of its size, and cannot be interrupted.
most_unselected_columns <- 1000

# From resolve_method(), for a plan.
resolve_plan <- function(problem, plan) {
  rules <- resolve_method(plan$method, problem$terms, plan$prior, problem$dropped)
  check_interactions_coded(plan$method, problem, rules)
  rules
}

check_size <- function(problem, rules, settings, variables) {
  unselected <- most_unselected(rules, problem$column_term)
  if (unselected > most_unselected_columns) {
    stop_limit(
      paste0(
        "The model has ", show_count(unselected), " columns without selection, and the limit is ",
        show_count(most_unselected_columns), "."
      ),
      "Use fewer covariates, or a `method` that selects them and fewer terms in `keep`."
    )
  }
  chains <- settings$chains * length(completed_problems(problem))
  bytes <- 8 * variables * chains * settings$draws
  if (bytes > most_draws_bytes) {
    stop_limit(
      paste0(
        "The draws would take ", format(bytes / 1024^3, digits = 3), " GB of memory (",
        count_of(chains, "chain"), " of ", count_of(settings$draws, "draw"), " of ",
        count_of(variables, "variable"), "), and the limit is ", most_draws_bytes / 1024^3, " GB."
      ),
      paste0(
        "Lower `draws` to ", show_count(floor(most_draws_bytes / bytes * settings$draws)),
        " or less, or lower `chains`. To run longer chains in less memory, raise `thin`."
      )
    )
  }
}

# A term has one set of columns for both models. A factor in an interaction loses
# its first level if the formula has the margin, which a model may then lack.
check_interactions_coded <- function(method, problem, rules) {
  if (method$name != "adjust") {
    return(invisible())
  }
  for (model in c("change", "baseline")) {
    present <- which(rules[[model]]$present & !is_modifier(problem$terms))
    alone <- expand_terms(sum_call(lapply(problem$recipe$terms[present], term_call)), model)$terms
    for (term in Filter(function(term) length(term$variables) > 1, alone)) {
      check_interaction_coded(term, problem, model)
    }
  }
}

check_interaction_coded <- function(wanted, problem, model) {
  position <- match_terms(wanted$label, problem$terms$term)
  with_every_level <- function(term) vapply(term$variables[term$every_level], variable_label, "")
  lacking <- setdiff(with_every_level(wanted), with_every_level(problem$recipe$terms[[position]]))
  # A number's columns bear its bare name, and a factor's that name and a level.
  column <- paste0(":", gsub("`", "", colnames(problem$x)[[match(position, problem$column_term)]]), ":")
  factors <- Filter(function(name) !grepl(paste0(":", name, ":"), column, fixed = TRUE), lacking)
  if (length(factors) > 0) {
    stop_unsupported(
      paste0(
        "In the ", model, " model, ", show_names(wanted$label), " would lack the first level of ", show_names(factors),
        ", because the fit has a main effect that this model leaves out."
      ),
      paste0("Add the interaction's main effects to `", model, "` in `hdid_adjust()`, or take them out of the fit.")
    )
  }
}

check_unknown_sd_suits <- function(cells, prior) {
  if (has_unknown_sd(cells) && (!prior$proper || prior$variances == "group")) {
    stop_unsupported(
      "Without `sd`, the data cannot give each group a variance of its own, as this `prior` asks.",
      "Give `sd`, or use `prior = hdid_prior()`."
    )
  }
}
