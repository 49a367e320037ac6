//! What each split's fit chose, and a note where that is at the end of its range.

use ndarray::Array2;

use super::Design;
use super::outcomes::Outcomes;
use super::scoring::Outcome;
use crate::data::{Column, Table};
use crate::models::{Hyperparameter, RangeEnd};
use crate::{Note, NoteKind, Progress, Result};

/// Each end of a range: its code in a shard, its name, and what it means for a penalty.
const ENDS: [(RangeEnd, f64, &str, &str); 2] = [
    (RangeEnd::Lower, -1.0, "lower", "so a smaller one might predict better"),
    (RangeEnd::Upper, 1.0, "upper", "so the fit learned little or nothing from its predictors"),
];

/// A row for each of `names`: its value, and the code of the end of its range that it is at, or 0.
pub fn stored(names: &[String], chosen: &[Hyperparameter]) -> Array2<f64> {
    let row = |name: &String| match chosen.iter().find(|own| own.name == *name) {
        Some(own) => {
            [own.value, ENDS.iter().find(|end| Some(end.0) == own.range_end).map_or(0.0, |end| end.1)]
        }
        None => [f64::NAN, 0.0],
    };
    Vec::from_iter(names.iter().map(row)).into()
}

/// A row for each split of each model that chooses anything, with a column for each hyperparameter.
pub fn table(design: &Design, models: &[Outcomes<'_>]) -> Result<Table> {
    let tuned = design.models.iter().zip(models).filter(|(record, _)| !record.hyperparameters.is_empty());
    let rows = Vec::from_iter(tuned.flat_map(|(record, outcomes)| {
        outcomes.splits.iter().enumerate().map(move |(split, outcome)| (record, split, outcome))
    }));
    let mut columns = vec![
        ("model", rows.iter().map(|(record, ..)| record.label.as_str()).collect::<Column>()),
        ("repeat", rows.iter().map(|&(_, split, _)| split / design.folds()).collect()),
        ("fold", rows.iter().map(|&(_, split, _)| split % design.folds()).collect()),
    ];
    let names = design.models.iter().flat_map(|record| &record.hyperparameters).map(String::as_str);
    for name in ["penalty"].into_iter().chain(names) {
        if columns.iter().all(|&(earlier, _)| earlier != name) {
            let values = rows.iter().map(|(record, _, outcome)| {
                let row = record.hyperparameters.iter().position(|own| own == name);
                row.map_or(f64::NAN, |row| outcome.tuning[[row, 0]])
            });
            columns.push((name, values.collect()));
        }
    }
    columns.push((
        "note",
        rows.iter().map(|(record, _, outcome)| remark(&record.hyperparameters, outcome)).collect(),
    ));
    Table::new(columns)
}

fn remark(names: &[String], outcome: &Outcome) -> Option<String> {
    let at_ends = names.iter().zip(outcome.tuning.column(1)).filter_map(|(name, &code)| {
        ENDS.iter()
            .find(|end| end.1 == code)
            .map(|(_, _, end, _)| format!("{name} at the {end} end of its range"))
    });
    Some(Vec::from_iter(at_ends).join("; ")).filter(|text| !text.is_empty())
}

/// Tells, once for each model, how often a search stopped at an end of its range.
pub fn tell_range_ends(design: &Design, models: &[Outcomes<'_>], progress: &Progress) {
    for (record, outcomes) in design.models.iter().zip(models) {
        for (row, name) in record.hyperparameters.iter().enumerate() {
            for (_, code, end, meaning) in ENDS {
                let splits =
                    match outcomes.splits.iter().filter(|split| split.tuning[[row, 1]] == code).count() {
                        0 => continue,
                        _ if design.splits.len() == 1 => String::new(),
                        count => format!(" in {count} of {} splits", design.splits.len()),
                    };
                let meaning = if name == "penalty" { format!(", {meaning}") } else { String::new() };
                let text = format!("the {name} was at the {end} end of its range{splits}{meaning}");
                progress.tell(Note::new(NoteKind::Caveat, text).about(&record.label));
            }
        }
    }
}
