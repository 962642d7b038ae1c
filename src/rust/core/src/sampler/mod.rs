//! One Markov chain. Every method runs through the same sweeps, and differs only in its rules.

mod chain;
mod exposure;
mod quantile_slice;
mod reference;
mod report;
mod residual_sd;
mod run;
mod schedule;
mod settings;
mod sweeps;
mod tau;
mod tuning;
mod workspace;

pub use chain::Chain;
pub use report::{Equation, Reader, Variable};
pub use run::{Recorder, Totals};
pub use settings::{Length, Sampler};
