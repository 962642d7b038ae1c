//! Inverts a precision matrix by the sweep operator, which yields a root of the inverse on the way.

use std::ops::Range;

use super::arrays::{Matrix, Vector};
use super::dispatch::kernel;
use super::lanes::{Lanes, Simd, WIDTH};

/// A pivot this far below its diagonal entry has lost all but four digits to cancellation.
const SMALLEST_PIVOT: f64 = 1e-12;

const ONLY: [[f64; WIDTH]; WIDTH] =
    [[1.0, 0.0, 0.0, 0.0], [0.0, 1.0, 0.0, 0.0], [0.0, 0.0, 1.0, 0.0], [0.0, 0.0, 0.0, 1.0]];
const UP_TO: [[f64; WIDTH]; WIDTH] =
    [[1.0, 0.0, 0.0, 0.0], [1.0, 1.0, 0.0, 0.0], [1.0, 1.0, 1.0, 0.0], [1.0; WIDTH]];

/// Memory for [`invert`], which allocates nothing for matrices up to the size given here.
pub struct Scratch {
    diagonal: Vector,
    /// The columns of one panel as they were when swept, and then each of those over its pivot.
    panel: Vec<Lanes>,
}

impl Scratch {
    pub fn new(size: usize) -> Self {
        let panel = vec![Lanes::ZERO; 2 * WIDTH * size.div_ceil(WIDTH)];
        Self { diagonal: Vector::zeros(size), panel }
    }
}

kernel! {
    /// Replaces the symmetric `matrix` by its inverse V, and makes `root` a matrix R with
    /// R R' = V. Returns false, leaving both undefined, if the matrix is singular to working precision.
    pub fn invert<simd>(matrix: &mut Matrix, root: &mut Matrix, scratch: &mut Scratch) -> bool {
        let Scratch { diagonal, panel } = scratch;
        diagonal.reset(matrix.rows());
        for (index, entry) in diagonal.iter_mut().enumerate() {
            *entry = matrix.at(index, index);
        }
        root.reset(matrix.rows());
        let stride = matrix.stride;
        let mut sweep = Sweep { simd, matrix: simd.view_mut(&mut matrix.lanes), root: simd.view_mut(&mut root.lanes), diagonal };
        let inverted = match stride {
            1 => sweep.whole::<1>(),
            2 => sweep.whole::<2>(),
            3 => sweep.whole::<3>(),
            4 => sweep.whole::<4>(),
            5 => sweep.whole::<5>(),
            _ => sweep.by_panels(simd.view_mut(&mut panel[..2 * WIDTH * stride]), stride),
        };
        // A full sweep leaves minus the inverse.
        for entry in sweep.matrix {
            *entry = simd.splat(0.0) - *entry;
        }
        inverted
    }
}

struct Sweep<'a, S> {
    simd: S,
    matrix: &'a mut [Lanes<S>],
    root: &'a mut [Lanes<S>],
    diagonal: &'a [f64],
}

