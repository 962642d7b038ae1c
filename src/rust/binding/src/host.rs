//! R as the host: failures, interrupts and progress.

use std::ffi::{c_int, c_void};
use std::sync::Once;

use extendr_api::prelude::*;
use hdid_core::error::{catch_panic, Error, Result};
use hdid_core::pool::Host;

use crate::fields::Fields;

extern "C" {
    fn R_CheckUserInterrupt();
    fn R_ToplevelExec(function: extern "C" fn(*mut c_void), data: *mut c_void) -> c_int;
    fn Rf_qnorm5(probability: f64, mean: f64, sd: f64, lower_tail: c_int, log: c_int) -> f64;
}

/// Returns `list(value = )`, or `list(kind = , message = )` for R to raise. Nothing may reach extendr's own
/// error handling, which passes the message to R as a printf format.
pub fn answer<T: Into<Robj>>(request: Robj, work: impl FnOnce(&Fields) -> Result<T>) -> Robj {
    // The message travels in the error, and a package may not write to the terminal itself.
    static SILENCE_PANICS: Once = Once::new();
    SILENCE_PANICS.call_once(|| std::panic::set_hook(Box::new(|_| {})));

    let reply = match catch_panic(|| Ok(work(&Fields::new(&request)?)?.into())) {
        Ok(value) => list!(value = value),
        Err(error) => {
            let kind = match error {
                Error::Invalid(_) => "invalid",
                Error::Numerical(_) => "numerical",
                Error::Panic(_) => "internal",
                Error::Interrupted => "interrupted",
            };
            list!(kind = kind, message = error.message())
        }
    };
    reply.into()
}

/// Runs `work` on the request's `cores`, calling its `progress` function, if any, with the fraction done.
/// That function returns FALSE if it was interrupted.
pub fn with_host<T>(request: &Fields, work: impl FnOnce(&mut Host) -> Result<T>) -> Result<T> {
    let progress = request.find("progress").and_then(Robj::as_function);
    let mut poll = |fraction: f64| {
        let report = |progress: &Function| {
            progress.call(pairlist!(fraction)).is_ok_and(|go| go.as_bool() == Some(true))
        };
        !interrupted() && progress.as_ref().map_or(true, report)
    };
    work(&mut Host { threads: request.count("cores")?, poll: &mut poll })
}

/// Consumes a pending interrupt, which R must then signal again.
fn interrupted() -> bool {
    extern "C" fn check(_: *mut c_void) {
        // SAFETY: on R's thread. A jump out of it passes no frame that owns anything.
        unsafe { R_CheckUserInterrupt() }
    }
    // SAFETY: on R's thread. The top-level context stops the jump that an interrupt makes.
    unsafe { R_ToplevelExec(check, std::ptr::null_mut()) == 0 }
}

pub fn normal_quantile(probability: f64) -> f64 {
    // SAFETY: a pure function of numbers, which warns only outside (0, 1).
    unsafe { Rf_qnorm5(probability, 0.0, 1.0, 1, 0) }
}
