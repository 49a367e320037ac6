//! Subjects and regions, which scripts give by position or by name.

use rhai::Dynamic;

use super::convert::{Fit, FromScript, convert};
use crate::Result;
use crate::data::{Atlas, Cohort, Scan};

/// Declares an argument that is given by position or by name.
macro_rules! by_index_or_name {
    ($($type:ident($index:ty, $name:ty) as $label:literal;)*) => {$(
        pub(crate) enum $type {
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