impl<S: Simd> Sweep<'_, S> {
    /// With a constant stride the inner loops unroll, and the pivot column stays in registers.
    #[inline(always)]
    fn whole<const STRIDE: usize>(&mut self) -> bool {
        let (simd, size) = (self.simd, self.diagonal.len());
        for index in 0..size {
            if !self.pivot_on(index, 0..size, &mut [simd.splat(0.0); STRIDE], &mut [simd.splat(0.0); STRIDE])
            {
                return false;
            }
        }
        true
    }

    /// Sweeps four columns among themselves, and then applies all four to the rest in one pass. Only the lanes
    /// on and below the diagonal are kept up.
    #[inline(always)]
    fn by_panels(&mut self, panel: &mut [Lanes<S>], stride: usize) -> bool {
        let (simd, size) = (self.simd, self.diagonal.len());
        for home in 0..stride {
            let members = home * WIDTH..size.min((home + 1) * WIDTH);
            panel.fill(simd.splat(0.0));
            let (columns, pivots) = panel.split_at_mut(WIDTH * stride);
            self.mirror(members.clone(), stride);
            let scratch = columns.chunks_exact_mut(stride).zip(pivots.chunks_exact_mut(stride));
            for (index, (column, pivot)) in members.clone().zip(scratch) {
                if !self.pivot_on(index, members.clone(), column, pivot) {
                    return false;
                }
            }
            for (first, block) in
                self.matrix.chunks_mut(WIDTH * stride).enumerate().filter(|(first, _)| *first != home)
            {
                let term = |member: usize| {
                    (columns[member * stride + first].0, &pivots[member * stride..][first..stride])
                };
                let (a, b, c, d) = (term(0), term(1), term(2), term(3));
                for (place, entries) in (0..WIDTH).zip(block.chunks_exact_mut(stride)) {
                    let by = |multiples: [f64; WIDTH]| simd.splat(multiples[place]);
                    let by = (by(a.0), by(b.0), by(c.0), by(d.0));
                    for (lane, entry) in entries[first..stride].iter_mut().enumerate() {
                        *entry = *entry
                            - ((by.0 * a.1[lane] + by.1 * b.1[lane]) + (by.2 * c.1[lane] + by.3 * d.1[lane]));
                    }
                }
            }
            for other in 0..members.start {
                self.matrix[other * stride + home] = self.across(other, home, stride);
            }
        }
        self.mirror(0..size, stride);
        true
    }

    /// Sweeps the `columns` on the one at `index`. Leaves that one as it was, but for -1 on the diagonal, in
    /// `column`, and the same over its pivot in `pivot`.
    #[inline(always)]
    fn pivot_on(
        &mut self,
        index: usize,
        columns: Range<usize>,
        column: &mut [Lanes<S>],
        pivot: &mut [Lanes<S>],
    ) -> bool {
        let (stride, home, place) = (pivot.len(), index / WIDTH, index % WIDTH);
        let simd = self.simd;
        let stored = &mut self.matrix[index * stride..][..stride];
        let size = stored[home].0[place];
        if !(size > SMALLEST_PIVOT * self.diagonal[index] && size.is_finite()) {
            return false;
        }
        let others = simd.splat(1.0) - Lanes(ONLY[place], simd);
        stored[home] = stored[home] * others - Lanes(ONLY[place], simd);
        let reciprocal = simd.splat(1.0 / size);
        for ((column, pivot), &entry) in column.iter_mut().zip(pivot.iter_mut()).zip(stored.iter()) {
            (*column, *pivot) = (entry, entry * reciprocal);
        }
        let pivot_home = stored[home] * reciprocal;

        // Up to the diagonal, the column is now one of a triangular root of the inverse.
        let (root, scale) = (&mut self.root[index * stride..][..stride], simd.splat(1.0 / size.sqrt()));
        for (root, &entry) in root[..home].iter_mut().zip(stored.iter()) {
            *root = scale * entry;
        }
        root[home] = scale * stored[home] * Lanes(UP_TO[place], simd);

        for entries in self.matrix[columns.start * stride..columns.end * stride].chunks_exact_mut(stride) {
            let multiple = simd.splat(entries[home].0[place]);
            let at_home = entries[home] * others - multiple * pivot_home;
            for (entry, &pivot) in entries.iter_mut().zip(pivot.iter()) {
                *entry = *entry - multiple * pivot;
            }
            entries[home] = at_home;
        }
        self.matrix[index * stride..][..stride].copy_from_slice(pivot);
        true
    }

    /// Fills the lanes above the diagonal in `columns`.
    #[inline(always)]
    fn mirror(&mut self, columns: Range<usize>, stride: usize) {
        for column in columns {
            for lane in 0..column / WIDTH {
                self.matrix[column * stride + lane] = self.across(column, lane, stride);
            }
        }
    }

    /// A lane of a column, read from across the diagonal.
    #[inline(always)]
    fn across(&self, column: usize, lane: usize, stride: usize) -> Lanes<S> {
        let entry = |offset: usize| {
            let source = self.matrix.get((lane * WIDTH + offset) * stride + column / WIDTH);
            source.map_or(0.0, |source| source.0[column % WIDTH])
        };
        Lanes([entry(0), entry(1), entry(2), entry(3)], self.simd)
    }
}
