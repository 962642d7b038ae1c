# The treatments of a design.

design_treatments <- function(design) {
  count <- length(design$effect)
  if (!is.null(names(design$effect))) {
    names(design$effect)
  } else if (count == 1) {
    "treatment"
  } else {
    paste0("treatment", seq_len(count))
  }
}

treatment_spec <- function(design) {
  count <- max(1, length(design$effect))
  effect <- check_numbers(design$effect, "effect", count, "treatment")
  check_treatment_names(design)
  if (!is.character(design$treatment) || !length(design$treatment) %in% c(1, count)) {
    stop_argument("treatment", "\"continuous\" or \"binary\", once or once for each `effect`", design$treatment)
  }
  kind <- vapply(design$treatment, check_choice, "", "treatment", c("continuous", "binary"), USE.NAMES = FALSE)
  list(
    effect = effect,
    baseline_effect = check_numbers(design$baseline_effect, "baseline_effect", count, "treatment"),
    effect_sd = check_effect_sd(design$effect_sd, count),
    binary = rep_len(kind == "binary", count),
    treatment_root = correlation_root(design$treatment_correlation, "treatment_correlation", count, "treatment")
  )
}

check_effect_sd <- function(effect_sd, count) {
  effect_sd <- check_numbers(effect_sd, "effect_sd", count, "treatment")
  if (any(effect_sd < 0)) stop_argument("effect_sd", "zero or more", effect_sd) else effect_sd
}

# For each treatment, how many groups it reaches, or NA where that is not fixed.
treated_groups <- function(share, binary, groups) {
  if (is.null(share)) {
    return(rep(NA_real_, length(binary)))
  }
  if (!is.numeric(share) || !length(share) %in% c(1, length(binary))) {
    stop_argument("treated_share", "a number between 0 and 1, once or once for each `effect`", share)
  }
  count <- floor(rep_len(share, length(binary)) * groups + 0.5)
  if (any(!is.na(count) & !binary)) {
    stop_design(
      "`treated_share` is given for a continuous treatment.",
      "Add `treatment = \"binary\"`, or make that treatment's share NA."
    )
  }
  if (any(count < 1 | count >= groups, na.rm = TRUE)) {
    stop_argument("treated_share", paste("a share that leaves some of the", groups, "groups in each arm"), share)
  }
  count
}

# Values are matched to treatments by position, so names in another order would mislead.
check_treatment_names <- function(design) {
  labels <- design_treatments(design)
  if (anyNA(labels) || anyDuplicated(labels) || any(grepl("^(group|period|y|id|x[0-9]+|)$", labels))) {
    stop_design(
      paste0("The names of `effect`, ", show_values(labels), ", cannot name the treatments' columns."),
      "Give each a name of its own other than group, period, y, id, x1, x2 and so on, or give no names."
    )
  }
  given <- list(
    baseline_effect = names(design$baseline_effect), treatment = names(design$treatment),
    effect_sd = names(design$effect_sd), treated_share = names(design$treated_share),
    exposure = colnames(design$exposure), treatment_correlation = colnames(design$treatment_correlation)
  )
  for (name in names(given)) {
    if (!is.null(given[[name]]) && !identical(given[[name]], labels)) {
      stop_design(
        paste0("`", name, "` is named ", show_values(given[[name]]), ", not ", show_values(labels), "."),
        "Use the names of `effect`, in the same order, or no names."
      )
    }
  }
}
