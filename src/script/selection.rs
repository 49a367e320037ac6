//! The ways in which scripts name subjects, regions and rows.

use ndarray::Array2;
use rhai::Dynamic;

use super::closure::Closure;
use super::convert::{Entries, Fit, FromScript, convert};
use super::guards::{MISSING, watching_equality};
use super::value::{Object, Value};
use crate::data::{Atlas, Cell, Cohort, Fc, FcScale, Scan, Table};
use crate::{Error, Progress, Result};

/// Declares an argument that is given by position or by name.
macro_rules! by_index_or_name {
    ($($type:ident($index:ty, $name:ty) as $label:literal;)*) => {$(
        pub(super) enum $type {
            Index($index),
            Name($name),
        }

        impl FromScript for $type {
            fn type_name() -> String {
                $label.to_owned()
            }

            fn fit(value: &Dynamic) -> Option<Fit> {
                <$index>::fit(value).or_else(|| <$name>::fit(value))
            }

            fn from_script(value: &Dynamic) -> Result<Self> {
                match <$index>::fit(value) {
                    Some(_) => convert(value).map(Self::Index),
                    None => convert(value).map(Self::Name),
                }
            }
        }
    )*};
}

by_index_or_name! {
    Subject(usize, String) as "index or ID";
    Subjects(Vec<usize>, Vec<String>) as "range, indices or IDs";
    Regions(Vec<usize>, Vec<String>) as "range, indices or names";
}

impl Subject {
    pub fn of<'a>(&self, cohort: &'a Cohort) -> Result<&'a Scan> {
        match self {
            Self::Index(index) => cohort.scan(*index),
            Self::Name(id) => cohort.scan(cohort.index_of(id)?),
        }
    }
}

impl Subjects {
    pub fn of(&self, cohort: &Cohort) -> Result<Cohort> {
        match self {
            Self::Index(indices) => cohort.select(indices),
            Self::Name(ids) => cohort.select_ids(ids),
        }
    }
}

impl Regions {
    pub fn of(self, atlas: &Atlas) -> Result<Vec<usize>> {
        match self {
            Self::Index(indices) => Ok(indices),
            Self::Name(names) => names.iter().map(|name| atlas.index_of(name)).collect(),
        }
    }
}

impl Value {
    /// An FC as it is, or a matrix as an FC on `scale`.
    pub(super) fn into_fc(self, scale: FcScale) -> Result<Fc> {
        match Object::get::<Fc>(&self.0) {
            Some(fc) => Ok(Fc::clone(&fc)),
            None => Fc::new(self.get::<Array2<f64>>()?, scale),
        }
    }
}

/// Each row as a map, with `()` for a missing value.
pub(super) fn rows(table: &Table) -> Result<Vec<Entries<Cell>>> {
    Ok(table.rows()?.into_iter().map(Entries).collect())
}

/// The rows for which `keep` is true. A note counts those that it could not judge for a missing value.
pub(super) fn kept_rows(table: &Table, keep: &Closure, progress: &Progress) -> Result<Vec<usize>> {
    let (mut kept, mut undecided) = (Vec::new(), 0);
    for (index, row) in rows(table)?.into_iter().enumerate() {
        let has_gap = row.0.iter().any(|(_, cell)| *cell == Cell::Missing);
        let (verdict, met_missing) = watching_equality(|| keep.call::<Option<bool>>((row,)));
        match verdict {
            Ok(Some(true)) => kept.push(index),
            Ok(Some(false)) => undecided += usize::from(has_gap && met_missing),
            Ok(None) if has_gap => undecided += 1,
            Ok(None) => return Err(Error::argument("the function must return true or false")),
            Err(error) if has_gap && error.message().contains(MISSING) => undecided += 1,
            Err(error) => return Err(error),
        }
    }
    if undecided > 0 {
        progress.note(format!("dropped {undecided} of {} rows for a missing value", table.len()));
    }
    Ok(kept)
}
