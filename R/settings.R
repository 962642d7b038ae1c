# How a fit is sampled: everything that its draws depend on, beside the data,
# the method and the prior.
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
