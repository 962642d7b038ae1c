# The recipe: what a fit learned from its data, so that new data are read in the same way.

# formula             The call `outcome ~ terms`, with `.` spelled out and no environment.
# period_keys         The periods' keys, as in new_periods().
# terms               Those in the fit, from new_term(), each with the `source` and `varies` of new_covariate().
# needed              The names of the columns that those terms use.
# arms                For each treatment, from choose_arms().
# constants, learned  As in new_scope().
# offset, casemix     As in new_parsed_formula().
new_recipe <- function(formula, period_keys, terms, needed, arms, constants, learned, offset = NULL, casemix = list()) {
  check_fields(
    "recipe", is_call_to(formula, "~"), is.character(period_keys), is.list(terms), is.character(needed), is.list(arms),
    is.list(constants), is.list(learned)
  )
  list(
    formula = formula, period_keys = period_keys, terms = terms, needed = needed, arms = arms, constants = constants,
    learned = learned, offset = offset, casemix = casemix
  )
}

# `covariates` has an entry for every term of the formula, and `kept` says which are in the fit.
write_recipe <- function(index, parsed, scope, arms, covariates, kept) {
  storable <- function(term) replace(term, "variables", list(lapply(term$variables, without_source)))
  asked <- lapply(parsed$terms, storable)
  offset <- if (!is.null(parsed$offset)) without_source(parsed$offset)
  rhs <- sum_call(c(lapply(asked, term_call), if (!is.null(offset)) call("offset", offset)))
  terms <- Map(function(term, covariate) c(term, covariate[c("source", "varies")]), asked[kept], covariates[kept])
  new_recipe(
    call("~", without_source(parsed$outcome), rhs), index$periods$keys, terms,
    needed = intersect(names_in_terms(terms), column_names(index)), arms = arms, constants = parsed$constants,
    learned = with_learned(scope, learned_by(covariates))$learned, offset = offset,
    casemix = lapply(parsed$casemix, storable)
  )
}

# The parts of new_parsed_formula() that are read for each individual.
response_of <- function(recipe) {
  list(outcome = recipe$formula[[2]], offset = recipe$offset, casemix = recipe$casemix)
}

# The call `~ terms`, or NULL.
terms_formula <- function(terms) {
  if (length(terms) > 0) call("~", sum_call(lapply(terms, term_call)))
}
