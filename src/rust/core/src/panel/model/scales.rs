//! The sizes of the groups' shocks, and their update with the shocks integrated out.

use std::cell::Cell;
use std::f64::consts::FRAC_PI_2;

use nalgebra::{DMatrix, DVector};

use crate::panel::data::problem::Panel;
use crate::random::{slice, uniform, QuickStream};

/// How far an sd may stray from its unit, as a factor.
const RANGE: f64 = 1e6;

/// The width of a slice, in posterior sds.
const WIDTH_IN_SDS: f64 = 5.0;

#[derive(Clone, Copy, Debug)]
pub struct Scales {
    pub walk: f64,
    pub passing: f64,
    /// The correlation of passing shocks that are one mean gap apart.
    pub rho: f64,
    pub level: f64,
    /// Of the groups' deviations from a common effect.
    pub deviation: f64,
}

impl Scales {
    /// The variance of a step over one mean gap.
    pub fn step_variance(&self) -> f64 {
        self.walk.powi(2) + 2.0 * self.passing.powi(2) * (1.0 - self.rho)
    }
}

/// Of a half-t with three degrees of freedom, less a constant.
pub fn log_half_t(value: f64) -> f64 {
    -2.0 * (value * value / 3.0).ln_1p()
}

/// The data fix the size of a step far better than how it divides between walk and passing shocks. So the
/// coordinates are its log sd, the angle that divides it, sqrt(1 - rho), and the logs of any other sds.
#[derive(Clone)]
pub struct Coordinates(DVector<f64>);

impl Coordinates {
    pub fn dispersed(panel: &Panel, rng: &mut QuickStream) -> Self {
        let size = 3 + usize::from(panel.prior.randomised) + usize::from(panel.effects > 0);
        Self(DVector::from_fn(size, |coordinate, _| match coordinate {
            1 => FRAC_PI_2 * (0.1 + 0.8 * uniform(rng)),
            2 => 0.2 + 0.7 * uniform(rng),
            _ => 2.0 * uniform(rng) - 1.5,
        }))
    }

    pub fn scales(&self, panel: &Panel) -> Scales {
        let (at, prior) = (&self.0, &panel.prior);
        let (step, (sine, cosine)) = (prior.step * at[0].exp(), at[1].sin_cos());
        Scales {
            walk: step * cosine,
            passing: step * sine / (at[2] * std::f64::consts::SQRT_2),
            rho: 1.0 - at[2] * at[2],
            level: prior.level * if prior.randomised { at[3].exp() } else { 1.0 },
            deviation: if panel.effects > 0 { prior.step * at[at.len() - 1].exp() } else { 0.0 },
        }
    }

    pub fn values(&mut self) -> impl Iterator<Item = &mut f64> {
        self.0.iter_mut()
    }

    /// With the walk and the passing shocks multiplied by the exponential of `log_factor`.
    pub fn stretched(&self, log_factor: f64) -> Self {
        let mut stretched = self.clone();
        stretched.0[0] += log_factor;
        stretched
    }

    fn in_range(&self) -> bool {
        let at = &self.0;
        (0.0..FRAC_PI_2).contains(&at[1])
            && (RANGE.recip()..1.0).contains(&at[2])
            && at.iter().all(|value| value.abs() < RANGE.ln())
    }

    /// With the Jacobian of the coordinates.
    pub fn log_prior(&self, panel: &Panel) -> f64 {
        if !self.in_range() {
            return f64::NEG_INFINITY;
        }
        let (scales, unit) = (self.scales(panel), panel.prior.step);
        let others: f64 = self.0.iter().skip(3).map(|log_sd| log_sd + log_half_t(log_sd.exp())).sum();
        2.0 * self.0[0] + log_half_t(scales.walk / unit) + log_half_t(scales.passing / unit) + others
    }
}

/// Slice sampling along directions that warm-up makes nearly independent.
pub struct ScaleSampler {
    directions: DMatrix<f64>,
    /// The draws since the directions were last set.
    window: Vec<DVector<f64>>,
    window_size: usize,
}

impl ScaleSampler {
    pub fn new(start: &Coordinates) -> Self {
        let size = start.0.len();
        Self { directions: DMatrix::identity(size, size) * 0.4, window: Vec::new(), window_size: 30 }
    }

    /// A reversible update, whose slices are `stride` times their usual width. Takes and returns the present deviance.
    pub fn update(
        &self,
        panel: &Panel,
        (at, mut present): (&mut Coordinates, f64),
        stride: f64,
        rng: &mut QuickStream,
        deviance: impl Fn(&Scales) -> f64,
    ) -> f64 {
        // Passing shocks that last imitate a walk, which bends the posterior. So one more direction spans the whole
        // range of the angle or of rho.
        let (size, axis) = (at.0.len(), 1 + usize::from(uniform(rng) < 0.5));
        let mut directions = self.directions.clone().insert_column(size, 0.0);
        directions[(axis, size)] = 2.0 / WIDTH_IN_SDS;
        let backwards = uniform(rng) < 0.5;
        for turn in 0..=size {
            let direction = directions.column(if backwards { size - turn } else { turn });
            let moved = |distance: f64| Coordinates(&at.0 + direction * distance);
            let last = Cell::new(present);
            let distance = slice(0.0, WIDTH_IN_SDS * stride, rng, |distance| {
                let point = moved(distance);
                let prior = point.log_prior(panel);
                last.set(if distance == 0.0 || !prior.is_finite() {
                    present
                } else {
                    deviance(&point.scales(panel))
                });
                prior - 0.5 * last.get()
            });
            if distance != 0.0 {
                (*at, present) = (moved(distance), last.get());
            }
        }
        present
    }

    /// Learns from a draw of the warm-up, in windows that grow.
    pub fn adapt(&mut self, at: &Coordinates) {
        self.window.push(at.0.clone());
        if self.window.len() < self.window_size {
            return;
        }
        let mut draws = DMatrix::from_columns(&std::mem::take(&mut self.window));
        let centre = draws.column_mean();
        draws.column_iter_mut().for_each(|mut draw| draw -= &centre);
        // A little of the old directions, in case the window has hardly moved along one of them.
        let old = &self.directions * self.directions.transpose();
        let covariance = (&draws * draws.transpose() + old) / self.window_size as f64;
        if let Some(factor) = covariance.cholesky() {
            self.directions = factor.unpack();
        }
        self.window_size *= 2;
    }
}
