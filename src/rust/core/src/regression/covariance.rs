//! A block's posterior covariance, as a factorisation and the rank-one changes made since. A change then costs a
//! few columns and not the whole matrix, and the factorisation is left as it was for the next update.

use crate::kernels::{add_product, invert, Matrix, Scratch, Vector};

/// Names a likelihood's precision, so that its factorisation can be found again.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Key {
    /// The groups' own weights, counted as they change.
    Weights(u64),
    /// A rung in a ladder of multiples of one matrix.
    Level(i32),
}

impl Key {
    fn slot(self, slots: usize) -> usize {
        match self {
            Self::Weights(_) => 0,
            Self::Level(level) => level.rem_euclid(slots as i32) as usize,
        }
    }
}

pub(super) struct Factorisation {
    key: Option<Key>,
    /// The precision until it is inverted.
    pub matrix: Matrix,
    pub root: Matrix,
    /// The members' prior precisions that it includes.
    pub prior_precisions: Vec<f64>,
}

pub(super) struct Covariance {
    /// One replaces another whose level differs by a multiple of their number.
    kept: Vec<Factorisation>,
    active: usize,
    /// The covariance is the factorised one, less each of these columns times its transpose and its gain.
    changes: Matrix,
    gains: Vec<f64>,
    multiples: Vec<f64>,
    variances: Vec<f64>,
    scratch: Scratch,
}

impl Covariance {
    /// Makes room for `kept` factorisations, and for each member to change twice: to its present prior, and by
    /// selection.
    pub fn new(largest: usize, kept: usize) -> Self {
        let unmade = |_| Factorisation {
            key: None,
            matrix: Matrix::with_capacity(largest, largest),
            root: Matrix::with_capacity(largest, largest),
            prior_precisions: Vec::with_capacity(largest),
        };
        Self {
            kept: (0..kept).map(unmade).collect(),
            active: 0,
            changes: Matrix::with_capacity(largest, 2 * largest),
            gains: Vec::with_capacity(2 * largest),
            multiples: Vec::with_capacity(2 * largest),
            variances: Vec::with_capacity(largest),
            scratch: Scratch::new(largest),
        }
    }

    /// Turns to the factorisation for `key`, and says whether it has been made. One without a key never has.
    pub fn recall(&mut self, key: Option<Key>) -> bool {
        self.active = key.map_or(0, |key| key.slot(self.kept.len()));
        let known = std::mem::replace(&mut self.kept[self.active].key, key);
        key.is_some() && known == key
    }

    pub fn factorisation(&self) -> &Factorisation {
        &self.kept[self.active]
    }

    pub fn factorisation_mut(&mut self) -> &mut Factorisation {
        &mut self.kept[self.active]
    }

    /// False if the precision is singular.
    pub fn invert(&mut self) -> bool {
        let Factorisation { key, matrix, root, .. } = &mut self.kept[self.active];
        let inverted = invert(matrix, root, &mut self.scratch);
        *key = key.filter(|_| inverted);
        inverted
    }

    /// Drops the changes.
    pub fn restart(&mut self) {
        let matrix = &self.kept[self.active].matrix;
        self.changes.clear_columns(matrix.rows());
        self.gains.clear();
        self.variances.clear();
        self.variances.extend((0..matrix.rows()).map(|member| matrix.at(member, member)));
    }

    #[inline]
    pub fn variance(&self, member: usize) -> f64 {
        self.variances[member]
    }

    pub fn at(&self, row: usize, column: usize) -> f64 {
        let changed = |entry: f64, (index, gain): (usize, &f64)| {
            entry - gain * self.changes.at(column, index) * self.changes.at(row, index)
        };
        self.gains.iter().enumerate().fold(self.factorisation().matrix.at(row, column), changed)
    }

    pub fn read_column(&mut self, member: usize, column: &mut Vector) {
        column.copy_from_slice(self.factorisation().matrix.column(member));
        if !self.gains.is_empty() {
            let gains = self.gains.iter().enumerate();
            self.multiples.clear();
            self.multiples.extend(gains.map(|(index, gain)| -gain * self.changes.at(member, index)));
            add_product(&self.changes, &self.multiples, column);
        }
    }

    /// Subtracts `gain * column column'`.
    pub fn subtract(&mut self, gain: f64, column: &Vector) {
        for (variance, entry) in self.variances.iter_mut().zip(column.iter()) {
            *variance -= gain * entry * entry;
        }
        self.changes.push_column(column);
        self.gains.push(gain);
    }
}

#[cfg(test)]
mod tests {
    use nalgebra::DMatrix;

    use super::*;
    use crate::random::{normal, stream, Purpose};

    #[test]
    fn changes_give_the_inverse_of_the_changed_precision_and_spare_the_factorisation() {
        let mut rng = stream(1, Purpose::Sampling, 0);
        let x = DMatrix::from_fn(12, 7, |_, _| normal(&mut rng));
        let mut covariance = Covariance::new(7, 16);
        assert!(!covariance.recall(Some(Key::Level(-3))));
        let matrix = &mut covariance.factorisation_mut().matrix;
        matrix.reset(7);
        (0..7).for_each(|j| matrix.column_mut(j).copy_from_slice(x.tr_mul(&x).column(j).as_slice()));
        assert!(covariance.invert());

        for members in [[5, 1, 5], [0, 6, 2]] {
            assert!(!covariance.recall(Some(Key::Level(-2 - members[0] as i32 * 2))));
            assert!(covariance.recall(Some(Key::Level(-3))));
            covariance.restart();
            let (mut precision, mut column) = (x.tr_mul(&x), Vector::zeros(7));
            for member in members {
                precision[(member, member)] += 3.0;
                covariance.read_column(member, &mut column);
                covariance.subtract(3.0 / (1.0 + 3.0 * column[member]), &column);
            }
            let expected = precision.try_inverse().unwrap();
            assert!((DMatrix::from_fn(7, 7, |i, j| covariance.at(i, j)) - &expected).amax() < 1e-12);
            assert!((0..7).all(|i| (covariance.variance(i) - expected[(i, i)]).abs() < 1e-12));
        }
    }

    #[test]
    fn only_a_sound_factorisation_under_the_same_key_is_recalled() {
        let mut covariance = Covariance::new(1, 16);
        let mut made = |key: Option<Key>, precision: f64| {
            let known = covariance.recall(key);
            let matrix = &mut covariance.factorisation_mut().matrix;
            matrix.reset(1);
            *matrix.at_mut(0, 0) = precision;
            covariance.invert();
            known
        };
        let (first, second) = (Some(Key::Weights(1)), Some(Key::Weights(2)));
        let sharing_a_slot = [0, 16, 0].map(|level| Some(Key::Level(level)));
        assert!([None, None, first, second].iter().chain(&sharing_a_slot).all(|&key| !made(key, 1.0)));
        assert_eq!([made(first, f64::NAN), made(first, 1.0), made(first, 1.0)], [false, false, true]);
    }
}
