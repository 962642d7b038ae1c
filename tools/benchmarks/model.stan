// Method "separate" under the default prior, on standardised group summaries.
// The groups' true means and the indicators are integrated out.
functions {
  vector log_spike(vector beta) {
    return -0.5 * square(beta / 0.025) - log(0.025) - 0.5 * log(2 * pi());
  }
  // Student's t with 5 degrees of freedom.
  vector log_slab(vector beta) {
    return lgamma(3) - lgamma(2.5) - 0.5 * log(5 * pi()) - 3 * log1p(square(beta) / 5);
  }
}
data {
  int J;
  int K;
  matrix[J, K + 2] x;  // intercept, treatment, covariates
  vector[J] before;    // each of these two is centred and divided by its `unit`
  vector[J] change;
  vector[2] unit;
  matrix[J, 2] n;
  matrix[J, 2] ss;
  vector[2] pooled;
}
transformed data {
  // Taking the treatment out of the covariates frees the effect from their coefficients, which suits a diagonal metric.
  row_vector[K] slope = x[, 2]' * x[, 3:] / dot_self(x[, 2]);
  matrix[J, K + 2] design = append_col(x[, 1:2], x[, 3:] - x[, 2] * slope);
  // The prior of a cell's variance and its sum of squares combine into one gamma for the precision.
  vector[2 * J] shape = to_vector(n + 3) / 2;
  vector[2 * J] rate = to_vector(ss + 4 * rep_matrix(pooled', J)) / 2;
  vector[2 * J] typical = rate ./ shape ./ to_vector(n);
  vector[2 * J] spread = inv_sqrt(shape);
}
parameters {
  vector<multiplier=0.03>[K + 2] a;  // about their posterior sd, which shortens warm-up
  vector<multiplier=0.03>[K + 2] b;
  vector<lower=0>[2] tau;
  vector[2 * J] z;  // log precisions, near a standard normal from the start
}
model {
  vector[2 * J] log_precision = z .* spread;
  vector[2 * J] precision = exp(log_precision);
  vector[2 * J] noise = typical ./ precision;
  vector[J] total = square(unit[1] * tau[1]) + noise[1:J];
  vector[J] share = noise[1:J] ./ total;
  vector[J] residual = unit[1] * (before - design * a);
  vector[J] remaining = square(unit[2] * tau[2]) + noise[(J + 1):] + square(unit[1] * tau[1]) * share;
  vector[J] surprise = unit[2] * (change - design * b) + share .* residual;
  vector[2 * K] selected = append_row(a[3:], b[3:]);
  vector[2 * K] slab = log_slab(selected);
  target += dot_product(shape, log_precision) - dot_product(shape, precision);
  target += -0.5 * (dot_product(residual, residual ./ total) + dot_product(surprise, surprise ./ remaining));
  target += -0.5 * sum(log(total .* remaining));
  target += sum(slab) + sum(log1p_exp(log_spike(selected) - slab));
  target += normal_lpdf([a[1], a[2] - slope * a[3:], b[1], b[2] - slope * b[3:]] | 0, 100);
  tau ~ student_t(3, 0, 1);
}
generated quantities {
  real effect = b[2] - slope * b[3:];
  vector[2 * K] inside;
  {
    vector[2 * K] selected = append_row(a[3:], b[3:]);
    inside = to_vector(bernoulli_logit_rng(log_slab(selected) - log_spike(selected)));
  }
}
