//! Means and standard deviations of many values at once, kept as draws arrive.

use crate::kernels::dispatch::kernel;
use crate::kernels::lanes::Simd;
use crate::panel::named::named;

named! {
    /// What only a mean and an sd are kept of. The first seven have a value for each cell.
    pub enum Moment {
        Effect,
        Untreated,
        Expected,
        Fitted,
        NoiseVariance,
        /// Whether it holds each kind of jump.
        Broken,
        Wild,
        /// Of each cohort, in each period.
        Shifts,
        /// Whether each is switched on.
        Differences,
        /// Of each group.
        Level,
        /// Of each fixed covariate, in each period.
        Paths,
        /// Of each term, in each model.
        Inclusion,
    }
}

impl Moment {
    /// As R knows it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Effect => "effect",
            Self::Untreated => "untreated",
            Self::Expected => "expected",
            Self::Fitted => "fitted",
            Self::NoiseVariance => "noise_variance",
            Self::Broken => "broken",
            Self::Wild => "wild",
            Self::Shifts => "shifts",
            Self::Differences => "differences",
            Self::Level => "level",
            Self::Paths => "paths",
            Self::Inclusion => "inclusion",
        }
    }
}

/// Running means, and sums of squares about them.
#[derive(Clone, Default)]
pub struct Moments {
    count: f64,
    pub means: Vec<f64>,
    squares: Vec<f64>,
}

impl Moments {
    pub(crate) fn add(&mut self, values: &[f64]) {
        self.count += 1.0;
        self.means.resize(values.len(), 0.0);
        self.squares.resize(values.len(), 0.0);
        add_draw(values, self.count.recip(), &mut self.means, &mut self.squares);
    }

    /// Adds `size` values, which are one at these `places` and otherwise zero. `settle_flags` must follow the last.
    pub(crate) fn add_flags(&mut self, size: usize, places: impl Iterator<Item = usize>) {
        self.count += 1.0;
        self.means.resize(size, 0.0);
        places.for_each(|place| self.means[place] += 1.0);
    }

    pub(crate) fn settle_flags(&mut self) {
        self.means.iter_mut().for_each(|mean| *mean /= self.count);
        self.squares = self.means.iter().map(|mean| self.count * mean * (1.0 - mean)).collect();
    }

    /// Keeps the values at these `places`, with zeros for those that are `None`. Having none, it stays empty.
    pub(crate) fn pick(&mut self, places: impl Iterator<Item = Option<usize>>) {
        if self.count > 0.0 {
            let pick = |place: Option<usize>| {
                place.map_or((0.0, 0.0), |place| (self.means[place], self.squares[place]))
            };
            (self.means, self.squares) = places.map(pick).unzip();
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        let share = other.count / (self.count + other.count);
        for (position, (mean, squares)) in self.means.iter_mut().zip(&mut self.squares).enumerate() {
            let deviation = other.means[position] - *mean;
            *mean += share * deviation;
            *squares += other.squares[position] + self.count * share * deviation * deviation;
        }
        self.count += other.count;
    }

    pub fn sds(&self) -> Vec<f64> {
        self.squares.iter().map(|squares| (squares / (self.count - 1.0).max(1.0)).sqrt()).collect()
    }
}

kernel! {
    /// The compiler makes lanes of this by itself.
    fn add_draw<_simd>(values: &[f64], share: f64, means: &mut [f64], squares: &mut [f64]) {
        for ((mean, squares), value) in means.iter_mut().zip(squares).zip(values) {
            let deviation = value - *mean;
            *mean += share * deviation;
            *squares += (1.0 - share) * deviation * deviation;
        }
    }
}
