# What only hdid_panel() asks: how the treatment is given, and what is assumed about it.

# The blueprint's `design`. `entered` is the argument that names the treatment's column, and `roles` are any
# columns that only a panel has.
read_panel_design <- function(arguments, data) {
  design <- do.call(check_panel_design, named_arguments(arguments, panel_design_fields), quote = TRUE)
  is_given <- function(name) !is.null(check_role(arguments[[name]], name, data, arguments$group_data, optional = TRUE))
  entered <- Filter(is_given, c("treatment", "adoption"))
  if (length(entered) != 1) {
    stop_formula(
      paste0("Give either `treatment` or `adoption`", if (length(entered) > 1) ", not both", "."),
      "`treatment` names a column that is off or on, or a dose, in each period.",
      "`adoption` names a column with each group's first treated period."
    )
  }
  if (entered == "adoption" && !is.null(arguments$treated)) {
    stop_argument("treated", "left out when `adoption` is given", arguments$treated)
  }
  cluster <- check_role(arguments$cluster, "cluster", data, arguments$group_data, optional = TRUE)
  # Groups are their own clusters already.
  roles <- list(
    cluster = if (!identical(cluster, arguments$group)) cluster,
    eligible = check_role(arguments$eligible, "eligible", data, optional = TRUE)
  )
  c(design, list(entered = entered, roles = Filter(length, roles)))
}

check_panel_design <- function(effect, anticipation, randomised, assignment = "unknown", trends = FALSE) {
  design <- list(
    effect = unname(check_choice(effect, "effect", c("flexible", "exposure", "constant"))),
    anticipation = check_count(anticipation, "anticipation", min = 0, max = panel_limits$periods),
    randomised = check_flag(randomised, "randomised"),
    assignment = unname(check_choice(assignment, "assignment", c("unknown", "outcomes", "traits"))),
    trends = check_flag(trends, "trends")
  )
  if (design$randomised && design$assignment == "traits") {
    stop_formula(
      "`randomised = TRUE` says that adoption was by lot, and `assignment = \"traits\"` that it followed traits.",
      "Leave out the one that is not true."
    )
  }
  design
}

# The same problem under other `values` of `assignment` or `trends`.
assume_for_panel <- function(problem, values) {
  problem[names(values)] <- values
  problem[panel_design_fields] <- do.call(check_panel_design, problem[panel_design_fields], quote = TRUE)
  if (!is.null(problem$imputations)) {
    problem$imputations <- lapply(problem$imputations, assume_for_panel, values)
  }
  problem
}

# The fields of check_panel_design(), which a panel's problem has too.
panel_design_fields <- names(formals(check_panel_design))

panel_arguments <- function(problem) {
  given <- list(treatment = NULL, adoption = NULL)
  given[[problem$treatment_coding$entered]] <- problem$roles$treatment
  c(given, problem[panel_design_fields])
}
