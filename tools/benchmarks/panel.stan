// A flexible effect on a Gaussian panel with evenly spaced periods and no missing cell, in hdid's working units.
// The groups' levels, walks, passing shocks and loadings are integrated out, and so are the indicators.
// Outcomes are differences from the first period. Groups come in order of their untreated periods, most first.
functions {
  // Of the differences from the first period: those of the shocks, for a volatility of one, and of sampling error.
  matrix shock_covariance(real walk, real passing, real rho, matrix courses) {
    int S = rows(courses);
    matrix[S, S] covariance = tcrossprod(courses);
    vector[S + 1] decay;
    decay[1] = square(passing);
    for (s in 1:S) decay[s + 1] = decay[s] * rho;
    for (s in 1:S) {
      real earlier = s * square(walk) + decay[1] - decay[s + 1];
      for (t in s:S) {
        covariance[t, s] += earlier + decay[t - s + 1] - decay[t + 1];
        covariance[s, t] = covariance[t, s];
      }
    }
    return covariance;
  }
  matrix noise_covariance(vector variances) {
    return diag_matrix(variances[2:]) + variances[1];
  }

  // Where cells are equal, one eigendecomposition serves all the groups with as many untreated periods.
  real shared_deviance(matrix residuals, vector square_volatility, matrix shocks, vector variances) {
    int S = cols(residuals);
    matrix[S, S] root = cholesky_decompose(noise_covariance(variances));
    matrix[S, S] whiten = mdivide_left_tri_low(root, diag_matrix(rep_vector(1, S)));
    matrix[S, S] rotate = whiten' * eigenvectors_sym(quad_form_sym(shocks, whiten'));
    vector[num_elements(residuals)] rotated = to_vector(residuals * rotate);
    vector[rows(rotated)] total = to_vector(square_volatility * columns_dot_product(rotate, shocks * rotate)) + 1;
    return dot_product(rotated, rotated ./ total) + sum(log(total)) + 2 * rows(residuals) * sum(log(diagonal(root)));
  }

  // Otherwise a Kalman filter runs over all these groups at once, on the residuals and the two courses.
  real filtered_deviance(matrix residuals, vector square_volatility, real walk, real passing, real rho,
                         matrix courses, vector variances, matrix inverse_n) {
    int J = rows(residuals);
    int S = cols(residuals);
    vector[J] of_step = square_volatility * square(walk);
    vector[J] of_passing = square_volatility * square(passing);
    vector[J] shock = of_passing * (1 - square(rho));
    vector[J] of_walk = of_passing + variances[1] * col(inverse_n, 1);
    vector[J] between = -of_passing;
    vector[J] level[3];
    vector[J] passed[3];
    matrix[S, J] scaled[3];
    vector[J] product;
    for (s in 1:S) {
      vector[J] with_walk;
      vector[J] with_passing;
      vector[J] total;
      vector[J] to_walk;
      vector[J] to_passing;
      vector[J] root;
      of_walk += of_step;
      of_passing = square(rho) * of_passing + shock;
      between *= rho;
      with_walk = of_walk + between;
      with_passing = of_passing + between;
      total = with_walk + with_passing + variances[s + 1] * col(inverse_n, s + 1);
      root = inv_sqrt(total);
      product = s == 1 ? total : product .* total;
      if (s < S) {
        to_walk = with_walk ./ total;
        to_passing = with_passing ./ total;
        of_walk -= to_walk .* with_walk;
        of_passing -= to_passing .* with_passing;
        between -= to_walk .* with_passing;
      }
      for (c in 1:3) {
        vector[J] innovation = c == 3 ? col(residuals, s) : rep_vector(courses[s, c], J);
        if (s > 1) innovation -= level[c] + passed[c];
        scaled[c, s] = (innovation .* root)';
        if (s < S) {
          level[c] = s == 1 ? to_walk .* innovation : level[c] + to_walk .* innovation;
          passed[c] = rho * (s == 1 ? to_passing .* innovation : passed[c] + to_passing .* innovation);
        }
      }
    }
    {
      row_vector[J] prior = inv(square_volatility)';
      row_vector[J] first = columns_dot_self(scaled[1]) + prior;
      row_vector[J] both = columns_dot_product(scaled[1], scaled[2]);
      row_vector[J] slope = both ./ first;
      row_vector[J] second = columns_dot_self(scaled[2]) + prior - slope .* both;
      row_vector[J] on_first = columns_dot_product(scaled[1], scaled[3]);
      row_vector[J] on_second = columns_dot_product(scaled[2], scaled[3]) - slope .* on_first;
      return dot_self(to_vector(scaled[3])) - dot_product(on_first, on_first ./ first) -
        dot_product(on_second, on_second ./ second) + sum(log(product' .* first .* second ./ square(prior)));
    }
  }

  // The log density of a normal drift and t steps of this scale, less a constant.
  real log_path(row_vector path, real scale) {
    return -0.5 * square(path[1] / scale) - 2 * sum(log1p(square(path[2:] / (sqrt(3) * scale)))) - cols(path) * log(scale);
  }
}
data {
  int J;
  int S;                       // periods after the first
  int K;
  int C;                       // cohorts, the never treated among them
  int last_group[C + 1];       // before each cohort, and then J
  int untreated[C];            // its untreated periods after the first
  int shares[C];               // whether it uses shared_deviance()
  matrix[J, S] y;
  matrix[J, S + 1] inverse_n;
  matrix[J, S] weight;         // of each treated cell in the effect
  matrix[J, K] x;
  vector[S + 1] df[2];         // of the sampling variances: untreated cells', and then treated ones'
  vector[S + 1] squares[2];
  real step_unit;
  real course_unit;
  real movement;
  real spike;
  real slab;
  real slab_df;
}
transformed data {
  matrix[S, S] cumulate = rep_matrix(0, S, S);
  vector[S + 1] spread = sqrt(2 ./ df[1]);
  for (s in 1:S) cumulate[s, s:] = rep_row_vector(1, S - s + 1);
}
parameters {
  // The data fix the size of a step far better than how it divides between the walk and the passing shocks.
  real<multiplier=0.1> log_step;
  real<lower=0, upper=pi() / 2> angle;
  real<lower=0, upper=1> root_gap;
  real<lower=0.01, upper=inv_sqrt(3)> tail_weight;
  vector[J] z_volatility;
  vector[S + 1] z_variance;
  vector<multiplier=0.3>[2 * S] course_steps;
  real skew_drift;
  row_vector[S] skew_steps;
  row_vector<multiplier=0.1>[S] period_steps;
  vector<multiplier=0.05>[K * (S + 1)] paths;
  vector<lower=0>[K] slab_precision;
}
transformed parameters {
  real tau_walk = step_unit * exp(log_step) * cos(angle);
  real tau_passing = step_unit * exp(log_step) * sin(angle) / (sqrt2() * root_gap);
  real rho = 1 - square(root_gap);
  real tail_df = inv_square(tail_weight);
  vector[J] log_precision = sqrt2() * tail_weight * z_volatility;
  vector[J] square_volatility = exp(-log_precision);
  vector[S + 1] variances = squares[1] ./ df[1] .* exp(spread .* z_variance);
  matrix[S, 2] courses = cumulate' * to_matrix(0.5 * course_unit * course_steps, S, 2);
  matrix[K + 2, S] mean_steps;
  mean_steps[1] = period_steps;
  mean_steps[2] = 0.05 * course_unit * (skew_drift + skew_steps);
  // A covariate's steps are parameters with the drift included, which leaves the drift to the prior alone.
  if (K > 0) mean_steps[3:] = movement / sqrt(2.0 * S) * to_matrix(paths[(K + 1):], K, S);
}
model {
  matrix[K + 2, S] means = mean_steps * cumulate;
  matrix[J, S] residuals = y - append_col(append_col(rep_vector(1, J), square_volatility - 1), x) * means;
  matrix[max(shares) * S, max(shares) * S] shocks;
  if (max(shares)) shocks = shock_covariance(tau_walk, tau_passing, rho, courses);
  for (c in 1:C) {
    int from = last_group[c] + 1;
    int to = last_group[c + 1];
    int U = untreated[c];
    if (shares[c]) {
      target += -0.5 * shared_deviance(
        residuals[from:to, :U], square_volatility[from:to], shocks[:U, :U], variances[:(U + 1)] * inverse_n[from, 1]
      );
    } else {
      target += -0.5 * filtered_deviance(
        residuals[from:to, :U], square_volatility[from:to], tau_walk, tau_passing, rho, courses, variances,
        inverse_n[from:to]
      );
    }
  }
  target += 2 * log_step + student_t_lpdf([tau_walk, tau_passing] | 3, 0, step_unit);
  target += J * (tail_df / 2 * log(tail_df / 2) - lgamma(tail_df / 2) + log(tail_weight)) +
    tail_df / 2 * (sum(log_precision) - sum(inv(square_volatility)));
  target += -0.5 * dot_product(df[1], spread .* z_variance + exp(-spread .* z_variance));
  target += -2 * sum(log1p(square(append_row(course_steps, skew_steps')) / 3));
  skew_drift ~ std_normal();
  slab_precision ~ gamma(slab_df / 2, slab_df / 2 * square(slab));
  for (k in 1:K) {
    row_vector[S + 1] path = to_matrix(paths, K, S + 1)[k];
    path[2:] = path[2:] - path[1] / sqrt(S);
    target += log_sum_exp(log_path(path, spike), log_path(path, inv_sqrt(slab_precision[k])));
  }
}
generated quantities {
  real tau_course = 0.5 * course_unit * sqrt(dot_self(course_steps) / S);
  real effect = 0;
  {
    matrix[J, S] residuals =
      y - append_col(append_col(rep_vector(1, J), square_volatility - 1), x) * (mean_steps * cumulate);
    matrix[S, S] shocks = shock_covariance(tau_walk, tau_passing, rho, courses);
    vector[S + 1] of_treated;
    real imputation_variance = 0;
    for (t in 1:(S + 1)) of_treated[t] = squares[2, t] / chi_square_rng(df[2, t]);
    for (c in 1:C) if (untreated[c] < S) for (j in (last_group[c] + 1):last_group[c + 1]) {
      int U = untreated[c];
      vector[S + 1] noise = append_row(variances[:(U + 1)], of_treated[(U + 2):]) .* inverse_n[j]';
      matrix[S, S] covariance = square_volatility[j] * shocks + noise_covariance(noise);
      vector[U] with_total = covariance[:U] * weight[j]';
      vector[U] slopes = mdivide_left_spd(covariance[:U, :U], with_total);
      effect += weight[j] * residuals[j]' - residuals[j, :U] * slopes;
      imputation_variance += quad_form(covariance, weight[j]') - dot_product(slopes, with_total);
    }
    effect = normal_rng(effect, sqrt(imputation_variance));
  }
}
