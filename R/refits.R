# Refits made on the user's behalf. They pass on only the warnings that the
# original fit did not give, and say which refit gave them.

# The same summaries and seed, under another method or prior.
refit_silently <- function(fit, method = fit$method, prior = fit$prior, cores = 1) {
  fit_problem(fit$data, new_plan(method, prior, fit$settings, cores), fit$call)
}

# Gives one warning, with the first note of each kind among `refits`.
warn_of_new_notes <- function(refits, original, heading) {
  notes <- do.call(rbind, lapply(unname(refits), `[[`, "notes"))
  notes <- notes[notes$level == "warning" & !notes$text %in% original$notes$text, ]
  if (nrow(notes) > 0) {
    warn_hdid(heading, notes$text[!duplicated(notes$kind)])
  }
}
