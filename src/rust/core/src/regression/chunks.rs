//! Which candidates are updated together. A block costs the cube of its size, so many candidates are dealt
//! afresh at each iteration into chunks, and each chunk is updated given the rest.

use rand::seq::SliceRandom;

use super::covariance::Key;
use super::state::Regression;
use crate::random::Stream;

/// Up to this many columns, all the candidates form one chunk.
const MOST_UNDIVIDED: usize = 96;

/// Beyond that, a chunk is closed once it has this many columns.
const CHUNK_COLUMNS: usize = 48;

pub(crate) struct Chunks {
    order: Vec<usize>,
    widths: Vec<usize>,
    /// Chunk `i` is `order[bounds[i]..bounds[i + 1]]`.
    bounds: Vec<usize>,
    pub divided: bool,
}

impl Chunks {
    pub fn new(regression: &Regression) -> Self {
        let widths: Vec<usize> = regression.candidates.iter().map(|term| term.coefficients.len()).collect();
        let mut bounds = Vec::with_capacity(widths.len() + 2);
        bounds.extend([0, widths.len()]);
        let divided = widths.iter().sum::<usize>() > MOST_UNDIVIDED;
        Self { order: (0..widths.len()).collect(), widths, bounds, divided }
    }

    pub fn widest_term(&self) -> usize {
        self.widths.iter().copied().max().unwrap_or(0)
    }

    /// The most coefficients of `regression` that one block can hold.
    pub fn largest_block(&self, regression: &Regression) -> usize {
        if self.divided {
            regression.unselected + CHUNK_COLUMNS + self.widest_term()
        } else {
            regression.size()
        }
    }

    /// Chunks are dealt afresh at each sweep, so their factorisations cannot be kept.
    pub fn key(&self, key: Key) -> Option<Key> {
        (!self.divided).then_some(key)
    }

    pub fn deal(&mut self, rng: &mut Stream) {
        if !self.divided {
            return;
        }
        self.order.shuffle(rng);
        self.bounds.truncate(1);
        let mut columns = 0;
        for (position, &candidate) in self.order.iter().enumerate() {
            columns += self.widths[candidate];
            if columns >= CHUNK_COLUMNS || position + 1 == self.order.len() {
                self.bounds.push(position + 1);
                columns = 0;
            }
        }
    }

    /// There is always a chunk, if an empty one, since every block also holds the unselected coefficients.
    pub fn iter(&self) -> impl Iterator<Item = &[usize]> {
        self.bounds.windows(2).map(|bounds| &self.order[bounds[0]..bounds[1]])
    }
}
