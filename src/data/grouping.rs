//! The groups of a cohort's scans: each person, or those who share a value of a column.

use std::collections::HashMap;

use super::Cohort;
use crate::Result;
use crate::error::ensure;
use crate::stats::label_codes;

impl Cohort {
    /// Each scan's group as a number from 0. Those who share a value of `column` are one group, and so are a
    /// person's scans. A person with no value stands alone. With no `column`, it is the cohort's
    /// [own](Cohort::group_column), if it has one.
    pub fn groups_by(&self, column: Option<&str>) -> Result<Vec<usize>> {
        let Some(column) = column.or(self.group_column()) else { return Ok(self.people()) };
        let values = self.participants().text(column)?;
        let mut known = HashMap::new();
        for (id, value) in self.ids().into_iter().zip(&values).filter(|(_, value)| value.is_some()) {
            ensure!(
                *known.entry(id).or_insert(value) == value,
                data,
                "the scans of {id} differ in `{column}`"
            );
        }
        Ok(label_codes(self.ids().into_iter().map(|id| known.get(id).ok_or(id))))
    }
}
