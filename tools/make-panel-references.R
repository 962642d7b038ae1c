# Fits three real panels in JAGS, for tools/real-data/test-jags-panels.R. Run it from the root, with hdid installed and
# HDID_REAL_DATA set, when the panel model or its units change. It takes about five minutes.

helpers <- dir(file.path("tests", "testthat"), "^helper-(panel-)?oracle", full.names = TRUE)
library(hdid)
for (file in c(helpers, file.path("tools", "real-data", "helper-jags-panels.R"))) {
  source(file)
}
read <- function(file) utils::read.csv(file.path(Sys.getenv("HDID_REAL_DATA", file.path("..", "shared", "data")), file))

set.seed(1)
references <- do.call(rbind, lapply(names(jags_panels), function(name) {
  panel <- jags_panels[[name]](read)
  draws <- jags_panel_draws(panel$data, 4000, panel$units, integrated = TRUE)
  cbind(panel = name, panel_reference(draws, c(0.1, 0.5, 0.9)))
}))
references[c("chance", "error")] <- signif(references[c("chance", "error")], 4)
utils::write.csv(references, file.path("tools", "real-data", "jags-panels.csv"), row.names = FALSE)
