//! The components of a series, by name. Every array with an entry for each takes its size and order from here.

use crate::panel::named::named;

named! {
    /// What arrives afresh in each period.
    pub enum Disturbance {
        /// A step of the random walk. The first is the level.
        Walk,
        /// An innovation of the autoregression.
        Passing,
        /// Sampling error.
        Noise,
    }
}

pub type ByDisturbance<T> = [T; Disturbance::COUNT];

/// The number of common courses, which are the first columns.
pub const COURSES: usize = 2;

/// The last column, which is the series' own and may be absent: a group's dose, or the time over which a path drifts.
pub const OWN: usize = COURSES;

/// Each column has a standard normal coefficient, which in a group's series is its loading.
pub const COLUMNS: usize = OWN + 1;
