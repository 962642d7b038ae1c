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

# As for glm(), it may be a family function or object.
check_family <- function(family) {
  links <- c(gaussian = "identity", binomial = "logit")
  if (identical(family, stats::binomial) || identical(family, stats::gaussian)) {
    family <- family()
  }
  if (!inherits(family, "family")) {
    return(check_choice(family, "family", names(links)))
  }
  if (!identical(unname(links[family$family]), family$link)) {
    given <- paste(family$family, family$link)
    stop_argument("family", "gaussian with the identity link or binomial with the logit", given)
  }
  family$family
}
