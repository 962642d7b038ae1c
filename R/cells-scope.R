# What a formula's terms are computed with, beside the columns.

# env         Where functions are found.
# constants   Settings, by name, as in new_parsed_formula().
# windows     The positions of the periods that `pre` and `post` stand for.
# learned     What the data decided and new data must reuse, by key: "levels x" for a factor's levels, "labels x" for
#             value labels that a call read, and "call f(x)" for a call with its centre or knots filled in. Code that
#             learns returns it, and changes no scope.
# predicting  Whether the rows are new data, which must keep to what was learned.
new_scope <- function(env, constants, windows, learned = list(), predicting = FALSE) {
  check_fields(
    "scope", is.environment(env), is.list(constants), identical(names(windows), c("pre", "post")), is.list(learned),
    rlang::is_bool(predicting)
  )
  list(env = env, constants = constants, windows = windows, learned = learned, predicting = predicting)
}

# What was learned first stands.
with_learned <- function(scope, learned) {
  scope$learned <- c(scope$learned, learned[!duplicated(names(learned)) & !names(learned) %in% names(scope$learned)])
  scope
}

learned_by <- function(results) {
  do.call(c, lapply(unname(results), `[[`, "learned"))
}

# What pre() and post() stand for, until a panel's treatment says otherwise.
two_period_windows <- list(pre = 1L, post = 2L)
