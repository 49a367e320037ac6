//! Model formulas such as `group * age + factor(site)`, and their coding as a design matrix.
//!
//! [`Formula::parse`] reads the text. [`Coding::learn`] takes the levels, centres and knots from one sample, and
//! [`Coding::matrix`] then codes that sample or any other.

mod basis;
mod coding;
mod parse;

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

pub(crate) use coding::Coding;

/// The values of one column that a formula names.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Variable {
    /// A missing number is NaN.
    Numbers(Vec<f64>),
    Labels(Vec<Option<String>>),
}

/// Columns of equal length, by name.
pub(crate) type Variables = BTreeMap<String, Variable>;

impl Variable {
    pub fn is_missing(&self, row: usize) -> bool {
        match self {
            Self::Numbers(values) => values[row].is_nan(),
            Self::Labels(labels) => labels[row].is_none(),
        }
    }

    /// The values in these rows.
    pub fn select(&self, rows: &[usize]) -> Self {
        match self {
            Self::Numbers(values) => Self::Numbers(rows.iter().map(|&row| values[row]).collect()),
            Self::Labels(labels) => Self::Labels(rows.iter().map(|&row| labels[row].clone()).collect()),
        }
    }
}

/// How a column enters a model.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Transform {
    /// Numbers as they are, and text as categories.
    Plain,
    Category {
        reference: Option<String>,
    },
    Polynomial {
        degree: usize,
    },
    /// A natural cubic spline.
    Spline {
        df: usize,
    },
}

/// One column of the data, and how it is coded.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Factor {
    pub column: String,
    pub transform: Transform,
}

/// A main effect, an interaction of several factors, or with none the intercept.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Term(pub Vec<Factor>);

impl Term {
    /// The data's columns, which identify a term however they are coded or ordered.
    pub fn columns(&self) -> BTreeSet<&str> {
        self.0.iter().map(|factor| factor.column.as_str()).collect()
    }
}

impl fmt::Display for Term {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let columns = Vec::from_iter(self.0.iter().map(|factor| factor.column.as_str()));
        if columns.is_empty() { f.write_str("intercept") } else { f.write_str(&columns.join(":")) }
    }
}

/// The right-hand side of a linear model.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Formula {
    /// The intercept, and then the other terms as they were written.
    pub terms: Vec<Term>,
}

impl Formula {
    /// The columns of the data that it needs.
    pub fn columns(&self) -> BTreeSet<&str> {
        self.terms.iter().flat_map(Term::columns).collect()
    }

    /// Whether it says anywhere that this column holds categories.
    pub fn declares_category(&self, column: &str) -> bool {
        self.factors_of(column).any(|factor| matches!(factor.transform, Transform::Category { .. }))
    }

    /// The reference level that it gives this column, if any.
    fn reference(&self, column: &str) -> Option<&str> {
        self.factors_of(column).find_map(|factor| match &factor.transform {
            Transform::Category { reference } => reference.as_deref(),
            _ => None,
        })
    }

    fn factors_of(&self, column: &str) -> impl Iterator<Item = &Factor> {
        self.terms.iter().flat_map(|term| &term.0).filter(move |factor| factor.column == column)
    }
}
