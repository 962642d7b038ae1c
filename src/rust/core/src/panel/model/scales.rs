//! The sizes of the groups' shocks, their priors, and the coordinates in which they are sampled.

use std::f64::consts::{FRAC_PI_2, SQRT_2};
use std::ops::Range;

use crate::panel::data::problem::Panel;
use crate::panel::kalman::components::COURSES;
use crate::panel::named::named;
use crate::random::{uniform, QuickStream};

/// How far an sd may stray from its unit, as a factor.
const RANGE: f64 = 1e6;

/// `Scales::own_level`, in the levels' unit. It keeps the first period's variance within reach of the levels'.
const OWN_LEVEL: f64 = 1e-3;

#[derive(Clone, Copy, Debug)]
pub struct Scales {
    pub walk: f64,
    pub passing: f64,
    /// The correlation of passing shocks that are one mean gap apart.
    pub rho: f64,
    /// That of the walk's steps.
    pub momentum: f64,
    /// Of the part of a group's level that no course follows.
    pub own_level: f64,
    /// Of the groups' deviations from a common effect.
    pub deviation: f64,
    /// Multiplies the sampling errors. It is one unless their rate is learned.
    pub noise: f64,
    /// Of the loading on each course. They are one for a group.
    pub loadings: [f64; COURSES],
}

impl Scales {
    /// The variance of a step over one mean gap.
    pub fn step_variance(&self) -> f64 {
        self.walk.powi(2) + 2.0 * self.passing.powi(2) * (1.0 - self.rho)
    }

    pub fn stored(&mut self) -> [&mut f64; 7] {
        let Self { walk, passing, rho, momentum, own_level, deviation, noise, loadings: _ } = self;
        [walk, passing, rho, momentum, own_level, deviation, noise]
    }
}

/// Of a half-t with three degrees of freedom, less a constant.
pub fn log_half_t(value: f64) -> f64 {
    -2.0 * (value * value / 3.0).ln_1p()
}

named! {
    /// The data fix the size of a step far better than how it divides between walk and passing shocks, so those are
    /// sampled apart. A new scale needs a name here, its `law`, and a field of `Scales`. A move of one leaves those
    /// before it as they are, so the first are those that often lie at the end of their range.
    pub enum Coordinate {
        /// The root of one less rho.
        Decay,
        Momentum,
        /// The angle that divides a step between the walk and the passing shocks.
        Angle,
        /// The logs of the sds of the same names in `Scales`.
        Deviation,
        Noise,
        /// The log of a step's sd.
        Step,
    }
}

/// All that the sampler knows of one coordinate.
struct Law {
    /// Whether this panel's model has it.
    used: fn(&Panel) -> bool,
    range: Range<f64>,
    /// Where a chain starts, from a uniform draw.
    start: fn(f64) -> f64,
    /// With its Jacobian, less a constant. What coordinates share is in `Coordinates::log_prior`.
    log_prior: fn(f64) -> f64,
    /// Whether the posterior bends along it, so that some moves must span its whole range.
    bends: bool,
}

impl Coordinate {
    #[inline(always)]
    fn law(self) -> Law {
        let log_sd = Law {
            used: |_| true,
            range: -RANGE.ln()..RANGE.ln(),
            start: |uniform| 2.0 * uniform - 1.5,
            log_prior: |log_sd| log_sd + log_half_t(log_sd.exp()),
            bends: false,
        };
        let of_step = Law { log_prior: |_| 0.0, range: log_sd.range.clone(), ..log_sd };
        // Passing shocks that last imitate a walk, which bends the posterior.
        let dividing = |range, start| Law { range, start, bends: true, ..of_step };
        match self {
            Self::Step => of_step,
            Self::Angle => dividing(0.0..FRAC_PI_2, |uniform| FRAC_PI_2 * (0.1 + 0.8 * uniform)),
            Self::Decay => dividing(RANGE.recip()..1.0, |uniform| 0.6 + 0.35 * uniform),
            // Beta(1, 2).
            Self::Momentum => {
                Law { log_prior: |value| (1.0 - value).ln(), ..dividing(0.0..1.0, |uniform| 0.7 * uniform) }
            }
            Self::Noise => Law { used: Panel::learns_noise, ..log_sd },
            Self::Deviation => Law { used: |panel| panel.effects > 0, ..log_sd },
        }
    }
}

/// A value for each coordinate that the panel uses.
#[derive(Clone, Copy)]
pub struct Coordinates([Option<f64>; Coordinate::COUNT]);

impl Coordinates {
    pub fn dispersed(panel: &Panel, rng: &mut QuickStream) -> Self {
        Self(
            Coordinate::ALL
                .map(Coordinate::law)
                .map(|law| (law.used)(panel).then(|| (law.start)(uniform(rng)))),
        )
    }

    /// Zero for one that is not used.
    fn at(&self, coordinate: Coordinate) -> f64 {
        self.0[coordinate].unwrap_or(0.0)
    }

    pub fn scales(&self, panel: &Panel) -> Scales {
        let (prior, decay) = (&panel.prior, self.at(Coordinate::Decay));
        let step = prior.step * self.at(Coordinate::Step).exp();
        let (sine, cosine) = self.at(Coordinate::Angle).sin_cos();
        Scales {
            walk: step * cosine,
            passing: step * sine / (decay * SQRT_2),
            rho: 1.0 - decay * decay,
            momentum: self.at(Coordinate::Momentum),
            loadings: [1.0; COURSES],
            own_level: OWN_LEVEL * prior.level,
            noise: self.0[Coordinate::Noise].map_or(1.0, |log_sd| prior.step * log_sd.exp()),
            deviation: prior.step * self.0[Coordinate::Deviation].map_or(0.0, f64::exp),
        }
    }

    pub fn values(&self) -> impl Iterator<Item = f64> + '_ {
        self.0.iter().flatten().copied()
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut f64> {
        self.0.iter_mut().flatten()
    }

    /// The positions in `values` of those along which the posterior bends.
    pub fn bending(&self) -> Vec<usize> {
        let used = Coordinate::ALL.into_iter().filter(|&coordinate| self.0[coordinate].is_some());
        used.enumerate()
            .filter(|(_, coordinate)| coordinate.law().bends)
            .map(|(position, _)| position)
            .collect()
    }

    /// With the walk and the passing shocks multiplied by the exponential of `log_factor`.
    pub fn stretched(mut self, log_factor: f64) -> Self {
        self.0[Coordinate::Step] = Some(self.at(Coordinate::Step) + log_factor);
        self
    }

    /// The same for the passing shocks alone, with the log of that change's Jacobian.
    pub fn with_passing_stretched(mut self, log_factor: f64) -> (Self, f64) {
        let (sine, cosine) = self.at(Coordinate::Angle).sin_cos();
        let passing = sine * log_factor.exp();
        let growth = passing.hypot(cosine).ln();
        self.0[Coordinate::Angle] = Some(passing.atan2(cosine));
        (self.stretched(growth), log_factor - 2.0 * growth)
    }

    /// With the Jacobian of the coordinates.
    pub fn log_prior(&self, panel: &Panel) -> f64 {
        let mut separate = 0.0;
        for coordinate in Coordinate::ALL {
            let (law, Some(value)) = (coordinate.law(), self.0[coordinate]) else { continue };
            if !law.range.contains(&value) {
                return f64::NEG_INFINITY;
            }
            separate += (law.log_prior)(value);
        }
        let (scales, unit) = (self.scales(panel), panel.prior.step);
        2.0 * self.at(Coordinate::Step)
            + log_half_t(scales.walk / unit)
            + log_half_t(scales.passing / unit)
            + separate
    }
}
