# The kinds of study that tools/reproduce runs. Each maker returns a function of a
# checkpoint folder, which gives list(figures, settings).

simulation <- function(design, methods, seed, reps, chain, paper = FALSE, measures = effect_measures, terms = NULL) {
  force(list(design, methods, seed, reps, chain, paper, measures, terms))
  function(checkpoint) {
    study <- run_study(design, methods, seed, reps, chain, paper, checkpoint)
    inclusion <- hdid_inclusion(study)
    figures <- rbind(
      study_figures(study),
      new_figures(inclusion$method, inclusion$term, inclusion$change, inclusion$change_mcse)
    )
    list(figures = figures[figures$measure %in% c(measures, terms), ], settings = study_settings(study))
  }
}

run_study <- function(design, methods, seed, reps, chain, paper, checkpoint) {
  hdid_study(
    design, methods, reps,
    prior = if (paper) hdid_prior_paper() else hdid_prior(), sampler = if (paper) "gibbs" else "collapsed",
    draws = chain[["draws"]], warmup = chain[["warmup"]], seed = seed, checkpoint = checkpoint
  )
}

new_figures <- function(method, measure, estimate, mcse) {
  data.frame(method, measure, estimate, mcse)
}

study_figures <- function(study) {
  long <- tidy(study)
  wide <- summary(study)
  label <- function(rows) if (is.null(rows$treatment)) rows$method else paste0(rows$method, ": ", rows$treatment)
  collapsed <- wide$collapsed / wide$reps
  rbind(
    new_figures(label(long), long$measure, long$estimate, long$std.error),
    new_figures(label(wide), "collapsed", collapsed, sqrt(collapsed * (1 - collapsed) / wide$reps))
  )
}

new_settings <- function(design, reps, seed, prior = NA, sampler = NA, draws = NA, warmup = NA, failed = 0) {
  data.frame(groups = design$groups, reps, prior, sampler, draws, warmup, seed, failed)
}

study_settings <- function(study) {
  settings <- study$settings
  new_settings(
    study$design, settings$reps, settings$seed, study$prior$name, settings$sampler, settings$draws, settings$warmup,
    failed = sum(study$failure != "")
  )
}

theorem <- function(design, methods, seed, reps) {
  function(checkpoint) {
    biases <- do.call(rbind, lapply(methods, hdid_bias, design = design, reps = reps, seed = seed))
    list(
      figures = new_figures(names(methods), "bias", biases$bias, biases$bias_mcse),
      settings = new_settings(design, reps, seed)
    )
  }
}

# What a short chain costs: its figures less those of a long one, on the same data.
chain_check <- function(design, methods, seed, reps, chain, long, paper = FALSE) {
  function(checkpoint) {
    short_study <- run_study(design, methods, seed, reps, chain, paper, file.path(checkpoint, "short"))
    long_study <- run_study(design, methods, seed, reps, long, paper, file.path(checkpoint, "long"))
    gaps <- fit_figures(short_study) - fit_figures(long_study)
    method <- as.data.frame(short_study)$method
    figures <- lapply(split(gaps, factor(method, unique(method))), function(gap) {
      new_figures("", names(gap), colMeans(gap), vapply(gap, sd, 0) / sqrt(nrow(gap)))
    })
    figures <- do.call(rbind, Map(replace, figures, "method", names(figures)))
    list(figures = figures, settings = study_settings(long_study))
  }
}

fit_figures <- function(study) {
  fits <- as.data.frame(study)
  truth <- study$design$effect
  data.frame(
    bias = fits$estimate - truth, mse = (fits$estimate - truth)^2,
    coverage = as.numeric(fits$conf.low <= truth & truth <= fits$conf.high), width = fits$conf.high - fits$conf.low
  )
}

# Our interval's width over that of a mixed model of the individuals' changes, on the same data.
against_lme4 <- function(design, seed, reps, chain) {
  force(design)
  function(checkpoint) {
    study <- run_study(design, "full", seed, reps, chain, paper = FALSE, checkpoint)
    widths <- vapply(seq_len(reps), function(i) lme4_width(hdid_simulate(design, seed, replication = i)), 0)
    ratio <- fit_figures(study)$width / widths
    list(
      figures = new_figures("full", "width_ratio", mean(ratio), sd(ratio) / sqrt(reps)),
      settings = study_settings(study)
    )
  }
}

lme4_width <- function(data) {
  after <- data[data$period == 1, ]
  before <- data[data$period == 0, ]
  after$change <- after$y - before$y[match(after$id, before$id)]
  terms <- c("treatment", grep("^x", names(data), value = TRUE))
  control <- lme4::lmerControl(check.conv.singular = "ignore", calc.derivs = FALSE)
  model <- lme4::lmer(reformulate(c(terms, "(1 | group)"), "change"), after, control = control)
  2 * qt(0.975, max(data$group) - length(terms) - 1) * coef(summary(model))["treatment", "Std. Error"]
}

# How often the interval of x1's coefficient covers. A study keeps only the effect's, so these are single fits.
x1_interval <- function(design, methods, seed, reps, chain) {
  function(checkpoint) {
    blocks <- split(seq_len(reps), (seq_len(reps) - 1) %/% 200)
    coverage <- vapply(methods, function(method) {
      mean(unlist(lapply(blocks, function(block) {
        saved(checkpoint, list(design, method, seed, chain, block), {
          vapply(block, x1_is_covered, NA, design = design, method = method, seed = seed, chain = chain)
        })
      })))
    }, 0)
    list(
      figures = new_figures(methods, "coverage", coverage, sqrt(coverage * (1 - coverage) / reps)),
      settings = new_settings(design, reps, seed, "paper", "gibbs", chain[["draws"]], chain[["warmup"]])
    )
  }
}

x1_is_covered <- function(replication, design, method, seed, chain) {
  fit <- suppressMessages(suppressWarnings(hdid_fit(
    y ~ ., hdid_simulate(design, seed, replication = replication), "group", "period", "treatment", method,
    prior = hdid_prior_paper(), sampler = "gibbs", chains = 1, draws = chain[["draws"]], warmup = chain[["warmup"]],
    seed = replication
  )))
  interval <- confint(fit, "x1")
  interval[[1]] <= design$change[[1]] && design$change[[1]] <= interval[[2]]
}

# Evaluates `code` unless its value for these `inputs` is in the folder.
saved <- function(folder, inputs, code) {
  path <- file.path(folder, paste0(rlang::hash(deparse(inputs)), ".rds"))
  if (!file.exists(path)) {
    dir.create(folder, showWarnings = FALSE, recursive = TRUE)
    saveRDS(code, paste0(path, ".partial"), compress = FALSE)
    file.rename(paste0(path, ".partial"), path)
  }
  readRDS(path)
}

save_result <- function(result, name, order, folder) {
  result$figures[c("estimate", "mcse")] <- lapply(result$figures[c("estimate", "mcse")], round, 5)
  replace_rows(file.path(folder, "reproduced.csv"), result$figures, name, order)
  replace_rows(file.path(folder, "settings.csv"), result$settings, name, order)
}

replace_rows <- function(path, rows, name, order) {
  old <- if (file.exists(path)) read.csv(path)
  table <- rbind(old[old$study %in% setdiff(order, name), ], data.frame(study = name, rows))
  partial <- paste0(path, ".partial")
  previous <- options(scipen = 10)
  on.exit(options(previous))
  write.csv(table[order(match(table$study, order)), ], partial, row.names = FALSE, quote = FALSE)
  invisible(file.rename(partial, path))
}
