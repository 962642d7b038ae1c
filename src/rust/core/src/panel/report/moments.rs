//! Means and standard deviations of many values at once, kept as draws arrive.

/// Running means, and sums of squares about them.
#[derive(Clone, Default)]
pub struct Moments {
    count: f64,
    pub means: Vec<f64>,
    squares: Vec<f64>,
}

impl Moments {
    pub(crate) fn add(&mut self, values: &[f64]) {
        self.count += 1.0;
        self.means.resize(values.len(), 0.0);
        self.squares.resize(values.len(), 0.0);
        let share = self.count.recip();
        for ((mean, squares), value) in self.means.iter_mut().zip(&mut self.squares).zip(values) {
            let deviation = value - *mean;
            *mean += share * deviation;
            *squares += (1.0 - share) * deviation * deviation;
        }
    }

    pub(crate) fn merge(&mut self, other: &Self) {
        let share = other.count / (self.count + other.count);
        for (position, (mean, squares)) in self.means.iter_mut().zip(&mut self.squares).enumerate() {
            let deviation = other.means[position] - *mean;
            *mean += share * deviation;
            *squares += other.squares[position] + self.count * share * deviation * deviation;
        }
        self.count += other.count;
    }

    pub fn sds(&self) -> Vec<f64> {
        self.squares.iter().map(|squares| (squares / (self.count - 1.0).max(1.0)).sqrt()).collect()
    }
}
