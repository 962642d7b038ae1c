//! Inverts a precision matrix by the sweep operator, which yields a normal draw on the way.

use super::arrays::{Matrix, Vector};
use super::lanes::{Lanes, WIDTH};

/// A pivot this far below its diagonal entry has lost all but four digits to cancellation.
const SMALLEST_PIVOT: f64 = 1e-12;

const ONLY: [Lanes; WIDTH] = [
    Lanes([1.0, 0.0, 0.0, 0.0]),
    Lanes([0.0, 1.0, 0.0, 0.0]),
    Lanes([0.0, 0.0, 1.0, 0.0]),
    Lanes([0.0, 0.0, 0.0, 1.0]),
];

const UP_TO: [Lanes; WIDTH] =
    [Lanes([1.0, 0.0, 0.0, 0.0]), Lanes([1.0, 1.0, 0.0, 0.0]), Lanes([1.0, 1.0, 1.0, 0.0]), Lanes::ONE];

kernel! {
    /// Replaces the symmetric `matrix` by its inverse V, and the standard normals in `draw` by a draw from
    /// N(0, V). Returns false, leaving both undefined, if the matrix is singular to working precision.
    pub fn invert(matrix: &mut Matrix, draw: &mut Vector, scratch: &mut [Vector; 3]) -> bool {
        let size = matrix.rows();
        scratch.iter_mut().for_each(|vector| vector.reset(size));
        let [diagonal, normals, pivot] = scratch;
        for (index, entry) in diagonal.iter_mut().enumerate() {
            *entry = matrix.at(index, index);
        }
        std::mem::swap(normals, draw);
        let sweep = Sweep { matrix: &mut matrix.lanes, draw: draw.lanes_mut(), diagonal, normals };
        // With a constant stride the inner loops unroll, and the pivot column stays in registers.
        match matrix.stride {
            1 => sweep.run(&mut [Lanes::ZERO; 1]),
            2 => sweep.run(&mut [Lanes::ZERO; 2]),
            3 => sweep.run(&mut [Lanes::ZERO; 3]),
            4 => sweep.run(&mut [Lanes::ZERO; 4]),
            5 => sweep.run(&mut [Lanes::ZERO; 5]),
            6 => sweep.run(&mut [Lanes::ZERO; 6]),
            _ => sweep.run(pivot.lanes_mut()),
        }
    }
}

struct Sweep<'a> {
    matrix: &'a mut [Lanes],
    draw: &'a mut [Lanes],
    diagonal: &'a [f64],
    normals: &'a [f64],
}

impl Sweep<'_> {
    #[inline(always)]
    fn run(self, pivot: &mut [Lanes]) -> bool {
        let stride = pivot.len();
        for (index, (&diagonal, &normal)) in self.diagonal.iter().zip(self.normals).enumerate() {
            let (home, place) = (index / WIDTH, index % WIDTH);
            let column = &mut self.matrix[index * stride..][..stride];
            let size = column[home].0[place];
            if !(size > SMALLEST_PIVOT * diagonal && size.is_finite()) {
                return false;
            }
            let others = Lanes::ONE - ONLY[place];
            column[home] = column[home] * others - ONLY[place];
            let reciprocal = Lanes::splat(1.0 / size);
            for (pivot, &entry) in pivot.iter_mut().zip(column.iter()) {
                *pivot = entry * reciprocal;
            }
            let pivot_home = column[home] * reciprocal;

            // Up to the diagonal, the pivot column is now a column of a triangular root of the inverse.
            let amount = Lanes::splat(normal / size.sqrt());
            for (draw, &entry) in self.draw[..home].iter_mut().zip(column.iter()) {
                *draw = *draw + amount * entry;
            }
            self.draw[home] = self.draw[home] + amount * column[home] * UP_TO[place];

            for column in self.matrix.chunks_exact_mut(stride) {
                let multiple = Lanes::splat(column[home].0[place]);
                let at_home = column[home] * others - multiple * pivot_home;
                for (entry, &pivot) in column.iter_mut().zip(pivot.iter()) {
                    *entry = *entry - multiple * pivot;
                }
                column[home] = at_home;
            }
            self.matrix[index * stride..][..stride].copy_from_slice(pivot);
        }
        // A full sweep leaves minus the inverse.
        self.matrix.iter_mut().for_each(|entry| *entry = Lanes::ZERO - *entry);
        true
    }
}

kernel! {
    /// Adds `multiple * vector vector'` to `matrix`.
    pub fn rank_one_update(matrix: &mut Matrix, vector: &Vector, multiple: f64) {
        for (column, &value) in matrix.lanes.chunks_exact_mut(matrix.stride).zip(vector.iter()) {
            let scale = Lanes::splat(multiple * value);
            for (entry, &other) in column.iter_mut().zip(vector.lanes()) {
                *entry = *entry + scale * other;
            }
        }
    }
}
