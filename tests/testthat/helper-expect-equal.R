# testthat's tolerance is relative, but turns absolute for expected values below its own size. Zero is then "equal" to
# a variance of 0.03 within 6%. This version takes its place in every folder of tests, and refuses such a comparison.
expect_equal <- function(object, expected, ..., tolerance = testthat::testthat_tolerance(), label = NULL) {
  sizes <- typical_sizes(expected)
  if (any(sizes <= tolerance | tolerance >= 1)) {
    stop(sprintf(
      "With a tolerance of %.3g, zero would pass for expected values of about %.3g. Compare their ratio with 1.",
      tolerance, min(sizes)
    ))
  }
  testthat::expect_equal(
    object, expected, ...,
    tolerance = tolerance, label = c(label, deparse1(substitute(object)))[[1]],
    expected.label = deparse1(substitute(expected))
  )
}

# The mean size of the values other than zero, in each vector of numbers that `x` holds.
typical_sizes <- function(x) {
  if (is.list(x)) {
    return(as.double(unlist(lapply(unclass(x), typical_sizes))))
  }
  values <- if (is.numeric(x)) as.double(unclass(x))
  values <- values[is.finite(values) & values != 0]
  if (length(values) > 0) mean(abs(values)) else double()
}
