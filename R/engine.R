# The two engines. They share one pipeline and one set of verbs, and each supplies only what is listed here.

# fitter, class  The names of the public function, and of its fits' class.
# format         The version of their layout. To change the layout, raise it, migrate in format-version.R and add a
#                fixture.
# read     required               The arguments that must be given.
#          design(arguments, data)  Checks the arguments that only this fitter has. Gives the blueprint's `design`.
#          periods(data, blueprint), problem(index, periods, parsed, scope, group_data, blueprint)  The last stage.
#          difference(problem, data, group_data, still_used, envir)  How data differ from a problem's, in its
#                                 outcome and the treatments and terms that are `still_used`; or NULL.
#          arguments(problem)     The values of the fitter's own arguments, for update().
#          assumptions, assume(problem, values)  The arguments that can change without the data, and that change.
# sample   function(problem, plan). Gives the `draws`, `parameters` and `inclusion` of new_model(); its `own` fields;
#          the positions of the `spreads` whose mixing counts; and `review(fit)`, which returns the fit with its notes.
# usual_length  The values of the settings that may be given as NULL.
# attempts function(problem, settings). Gives the settings to sample under, in turn, until the chains have mixed.
# results  effects(fit, request, group_data), groups(fit, level), glance(fit)  What those verbs give.
#          modelled_groups(fit)   How many groups the model sees.
#          predict(fit, type, newdata, group_data, component)  The `mean`, and where they are known, functions for the
#                                 `sd()` and the `limits(interval, level)`.
#          residuals(fit, type, component), augment(fit, type, newdata, group_data, data, fitted_columns)
#          headline(fit, level), summary(fit, level)  Fields to print, and further ones for a summary.
#          plots                  Functions of the fit and the level, by `type`. The first is the default.
# words    contrast(data, treatment, estimand), entered(data)  What an effect compares, and how each term entered.
#          estimand(data, components)  Sentences that say whose effects those rows of tidy() are.
#          settings(data)         The lines about the study, named by their headings.
#          headline(x)            Lines to follow the effects, from the fields of `results$headline()`.
#          summary(x, digits)     Blocks of a summary's lines: `effects`, `coefficients` and `tau`.
# scoring  groups(fit), log_lik(fit, cores)  The groups that have something to predict, and a matrix of draws by those.
#          ordinary(fit)          Whether importance sampling can reweight the draws.
#          held_out(fit, settings, cores)  A function of a group, which gives its log likelihood under a fit without it.
#          alone(fit)             For each of the groups, whether the others cannot predict it.
#          predicted(fit)         What else must match for two fits' scores to be comparable.
#          replicates(fit, count, seed)  The `observed` values, and a matrix of them by data sets `replicated`.
new_engine <- function(fitter, class, format, read, sample, results, words, scoring, usual_length = list(),
                       attempts = function(problem, settings) list(settings)) {
  check_fields(
    "engine", is.function(sample),
    setequal(names(read), c(
      "required", "design", "periods", "problem", "difference", "arguments", "assumptions", "assume"
    )),
    setequal(names(results), c(
      "effects", "groups", "glance", "modelled_groups", "predict", "residuals", "augment", "headline", "summary",
      "plots"
    )),
    setequal(names(words), c("contrast", "entered", "estimand", "settings", "headline", "summary")),
    setequal(names(scoring), c("groups", "log_lik", "ordinary", "held_out", "alone", "predicted", "replicates"))
  )
  own_fields()
}

# Only a panel's problem has a kind of `effect`.
kind_of <- function(problem) {
  if (is.null(problem[["effect"]])) "fit" else "panel"
}

made_engines <- new.env(parent = emptyenv())

# Found by name, so that the engines can use the shared code without a circle.
engine_of <- function(problem, kind = kind_of(problem)) {
  if (is.null(made_engines[[kind]])) {
    made_engines[[kind]] <- do.call(paste0(kind, "_engine"), list())
  }
  made_engines[[kind]]
}
