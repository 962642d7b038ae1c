//! Vectors and matrices, padded with zeros to whole lanes.

use std::ops::{Deref, DerefMut};

use super::lanes::{flatten, flatten_mut, Lanes, Portable, Simd, WIDTH};

/// Reads as a slice of its values, without the padding.
#[derive(Clone, Debug, PartialEq)]
pub struct Vector {
    lanes: Vec<Lanes>,
    len: usize,
}

impl Vector {
    pub fn zeros(len: usize) -> Self {
        Self { lanes: vec![Lanes::ZERO; len.div_ceil(WIDTH)], len }
    }

    pub fn from_slice(values: &[f64]) -> Self {
        let mut vector = Self::zeros(values.len());
        vector.copy_from_slice(values);
        vector
    }

    /// Makes it `len` zeros. Allocates nothing if it has been that long before.
    #[inline]
    pub fn reset(&mut self, len: usize) {
        self.lanes.clear();
        self.lanes.resize(len.div_ceil(WIDTH), Lanes::ZERO);
        self.len = len;
    }

    #[inline(always)]
    pub(super) fn lanes<S: Simd>(&self, simd: S) -> &[Lanes<S>] {
        simd.view(&self.lanes)
    }

    #[inline(always)]
    pub(super) fn lanes_mut<S: Simd>(&mut self, simd: S) -> &mut [Lanes<S>] {
        simd.view_mut(&mut self.lanes)
    }
}

impl Deref for Vector {
    type Target = [f64];

    #[inline(always)]
    fn deref(&self) -> &[f64] {
        &flatten(&self.lanes)[..self.len]
    }
}

impl DerefMut for Vector {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [f64] {
        &mut flatten_mut(&mut self.lanes)[..self.len]
    }
}

/// Stored by column.
#[derive(Clone, Debug, PartialEq)]
pub struct Matrix {
    pub(super) lanes: Vec<Lanes>,
    /// Lanes in a column.
    pub(super) stride: usize,
    rows: usize,
}

impl Matrix {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let stride = rows.div_ceil(WIDTH);
        Self { lanes: vec![Lanes::ZERO; stride * columns], stride, rows }
    }

    /// An empty matrix, with room for this size.
    pub fn with_capacity(rows: usize, columns: usize) -> Self {
        Self { lanes: Vec::with_capacity(rows.div_ceil(WIDTH) * columns), stride: 0, rows: 0 }
    }

    /// Makes it a square of zeros. Allocates nothing if it has been that large before.
    #[inline]
    pub fn reset(&mut self, size: usize) {
        self.stride = size.div_ceil(WIDTH);
        self.rows = size;
        self.lanes.clear();
        self.lanes.resize(self.stride * size, Lanes::ZERO);
    }

    /// Leaves it with no columns, ready for ones of this length.
    #[inline]
    pub fn clear_columns(&mut self, rows: usize) {
        self.lanes.clear();
        (self.stride, self.rows) = (rows.div_ceil(WIDTH), rows);
    }

    #[inline]
    pub fn push_column(&mut self, column: &Vector) {
        assert_eq!(column.len, self.rows);
        self.lanes.extend_from_slice(&column.lanes);
    }

    #[inline(always)]
    pub fn rows(&self) -> usize {
        self.rows
    }

    #[inline(always)]
    pub(super) fn column_lanes<S: Simd>(&self, simd: S, column: usize) -> &[Lanes<S>] {
        simd.view(&self.lanes[column * self.stride..][..self.stride])
    }

    #[inline(always)]
    pub fn column(&self, column: usize) -> &[f64] {
        &flatten(self.column_lanes(Portable, column))[..self.rows]
    }

    #[inline(always)]
    pub fn column_mut(&mut self, column: usize) -> &mut [f64] {
        &mut flatten_mut(&mut self.lanes[column * self.stride..][..self.stride])[..self.rows]
    }

    #[inline(always)]
    pub fn at(&self, row: usize, column: usize) -> f64 {
        flatten(&self.lanes)[column * self.stride * WIDTH + row]
    }

    #[inline(always)]
    pub fn at_mut(&mut self, row: usize, column: usize) -> &mut f64 {
        &mut flatten_mut(&mut self.lanes)[column * self.stride * WIDTH + row]
    }
}
