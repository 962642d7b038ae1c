//! R as the host: failures, interrupts and progress.

use std::ffi::c_int;
use std::sync::Once;

use hdid_core::error::{catch_panic, Error, Result};
use hdid_core::pool::Host;

use crate::fields::Fields;
use crate::guard::{poll, Object};

extern "C" {
    fn Rf_qnorm5(probability: f64, mean: f64, sd: f64, lower_tail: c_int, log: c_int) -> f64;
}

/// Returns `list(value = )`, or `list(kind = , message = )` for R to raise, or nothing if R is leaving the call.
pub fn reply(work: impl FnOnce() -> Result<Object>) -> Option<Object> {
    // The message travels in the error, and a package may not write to the terminal itself.
    static SILENCE_PANICS: Once = Once::new();
    SILENCE_PANICS.call_once(|| std::panic::set_hook(Box::new(|_| {})));

    catch_panic(work).map_or_else(failure, |value| Object::list(&[("value", value)])).ok()
}

fn failure(error: Error) -> Result<Object> {
    let kind = match error {
        Error::Invalid(_) => "invalid",
        Error::Numerical(_) => "numerical",
        Error::Panic(_) => "internal",
        Error::Interrupted => return Err(error),
    };
    Object::list(&[("kind", Object::texts([kind])?), ("message", Object::texts([error.message()])?)])
}

/// Runs `work` on the request's `cores`, calling its `progress` function, if any, with the fraction done.
pub fn with_host<T>(request: &Fields, work: impl FnOnce(&mut Host) -> Result<T>) -> Result<T> {
    let progress = request.find("progress").map(Object::of_request);
    work(&mut Host { threads: request.count("cores")?, poll: &mut |fraction| poll(progress, fraction) })
}

pub fn normal_quantile(probability: f64) -> f64 {
    // SAFETY: a pure function of numbers, which warns only outside (0, 1).
    unsafe { Rf_qnorm5(probability, 0.0, 1.0, 1, 0) }
}
