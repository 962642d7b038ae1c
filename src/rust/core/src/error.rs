//! Failures, as values that the host reports.

use std::panic::{catch_unwind, AssertUnwindSafe};

#[derive(Clone, Debug, PartialEq)]
pub enum Error {
    /// The problem cannot be fitted as it is posed.
    Invalid(String),
    /// Double precision cannot carry the computation.
    Numerical(String),
    /// A bug in this crate.
    Panic(String),
    Interrupted,
}

pub type Result<T> = std::result::Result<T, Error>;

impl Error {
    pub(crate) fn overflow() -> Self {
        Self::Numerical("The sampler overflowed double precision.".to_owned())
    }

    pub fn message(&self) -> &str {
        match self {
            Self::Invalid(text) | Self::Numerical(text) | Self::Panic(text) => text,
            Self::Interrupted => "The computation was interrupted.",
        }
    }
}

pub fn require(holds: bool, otherwise: &str) -> Result<()> {
    if holds {
        Ok(())
    } else {
        Err(Error::Invalid(otherwise.to_owned()))
    }
}

/// Runs `work`, turning a panic into an error that keeps its message.
pub fn catch_panic<T>(work: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|payload| {
        let literal = payload.downcast_ref::<&str>().map(|text| text.to_string());
        let text = literal.or_else(|| payload.downcast_ref::<String>().cloned());
        Err(Error::Panic(text.unwrap_or_else(|| "a panic without a message".to_owned())))
    })
}
