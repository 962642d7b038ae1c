# Which of a treatment's two labels means treated. The wrong one flips the sign
# of the effect, so the alphabet never decides it.

treated_words <- c(
  "treated", "treatment", "treat", "trt", "intervention", "exposed", "experimental", "active", "yes", "true", "y",
  "t", "1"
)

# These mark the control whatever the other label is.
control_words <- c(
  "control", "controls", "ctrl", "untreated", "nottreated", "notreatment", "unexposed", "notexposed", "comparison",
  "placebo", "usualcare", "treatmentasusual", "waitlist"
)

negative_words <- c("no", "none", "false", "n", "f", "c", "0", "standard", "standardcare", "usual")

# As find_labels(), with the column's `type`.
find_arms <- function(x, raw) {
  c(find_labels(x, raw), list(type = if (is.ordered(x)) "ordered" else if (is.factor(x)) "factor" else typeof(x)))
}

# `keys` and `labels` of the control and the treated; NULL for an amount.
choose_arms <- function(found, name, treated) {
  labelled <- length(found$keys) == 2 && !anyNA(found$aliases)
  if (found$type %in% c("double", "integer") && is.null(treated) && !labelled) {
    return(NULL)
  }
  check_two_arms(found, name)
  shown <- if (labelled) found$aliases else found$labels
  position <- if (is.null(treated)) evident_arm(found, shown, name) else named_arm(found, shown, name, treated)
  order <- c(3L - position, position)
  list(keys = found$keys[order], labels = shown[order])
}

check_two_arms <- function(found, name) {
  count <- length(found$keys)
  if (count == 0) {
    stop_all_missing(name)
  }
  if (count == 1) {
    stop_constant_treatment(name, paste("it is", show_values(found$labels)))
  }
  if (count > 2 && found$type %in% c("character", "factor") && is_numbers_as_text("", found$labels)) {
    stop_numbers_as_text(found$labels, name)
  }
  if (count > 2) {
    stop_data(
      paste0(
        "The treatment ", show_names(name), " has ", count, " labels, not two: ", show_values(sort(found$labels)), "."
      ),
      "Merge them into two, or leave out the rows of the others.",
      "`hdid_fit()` also takes one 0/1 column for each arm but the control, as in `treatment = c(\"a\", \"b\")`.",
      "For an amount, give numbers and leave out `treated`."
    )
  }
}

named_arm <- function(found, shown, name, treated) {
  key <- as_word(treated)
  position <- c(which(found$keys == key), which(as_word(shown) == key))
  if (length(position) == 0) {
    stop_formula(
      paste0("`treated` is ", show_values(treated), ", which ", show_names(name), " does not hold."),
      paste0("Choose ", show_values(sort(shown), last = "or"), ".")
    )
  }
  position[[1]]
}

evident_arm <- function(found, shown, name) {
  position <- c(arm_by_words(as_word(shown)), arm_by_words(found$keys))
  if (length(position) > 0) {
    return(position[[1]])
  }
  deliberate <- found$type == "ordered" || (found$type == "factor" && !is_alphabetical(found$labels))
  if (!deliberate || any(is_missing_marker(shown))) {
    choices <- paste("treated =", encodeString(sort(shown), quote = "\""))
    stop_data(
      paste0(
        "It is not clear which label of ", show_names(name), " means treated: ",
        show_values(sort(shown), last = "or"), "."
      ),
      paste0("Say which with `treated`: ", show_names(choices, last = "or"), ".")
    )
  }
  add_note(
    "treated_level", if (is_alphabetical(found$labels)) "warning" else "message", 1,
    "The second level of ", show_names(name), ", ", show_values(shown[[2]]), ", counts as treated. ",
    "Use `treated` to choose: the sign of the effect depends on it."
  )
  2L
}

arm_by_words <- function(words) {
  control <- words %in% control_words
  if (!any(control) && any(words %in% treated_words)) {
    control <- words %in% negative_words
  }
  if (sum(control) == 1 && !any(is_missing_marker(words) | words %in% c("unknown", "missing"))) which(!control)
}

arm_indicator <- function(found, arms, name) {
  arm <- match(found$keys, arms$keys)
  arm <- ifelse(is.na(arm), match(found$keys, as_word(arms$labels)), arm)
  check_known_levels(found$labels[is.na(arm)], arms$labels, name)
  (arm - 1L)[found$code]
}

stop_constant_treatment <- function(name, state) {
  stop_data(
    paste0(
      "The treatment ", show_names(name), " does not vary between groups: ", state, " in every group that is used."
    ),
    "An effect needs groups that were treated differently. Check that `periods` spans the treatment.",
    "If the column is left empty for untreated groups, fill it in."
  )
}
