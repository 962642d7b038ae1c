#' @rdname pcmh
#' @format `pcmh_years` has some of `pcmh`'s columns, with `at_goal` for LDL alone. It adds the year that the clinic
#'   `adopted` (`NA` for never), and the indicators `medical_home`, `rural` and `system_owned`.
#' @order 3
"pcmh_years"
