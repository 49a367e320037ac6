//! A table's columns as the variables of a formula.

use super::{Column, Table};
use crate::Result;
use crate::stats::{Formula, Variable, Variables};

impl Table {
    /// The columns that `formula` names. Text, flags and what it declares with `factor` are categories.
    pub(crate) fn variables(&self, formula: &Formula) -> Result<Variables> {
        let variable = |name: &str| match self.column(name)? {
            column if formula.declares_category(name) || ["participant_id", "session"].contains(&name) => {
                Ok(Variable::Labels(column.into_text()))
            }
            column @ (Column::Text(_) | Column::Flags(_)) => {
                // This refuses a column of numbers with a stray word in it.
                self.design_matrix(&[name])?;
                Ok(Variable::Labels(column.into_text()))
            }
            _ => self.finite_numbers(name).map(|values| Variable::Numbers(values.to_vec())),
        };
        formula.columns().into_iter().map(|name| Ok((name.to_owned(), variable(name)?))).collect()
    }
}
