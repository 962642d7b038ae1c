//! The only calls into R that can fail. R reports a failure, or an interrupt, by a long jump, which must not pass
//! over Rust's frames. `entrypoint.c` holds the jump, Rust returns `Error::Interrupted` in the ordinary way, and
//! the jump then goes on with the condition that R raised.
//!
//! So nothing may own an `Robj`, or call what makes one. extendr would enter it in a table that it allocates from R
//! while it holds a lock, and a jump from there would leave the lock held for good.

use std::ffi::{c_char, c_int, c_void, CString};
use std::fmt::Display;
use std::mem::{ManuallyDrop, MaybeUninit};
use std::ops::Deref;
use std::ptr::NonNull;

use extendr_api::prelude::*;
use hdid_core::error::{Error, Result};

pub type Sexp = *mut c_void;

// Each returns null if R jumped. What they allocate is protected until the call from R ends.
extern "C" {
    fn hdid_new_doubles(length: usize, values: *mut *mut f64) -> Sexp;
    fn hdid_new_flags(length: usize, values: *const c_int) -> Sexp;
    fn hdid_new_texts(length: usize, values: *const *const c_char) -> Sexp;
    fn hdid_new_list(length: usize, values: *const Sexp) -> Sexp;
    fn hdid_set_attribute(object: Sexp, name: *const c_char, value: Sexp) -> Sexp;
    fn hdid_poll(progress: Sexp, fraction: f64) -> Sexp;
}

/// The request or a part of it, which R protects until the call ends. extendr reads it, and keeps no record of it.
pub struct Borrowed(ManuallyDrop<Robj>);

impl Borrowed {
    /// # Safety
    /// `value` must be the request, or a part of it.
    pub unsafe fn new(value: Sexp) -> Self {
        // `Robj` is a transparent wrapper of the pointer.
        Self(std::mem::transmute::<Sexp, ManuallyDrop<Robj>>(value))
    }
}

impl Deref for Borrowed {
    type Target = Robj;

    fn deref(&self) -> &Robj {
        &self.0
    }
}

/// An object that lives until the call from R ends. Being a pointer, it cannot leave R's thread.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Object(NonNull<c_void>);

pub fn unexpected(what: impl Display) -> Error {
    Error::Panic(format!("R passed something unexpected: {what}"))
}

fn held(object: Sexp) -> Result<Object> {
    NonNull::new(object).map(Object).ok_or(Error::Interrupted)
}

fn c_text(text: &str) -> Result<CString> {
    CString::new(text).map_err(unexpected)
}

impl Object {
    /// `value` must be part of the request.
    pub fn of_request(value: &Robj) -> Self {
        // SAFETY: no R object is at a null address, and R protects the request until the call ends.
        Self(unsafe { NonNull::new_unchecked(value.get().cast()) })
    }

    /// A vector that `fill` writes in R's own memory. If `fill` fails, R never sees the vector.
    pub fn doubles_with<T>(
        length: usize,
        fill: impl FnOnce(&mut [MaybeUninit<f64>]) -> Result<T>,
    ) -> Result<(Self, T)> {
        let mut values = std::ptr::null_mut();
        // SAFETY: on R's thread, within a call.
        let object = held(unsafe { hdid_new_doubles(length, &mut values) })?;
        // R's pointer to an empty vector need not be aligned.
        let memory = if length == 0 {
            &mut []
        } else {
            // SAFETY: the vector has this length, nothing else refers to it, and its contents are not assumed.
            unsafe { std::slice::from_raw_parts_mut(values.cast(), length) }
        };
        Ok((object, fill(memory)?))
    }

    pub fn doubles(values: &[f64]) -> Result<Self> {
        let copied = Self::doubles_with(values.len(), |memory| {
            memory.iter_mut().zip(values).for_each(|(slot, &value)| *slot = MaybeUninit::new(value));
            Ok(())
        });
        copied.map(|(object, ())| object)
    }

    pub fn flags(values: impl IntoIterator<Item = bool>) -> Result<Self> {
        let values: Vec<c_int> = values.into_iter().map(c_int::from).collect();
        // SAFETY: on R's thread, with that many values.
        held(unsafe { hdid_new_flags(values.len(), values.as_ptr()) })
    }

    pub fn texts<'a>(values: impl IntoIterator<Item = &'a str>) -> Result<Self> {
        let texts = values.into_iter().map(c_text).collect::<Result<Vec<_>>>()?;
        let pointers: Vec<_> = texts.iter().map(|text| text.as_ptr()).collect();
        // SAFETY: on R's thread, with that many strings, which `texts` keeps alive.
        held(unsafe { hdid_new_texts(pointers.len(), pointers.as_ptr()) })
    }

    pub fn list(entries: &[(&str, Self)]) -> Result<Self> {
        let values: Vec<Sexp> = entries.iter().map(|(_, value)| value.0.as_ptr()).collect();
        // SAFETY: on R's thread, with that many protected objects.
        let list = held(unsafe { hdid_new_list(values.len(), values.as_ptr()) })?;
        list.with_attribute("names", Self::texts(entries.iter().map(|(name, _)| *name))?)
    }

    pub fn with_attribute(self, name: &str, value: Self) -> Result<Self> {
        let name = c_text(name)?;
        // SAFETY: on R's thread, with protected objects.
        held(unsafe { hdid_set_attribute(self.0.as_ptr(), name.as_ptr(), value.0.as_ptr()) })
    }
}

/// Lets R see an interrupt or a time limit, and calls `progress`, if any. False if R wants to leave.
pub fn poll(progress: Option<Object>, fraction: f64) -> bool {
    let progress = progress.map_or(std::ptr::null_mut(), |function| function.0.as_ptr());
    // SAFETY: on R's thread, with a protected function or none.
    !unsafe { hdid_poll(progress, fraction) }.is_null()
}
