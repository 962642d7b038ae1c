//! Typed reading of R's named lists. R has checked the user's input, so a mismatch here is a bug of ours.

use std::ffi::{c_char, CStr};

use extendr_api::prelude::*;
use hdid_core::error::Result;

pub use crate::guard::unexpected;
use crate::guard::{Borrowed, Sexp};

pub fn doubles(value: &Robj) -> Result<&[f64]> {
    if value.is_real() && value.len() == 0 {
        return Ok(&[]);
    }
    value.as_real_slice().ok_or_else(|| unexpected("not doubles"))
}

/// Also reads logicals, which R stores as integers.
pub fn integers(value: &Robj) -> Result<&[i32]> {
    if (value.is_integer() || value.is_logical()) && value.len() == 0 {
        return Ok(&[]);
    }
    if let Some(flags) = value.as_logical_slice() {
        // SAFETY: `Rbool` is a transparent wrapper of `i32`.
        return Ok(unsafe { std::slice::from_raw_parts(flags.as_ptr().cast(), flags.len()) });
    }
    value.as_integer_slice().ok_or_else(|| unexpected("not integers"))
}

// None of these allocates, since `entrypoint.c` has expanded the request and its names.
extern "C" {
    static R_NamesSymbol: Sexp;
    fn R_CHAR(string: Sexp) -> *const c_char;
    fn Rf_getAttrib(value: Sexp, name: Sexp) -> Sexp;
    fn STRING_PTR_RO(value: Sexp) -> *const usize;
    fn VECTOR_ELT(list: Sexp, position: isize) -> Sexp;
}

/// The addresses of a character vector's strings. R keeps one copy of each string in each encoding.
pub fn string_addresses(value: &Robj) -> Result<&[usize]> {
    if !value.is_string() || value.len() == 0 {
        return Err(unexpected("not strings"));
    }
    // SAFETY: it holds this many pointers, and lives as long as the borrow. `entrypoint.c` has expanded it, so R
    // allocates nothing and cannot fail.
    Ok(unsafe { std::slice::from_raw_parts(STRING_PTR_RO(value.get().cast()), value.len()) })
}

/// The strings of a character vector in the request, which last until the call ends. None for any other object.
pub fn texts(value: &Robj) -> impl Iterator<Item = &'static str> + '_ {
    // SAFETY: each address is that of one of R's strings, which end in a zero.
    let text = |&address: &usize| unsafe { CStr::from_ptr(R_CHAR(address as Sexp)) }.to_str().unwrap_or("");
    string_addresses(value).unwrap_or(&[]).iter().map(text)
}

pub struct Fields(Vec<(&'static str, Borrowed)>);

impl Fields {
    pub fn new(value: &Robj) -> Result<Self> {
        if !value.is_list() {
            return Err(unexpected("not a list"));
        }
        // SAFETY: it is a list in the request, and is read only within its length.
        let names = unsafe { Borrowed::new(Rf_getAttrib(value.get().cast(), R_NamesSymbol)) };
        let values =
            (0..value.len()).map(|i| unsafe { Borrowed::new(VECTOR_ELT(value.get().cast(), i as isize)) });
        let entries = texts(&names).chain(std::iter::repeat("")).zip(values).collect();
        Ok(Self(entries))
    }

    pub fn entries(&self) -> impl Iterator<Item = (&str, &Robj)> {
        self.0.iter().map(|(name, value)| (*name, &**value))
    }

    /// `None` if the field is absent or NULL.
    pub fn find(&self, name: &str) -> Option<&Robj> {
        self.entries().find(|(key, value)| *key == name && !value.is_null()).map(|(_, value)| value)
    }

    pub fn get(&self, name: &str) -> Result<&Robj> {
        self.find(name).ok_or_else(|| unexpected(format!("no field {name}")))
    }

    pub fn list(&self, name: &str) -> Result<Self> {
        Self::new(self.get(name)?)
    }

    pub fn lists(&self) -> Result<Vec<Self>> {
        self.entries().map(|(_, value)| Self::new(value)).collect()
    }

    pub fn doubles(&self, name: &str) -> Result<&[f64]> {
        doubles(self.get(name)?).map_err(|_| unexpected(format!("{name} is not doubles")))
    }

    /// Of either numeric type, or logical.
    pub fn numbers(&self, name: &str) -> Result<Vec<f64>> {
        match integers(self.get(name)?) {
            Ok(values) => Ok(values.iter().map(|&value| f64::from(value)).collect()),
            Err(_) => self.doubles(name).map(<[f64]>::to_vec),
        }
    }

    /// Of a matrix of this `height`.
    pub fn columns(&self, name: &str, height: usize) -> Result<Vec<Vec<f64>>> {
        Ok(self.numbers(name)?.chunks(height.max(1)).map(<[f64]>::to_vec).collect())
    }

    pub fn number(&self, name: &str) -> Result<f64> {
        match self.numbers(name)?[..] {
            [value] => Ok(value),
            _ => Err(unexpected(format!("{name} is not one number"))),
        }
    }

    pub fn count(&self, name: &str) -> Result<usize> {
        Ok(self.number(name)? as usize)
    }

    pub fn counts(&self, name: &str) -> Result<Vec<usize>> {
        Ok(self.numbers(name)?.into_iter().map(|value| value as usize).collect())
    }

    /// R's indices, counted from zero.
    pub fn positions(&self, name: &str) -> Result<Vec<usize>> {
        self.counts(name)?
            .into_iter()
            .map(|index| index.checked_sub(1).ok_or_else(|| unexpected(name)))
            .collect()
    }

    pub fn flag(&self, name: &str) -> Result<bool> {
        Ok(self.number(name)? != 0.0)
    }

    pub fn text(&self, name: &str) -> Result<&str> {
        self.get(name)?.as_str().ok_or_else(|| unexpected(format!("{name} is not one string")))
    }

    pub fn seed(&self) -> Result<u32> {
        Ok(self.number("seed")? as i32 as u32)
    }
}
