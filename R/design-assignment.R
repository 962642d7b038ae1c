# How a design's groups come to be treated.

# The values that these arguments have where only covariates and chance decide.
random_assignment_fields <- list(assignment = "random", assignment_strength = 2)

# `spec` is the rest of design_spec().
assignment_spec <- function(design, spec) {
  assignment <- unname(check_choice(design$assignment, "assignment", c("random", "outcomes", "traits")))
  strength <- check_numbers(design$assignment_strength, "assignment_strength", length(spec$effect), "treatment")
  if (assignment != "random") {
    check_suits_choice(assignment, spec)
  } else if (any(strength != random_assignment_fields$assignment_strength)) {
    stop_design(
      "`assignment_strength` has no use with `assignment = \"random\"`.",
      "Add `assignment = \"outcomes\"` or `\"traits\"`, or leave it out."
    )
  }
  list(assignment = assignment, assignment_strength = strength)
}

check_suits_choice <- function(assignment, spec) {
  chosen <- paste0("With `assignment = \"", assignment, "\"` the groups' baselines decide who is treated, so ")
  if (any(spec$baseline_effect != 0)) {
    stop_design(
      paste0(chosen, "`baseline_effect` cannot also move them."),
      "Leave it out. `assignment_strength` sets how far the treated groups differ."
    )
  }
  if (isTRUE(spec$panel$randomised)) {
    stop_design(paste0(chosen, "the dates are not randomised."), "Leave out `randomised` or `assignment`.")
  }
  if (assignment == "traits" && spec$tau_baseline == 0 && all(spec$baseline == 0)) {
    stop_design(paste0(chosen, "they must differ."), "Raise `tau_baseline` from 0.")
  }
}

is_chosen <- function(spec) {
  spec$assignment != "random"
}

# What is added to the groups' eagerness, as a matrix of groups by treatments. `traits` are their lasting baselines,
# and `outcomes` their latest observed means. Normal scores make the strength mean the same in every family.
appeal_of <- function(spec, traits, outcomes) {
  basis <- if (spec$assignment == "traits") traits else outcomes
  outer(normal_scores(basis), spec$assignment_strength)
}
