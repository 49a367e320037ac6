//! How the columns of a table become the terms of a regression. Every analysis codes its covariates here.

use ndarray::{Array1, Array2};

use super::{Cohort, Column, Table};
use crate::{Error, Note, NoteKind, Progress, Result};

/// Up to so many whole numbers may be codes, and up to the second number if they count from 0 or 1.
const FEW_CODES: usize = 10;
const MOST_CODES: usize = 30;

impl Table {
    /// This table with these columns as categories. They become text, so each value gets a term of its own
    /// in a regression. Among words, a number gets the column's name before it, since such a mixture is otherwise
    /// taken for a slip.
    pub fn categorical(&self, names: &[impl AsRef<str>]) -> Result<Self> {
        names.iter().map(AsRef::as_ref).try_fold(self.clone(), |table, name| {
            let mut values = table.text(name)?;
            if stray_word(&values).is_some() {
                let numbers = values.iter_mut().flatten().filter(|value| value.parse::<f64>().is_ok());
                numbers.for_each(|number| *number = format!("{name} {number}"));
            }
            table.with_column(name, values)
        })
    }

    /// The named columns as predictors, rows × terms. A text column becomes an indicator for each level but
    /// the first. A missing value is NaN, and an infinite one is refused.
    pub fn design_matrix(&self, names: &[impl AsRef<str>]) -> Result<Array2<f64>> {
        let mut terms = Vec::new();
        for name in names.iter().map(AsRef::as_ref) {
            let Column::Text(values) = self.column(name)? else {
                terms.push(self.finite_numbers(name)?);
                continue;
            };
            if let Some(word) = stray_word(&values) {
                return Err(Error::data(format!("the column `{name}` holds numbers, but also `{word}`"))
                    .with_help(
                        "write a number or n/a there, or declare the column a category with `categorical`",
                    ));
            }
            let mut levels: Vec<&String> = values.iter().flatten().collect();
            levels.sort_unstable();
            levels.dedup();
            let indicator =
                |level| values.iter().map(move |x| x.as_ref().map_or(f64::NAN, |x| f64::from(x == level)));
            terms.extend(levels.into_iter().skip(1).map(|level| indicator(level).collect()));
        }
        Ok(Array2::from_shape_fn((self.len(), terms.len()), |(row, term)| terms[term][row]))
    }

    /// [`Table::design_matrix`] for an analysis, with a note on each column that is fitted as a slope but looks
    /// like the codes of a category.
    pub(crate) fn covariate_terms(
        &self,
        names: &[impl AsRef<str>],
        progress: &Progress,
    ) -> Result<Array2<f64>> {
        let terms = self.design_matrix(names)?;
        for name in names.iter().map(AsRef::as_ref).filter(|&name| name != "age") {
            if let Some(codes) = self.numbers(name).ok().and_then(|values| category_codes(&values)) {
                let text = format!(
                    "this covariate has only {} values, whole numbers from {} to {}, and is fitted as one slope. If \
                     they stand for categories, declare that with `.categorical({name:?})` on the cohort or table, \
                     or with the cohort's option `categorical`",
                    codes.len(),
                    codes[0],
                    codes[codes.len() - 1]
                );
                progress.tell(Note::new(NoteKind::Assumed, text).about(format!("`{name}`")));
            }
        }
        Ok(terms)
    }

    /// [`Table::numbers`] for a covariate or a target, in which an infinite value is refused.
    pub(crate) fn finite_numbers(&self, name: &str) -> Result<Array1<f64>> {
        let values = self.numbers(name)?;
        let Some(row) = values.iter().position(|value| value.is_infinite()) else { return Ok(values) };
        let id = self.text("participant_id").ok().and_then(|mut ids| ids.swap_remove(row));
        let whose = id.unwrap_or_else(|| format!("row {row}"));
        Err(Error::data(format!("the column `{name}` is infinite for {whose}"))
            .with_help("write the true value there, or n/a"))
    }
}

impl Cohort {
    /// This cohort with these columns of its participants as [categories](Table::categorical), for every analysis
    /// and after saving.
    pub fn categorical(self, columns: &[impl AsRef<str>]) -> Result<Self> {
        let participants = self.participants().categorical(columns)?;
        self.with_paired_rows(&participants)
    }
}

/// A word in a column that holds mostly numbers.
fn stray_word(values: &[Option<String>]) -> Option<&String> {
    let (numbers, words): (Vec<_>, Vec<_>) = values.iter().flatten().partition(|x| x.parse::<f64>().is_ok());
    words.first().copied().filter(|_| numbers.len() > words.len())
}

/// The distinct values, ascending, if they are a few whole numbers that recur. With two, a slope is a category.
fn category_codes(values: &Array1<f64>) -> Option<Vec<f64>> {
    let mut codes = Vec::from_iter(values.iter().copied().filter(|value| !value.is_nan()));
    let present = codes.len();
    codes.sort_by(f64::total_cmp);
    codes.dedup();
    let counts_up = (0.0..=1.0).contains(codes.first()?) && *codes.last()? <= MOST_CODES as f64;
    let most = if counts_up { MOST_CODES } else { FEW_CODES };
    let are_codes =
        (3..=most.min(present / 2)).contains(&codes.len()) && codes.iter().all(|code| code.fract() == 0.0);
    are_codes.then_some(codes)
}
