# The families, each of which has a file of its own. Other files ask a family, and never compare its name.

family_makers <- function() {
  list(
    gaussian = gaussian_family, binomial = binomial_family, poisson = poisson_family,
    quasipoisson = quasipoisson_family
  )
}

# A fit asks for its family many times, and making one takes longer than most of the answers.
made_families <- new.env(parent = emptyenv())

# `x` is a problem or a design.
family_of <- function(x) {
  makers <- family_makers()
  name <- check_choice(x$family, "family", names(makers))
  if (is.null(made_families[[name]])) {
    made_families[[name]] <- makers[[name]]()
  }
  made_families[[name]]
}

# As for glm(), it may be a name, or a family function or object.
check_family <- function(family) {
  makers <- family_makers()
  if (any(vapply(mget(names(makers), asNamespace("stats")), identical, NA, family))) {
    family <- family()
  }
  if (!inherits(family, "family")) {
    return(family_of(list(family = family)))
  }
  links <- vapply(makers, function(make) make()$link, "")
  if (!identical(unname(links[family$family]), family$link)) {
    offered <- enumerate(paste(names(links), "with the", links, "link"), last = "or")
    stop_argument("family", offered, paste(family$family, family$link))
  }
  family_of(family)
}
