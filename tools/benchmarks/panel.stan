// hdid's panel model under `assignment = "traits"`, in its working units: a flexible effect on a Gaussian panel with
// evenly spaced periods and no missing cell. Each group's level, walk, passing shocks and loadings are integrated out.
// Its jump is summed over its places, and so are the covariates' indicators.
// Groups come in order of their untreated periods, most first.
functions {
  // Of a group's path, for a volatility of one. The `own_level` is a millionth of the levels' variance. In hdid the
  // volatility does not multiply that part, and in nothing else do the two models differ.
  matrix shock_covariance(real walk, real momentum, real passing, real rho, matrix courses, real own_level,
                          vector spread) {
    int P = rows(spread);
    matrix[P, 2 * P] answers = rep_matrix(0, P, 2 * P);  // of each period to each shock
    vector[P] walk_sd = walk * sqrt(1 - square(momentum)) * spread;
    vector[P] passing_sd = passing * sqrt(1 - square(rho)) * spread;
    vector[P] walked;
    vector[P] passed;
    walk_sd[2] = walk * spread[2];
    passing_sd[1] = passing * spread[1];
    walked[1] = 1;
    passed[1] = 1;
    for (t in 2:P) {
      walked[t] = 1 + momentum * walked[t - 1];
      passed[t] = rho * passed[t - 1];
    }
    answers[:, 1] = rep_vector(own_level, P);
    for (t in 2:P) answers[t:, t] = walk_sd[t] * head(walked, P - t + 1);
    for (t in 1:P) answers[t:, P + t] = passing_sd[t] * head(passed, P - t + 1);
    {
      matrix[P, 2 * P + 3] all = append_col(answers, courses);
      return all * all';
    }
  }

  // The cells that a jump moves in each of its places: a wild cell in period 1, and then a break and a wild cell in
  // each later period. So the first 2 U - 1 places are those in the first U periods.
  matrix jump_places(int P) {
    matrix[P, 2 * P - 1] places = rep_matrix(0, P, 2 * P - 1);
    for (t in 1:P) places[t, 2 * t - 1] = 1;
    for (t in 2:P) places[t:, 2 * t - 2] = rep_vector(1, P - t + 1);
    return places;
  }

  // A jump of size sd (lean + z) in the direction d multiplies the likelihood of residuals r of precision Q by this,
  // and by exp(-lean^2 / 2). Here `widening` is 1 + sd^2 d'Qd, and `pull` is (lean + sd d'Qr) / sqrt(2).
  matrix jump_evidence(matrix widening, matrix pull) {
    matrix[rows(pull), cols(pull)] root = inv_sqrt(widening);
    return root .* exp(square(pull .* root));
  }

  // The log likelihood of a cohort's untreated cells. Each place has its jump's sd and lean, and `odds` that multiply
  // its evidence; `unseen` is the chance of no jump in these periods. If no group's size changes over time, one
  // eigendecomposition serves them all.
  real shared_log_lik(matrix residuals, vector square_volatility, matrix shocks, vector variances, vector inverse_n,
                      matrix places, vector sds, vector leans, vector odds, real unseen) {
    int J = rows(residuals);
    int U = cols(residuals);
    vector[J] ones = rep_vector(1, J);
    vector[U] whiten = inv_sqrt(variances);
    matrix[U, U] rotate = diag_pre_multiply(whiten, eigenvectors_sym(quad_form_diag(shocks, whiten)));
    matrix[J, U] precision = inv(
      append_col(square_volatility, inverse_n) *
        append_row(columns_dot_product(rotate, shocks * rotate), rep_row_vector(1, U))
    );
    matrix[J, U] rotated = residuals * rotate;
    matrix[J, U] solved = rotated .* precision;
    matrix[U, 2 * U - 1] jumps = diag_post_multiply(rotate' * places, sds);
    matrix[J, 2 * U - 1] evidence = jump_evidence(
      append_col(precision, ones) * append_row(square(jumps), rep_row_vector(1, 2 * U - 1)),
      append_col(solved, ones) * (append_row(jumps, leans') / sqrt2())
    );
    return 0.5 * (sum(log(precision)) - dot_product(to_vector(rotated), to_vector(solved))) + J * sum(log(whiten)) +
      sum(log(unseen + evidence * odds));
  }

  // The same with an inverse for each group, which is quicker unless they are many beside their periods.
  real separate_log_lik(matrix residuals, vector square_volatility, matrix shocks, vector variances, matrix inverse_n,
                        matrix pairs, vector sds, vector leans, vector odds, real unseen) {
    int J = rows(residuals);
    int U = cols(residuals);
    vector[J] precision = inv(square_volatility);
    matrix[J, U] solved;
    matrix[J, U] diagonals;
    matrix[J, U] with_later;  // what each period adds to the sum of a precision over the later ones
    matrix[U, J] roots;
    vector[J] information = rep_vector(0, J);
    vector[J] score = information;
    matrix[J, 2 * U - 1] widening;
    matrix[J, 2 * U - 1] pull;
    for (j in 1:J) {
      // Without the volatility as a factor, only the diagonal differs between groups.
      matrix[U, U] covariance = add_diag(shocks, variances .* inverse_n[j]' * precision[j]);
      matrix[U, U] inverted = inverse(covariance);
      solved[j] = residuals[j] * inverted * precision[j];
      diagonals[j] = diagonal(inverted)' * precision[j];
      with_later[j] = columns_dot_product(inverted, pairs) * precision[j];
      roots[:, j] = diagonal(cholesky_decompose(covariance));
    }
    for (back in 1:U) {
      int t = U + 1 - back;
      int wild = 2 * t - 1;
      widening[:, wild] = 1 + square(sds[wild]) * col(diagonals, t);
      pull[:, wild] = leans[wild] / sqrt2() + sds[wild] / sqrt2() * col(solved, t);
      if (t > 1) {
        information += col(with_later, t);
        score += col(solved, t);
        widening[:, wild - 1] = 1 + square(sds[wild - 1]) * information;
        pull[:, wild - 1] = leans[wild - 1] / sqrt2() + sds[wild - 1] / sqrt2() * score;
      }
    }
    return 0.5 * (U * sum(log(precision)) - dot_product(to_vector(residuals), to_vector(solved))) - sum(log(roots)) +
      sum(log(unseen + jump_evidence(widening, pull) * odds));
  }

  // Of t variates with three degrees of freedom, less a constant.
  real log_heavy(vector values) {
    return -2 * sum(log1p(square(values) / 3));
  }

  // Of a covariate's normal drift and t steps, at this scale.
  real log_movement(vector path, real scale) {
    return -0.5 * square(path[1] / scale) + log_heavy(path[2:] / scale) - rows(path) * log(scale);
  }

  // A Dirichlet draw. Small shapes make a funnel, so each gamma(shape) is a gamma(shape + 1), whose log is nearly
  // normal, times a uniform to the power 1 / shape.
  vector dirichlet_lp(vector shape, vector z, vector uniforms) {
    vector[rows(z)] raised = shape + 1;
    vector[rows(z)] logs = log(raised) + z .* inv_sqrt(raised);
    target += dot_product(raised, logs) - sum(exp(logs)) - sum(lgamma(raised)) - 0.5 * sum(log(raised));
    return softmax(logs + log(uniforms) ./ shape);
  }
}
data {
  int J;
  int P;
  int K;
  int C;                         // cohorts, of which the first is never treated
  int last_group[C + 1];         // before each cohort, and then J
  int untreated[C];              // its untreated periods
  int shares[C];                 // whether it uses shared_log_lik()
  matrix[J, P] y;
  matrix[J, P] inverse_n;
  matrix[J, P] weight;           // of each treated cell in the effect
  matrix[J, K] x;
  vector[P] df[2];               // of the sampling variances: untreated cells', and then treated ones'
  vector[P] squares[2];

  // The priors. A path is a matrix times its standardised drift and steps.
  real step_unit;
  real level_unit;
  vector[P] spread;
  real period_sd;
  matrix[C - 1, C - 1] shift_covariance;
  matrix[P, P] course_path[3];
  matrix[P, P] skew_path;
  matrix[P, P + 1] covariate_path;  // which also has a start
  real spike;
  real slab;
  real slab_df;

  // Changes of variables, which leave the posterior as it is.
  vector[P + C - 1 + K * (P + 1)] linear_centre;
  matrix[rows(linear_centre), rows(linear_centre)] linear_root;
  matrix[P, P] course_axes[3];   // orthogonal
  vector[P] course_information[3];
  vector[J] volatility_information;
  real rough_level;
  real rough_step;
}
transformed data {
  matrix[P, 2 * P - 1] places = jump_places(P);
  matrix[P, P] pairs = diag_matrix(rep_vector(1, P));  // how often a sum over a symmetric matrix counts each entry
  int kind[2 * P - 1];           // of each place: 1 for a break, 2 for a wild cell
  int date[2 * P - 1];           // its position among the breaks' dates and then the wild cells'
  matrix[J, K + C] design = append_col(rep_matrix(0, J, C), x);
  vector[P] variance_sd = sqrt(2 ./ df[1]);
  for (t in 1:P) {
    kind[2 * t - 1] = 2;
    date[2 * t - 1] = P - 1 + t;
  }
  for (t in 2:P) {
    kind[2 * t - 2] = 1;
    date[2 * t - 2] = t - 1;
    pairs[t, :(t - 1)] = rep_row_vector(2, t - 1);
  }
  design[:, 1] = rep_vector(1, J);
  for (c in 2:C) for (j in (last_group[c] + 1):last_group[c + 1]) design[j, c] = 1;
}
parameters {
  // The data fix the size of a step far better than how it divides between the walk and the passing shocks.
  real<offset=log(rough_step), multiplier=2 / sqrt(J * P)> log_step;
  real<lower=0, upper=pi() / 2> angle;
  real<lower=0, upper=1> root_gap;
  real<lower=0, upper=1> momentum;
  real<offset=log(rough_level), multiplier=inv_sqrt(J)> log_level;
  real<lower=0.01, upper=inv_sqrt(3)> tail_weight;
  vector[J] z_volatility;
  vector[P] z_variance;
  vector<multiplier=0.4>[3] root_size;
  vector[P] z_course[3];
  vector[P] z_skew;
  vector[rows(linear_centre)] z_linear;  // the periods' effects, the cohorts' shifts and the covariates' paths
  vector<lower=0>[K] slab_precision;
  vector<lower=0, upper=1>[2] jump_scale;  // of breaks and of wild cells
  vector[2] lean;
  vector<lower=-1, upper=1>[2] evenness;
  vector[2 * P + 2] z_gamma;             // for the breaks' dates, the wild cells' dates and the rates
  vector<lower=0, upper=1>[2 * P + 2] uniforms;
}
transformed parameters {
  real tau_walk = exp(log_step) * cos(angle);
  real tau_passing = exp(log_step) * sin(angle) / (sqrt2() * root_gap);
  real rho = 1 - square(root_gap);
  real tau_level = exp(log_level);
  real tail_df = inv_square(tail_weight);
  vector[J] volatility_sd = inv_sqrt(tail_df / 2 + volatility_information);
  vector[J] log_precision = volatility_sd .* z_volatility;
  vector[J] square_volatility = exp(-log_precision);
  vector[P] variances = squares[1] ./ df[1] .* exp(variance_sd .* z_variance);
  // A size's density is a half-t's over its root, from 1e-6 up. That of the root is therefore flat at zero.
  vector[3] course_size = square(1e-3 + fabs(root_size));
  vector[P] course_sd[3];
  vector[P] course_steps[3];
  matrix[P, 3] courses;
  // The skew's steps are stretched so that their tails are light.
  vector[P] skew_steps = append_row(z_skew[1], sqrt(3) * sinh(z_skew[2:] / sqrt(3)));
  vector[rows(linear_centre)] linear = linear_centre + linear_root * z_linear;
  matrix[J, P] residuals;
  vector[3] rates = dirichlet_lp([0.3, 0.3, 10]', tail(z_gamma, 3), tail(uniforms, 3));
  vector[2 * P - 1] chances = append_row(
    rates[1] * dirichlet_lp(rep_vector(10^evenness[1], P - 1), head(z_gamma, P - 1), head(uniforms, P - 1)),
    rates[2] * dirichlet_lp(rep_vector(10^evenness[2], P), segment(z_gamma, P, P), segment(uniforms, P, P))
  )[date];
  vector[2] jump_sd = 2 * step_unit * exp(log(10) * jump_scale);
  // A course is non-centred where its prior outweighs the data, and centred where they outweigh it.
  for (r in 1:3) {
    course_sd[r] = inv_sqrt(1 + square(course_size[r]) * course_information[r]);
    course_steps[r] = course_axes[r] * (course_sd[r] .* z_course[r]);
    courses[:, r] = course_size[r] * (course_path[r] * course_steps[r]);
  }
  courses[:, 1] = col(courses, 1) + tau_level;
  {
    matrix[K + C, P] means;
    means[1] = head(linear, P)';
    means[2:C] = rep_matrix(segment(linear, P + 1, C - 1), P);
    if (K > 0) means[(C + 1):] = (covariate_path * to_matrix(tail(linear, K * (P + 1)), P + 1, K))';
    residuals = y - append_col(design, square_volatility - 1) * append_row(means, (skew_path * skew_steps)');
  }
}
model {
  matrix[P, P] shocks = shock_covariance(tau_walk, momentum, tau_passing, rho, courses, 1e-3 * level_unit, spread);
  vector[2 * P - 1] odds = chances .* exp(-0.5 * square(lean))[kind];
  for (c in 1:C) {
    int from = last_group[c] + 1;
    int to = last_group[c + 1];
    int U = untreated[c];
    int seen = 2 * U - 1;
    real unseen = 1 - sum(head(chances, seen));
    if (shares[c]) {
      target += shared_log_lik(
        residuals[from:to, :U], square_volatility[from:to], shocks[:U, :U], variances[:U], inverse_n[from:to, 1],
        places[:U, :seen], jump_sd[kind[:seen]], lean[kind[:seen]], odds[:seen], unseen
      );
    } else {
      target += separate_log_lik(
        residuals[from:to, :U], square_volatility[from:to], shocks[:U, :U], variances[:U], inverse_n[from:to, :U],
        pairs[:U, :U], jump_sd[kind[:seen]], lean[kind[:seen]], odds[:seen], unseen
      );
    }
  }
  target += 2 * log_step + log_heavy([tau_walk, tau_passing]' / step_unit) + log1m(momentum);
  target += log_level + student_t_lpdf(tau_level | 3, 0, level_unit);
  target += J * (tail_df / 2 * log(tail_df / 2) - lgamma(tail_df / 2)) + sum(log(volatility_sd)) +
    tail_df / 2 * (sum(log_precision) - sum(inv(square_volatility)));
  target += -0.5 * dot_product(df[1], variance_sd .* z_variance + exp(-variance_sd .* z_variance));
  target += log_heavy(course_size);
  for (r in 1:3) target += log_heavy(course_steps[r]) + sum(log(course_sd[r]));
  target += -0.5 * square(z_skew[1]) - 3 * sum(log(cosh(z_skew[2:] / sqrt(3))));
  target += normal_lpdf(append_row(linear[1], linear[2:P] - linear[:(P - 1)]) | 0, period_sd);
  target += multi_normal_lpdf(segment(linear, P + 1, C - 1) | rep_vector(0, C - 1), shift_covariance);
  lean ~ std_normal();
  slab_precision ~ gamma(slab_df / 2, slab_df / 2 * square(slab));
  for (k in 1:K) {
    vector[P + 1] path = segment(linear, P + C + (k - 1) * (P + 1), P + 1);
    target += log_heavy(path[:1]) +
      log_sum_exp(log_movement(path[2:], spike), log_movement(path[2:], inv_sqrt(slab_precision[k])));
  }
}
generated quantities {
  real tau_course = sqrt(dot_self(to_vector(courses[2:] - courses[:(P - 1)])) / (P - 1));
  real tau_step = exp(-0.5 * mean(log_precision)) * hypot(exp(log_step), tau_course);
  real break_rate = rates[1];
  real wild_rate = rates[2];
  real effect = 0;
  {
    matrix[P, P] shocks = shock_covariance(tau_walk, momentum, tau_passing, rho, courses, 1e-3 * level_unit, spread);
    matrix[P, 2 * P - 1] jumps = diag_post_multiply(places, jump_sd[kind]);
    vector[2 * P - 1] leans = lean[kind];
    vector[P] of_treated;
    for (t in 1:P) of_treated[t] = squares[2, t] / chi_square_rng(df[2, t]);
    // Each adopter's jump is drawn, and then the weighted sum of its treated cells' residuals.
    for (c in 2:C) for (j in (last_group[c] + 1):last_group[c + 1]) {
      int U = untreated[c];
      vector[P] noise = append_row(variances[:U], of_treated[(U + 1):]) .* inverse_n[j]';
      matrix[P, P] root = cholesky_decompose(add_diag(square_volatility[j] * shocks, noise));
      matrix[U, 2 * P] white = mdivide_left_tri_low(root[:U, :U], append_col(residuals[j, :U]', jumps[:U]));
      vector[2 * P - 1] widening = 1 + columns_dot_self(white[:, 2:])';
      vector[2 * P - 1] pull = leans + white[:, 2:]' * col(white, 1);
      int place = categorical_logit_rng(append_row(
        log(chances + 1e-300) + 0.5 * (square(pull) ./ widening - log(widening) - square(leans)), log(rates[3])
      ));
      vector[U] innovations = col(white, 1);
      row_vector[P] answers = weight[j] * root;
      if (place < 2 * P) {
        real moved = normal_rng(pull[place] / widening[place], inv_sqrt(widening[place]));
        innovations -= moved * col(white, place + 1);
        effect -= moved * weight[j] * col(jumps, place);
      }
      effect += weight[j] * residuals[j]' - normal_rng(answers[:U] * innovations, sqrt(dot_self(answers[(U + 1):])));
    }
  }
}
