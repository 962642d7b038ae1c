# The version of hdid, as stored objects record it.

hdid_version <- function() {
  unname(getNamespaceVersion("hdid"))
}
