# An iteration's time beside that of its random numbers alone, and our kernels beside the libraries'.

floor_kernels <- c(
  gram_10 = "Weighted Gram matrix, 100 by 10: nalgebra's time over ours",
  gram_52 = "Weighted Gram matrix, 500 by 52: nalgebra's time over ours",
  inverse_10 = "Inverse, 10 by 10: nalgebra's time over ours",
  inverse_52 = "Inverse, 52 by 52: nalgebra's time over ours",
  exponential_100 = "100 exponentials: the standard library's time over ours",
  chi_squared_200 = "Chi-squared draws: rand_distr's time over ours"
)

floor_microseconds <- function() {
  manifest <- "--manifest-path=src/rust/Cargo.toml"
  output <- system2("cargo", c("run --quiet --release --locked -p hdid-core --example floor", manifest), stdout = TRUE)
  if (!is.null(attr(output, "status"))) {
    stop("Cargo could not run the example `floor`.", call. = FALSE)
  }
  times <- utils::read.csv(text = output)
  stats::setNames(times$microseconds, times$measure)
}

benchmark_floor <- function(quick) {
  times <- floor_microseconds()
  gain <- function(kernel) times[[paste0(kernel, "_library")]] / times[[paste0(kernel, "_ours")]]
  rbind(
    figure("One iteration (J = 100, K = 8)", times[["iteration"]], "microseconds"),
    figure("Its random numbers alone: the floor", times[["floor"]], "microseconds"),
    figure("An iteration over the floor", times[["iteration"]] / times[["floor"]], "times"),
    figure("The random numbers, were every unknown drawn each time", times[["floor_every_unknown"]], "microseconds"),
    figure(unname(floor_kernels), vapply(names(floor_kernels), gain, 0), "times")
  )
}
