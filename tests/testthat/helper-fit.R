# Fits of data simulated from the paper's design.

paper_data <- function(...) {
  hdid_simulate(hdid_design(...), seed = 1)
}

fit_paper <- function(data = paper_data(), ..., formula = y ~ ., treatment = "treatment", seed = 1) {
  suppressMessages(hdid_fit(formula, data, "group", "period", treatment, ..., seed = seed))
}

# Too short to trust, for tests of everything but the posterior.
fit_briefly <- function(..., chains = 2, draws = 100, warmup = 100) {
  suppressWarnings(fit_paper(..., chains = chains, draws = draws, warmup = warmup), "hdid_warning_convergence")
}

# Runs `work` in a new R process that has the package as it is being tested.
in_new_process <- function(work, ..., start = callr::r) {
  testthat::skip_if_not_installed("callr")
  environment(work) <- globalenv()
  start(function(work, path, ...) {
    if (dir.exists(file.path(path, "Meta"))) {
      library(hdid, lib.loc = dirname(path))
    } else {
      getExportedValue("pkgload", "load_all")(path, compile = FALSE, export_all = FALSE, helpers = FALSE, quiet = TRUE)
    }
    work(...)
  }, list(work, getNamespaceInfo("hdid", "path"), ...))
}

# Everything that reads a fit, as plain values.
read_every_way <- function(fit) {
  grDevices::pdf(NULL)
  on.exit(grDevices::dev.off())
  for (type in c("effect", "inclusion", "coefficients", "groups", "trace", "check")) {
    print(plot(fit, type = type))
  }
  suppressMessages(list(
    utils::capture.output(print(fit), print(summary(fit))),
    coef(fit), confint(fit), vcov(fit), nobs(fit), fitted(fit), residuals(fit), predict(fit),
    tidy(fit), glance(fit), augment(fit), hdid_inclusion(fit), hdid_groups(fit),
    as.data.frame(posterior::as_draws_df(fit)), coef(update(fit, method = "full", chains = 4, draws = 2000)),
    suppressWarnings(tidy(hdid_compare(fit, c("null", "double")))), suppressWarnings(tidy(hdid_sensitivity(fit)))
  ))
}

# Replaces one of the package's functions until the test ends.
local_replacement <- function(name, replacement, frame = parent.frame()) {
  namespace <- asNamespace("hdid")
  set <- function(value) {
    rlang::env_binding_unlock(namespace, name)
    assign(name, value, namespace)
    rlang::env_binding_lock(namespace, name)
  }
  original <- namespace[[name]]
  set(replacement)
  withr::defer(set(original), frame)
}

# The default of version 0.1.0.
prior_by_group <- function(...) {
  hdid_prior(..., variances = "group", tau_spread = 0)
}
