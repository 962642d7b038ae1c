for (file in dir(file.path("..", "..", "tests", "testthat"), "^helper-(panel-)?oracle", full.names = TRUE)) {
  source(file, local = TRUE)
}
references <- utils::read.csv("jags-panels.csv")

for (name in names(jags_panels)) {
  test_that(paste("a real panel has JAGS's posterior, for the effect and for the model's parts:", name), {
    panel <- jags_panels[[name]](read_real_data)
    reference <- references[references$panel == name, ]
    expect_true("link" %in% reference$variable)
    expect_only_chance(panel_differences(reference, panel$data, 20000, units = panel$units))
  })
}
