# Checks a design and expands it into what the simulator reads. This runs at each
# use, so a design that was edited by hand is honoured or refused, never half read.

most_simulated_groups <- 1e6
most_simulated_covariates <- 2000

# The fields of a design, which are the arguments of hdid_design() and are explained there.
design_fields <- c(
  "groups", "size", "effect", "exposure", "baseline", "change", "tau_baseline", "tau_change", "sigma", "treatment",
  "baseline_effect", "baseline_level", "trend", "covariate_correlation", "treatment_correlation", "overlap",
  "correlation", "family"
)

design_spec <- function(design) {
  check_class(design, "design", "hdid_design", "`hdid_design()`")
  unknown <- setdiff(names(design), design_fields)
  if (length(unknown) > 0) {
    stop_design(paste0("A design has no ", show_names(unknown), "."), suggest_nearest(unknown[[1]], design_fields))
  }
  outcome <- outcome_spec(design)
  treatments <- treatment_spec(design)
  count <- length(treatments$effect)
  c(size_spec(design, count), treatments, covariate_spec(design, count), outcome)
}

stop_design <- function(problem, ...) {
  stop_hdid(problem, ..., class = "hdid_error_argument")
}

outcome_spec <- function(design) {
  family <- family_of(design)
  level <- design$baseline_level
  spec <- list(
    baseline_intercept = if (is.null(level)) 0 else family$to_link(family$check_level(level)),
    change_intercept = check_number(design$trend, "trend"),
    tau_baseline = check_number(design$tau_baseline, "tau_baseline", min = 0),
    tau_change = check_number(design$tau_change, "tau_change", min = 0),
    sigma = check_number(design$sigma, "sigma", min = 0, open = TRUE),
    correlation = check_number(design$correlation, "correlation", -1, 1, open = TRUE),
    family = family$name
  )
  overlap <- check_number(design$overlap, "overlap", 0, 1)
  family$check_design(c(sigma = spec$sigma != 1, overlap = overlap != 0, correlation = spec$correlation != 0))
  spec
}

size_spec <- function(design, treatments) {
  groups <- check_count(design$groups, "groups", min = fewest_groups(treatments), max = most_simulated_groups)
  size <- if (is.list(design$size)) design$size else list(before = design$size, after = design$size)
  if (length(size) != 2 || !setequal(names(size), c("before", "after"))) {
    stop_argument("size", "numbers, or `list(before = , after = )`", size)
  }
  before <- check_sizes(size[["before"]], groups)
  after <- check_sizes(size[["after"]], groups)
  both <- floor(design$overlap * pmin(before, after) + 0.5)
  if (design$overlap > 0 && all(both == 0)) {
    stop_design(
      paste0("`overlap` of ", show_values(design$overlap), " rounds to nobody in every group."),
      "Raise `overlap` or `size`, or set `overlap = 0`."
    )
  }
  list(size_before = before, size_after = after, size_both = both)
}

check_sizes <- function(size, groups) {
  size <- check_numbers(
    size, "size", groups, "group",
    "For sizes that differ between the periods, use `size = list(before = , after = )`."
  )
  wrong <- size != round(size) | size < 1 | size > 1e8
  if (any(wrong)) {
    stop_argument("size", "whole numbers from 1 to 100 million", unique(size[wrong]))
  }
  size
}

# One number, or one for each of `count` things. Returns all `count` of them.
check_numbers <- function(x, name, count, thing, ...) {
  if (!is.numeric(x) || length(dim(x)) > 1) {
    stop_argument(name, "a vector of numbers", x, ...)
  }
  if (!all(is.finite(x))) {
    stop_argument(name, "finite numbers", unique(x[!is.finite(x)]))
  }
  if (!length(x) %in% c(1, count)) {
    stop_design(
      paste0("`", name, "` has ", count_of(length(x), "value"), ", but the design has ", count_of(count, thing), "."),
      paste0("Give one value, or one for each ", thing, "."), ...
    )
  }
  rep_len(as.double(x), count)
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
    binary = rep_len(kind == "binary", count),
    treatment_root = correlation_root(design$treatment_correlation, "treatment_correlation", count, "treatment")
  )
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

