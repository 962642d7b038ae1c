//! The priors of the coefficients and variances.

/// Degrees of freedom of the proper prior on a cell's variance.
pub(crate) const VARIANCE_DF: f64 = 4.0;

/// Degrees of freedom of the half-t prior on a residual sd.
pub(crate) const HALF_T_DF: f64 = 3.0;

/// Which of a period's cells share a variance.
#[derive(Clone, Copy, Debug)]
pub enum Variances {
    /// Those of one arm, so that no cell's weight depends on its own outcomes.
    Pooled,
    /// None.
    Group,
}

/// The prior sds of a coefficient that is out, in, and never selected. That of the slab is the scale of a t.
#[derive(Clone, Copy, Debug)]
pub struct CoefficientPrior {
    pub spike: f64,
    pub slab: f64,
    pub slab_df: f64,
    pub diffuse: f64,
}

#[derive(Clone, Debug)]
pub struct Prior {
    /// Whether the scales below are in sds over groups, rather than in the data's own units.
    pub standardise: bool,
    pub coefficients: CoefficientPrior,
    /// Half-t residual sds and scaled inverse chi-squared cell variances; otherwise 1 / variance for all.
    pub proper: bool,
    pub variances: Variances,
    /// The sd of each coefficient of log tau_change on the treatments. Zero gives every group one tau.
    pub tau_spread: f64,
    /// The scale of the cell variances before and after, in place of the periods' pooled variances.
    pub variance_scale: Option<[f64; 2]>,
    /// For each treatment, the mean and sd of its effect in the user's units. `None` is diffuse.
    pub effects: Vec<Option<[f64; 2]>>,
}

impl Default for CoefficientPrior {
    fn default() -> Self {
        Self { spike: 0.025, slab: 1.0, slab_df: 5.0, diffuse: 100.0 }
    }
}

/// For tests and benchmarks, with one treatment. R always sends a whole prior.
impl Default for Prior {
    fn default() -> Self {
        Self {
            standardise: true,
            coefficients: CoefficientPrior::default(),
            proper: true,
            variances: Variances::Pooled,
            tau_spread: 1.0,
            variance_scale: None,
            effects: vec![None],
        }
    }
}
