# A method and a prior, applied to one set of terms and treatments: the tables
# that the sampler reads.

# Each model gets, for each term: whether it is present, whether it is selected,
# and its prior probability if out of and if in the model before. `dropped`
# is named by the terms that were dropped, and gives the term that each duplicates, or NA.
resolve_method <- function(method, terms, prior, dropped = character()) {
  inclusion <- inclusion_by_term(prior$inclusion, terms$term, dropped)
  selected <- method_selects(method) & !terms$keep
  rules <- function(rule, named = NULL) {
    rule <- if (is.null(rule)) c(NA, NA) else rule
    probability <- function(entry) if (is.na(rule[[entry]])) inclusion else rep(rule[[entry]], length(inclusion))
    listed <- if (is.null(named)) TRUE else seq_along(selected) %in% find_terms(named, terms$term, dropped, "method")
    list(present = terms$keep | listed, selected = selected, if_out = probability(1), if_in = probability(2))
  }
  change <- method$rule$change
  list(
    exposure = if (any(selected) && !identical(change[[1]], change[[2]])) {
      # A product with the treatment would predict the treatment, and mean nothing by it.
      replace(rules(NULL), "present", list(!is_modifier(terms)))
    },
    change = rules(change, method$terms$change),
    baseline = rules(method$rule$baseline, method$terms$baseline),
    shared = method$shared,
    baseline_treatment = method$baseline_treatment
  )
}

# The columns that are in one model without selection. By default each term has one.
count_unselected <- function(model, column_term = seq_along(model$present)) {
  sum((model$present & !model$selected)[column_term])
}

most_unselected <- function(rules, ...) {
  max(count_unselected(rules$change, ...), count_unselected(rules$baseline, ...))
}

inclusion_by_term <- function(inclusion, labels, dropped) {
  if (is.null(names(inclusion))) {
    return(rep(inclusion, length(labels)))
  }
  position <- find_terms(names(inclusion), labels, dropped, "inclusion")
  replace(rep(default_inclusion, length(labels)), position[!is.na(position)], inclusion[!is.na(position)])
}

# Positions in `labels`. A duplicate's is that of its twin, and a constant term's NA.
# `argument` is where they were named.
find_terms <- function(named, labels, dropped, argument) {
  position <- match_terms(named, labels)
  as_dropped <- match_terms(named, as.character(names(dropped)))
  check_known(named[is.na(position) & is.na(as_dropped)], labels, argument, "term")
  ifelse(is.na(position), match(dropped[as_dropped], labels), position)
}

check_known <- function(unknown, known, argument, what) {
  if (length(unknown) == 0) {
    return(invisible())
  }
  stop_hdid(
    paste0("`", argument, "` names ", show_names(unknown), ", but the model has no such ", what, "."),
    suggest_nearest(unknown[[1]], known),
    class = c("hdid_error_unknown_name", "hdid_error_argument")
  )
}

resolve_prior <- function(prior, treatments) {
  effects <- prior$effect
  if (is.numeric(effects)) {
    if (length(treatments) > 1) {
      stop_hdid(
        paste0("The prior has one `effect`, but the treatments are ", show_names(treatments), "."),
        paste0("Say which it is for: `effect = list(", treatments[[1]], " = c(mean, sd))`.")
      )
    }
    effects <- stats::setNames(list(effects), treatments)
  }
  check_known(setdiff(names(effects), treatments), treatments, "effect", "treatment")
  pairs <- matrix(NA_real_, 2, length(treatments))
  pairs[, match(names(effects), treatments)] <- as.double(unlist(effects))
  c(unclass(upgrade_prior(prior)), list(effect_mean = pairs[1, ], effect_sd = pairs[2, ]))
}

# The rules with one more term, which is in the change model alone and never selected.
with_known_term <- function(rules) {
  extend <- function(model, present) {
    added <- list(present = present, selected = FALSE, if_out = 1, if_in = 1)
    if (!is.null(model)) Map(c, model[names(added)], added)
  }
  models <- intersect(c("exposure", "change", "baseline"), names(rules))
  replace(rules, models, Map(extend, rules[models], models == "change"))
}
