# Calls run(progress). Where `show` is true, `progress` is a function of the
# fraction done that moves a progress bar; otherwise it is NULL. cli draws the
# bar only once the work has taken two seconds.
with_progress <- function(show, label, run) {
  if (!show) {
    return(run(NULL))
  }
  steps <- 1000
  bar <- cli::cli_progress_bar(label, total = steps, auto_terminate = FALSE)
  run(function(fraction) {
    # An interrupt or a time limit inside cli would leave a half-made bar, which then fails to close.
    suspendInterrupts(cli::cli_progress_update(set = floor(steps * fraction), id = bar))
  })
}

# lapply() over slow work, with a progress bar where `show` is true.
each_with_progress <- function(x, work, show, label) {
  with_progress(show, label, function(progress) {
    Map(function(item, done) {
      if (!is.null(progress)) progress(done)
      work(item)
    }, x, (seq_along(x) - 1) / length(x))
  })
}
