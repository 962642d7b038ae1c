# How a problem is fitted. Its draws depend on the first three, which a fit stores.
# method, prior    From new_method() and new_prior().
# settings         From check_settings(). `automatic`, if it is there, names those that the engine may choose.
# cores, progress  As in hdid_fit().
new_plan <- function(method, prior, settings, cores = 1, progress = FALSE) {
  check_fields("plan", inherits(method, "hdid_method"), inherits(prior, "hdid_prior"), is.list(settings))
  own_fields()
}

# `arguments` are a fitter's, as its environment or a list.
check_plan <- function(arguments, engine) {
  given <- named_arguments(arguments, names(formals(check_settings)))
  open <- intersect(names(engine$usual_length), names(Filter(is.null, given)))
  settings <- do.call(check_settings, replace(given, open, engine$usual_length[open]), quote = TRUE)
  # Whoever thins has chosen how long to run.
  if ("draws" %in% open && settings$thin == 1) {
    settings$automatic <- open
  }
  new_plan(
    as_method(arguments$method), check_prior(arguments$prior), settings,
    check_count(arguments$cores, "cores"), check_flag(arguments$progress, "progress")
  )
}

# A fit's settings as its user gave them.
given_settings <- function(settings) {
  replace(settings[names(formals(check_settings))], settings[["automatic"]], list(NULL))
}

check_settings <- function(sampler, chains, draws, warmup, thin, seed) {
  list(
    sampler = check_choice(sampler, "sampler", c("collapsed", "gibbs")),
    chains = check_count(chains, "chains", max = 1000),
    draws = check_count(draws, "draws", min = 2),
    warmup = check_count(warmup, "warmup", min = 0),
    thin = check_count(thin, "thin"),
    seed = check_seed(seed)
  )
}

# Evaluates `code` from `seed`, then puts R's generator back as it was.
with_own_seed <- function(seed, code) {
  home <- globalenv()
  state <- home$.Random.seed
  on.exit(if (is.null(state)) rm(".Random.seed", envir = home) else home[[".Random.seed"]] <- state)
  set.seed(seed)
  code
}