covariate_spec <- function(design, treatments) {
  count <- max(NROW(design$exposure), length(design$baseline), length(design$change))
  if (count > most_simulated_covariates) {
    stop_design(paste0(
      "The design has ", count_of(count, "covariate"), "; the limit is ", show_count(most_simulated_covariates), "."
    ))
  }
  check_covariate_names(design)
  list(
    exposure = exposure_matrix(design$exposure, count, treatments),
    baseline = check_coefficients(design$baseline, "baseline", count),
    change = check_coefficients(design$change, "change", count),
    covariate_root = correlation_root(design$covariate_correlation, "covariate_correlation", count, "covariate")
  )
}

# Coefficients are matched by position too.
check_covariate_names <- function(design) {
  exposure <- if (is.matrix(design$exposure)) rownames(design$exposure) else names(design$exposure)
  given <- list(exposure = exposure, baseline = names(design$baseline), change = names(design$change))
  for (name in names(given)) {
    if (!is.null(given[[name]]) && !identical(given[[name]], sprintf("x%d", seq_along(given[[name]])))) {
      stop_design(
        paste0("`", name, "` is named ", show_values(given[[name]]), ", but covariates are x1, x2 and so on."),
        "Give the coefficients in the covariates' order, without names; `unname()` removes them."
      )
    }
  }
}

check_coefficients <- function(x, name, count) {
  check_numbers(
    if (is.null(x)) numeric() else x, name, count, "covariate",
    "`exposure`, `baseline` and `change` describe the same covariates: to change their number, give all three."
  )
}

exposure_matrix <- function(exposure, count, treatments) {
  if (!is.matrix(exposure)) {
    return(matrix(check_coefficients(exposure, "exposure", count), count, treatments))
  }
  if (nrow(exposure) != count || ncol(exposure) != treatments) {
    stop_design(
      paste0("`exposure` has ", count_of(nrow(exposure), "row"), " and ", count_of(ncol(exposure), "column"), "."),
      paste0("It needs a row for each covariate (", count, ") and a column for each `effect` (", treatments, ").")
    )
  }
  matrix(check_coefficients(c(exposure), "exposure", length(exposure)), count, treatments)
}

# The lower Cholesky factor of a correlation given as one number or as a matrix.
correlation_root <- function(x, name, count, thing) {
  if (!is.matrix(x)) {
    common <- check_number(x, name, -1, 1, open = TRUE)
    if (common == 0) {
      return(diag(1, count))
    }
    if (count < 2) {
      stop_design(paste0("`", name, "` needs two or more ", thing, "s, but the design has ", count, "."))
    }
    x <- matrix(common, count, count)
    diag(x) <- 1
  }
  check_correlation_matrix(x, name, count, thing)
  tryCatch(t(chol(unname(x))), error = function(error) {
    stop_design(
      paste0("No ", count_of(count, thing), " can have the correlations in `", name, "`."),
      "Their matrix must be positive definite. Move the correlations towards zero."
    )
  })
}

check_correlation_matrix <- function(x, name, count, thing) {
  shaped <- is.numeric(x) && all(dim(x) == count) && all(is.finite(x))
  if (!shaped || !isSymmetric(unname(x)) || any(abs(diag(x) - 1) > 1e-8)) {
    stop_design(
      paste0("`", name, "` is not a correlation matrix of ", count_of(count, thing), "."),
      paste0("Give one number, or a symmetric ", count, " by ", count, " matrix with ones on its diagonal.")
    )
  }
}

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

covariate_names <- function(spec) {
  sprintf("x%d", seq_along(spec$change))
}

simulated_terms <- function(spec) {
  data.frame(term = covariate_names(spec), keep = logical(length(spec$change)))
}
