//! Summaries of the individuals in one group and period, which are all that the samplers see.

/// `ss` is the sum of squared deviations from the mean.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Cell {
    pub n: f64,
    pub mean: f64,
    pub ss: f64,
}

/// A group's individuals who were seen in both periods: their values before, and their changes.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pairs {
    pub n: f64,
    pub mean_before: f64,
    pub mean_change: f64,
    pub ss_before: f64,
    pub ss_change: f64,
    /// The sum of products of the two deviations.
    pub cross: f64,
}

/// Summarises values in one pass. Sums are taken about the first value, so a large origin costs no digits.
#[derive(Clone, Copy)]
pub struct Accumulator {
    n: f64,
    origin: f64,
    sum: f64,
    squares: f64,
    pub min: f64,
    pub max: f64,
}

impl Default for Accumulator {
    fn default() -> Self {
        Self { n: 0.0, origin: 0.0, sum: 0.0, squares: 0.0, min: f64::INFINITY, max: f64::NEG_INFINITY }
    }
}

impl Accumulator {
    #[inline]
    pub fn push(&mut self, value: f64) {
        if self.n == 0.0 {
            self.origin = value;
        }
        let deviation = value - self.origin;
        self.n += 1.0;
        self.sum += deviation;
        self.squares += deviation * deviation;
        self.min = if value < self.min { value } else { self.min };
        self.max = if value > self.max { value } else { self.max };
    }

    /// All zeros if nothing was pushed.
    pub fn cell(&self) -> Cell {
        let shift = self.sum / self.n.max(1.0);
        let ss = self.squares - self.sum * shift;
        Cell { n: self.n, mean: self.origin + shift, ss: if ss < 0.0 { 0.0 } else { ss } }
    }
}

impl Cell {
    pub fn of(values: &[f64]) -> Self {
        let mut accumulator = Accumulator::default();
        values.iter().for_each(|&value| accumulator.push(value));
        accumulator.cell()
    }

    /// The same cell for `(value - centre) / unit`.
    pub(crate) fn rescaled(&self, centre: f64, unit: f64) -> Self {
        Self { n: self.n, mean: (self.mean - centre) / unit, ss: self.ss / unit / unit }
    }

    /// For a 0/1 outcome, with half a success and half a failure added to keep it finite.
    pub(crate) fn empirical_logit(&self) -> f64 {
        ((self.n * self.mean + 0.5) / (self.n * (1.0 - self.mean) + 0.5)).ln()
    }
}

impl Pairs {
    pub fn of(before: &[f64], after: &[f64]) -> Self {
        let changes: Vec<f64> = after.iter().zip(before).map(|(after, before)| after - before).collect();
        let (first, change) = (Cell::of(before), Cell::of(&changes));
        Self {
            n: first.n,
            mean_before: first.mean,
            mean_change: change.mean,
            ss_before: first.ss,
            ss_change: change.ss,
            cross: before.iter().zip(&changes).map(|(b, c)| (b - first.mean) * (c - change.mean)).sum(),
        }
    }
}

/// The variance within cells, or `None` if no cell has two rows.
pub(crate) fn pooled_variance(cells: &[Cell]) -> Option<f64> {
    let df: f64 = cells.iter().map(|cell| (cell.n - 1.0).max(0.0)).sum();
    (df > 0.0).then(|| cells.iter().map(|cell| cell.ss).sum::<f64>() / df)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_large_origin_costs_no_digits() {
        assert_eq!(Cell::of(&[1e9 + 1.0, 1e9 + 2.0, 1e9 + 3.0]), Cell { n: 3.0, mean: 1e9 + 2.0, ss: 2.0 });
    }

    #[test]
    fn a_constant_cell_keeps_its_value_exactly() {
        assert_eq!(Cell::of(&[0.1; 7]), Cell { n: 7.0, mean: 0.1, ss: 0.0 });
    }
}
