# Advice that sends an outcome to the family that suits it.

family_remedies <- c(
  counts = "For a count, give it as it is with `family = \"poisson\"`, and any population in `offset(log(people))`.",
  amounts = "For other amounts, such as costs, give the amount itself with `family = \"quasipoisson\"`.",
  shares = "For a proportion, give `cbind(successes, failures) ~ ...` with `family = \"binomial\"`.",
  estimates = "If the proportions are estimates, such as a survey's, use `family = \"gaussian\"`.",
  frequencies = paste(
    "If they are numbers of individuals, leave out `weights`, and give `cbind(y * n, (1 - y) * n) ~ ...` with",
    "`family = \"binomial\"`, where `y` is the outcome as 0 or 1 and `n` the number."
  )
)
