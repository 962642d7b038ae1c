# The blueprint: how to read the user's data. It is checked once, at the boundary, and holds none of the data.

# kind         As in engine_of().
# formula, keep, casemix, modifiers, periods  The fitter's arguments, or NULL.
# extra_terms  The labels of any other terms that the method names.
# roles        From new_roles().
# treated      From check_treated().
# family       From new_family().
# design       What only this kind of fit asks: see its engine.
new_blueprint <- function(kind, formula, keep, casemix, modifiers, periods, extra_terms, roles, treated, family,
                          design) {
  check_fields(
    "blueprint", is_string(kind), rlang::is_formula(formula), is.character(extra_terms), is.list(roles),
    identical(names(treated), roles$treatment), is.list(family), is.list(design)
  )
  own_fields()
}

# `arguments` are the fitter's, as its environment or a list, and `data` is one data frame.
check_blueprint <- function(kind, arguments, data, extra_terms = character()) {
  family <- check_family(arguments$family)
  check_formula(arguments$formula, "formula", sides = 2)
  group <- check_role(arguments$group, "group", data)
  group_data <- check_group_data(arguments$group_data, group)
  design <- engine_of(kind = kind)$read$design(arguments, data)
  # A panel may name its column of treatment by another argument.
  entered <- c(design$entered, "treatment")[[1]]
  optional <- function(name) check_role(arguments[[name]], name, data, optional = TRUE)
  roles <- new_roles(
    group, check_role(arguments$period, "period", data),
    check_role(arguments[[entered]], entered, data, group_data, several = TRUE),
    optional("n"), optional("sd"), optional("id"), optional("weights")
  )
  roles <- c(with_survey_roles(roles, data), design$roles)
  check_distinct_roles(roles)
  check_summary_roles(roles, family)
  new_blueprint(
    kind, arguments$formula, arguments$keep, arguments$casemix, arguments$modifiers, arguments$periods,
    as.character(extra_terms), roles, check_treated(arguments$treated, roles$treatment), family, design
  )
}

are_missing <- function(names, arguments) {
  vapply(names, function(name) eval(call("missing", as.name(name)), arguments), NA, USE.NAMES = FALSE)
}

check_supplied <- function(engine, arguments) {
  absent <- engine$read$required[are_missing(engine$read$required, arguments)]
  if (length(absent) > 0) {
    stop_formula(
      paste0(show_names(absent), " must be given."),
      paste0(
        "For example: `", engine$fitter,
        "(y ~ age, data, group = \"clinic\", period = \"year\", treatment = \"treated\")`."
      ),
      if ("period" %in% absent && !"data" %in% absent) reshape_advice(arguments$data)
    )
  }
}
