# modelsummary asks the parameters package first, and tidy() only if that fails. Its default method builds Wald
# intervals for any class that it can read, and those are not the fit's. So this one always fails.

#' @exportS3Method parameters::model_parameters
model_parameters.hdid_model <- function(model, ...) { # nolint: object_name_linter.
  stop_unsupported(
    "`model_parameters()` cannot give an hdid fit's credible intervals.",
    "Use `tidy(fit, effects = \"fixed\")`."
  )
}
