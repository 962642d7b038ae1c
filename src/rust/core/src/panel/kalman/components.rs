//! The components of a series, by name. Every array with an entry for each takes its size and order from here.

use crate::panel::named::named;

named! {
    /// What arrives afresh in each period.
    pub enum Disturbance {
        /// An innovation of the walk's step. The first is the series' own level.
        Walk,
        /// An innovation of the autoregression.
        Passing,
        /// Error that is gone by the next period, and error that stays.
        Noise,
        Lasting,
    }
}

pub type ByDisturbance<T> = [T; Disturbance::COUNT];

/// The number of common courses, which are the first columns of a series.
pub const COURSES: usize = 3;

/// The course that starts at the spread of the groups' levels. The others start at zero.
pub const OF_LEVEL: usize = 0;
