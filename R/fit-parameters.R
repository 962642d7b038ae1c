# The variables of a fit, in the order in which the sampler writes them.
parameter_table <- function(prepared, rules) {
  treatments <- colnames(prepared$treatment)
  columns <- function(model) colnames(prepared$x)[model$present[prepared$column_term]]
  selected <- prepared$terms$term[rules$change$selected]
  exposure <- if (!is.null(rules$exposure)) c("(Intercept)", columns(rules$exposure))
  if (length(treatments) > 1 && !is.null(exposure)) {
    exposure <- paste(rep(treatments, each = length(exposure)), exposure, sep = ",")
  }
  terms <- list(
    effect = treatments,
    risk_difference = if (prepared$family == "binomial") treatments,
    change = c("(Intercept)", columns(rules$change)),
    baseline = c("(Intercept)", if (rules$baseline_treatment) treatments, columns(rules$baseline)),
    exposure = exposure,
    tau = c("tau_change", "tau_baseline"),
    in_change = selected,
    in_baseline = selected,
    in_exposure = if (!is.null(exposure)) selected
  )
  component <- rep(names(terms), lengths(terms))
  term <- unlist(terms, use.names = FALSE)
  variable <- ifelse(component == "tau", term, paste0(component, "[", term, "]"))
  list2DF(list(variable = variable, component = component, term = term))
}
