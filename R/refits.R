# Refits made on the user's behalf. They pass on only the warnings that the
# original fit did not give, and say which refit gave them.

# The same summaries and seed, under another method or prior.
refit_silently <- function(fit, method = fit$method, prior = fit$prior, cores = 1) {
  fitter_of(fit)(fit$data, method, prior, fit$settings, fit$call, cores, progress = FALSE)
}

# The function that fits a problem like this fit's.
fitter_of <- function(fit) {
  if (is_panel(fit)) fit_panel else fit_problem
}

# lapply() over slow refits, with a progress bar where `show` is true.
each_refit <- function(x, refit_one, show, label) {
  with_progress(show, label, function(progress) {
    Map(function(item, done) {
      if (!is.null(progress)) progress(done)
      refit_one(item)
    }, x, (seq_along(x) - 1) / length(x))
  })
}

# Gives one warning, with the first note of each kind among `refits`.
warn_of_new_notes <- function(refits, original, heading) {
  notes <- do.call(rbind, lapply(unname(refits), `[[`, "notes"))
  notes <- notes[notes$level == "warning" & !notes$text %in% original$notes$text, ]
  if (nrow(notes) > 0) {
    warn_hdid(heading, notes$text[!duplicated(notes$kind)])
  }
}
