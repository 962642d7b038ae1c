# What cannot be fitted, refused before any sampling.

most_draws_bytes <- 4 * 1024^3

# A block of coefficients costs the cube of its size, and cannot be interrupted.
most_unselected_columns <- 1000

check_supported <- function(prior, sampler, family, matched, sizes) {
  family$check_supported(sampler, sizes)
  if (matched && !prior$proper) {
    stop_unsupported(
      "The paper's prior does not cover individuals seen in both periods (`id`).", "Use `prior = hdid_prior()`."
    )
  }
  if (matched && sampler == "gibbs") {
    stop_unsupported(
      "`sampler = \"gibbs\"` is the paper's sampler, which does not cover individuals seen in both periods (`id`).",
      "Use `sampler = \"collapsed\"`."
    )
  }
}

check_cells_suit_prior <- function(problem, prior) {
  flat <- Reduce(`|`, lapply(completed_problems(problem), function(completed) rowSums(completed$cells$ss == 0) > 0))
  if (prior$proper || !family_of(problem)$has_variance || all(problem$cells$n == 1) || !any(flat)) {
    return(invisible())
  }
  stop_hdid(
    paste0(
      "The paper's prior has no posterior where a group has one row, or no variance, in a period. That is true of `",
      problem$outcome, "` in ", count_of(sum(flat), "group"), " of `", problem$roles$group, "`: ",
      show_values(problem$cells$groups[flat]), "."
    ),
    "Use `prior = hdid_prior()`, which handles such groups.",
    class = "hdid_error_unsupported"
  )
}

check_size <- function(problem, rules, settings, variables) {
  unselected <- most_unselected(rules, problem$column_term)
  if (unselected > most_unselected_columns) {
    stop_hdid(
      paste0(
        "The model has ", show_count(unselected), " columns without selection, and the limit is ",
        show_count(most_unselected_columns), "."
      ),
      "Use fewer covariates, or a `method` that selects them and fewer terms in `keep`.",
      class = "hdid_error_limit"
    )
  }
  chains <- settings$chains * length(completed_problems(problem))
  bytes <- 8 * variables * chains * settings$draws
  if (bytes > most_draws_bytes) {
    stop_hdid(
      paste0(
        "The draws would take ", format(bytes / 1024^3, digits = 3), " GB of memory (",
        count_of(chains, "chain"), " of ", count_of(settings$draws, "draw"), " of ",
        count_of(variables, "variable"), "), and the limit is ", most_draws_bytes / 1024^3, " GB."
      ),
      paste0(
        "Lower `draws` to ", show_count(floor(most_draws_bytes / bytes * settings$draws)),
        " or less, or lower `chains`. To run longer chains in less memory, raise `thin`."
      ),
      class = "hdid_error_limit"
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
    stop_hdid(
      paste0(
        "In the ", model, " model, ", show_names(wanted$label), " would lack the first level of ", show_names(factors),
        ", because the fit has a main effect that this model leaves out."
      ),
      paste0("Add the interaction's main effects to `", model, "` in `hdid_adjust()`, or take them out of the fit."),
      class = "hdid_error_unsupported"
    )
  }
}
