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

#[derive(Clone, Debug)]
pub struct Prior {
    /// Whether the scales below are in sds over groups, rather than in the data's own units.
    pub standardise: bool,
    pub spike: f64,
    pub slab: f64,
    pub slab_df: f64,
    /// The sd of a coefficient that is never selected.
    pub diffuse: f64,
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
