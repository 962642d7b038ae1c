# Gauss-Hermite nodes and weights for the standard normal, by the eigenvalues of its recurrence (Golub and Welsch).
normal_quadrature <- function(size) {
  jacobi <- outer(seq_len(size), seq_len(size), function(i, j) (abs(i - j) == 1) * sqrt(pmin(i, j)))
  decomposed <- eigen(jacobi, symmetric = TRUE)
  list(node = decomposed$values, weight = decomposed$vectors[1, ]^2)
}

# Of a list of vectors, element by element.
log_sum_exp <- function(terms) {
  largest <- do.call(pmax, terms)
  largest + log(Reduce(`+`, lapply(terms, function(term) exp(term - largest))))
}

log_mean_exp <- function(values) {
  max(values) + log(mean(exp(values - max(values))))
}

# The normal quantiles of the values' ranks.
normal_scores <- function(values) {
  stats::qnorm((rank(values) - 0.5) / length(values))
}
