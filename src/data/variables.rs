//! A table's columns as the variables of a formula.

use super::{Column, Table};
use crate::stats::{Formula, Variable, Variables};
use crate::{Progress, Result};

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

    /// Notes the numbers among these `variables` that look like the codes of categories.
    pub(crate) fn note_category_codes(&self, variables: &Variables, progress: &Progress) -> Result<()> {
        let slopes = variables.iter().filter(|(_, variable)| matches!(variable, Variable::Numbers(_)));
        self.covariate_terms(&Vec::from_iter(slopes.map(|(name, _)| name)), progress).map(drop)
    }
}
