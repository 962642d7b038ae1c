# What a family must supply. Each has a file of its own, and a stored object holds only the name. The scales of its
# effects are in estimands.R.

# name, link          As in glm().
# to_link, from_link  The link function and its inverse.
# variance            function(mean): that of one individual, apart from any that is estimated.
# has_variance        Whether individuals have a variance of their own to estimate, in the outcome's units.
# counts_over_time    Whether a cell's size is an amount of time, and its mean a rate.
# sampled_as          The family by which the native code knows it.
# The other fields are from the functions below, whose defaults suit a family that needs nothing there.
new_family <- function(name, link, to_link, from_link, variance, has_variance, counts_over_time, words, checks, cells,
                       likelihood, design, sampled_as = name) {
  check_fields("family", is_string(name), is_string(link), rlang::is_bool(has_variance), is.function(variance))
  own_fields()
}

# modelled           function(binary): what is modelled in a cell, as in "log odds of".
# mean               function(binary): a cell's mean, as in "share with".
# difference_remedy  How to get a difference in means when a ratio has no size.
# summaries          Which of "n" and "sd", with a cell's mean, say all that its rows do; NULL if they cannot.
family_words <- function(modelled, mean, difference_remedy = NULL, summaries = NULL) {
  own_fields()
}

# roles        function(roles): refuses an `n` or `sd` that does not suit.
# offset       function(offset): refuses an offset, where that does not suit.
# two_columns  function(label, roles): refuses an outcome of two columns, where that does not suit.
# not_binary   function(values, label): is given individuals' outcomes that are not all 0 or 1.
# supported    function(sampler, sizes): refuses what its sampler cannot fit.
family_checks <- function(roles, offset = refuse_offset, two_columns = stop_two_columns, not_binary = accept,
                          supported = accept) {
  own_fields()
}

# aggregate_moments  function(summary, index, outcome): each cell's n, mean and ss from rows of several individuals.
# dispersion         function(rows, fitted, periods): for each cell, what multiplies the variance of its events.
# least_dispersion   A floor for that, once repeated individuals are allowed for.
# casemix_shrinkage  function(information, n): what corrects the bias of coefficients that were fitted within cells.
# casemix_trials     function(rows, fitted, means, levels): the `trials` of new_cells() under case mix, or NULL.
# unit               function(rows, periods): the amount of the outcome in which cells are adjusted, or NULL for one.
family_cells <- function(aggregate_moments = accept, dispersion = accept, least_dispersion = 0,
                         casemix_shrinkage = function(information, n) 1, casemix_trials = accept, unit = accept) {
  own_fields()
}

# observed        function(cells): the cells' means on the scale of the link, kept finite.
# level_variance  function(cells): for events, the variance that sampling adds to each of those levels.
# events          function(cells, closeness): the `n`, `mean` and `offset` of the binomial trials by which the
#                 samplers see each cell, the `mix` of new_cells(), and a `centre` for the levels; or NULL.
# saturated       function(cells): for events, the log probability of each cell's count at its own observed mean.
# replicate       function(levels, cells, period): for events, observed levels simulated at the true `levels`.
# relative_variance  function(means, pooled): in a pool of cells, the variance of each one's individuals, as a multiple
#                 of that at the pool's mean.
family_likelihood <- function(observed, level_variance = accept, events = accept, saturated = accept,
                              replicate = accept, relative_variance = function(means, pooled) 1) {
  own_fields()
}

# draw_outcomes  function(level, deviate, spec): individuals' outcomes, from deviates of mean 0 and sd 1.
# check          function(given): refuses arguments of a design; `given` says which are not at their defaults.
# check_level    function(level): checks a design's `baseline_level`.
family_design <- function(draw_outcomes, check, check_level) {
  own_fields()
}

accept <- function(...) {
  invisible()
}

refuse_offset <- function(offset) {
  if (!is.null(offset)) {
    stop_formula(
      paste0("`formula` has ", show_names(deparse1(call("offset", offset))), ", but only counts can have an offset."),
      "For events over time, use `family = \"poisson\"`. For a measurement, subtract it: `I(y - x) ~ ...`."
    )
  }
}

stop_two_columns <- function(label, roles) {
  stop_formula(
    paste0("The outcome ", show_names(label), " has two columns, which stand for successes and failures."),
    "Use them with `family = \"binomial\"`, and without `n` or `id`. Fit different outcomes one at a time."
  )
}

# `given` says, by name, which of a design's arguments are not at their defaults.
refuse_design_arguments <- function(given, name, reason) {
  if (any(given)) {
    stop_formula(paste0("A ", name, " design cannot have ", show_names(names(which(given)), last = "or"), "."), reason)
  }
}

refuse_gibbs <- function(sampler, name) {
  if (sampler == "gibbs") {
    stop_unsupported(
      paste0("`sampler = \"gibbs\"` is the paper's sampler, which does not cover `family = \"", name, "\"`."),
      "Use `sampler = \"collapsed\"`."
    )
  }
}
