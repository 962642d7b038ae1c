// Method "separate" under the default prior, on standardised group summaries.
// The groups' true means and the indicators are integrated out. The benchmark's cells all have one size, so the
// baseline's likelihood needs only sufficient statistics, and one product with the design serves both models.
functions {
  vector log_spike(vector beta) {
    return -800 * square(beta) - (log(0.025) + 0.5 * log(2 * pi()));
  }
  // Student's t with 5 degrees of freedom.
  vector log_slab(vector beta) {
    return (lgamma(3) - lgamma(2.5) - 0.5 * log(5 * pi())) - 3 * log1p(0.2 * square(beta));
  }
}
data {
  int J;
  int K;
  int S;
  matrix[J, K + 2] x;   // intercept, treatment, covariates
  matrix[J, S] scores;  // on which log tau_change is linear
  vector[J] before;     // each of these two is centred and divided by its `unit`
  vector[J] change;
  vector[2] unit;
  real n;
  vector[2] shape;      // of each period's precision, from its prior and the squares within cells
  vector[2] rate;
}
transformed data {
  // Taking the treatment out of the covariates frees the effect from their coefficients, which suits a diagonal metric.
  row_vector[K] slope = x[, 2]' * x[, 3:] / dot_self(x[, 2]);
  matrix[J, K + 2] design = append_col(x[, 1:2], x[, 3:] - x[, 2] * slope);
  matrix[K + 2, K + 2] root = cholesky_decompose(crossprod(design))';
  vector[K + 2] least_squares = mdivide_left_spd(crossprod(design), design' * before);
  real least_residual = dot_self(before - design * least_squares);
  matrix[J, K + 4] columns = append_col(design, append_col(before, change));
  matrix[J, S + 1] log_design = 2 * append_col(rep_vector(1, J), scores);
  vector[2] typical = rate ./ shape / n;
  vector[2] spread = inv_sqrt(shape);
  real width = 0.3 / sqrt(J);
}
parameters {
  // Each is scaled near its posterior sd, which shortens warm-up.
  vector<multiplier=width>[K + 2] a;
  vector<multiplier=width>[K + 2] b;
  vector<lower=0>[2] tau;
  vector<multiplier=5 * width>[S] k;
  vector[2] z;
}
model {
  vector[2] log_precision = z .* spread;
  vector[2] precision = exp(log_precision);
  vector[2] noise = typical ./ precision;
  real between = square(unit[1] * tau[1]);
  real total = between + noise[1];
  real share = noise[1] / total;
  vector[K + 4] weights = append_row(unit[2] * b + (share * unit[1]) * a, [-share * unit[1], -unit[2]]');
  vector[J] remaining = exp(log_design * append_row(log(unit[2] * tau[2]), k)) + (noise[2] + between * share);
  vector[2 * K] selected = append_row(a[3:], b[3:]);
  vector[2 * K] slab = log_slab(selected);
  target += dot_product(shape, log_precision - precision);
  target += -0.5 * (J * log(total) + square(unit[1]) * (least_residual + dot_self(root * (a - least_squares))) / total);
  target += normal_lpdf(columns * weights | 0, sqrt(remaining));
  target += sum(slab) + sum(log1p_exp(log_spike(selected) - slab));
  target += normal_lpdf([a[1], a[2] - slope * a[3:], b[1], b[2] - slope * b[3:]] | 0, 100);
  tau ~ student_t(3, 0, 1);
  k ~ std_normal();
}
generated quantities {
  real effect = b[2] - slope * b[3:];
  vector[2 * K] inside;
  {
    vector[2 * K] selected = append_row(a[3:], b[3:]);
    inside = to_vector(bernoulli_logit_rng(log_slab(selected) - log_spike(selected)));
  }
}
