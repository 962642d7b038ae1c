# The spread of the groups' changes, which may differ with the treatment.

tau_slope_components <- c("log_tau_slope", "log_tau_curve")

tau_slopes_of <- function(fit) {
  which(fit$parameters$component %in% tau_slope_components)
}

# A function of a row of `treatment`, which gives the chosen `draws` of the tau of such a group.
tau_draws <- function(fit, component, treatment = fit$data$treatment, draws = TRUE) {
  central <- c(fit$draws[, , tau_of(fit, component)])[draws]
  if (component != "change" || length(tau_slopes_of(fit)) == 0) {
    return(function(row) central)
  }
  scores <- function(column) native_tau_scores(fit$data$treatment[, column], treatment[, column])
  scores <- do.call(cbind, lapply(seq_len(ncol(treatment)), scores))
  slopes <- pooled_draws(fit, tau_slopes_of(fit))[draws, , drop = FALSE]
  function(row) central * exp(drop(slopes %*% scores[row, ]))
}

# Each group's posterior mean of tau_change squared. It has a long tail at extreme doses, so it is from all the draws,
# unless the groups are so many that this would be slow.
mean_tau_squared <- function(fit) {
  count <- prod(dim(fit$draws)[1:2])
  if (length(tau_slopes_of(fit)) == 0) {
    return(mean(tau_draws(fit, "change")(1)^2))
  }
  used <- min(count, max(1000, 1e7 %/% nrow(fit$data$treatment)))
  tau <- tau_draws(fit, "change", draws = round(seq(1, count, length.out = used)))
  vapply(seq_len(nrow(fit$data$treatment)), function(row) mean(tau(row)^2), 0)
}

# tau_change in each arm, and at the lowest, median and highest value of a dose, in the columns that tidy() gives.
# NULL where all groups have one.
arm_tau_table <- function(fit, level) {
  if (length(tau_slopes_of(fit)) == 0) {
    return(NULL)
  }
  arms <- arms_to_show(fit$data)
  draws <- vapply(seq_along(arms$labels), tau_draws(fit, "change", arms$treatment), numeric(prod(dim(fit$draws)[1:2])))
  shaped <- list(draws = array(draws, c(nrow(draws), 1, ncol(draws))))
  list2DF(c(
    list(term = paste0("tau_change[", arms$labels, "]")), summarise_variables(shaped, seq_along(arms$labels), level),
    list(component = rep("tau", ncol(draws)))
  ))
}

# The arms that there are, with any dose at its median; then each dose's range, with the others in the first arm.
arms_to_show <- function(data) {
  values <- data$treatment
  doses <- apply(values, 2, is_dose)
  typical <- values
  typical[, doses] <- rep(apply(values[, doses, drop = FALSE], 2, stats::median), each = nrow(values))
  shown <- typical[!duplicated(signif(typical, 8)), , drop = FALSE]
  shown <- shown[do.call(order, asplit(shown, 2)), , drop = FALSE]
  for (dose in which(doses)) {
    ends <- shown[c(1, 1), , drop = FALSE]
    ends[, dose] <- range(values[, dose])
    shown <- unique(rbind(shown, ends))
  }
  shown <- shown[do.call(order, asplit(shown, 2)), , drop = FALSE]
  labels <- lapply(seq_len(ncol(values)), function(column) arm_label(data$treatment_coding[column, ], shown[, column]))
  list(treatment = shown, labels = do.call(paste, c(labels, sep = ", ")))
}

is_dose <- function(values) {
  ncol(native_tau_scores(values, values[[1]])) > 1
}

arm_label <- function(coding, values) {
  changed <- coding$entered == "change"
  text <- if (is.na(coding$treated) || changed) {
    vapply(values, format, "", digits = 3)
  } else {
    c(coding$control, coding$treated)[values + 1]
  }
  paste0(if (changed) "change in ", coding$name, " = ", text)
}

# The variance of each group's observed change about the regression.
change_variance <- function(fit) {
  mean_tau_squared(fit) + sampling_variance(fit)
}

# The change model's intercept and treatments, and the columns that are more likely in than out.
likely_design <- function(fit) {
  data <- fit$data
  cbind(1, data$treatment, data$x[, fit$inclusion$change[data$column_term] > 0.5, drop = FALSE], data$baseline)
}

# What sampling adds to that variance.
sampling_variance <- function(fit) {
  family <- family_of(fit$data)
  if (family$has_variance) fit$groups$sampling_sd^2 else rowSums(family$likelihood$level_variance(fit$data$cells))
}
