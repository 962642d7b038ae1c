# What the sampler of two periods cannot fit, refused before any sampling.

check_supported <- function(prior, sampler, family, matched, sizes) {
  family$checks$supported(sampler, sizes)
  if (matched && !prior$proper) {
    stop_unsupported(
      "The paper's prior does not cover individuals seen in both periods (`id`).", "Use `prior = hdid_prior()`."
    )
  }
  if (matched && sampler == "gibbs") {
    stop_unsupported(
      "`sampler = \"gibbs\"` is the paper's sampler, which does not cover individuals seen in both periods (`id`).",
      "Use `sampler = \"collapsed\"`."
    )
  }
}

check_cells_suit_prior <- function(problem, prior) {
  check_unknown_sd_suits(problem$cells, prior)
  flat <- Reduce(`|`, lapply(completed_problems(problem), function(completed) rowSums(completed$cells$ss == 0) > 0))
  if (prior$proper || !family_of(problem)$has_variance || all(problem$cells$n == 1) || !any(flat)) {
    return(invisible())
  }
  stop_unsupported(
    paste0(
      "The paper's prior has no posterior where a group has one row, or no variance, in a period. That is true of `",
      problem$outcome, "` in ", count_of(sum(flat), "group"), " of `", problem$roles$group, "`: ",
      show_values(problem$cells$groups[flat]), "."
    ),
    "Use `prior = hdid_prior()`, which handles such groups."
  )
}
