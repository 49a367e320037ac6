//! The sizes, settings and counts that the library's pages quote, and that no table of results holds.

use serde_json::{Value, json};

use super::Page;
use super::folder::NUMBERS;
use crate::Result;
use crate::analysis::{ALPHA, Design, Glm, ModelRecord, Observations};
use crate::data::{Column, Table};
use crate::stats::quantile;

impl Page {
    /// Attaches the numbers of an evaluation's design and of any further `method`, and records its inputs.
    pub(super) fn attach_design(&mut self, design: &Design, method: &str) -> &mut Self {
        let model = |model: &ModelRecord| {
            (model.label.clone(), json!({ "description": model.description, "options": model.options }))
        };
        let numbers = quantities(&json!({
            "regions": design.atlas.len(),
            "sizes": design.sizes(),
            "scheme": design.scheme,
            "shared_ids": design.shared_ids,
            "interval_percent": 95,
            "options": design.options,
            "models": Value::from_iter(design.models.iter().map(model)),
            "preparation": design.preparation.methods(),
            "test_preparation": design.test_preparation.methods(),
            "method": method,
        }));
        self.add_input(json!({ "evaluation": design.cohort, "checksums": design.checksums() }));
        self.attach(NUMBERS, &numbers)
    }
}

impl Glm {
    pub(super) fn quoted_numbers(&self) -> Result<Table> {
        let statistics = self.statistics()?;
        let significant = ["q", "p_max", "p_tfce", "p_component"].into_iter().filter_map(|column| {
            Some((column, self.table.numbers(column).ok()?.iter().filter(|&&p| p < ALPHA).count()))
        });
        let people = match &self.design.observations {
            Observations::Scans => self.n,
            Observations::Means(people) | Observations::Paired(people) => people.len(),
        };
        Ok(quantities(&json!({
            "formula": self.formula,
            "contrast": self.contrast(),
            "people": people,
            "scans": self.n,
            "left_out": self.left_out,
            "df": self.df,
            "tested_columns": self.design.model.tested,
            "tested_outcomes": statistics.iter().filter(|x| !x.is_nan()).count(),
            "lowest_statistic": quantile(&statistics, 0.0),
            "highest_statistic": quantile(&statistics, 1.0),
            "significant": Value::from_iter(significant),
            "critical_size": self.critical_size,
            "alpha": ALPHA,
            "alpha_percent": 100.0 * ALPHA,
            "interval_percent": 95,
            "options": self.options,
        })))
    }
}

/// A row for each value of an object that is set, with the `quantity` that its keys spell, and the `value`.
fn quantities(object: &Value) -> Table {
    fn gather(name: &str, value: &Value, rows: &mut Vec<(String, String)>) {
        match value {
            Value::Object(entries) => entries.iter().for_each(|(key, inner)| {
                gather(&if name.is_empty() { key.clone() } else { format!("{name}.{key}") }, inner, rows);
            }),
            Value::Null => {}
            Value::String(text) => rows.extend((!text.is_empty()).then(|| (name.to_owned(), text.clone()))),
            other => rows.push((name.to_owned(), other.to_string())),
        }
    }
    let mut rows = Vec::new();
    gather("", object, &mut rows);
    let (names, values): (Vec<String>, Vec<String>) = rows.into_iter().unzip();
    Table::new([("quantity", Column::from(names)), ("value", values.into())]).unwrap_or_default()
}
