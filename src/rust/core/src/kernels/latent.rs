//! The joint draw of every group's true change and baseline.

use super::arrays::Vector;
use super::dispatch::kernel;
use super::lanes::Simd;
use super::marginal::Submodel;

kernel! {
    /// Turns the standard normals in `latent` into draws of the changes and baselines. It draws the sampling
    /// errors and subtracts them, so that an estimate with no variance stays as it is.
    pub fn draw_latent<simd>(change: Submodel, baseline: Submodel, covariance: &Vector, determinant: &Vector, latent: &mut [Vector; 2]) {
        let [changes, baselines] = latent;
        let drawn = changes.lanes_mut(simd).iter_mut().zip(baselines.lanes_mut(simd));
        for (lane, (drawn_change, drawn_baseline)) in drawn.enumerate() {
            let at = |vector: &Vector| vector.lanes(simd)[lane];
            let tau_change = simd.splat(change.tau_squared) * at(change.tau_ratios);
            let tau_baseline = simd.splat(baseline.tau_squared) * at(baseline.tau_ratios);
            let (covariance, determinant) = (at(covariance), at(determinant));
            let own_change = at(change.variance) * tau_baseline + determinant;
            let own_baseline = at(baseline.variance) * tau_change + determinant;
            let inverse = simd.splat(1.0) / (tau_change * (tau_baseline + at(baseline.variance)) + own_change);

            let baseline_deviation = (tau_baseline * own_baseline * inverse).sqrt() * *drawn_baseline;
            // Where the baseline is known, the covariance is zero too, and so is the slope.
            let slope = covariance * tau_change / (own_baseline + simd.splat(f64::MIN_POSITIVE));
            let variance = (own_change - slope * covariance * tau_baseline) * tau_change * inverse;
            let change_deviation = slope * baseline_deviation + variance.sqrt() * *drawn_change;

            let change_residual = at(change.estimate) - at(change.fitted);
            let baseline_residual = at(baseline.estimate) - at(baseline.fitted);
            let change_error = own_change * change_residual + covariance * tau_change * baseline_residual;
            let baseline_error = own_baseline * baseline_residual + covariance * tau_baseline * change_residual;
            *drawn_change = at(change.estimate) - change_error * inverse + change_deviation;
            *drawn_baseline = at(baseline.estimate) - baseline_error * inverse + baseline_deviation;
        }
    }
}
