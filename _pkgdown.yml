template:
  bootstrap: 5

reference:
  - title: Fit a model
    desc: From a data frame to a posterior.
    contents:
      - hdid_fit
      - hdid_data
      - hdid_individuals
      - hdid_prior
      - hdid_adjust
      - update.hdid_fit
  - title: Read a fit
    contents:
      - summary.hdid_fit
      - plot.hdid_fit
      - hdid_effects
      - coef.hdid_fit
      - hdid_inclusion
      - hdid_groups
      - predict.hdid_fit
  - title: More than two periods
    desc: Staggered adoption, event studies and stepped-wedge trials.
    contents:
      - hdid_panel
      - hdid_sensitivity.hdid_panel
      - hdid_placebo
  - title: Pass a fit to other packages
    contents:
      - hdid-neighbours
      - tidy.hdid_fit
      - as_draws.hdid_fit
      - loo.hdid_fit
  - title: Test a conclusion
    desc: Against other methods, and against what was not measured.
    contents:
      - hdid_compare
      - hdid_sensitivity
  - title: Simulate and plan
    contents:
      - hdid_design
      - hdid_study
      - hdid_bias
  - title: Surveys and simulated example data
    contents:
      - hdid_score
      - pcmh

articles:
  - title: Manual
    navbar: ~
    contents:
      - hdid
      - pcmh
      - panel
      - individuals
      - methods
      - other-tools
      - planning
      - troubleshooting
  - title: Evidence and details
    navbar: Evidence and details
    contents:
      - evidence
      - technical
