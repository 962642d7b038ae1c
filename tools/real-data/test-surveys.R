test_that("NHANES: with its strata and sampling units, the effect and its error are those of svyglm()", {
  design <- survey::svydesign(
    ~SDMVPSU,
    strata = ~SDMVSTRA, weights = ~WTMEC2YR, nest = TRUE, data = read_real_data("nhanes.csv")
  )
  for (family in c("gaussian", "binomial")) {
    model <- survey::svyglm(insured ~ young * period, design, family = sub("^bin", "quasibin", family))
    reference <- coef(summary(model))["young:period", ]
    for (data in list(design, survey::as.svrepdesign(design))) {
      effect <- effect_of(quiet_fit(insured ~ 1, data, "RIDAGEYR", "period", "young", family = family))
      expect_lt(abs(effect$mean - reference[[1]]), reference[[2]] / 5)
      expect_equal(effect$sd / reference[[2]], 1, tolerance = 0.1)
    }
  }
})
