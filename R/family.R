# What a family must supply. Each has a file of its own, and a stored object holds only the name.

# name, link          As in glm().
# to_link, from_link  The link function and its inverse.
# variance            function(mean): that of one individual, apart from any that is estimated.
# has_variance        Whether individuals have a variance of their own to estimate, in the outcome's units.
# counts_over_time    Whether a cell's size is an amount of time, and its mean a rate.
# modelled            function(binary): what is modelled in a cell, as in "log odds of".
# mean_label          function(binary): a cell's mean in words, as in "share with".
# measures            function(binary): the words for each scale of an effect, by component, in the order of printing.
# panel_measures      Likewise, for a panel's overall effect.
# ratio, difference   The components that hold the exponential of the effect and the effect on the mean. Both are NULL
#                     under the identity link, where the effect is its own difference.
# link_scale          What hdid_effects() and a panel call the scale of the link, or NULL under the identity.
# observed            function(cells): the cells' means on the scale of the link, kept finite.
# events              function(cells, closeness): the `n`, `mean` and `offset` of the binomial trials by which the
#                     samplers see each cell, the `mix` of new_cells(), and a `centre` for the levels; or NULL.
# saturated           function(cells): for events, the log probability of each cell's count at its own observed mean.
# level_variance      function(cells): for events, the variance that sampling adds to each of those levels.
# change_variance     function(fit): the variance that sampling adds to each group's observed change.
# replicate_changes   function(fit, draw): observed changes simulated from a fit, where `draw(component)` gives a matrix
#                     of the groups' latent changes or baselines.
# aggregate_moments   function(summary, index, outcome): each cell's n, mean and ss from rows of several individuals.
# dispersion          function(rows, fitted, periods): for each cell, what multiplies the variance of its events.
# least_dispersion    A floor for that, once repeated individuals are allowed for.
# casemix_shrinkage   function(information, n): what corrects the bias of coefficients that were fitted within cells.
# casemix_trials      function(rows, fitted, means, levels): the `trials` of new_cells() under case mix, or NULL.
# check_roles         function(roles): refuses an `n` or `sd` that does not suit.
# check_offset        function(offset): refuses an offset, where that does not suit.
# check_two_columns   function(label, roles): refuses an outcome of two columns, where that does not suit.
# check_not_binary    function(values, label): is given individuals' outcomes that are not all 0 or 1.
# check_supported     function(sampler, sizes): refuses what its sampler cannot fit.
# draw_outcomes       function(level, deviate, spec): individuals' outcomes, from deviates of mean 0 and sd 1.
# check_design        function(given): refuses arguments of a design; `given` says which are not at their defaults.
# check_level         function(level): checks a design's `baseline_level`.
# difference_remedy   How to get a difference in means when a ratio has no size, or NULL.
new_family <- function(name, link, to_link, from_link, variance, has_variance, counts_over_time, modelled, mean_label,
                       measures, panel_measures, ratio, difference, link_scale, observed, events, saturated,
                       level_variance, change_variance, replicate_changes, aggregate_moments, dispersion,
                       least_dispersion, casemix_shrinkage, casemix_trials, check_roles, check_offset,
                       check_two_columns, check_not_binary, check_supported, draw_outcomes, check_design, check_level,
                       difference_remedy) {
  family <- lapply(rlang::set_names(names(formals(new_family))), get, envir = environment())
  values <- c(
    "name", "link", "has_variance", "counts_over_time", "ratio", "difference", "link_scale", "least_dispersion",
    "difference_remedy"
  )
  check_fields(
    "family", is_string(name), is_string(link), rlang::is_bool(has_variance), is.null(ratio) == (link == "identity"),
    is.null(ratio) == is.null(difference), is.null(ratio) == is.null(link_scale),
    all(vapply(family[!names(family) %in% values], is.function, NA))
  )
  family
}

accept <- function(...) {
  invisible()
}

no_shrinkage <- function(information, n) {
  1
}

refuse_offset <- function(offset) {
  if (!is.null(offset)) {
    stop_formula(
      paste0("`formula` has ", show_names(deparse1(call("offset", offset))), ", but only counts can have an offset."),
      "For events over time, use `family = \"poisson\"`. For a measurement, subtract it: `I(y - x) ~ ...`."
    )
  }
}

stop_two_columns <- function(label) {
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
