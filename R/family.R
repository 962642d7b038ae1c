# What a family must supply. The families themselves are in families.R, and a stored object holds only the name.

# name, link          As in glm().
# to_link, from_link  The link function and its inverse.
# has_variance        Whether individuals have a variance of their own to estimate, in the outcome's units.
# modelled            function(binary): what is modelled in a cell, as in "log odds of".
# measures            function(binary): the words for each scale of an effect, by component, in the order of printing.
# panel_measures      Likewise, for a panel's overall effect.
# ratio, difference   The components that hold the exponential of the effect and the effect on the mean. Both are NULL
#                     under the identity link, where the effect is its own difference.
# observed            function(cells): the cells' means on the scale of the link, kept finite.
# change_variance     function(fit): the variance that sampling adds to each group's observed change.
# replicate_changes   function(fit, draw): observed changes simulated from a fit, where `draw(component)` gives a matrix
#                     of the groups' latent changes or baselines.
# aggregate_moments   function(summary, index, outcome): each cell's n, mean and ss from rows of several individuals.
# check_roles         function(roles): refuses an `n` or `sd` that does not suit.
# check_two_columns   function(label, roles): refuses an outcome of two columns, where that does not suit.
# check_not_binary    function(values, label): is given individuals' outcomes that are not all 0 or 1.
# check_supported     function(sampler, matched, sizes): refuses what its sampler cannot fit.
# draw_outcomes       function(level, deviate, sigma): individuals' outcomes, from deviates of mean 0 and sd 1.
# check_design        function(given): refuses arguments of a design; `given` says which are not at their defaults.
# check_level         function(level): checks a design's `baseline_level`.
# matching_remedy     What else must change before `id` can be given, or NULL.
new_family <- function(name, link, to_link, from_link, has_variance, modelled, measures, panel_measures, ratio,
                       difference, observed, change_variance, replicate_changes, aggregate_moments, check_roles,
                       check_two_columns, check_not_binary, check_supported, draw_outcomes, check_design, check_level,
                      
                       matching_remedy) {
  family <- lapply(rlang::set_names(names(formals(new_family))), get, envir = environment())
  values <- c("name", "link", "has_variance", "ratio", "difference", "matching_remedy")
  check_fields(
    "family", is_string(name), is_string(link), rlang::is_bool(has_variance), is.null(ratio) == (link == "identity"),
    is.null(ratio) == is.null(difference), all(vapply(family[!names(family) %in% values], is.function, NA))
  )
  family
}

accept <- function(...) {
  invisible()
}
