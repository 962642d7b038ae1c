//! Sums over individuals for a regression within cells. Columns are read where they lie, since a design matrix would
//! take as much memory as the data.

use crate::error::{require, Error, Result};
use crate::kernels::{weighted_gram, Matrix, Span, Vector};
use crate::pool::{Host, Signal};

/// Rows that are gathered at a time: few enough to stay in the cache.
const BLOCK: usize = 256;

#[derive(Clone, Copy)]
pub enum Column<'a> {
    Numbers(&'a [f64]),
    Integers(&'a [i32]),
    /// The indicator of one level among a factor's codes.
    Level(&'a [i32], i32),
}

impl Column<'_> {
    fn len(&self) -> usize {
        match self {
            Self::Numbers(values) => values.len(),
            Self::Integers(values) | Self::Level(values, _) => values.len(),
        }
    }

    #[inline]
    fn at(&self, row: usize) -> f64 {
        match *self {
            Self::Numbers(values) => values[row],
            Self::Integers(values) => f64::from(values[row]),
            Self::Level(codes, level) => f64::from(codes[row] == level),
        }
    }
}

/// Each row counts as its deviation from its cell's `centres`, which hold one column after another.
pub struct Design<'a> {
    pub columns: Vec<Column<'a>>,
    /// Counted from one. A row that is not used has zero or less.
    pub cell: &'a [i32],
    pub cells: usize,
    pub centres: &'a [f64],
}

pub struct Sums {
    /// Of the weighted deviations, laid out as the centres are.
    pub by_cell: Vec<f64>,
    pub products: Vec<f64>,
    /// Of the deviations times the residuals.
    pub score: Vec<f64>,
}

/// On a thread of its own, so that the host can interrupt it.
fn run_alone<T: Send>(host: &mut Host, work: impl Fn(&Signal) -> Result<T> + Sync) -> Result<T> {
    host.run(vec![()], 0, |(), signal| work(signal))?
        .pop()
        .ok_or_else(|| Error::Panic("no result".to_owned()))
}

impl Design<'_> {
    fn validate(&self) -> Result<()> {
        require(
            self.columns.iter().all(|column| column.len() == self.cell.len())
                && self.centres.len() == self.cells * self.columns.len()
                && self.cell.iter().all(|&cell| i64::from(cell) <= self.cells as i64),
            "The case mix does not match the cells.",
        )
    }

    /// Visits the rows in use a block at a time, with their cells counted from zero and their deviations.
    fn each_block(&self, signal: &Signal, mut visit: impl FnMut(&[(usize, usize)], &Matrix)) -> Result<()> {
        let mut used = self.cell.iter().enumerate().filter(|(_, &cell)| cell > 0);
        let (mut rows, mut block) = (Vec::new(), Matrix::zeros(BLOCK, self.columns.len()));
        loop {
            rows.clear();
            rows.extend(used.by_ref().take(BLOCK).map(|(row, &cell)| (row, cell as usize - 1)));
            if rows.is_empty() {
                return Ok(());
            }
            for (index, (column, centres)) in
                self.columns.iter().zip(self.centres.chunks(self.cells)).enumerate()
            {
                for (slot, &(row, cell)) in block.column_mut(index).iter_mut().zip(&rows) {
                    *slot = column.at(row) - centres[cell];
                }
            }
            visit(&rows, &block);
            signal.check()?;
        }
    }

    /// The deviations times `coefficients`, for each row in use.
    pub fn predict(&self, coefficients: &[f64], host: &mut Host) -> Result<Vec<f64>> {
        self.validate()?;
        run_alone(host, |signal| {
            let mut predicted = Vec::with_capacity(self.cell.len());
            let add = |rows: &[(usize, usize)], block: &Matrix| {
                let start = predicted.len();
                predicted.resize(start + rows.len(), 0.0);
                for (index, coefficient) in coefficients.iter().enumerate().take(self.columns.len()) {
                    let terms = predicted[start..].iter_mut().zip(block.column(index));
                    terms.for_each(|(sum, value)| *sum += coefficient * value);
                }
            };
            self.each_block(signal, add)?;
            Ok(predicted)
        })
    }

    /// `weights` and `residuals` have a value for each row in use.
    pub fn sums(&self, weights: &[f64], residuals: &[f64], host: &mut Host) -> Result<Sums> {
        self.validate()?;
        let used = self.cell.iter().filter(|&&cell| cell > 0).count();
        require(weights.len() == used && residuals.len() == used, "The case mix does not match the rows.")?;
        let width = self.columns.len();
        let columns: Vec<usize> = (0..width).collect();
        let all = Span { columns: &columns, start: 0 };
        run_alone(host, |signal| {
            let [by_cell, products, score] = [self.cells, width, 1].map(|height| vec![0.0; height * width]);
            let mut sums = Sums { by_cell, products, score };
            let (mut gram, mut block_weights, mut done) =
                (Matrix::zeros(width, width), Vector::zeros(BLOCK), 0);
            let add = |rows: &[(usize, usize)], block: &Matrix| {
                let (weights, residuals) = (&weights[done..][..rows.len()], &residuals[done..]);
                done += rows.len();
                block_weights.fill(0.0);
                block_weights[..rows.len()].copy_from_slice(weights);
                weighted_gram(block, &block_weights, all, all, &mut gram);
                for (index, by_cell) in sums.by_cell.chunks_mut(self.cells).enumerate() {
                    let mut score = 0.0;
                    for (((value, &(_, cell)), weight), residual) in
                        block.column(index).iter().zip(rows).zip(weights).zip(residuals)
                    {
                        by_cell[cell] += weight * value;
                        score += residual * value;
                    }
                    sums.score[index] += score;
                    let products =
                        sums.products[index * width..].iter_mut().zip(&gram.column(index)[..width]);
                    products.for_each(|(sum, product)| *sum += product);
                }
            };
            self.each_block(signal, add)?;
            Ok(sums)
        })
    }
}
