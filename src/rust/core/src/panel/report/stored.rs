//! The draws of the parameters that a fit stores, read back.

use crate::error::{require, Result};
use crate::panel::data::problem::Panel;
use crate::panel::model::columns::Columns;
use crate::panel::model::state::Parameters;
use crate::random::{quick_stream, Purpose};

pub const MISMATCH: &str = "The stored draws do not match the panel.";

pub struct Stored<'a> {
    pub columns: Columns,
    /// Of the right shape for `load`, which replaces all that is read of it.
    pub blank: Parameters,
    pub count: usize,
    values: &'a [f64],
}

impl<'a> Stored<'a> {
    /// `values` are as `Posterior::parameters` has them. There must be at least one draw.
    pub fn new(panel: &Panel, values: &'a [f64]) -> Result<Self> {
        panel.validate()?;
        let columns = Columns::new(panel);
        let mut blank = Parameters::dispersed(panel, &columns, &mut quick_stream(0, Purpose::Replicating, 0));
        let size = blank.stored().count();
        require(!values.is_empty() && values.len() % size == 0, MISMATCH)?;
        Ok(Self { columns, blank, count: values.len() / size, values })
    }

    pub fn load(&self, draw: usize, parameters: &mut Parameters) {
        let values = &self.values[draw * (self.values.len() / self.count)..];
        parameters.stored().zip(values).for_each(|(slot, &value)| *slot = value);
    }
}
