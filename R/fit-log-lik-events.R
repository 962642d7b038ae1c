# The probability of a group's events in two periods, by adaptive Gauss-Hermite quadrature over its two true levels.

# As gaussian_scorer().
events_scorer <- function(data) {
  trials <- family_of(data)$likelihood$events(data$cells, closeness = 1e6)
  constants <- rowSums(events_constant(data, data$cells, trials))
  rule <- normal_quadrature(7)
  function(group, population) {
    own <- lapply(trials[c("n", "mean", "offset")], function(values) values[group, ])
    constants[[group]] + integrate_events(own, population, rule)
  }
}

trials_kernel <- function(n, share, logit) {
  n * (share * logit + stats::plogis(-logit, log.p = TRUE))
}

# The unknowns `u` and `v` are the group's baseline and change, as standard normal scores. Each has a value a draw.
integrate_events <- function(trials, population, rule) {
  peak <- events_peak(trials, population)
  # The Cholesky factor of the curvature there.
  first <- sqrt(peak$uu)
  cross <- peak$uv / first
  second <- sqrt(peak$vv - cross^2)
  grid <- expand.grid(u = seq_along(rule$node), v = seq_along(rule$node))
  terms <- Map(function(i, j) {
    along_v <- rule$node[[j]] / second
    u <- peak$u + (rule$node[[i]] - cross * along_v) / first
    v <- peak$v + along_v
    logits <- group_logits(trials, population, u, v)
    kernel <- function(period) trials_kernel(trials$n[[period]], trials$mean[[period]], logits[[period]])
    kernel(1) + kernel(2) - (u^2 + v^2) / 2 + sum(log(rule$weight[c(i, j)]) + rule$node[c(i, j)]^2 / 2)
  }, grid$u, grid$v)
  log_sum_exp(terms) - log(first * second)
}

group_logits <- function(trials, population, u, v) {
  baseline <- population$mean$baseline + population$tau$baseline * u
  change <- population$mean$change + population$tau$change * v
  list(baseline + trials$offset[[1]], baseline + change + trials$offset[[2]])
}

# Newton's method, with steps that move no log odds by more than 1. Gives the peak, and the curvature at it.
events_peak <- function(trials, population) {
  tau <- population$tau
  u <- v <- 0
  for (iteration in 1:100) {
    risks <- lapply(group_logits(trials, population, u, v), stats::plogis)
    score <- lapply(1:2, function(period) trials$n[[period]] * (trials$mean[[period]] - risks[[period]]))
    weight <- lapply(1:2, function(period) trials$n[[period]] * risks[[period]] * (1 - risks[[period]]))
    uu <- 1 + tau$baseline^2 * (weight[[1]] + weight[[2]])
    uv <- tau$baseline * tau$change * weight[[2]]
    vv <- 1 + tau$change^2 * weight[[2]]
    slope <- list(u = tau$baseline * (score[[1]] + score[[2]]) - u, v = tau$change * score[[2]] - v)
    step <- lapply(list(u = vv * slope$u - uv * slope$v, v = uu * slope$v - uv * slope$u), `/`, uu * vv - uv^2)
    if (max(step$u * slope$u + step$v * slope$v) < 1e-4) break
    size <- pmax(abs(tau$baseline * step$u), abs(tau$baseline * step$u + tau$change * step$v), 1)
    u <- u + step$u / size
    v <- v + step$v / size
  }
  list(u = u, v = v, uu = uu, uv = uv, vv = vv)
}
