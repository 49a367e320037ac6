//! The values that a model explains, and what each of them belongs to.

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};
use rayon::prelude::*;

use crate::data::{Atlas, Cohort, Column, Table, Usage};
use crate::error::ensure;
use crate::linalg::{pair_count, pairs};
use crate::{Error, Result, memory};

/// What [`glm`](super::glm) explains. Each variant converts from what it holds.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum GlmValues<'a> {
    /// `"fc"` for every edge as Fisher z, `"sc"` for every edge's weight, or a numeric column of the participants.
    Named(&'a str),
    /// A row for each scan, and a column for each region, each edge or anything else.
    Matrix(ArrayView2<'a, f64>),
    /// A row for each scan, paired by `participant_id` if it has one. Each numeric column is an outcome.
    Table(&'a Table),
}

macro_rules! values_from {
    ($($type:ty => $convert:expr),* $(,)?) => {$(
        impl<'a> From<$type> for GlmValues<'a> {
            fn from(values: $type) -> Self {
                $convert(values)
            }
        }
    )*};
}

values_from! {
    &'a str => Self::Named,
    &'a Table => Self::Table,
    ArrayView2<'a, f64> => Self::Matrix,
    &'a Array2<f64> => |matrix: &'a Array2<f64>| Self::Matrix(matrix.view()),
    ArrayView1<'a, f64> => |vector: ArrayView1<'a, f64>| Self::Matrix(vector.insert_axis(Axis(1))),
    &'a Array1<f64> => |vector: &'a Array1<f64>| Self::from(vector.view()),
}

impl<'a> GlmValues<'a> {
    /// What they take from a cohort.
    pub(crate) fn usage(self) -> Usage<'a> {
        match self {
            Self::Named("fc") => Usage::FC,
            Self::Named("sc") => Usage::SC,
            Self::Named(column) => Usage::default().columns([column]),
            _ => Usage::default(),
        }
    }
}

/// What the outcomes are.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Layout {
    /// The upper triangle, row by row.
    Edges,
    Regions,
    Named(Vec<String>),
}

#[derive(Debug, Clone)]
pub(crate) struct Outcomes {
    /// Scans × outcomes.
    pub values: Array2<f64>,
    pub layout: Layout,
    /// What is measured, for an axis.
    pub label: String,
    pub atlas: Atlas,
}

impl Outcomes {
    pub fn new(cohort: &Cohort, values: GlmValues) -> Result<Self> {
        let (scans, regions) = (cohort.len(), cohort.n_regions());
        let (values, layout, label) = match values {
            GlmValues::Named("fc") => {
                (edges(cohort, |scan| cohort.fc(scan)?.z_edges())?, Layout::Edges, "FC (Fisher z)")
            }
            GlmValues::Named("sc") => {
                (edges(cohort, |scan| Ok(cohort.sc(scan)?.edges()))?, Layout::Edges, "SC weight")
            }
            GlmValues::Named(name) if cohort.participants().has(name) => {
                let values = cohort.participants().numbers(name)?.insert_axis(Axis(1));
                (values, Layout::Named(vec![name.to_owned()]), name)
            }
            GlmValues::Named(name) => {
                let known = ["fc", "sc"].into_iter().chain(cohort.participants().columns());
                return Err(Error::unknown("outcome", name, known));
            }
            GlmValues::Matrix(matrix) => {
                let (rows, columns) = matrix.dim();
                ensure!(rows == scans, data, "the values have {rows} rows; the cohort has {scans} scans");
                let layout = match columns {
                    1 => Layout::Named(vec!["value".to_owned()]),
                    _ if columns == regions => Layout::Regions,
                    _ if columns == pair_count(regions) => Layout::Edges,
                    _ => Layout::Named((0..columns).map(|column| column.to_string()).collect()),
                };
                (matrix.as_standard_layout().into_owned(), layout, "value")
            }
            GlmValues::Table(table) => {
                let paired = cohort.clone().with_participants(table)?;
                let table = paired.participants();
                let mut names = table.columns();
                names.retain(|name| table.numbers(name).is_ok());
                ensure!(!names.is_empty(), data, "the table of values has no numeric column");
                let layout = Layout::Named(names.iter().map(|&name| name.to_owned()).collect());
                (table.design_matrix(&names)?, layout, "value")
            }
        };
        ensure!(values.ncols() > 0, data, "there are no values to explain");
        if let Some(((scan, _), _)) = crate::linalg::find(values.view(), f64::is_infinite) {
            return Err(Error::data(format!("a value of {} is infinite", cohort.scans()[scan].label())));
        }
        Ok(Self { values, layout, label: label.to_owned(), atlas: cohort.atlas().clone() })
    }

    pub fn len(&self) -> usize {
        self.values.ncols()
    }

    /// What one outcome is called in a sentence.
    pub fn noun(&self) -> &'static str {
        match self.layout {
            Layout::Edges => "edge",
            Layout::Regions => "region",
            Layout::Named(_) => "outcome",
        }
    }

    /// The name of the outcome at `index`. An edge has those of both its regions.
    pub fn name(&self, index: usize) -> String {
        let regions = self.atlas.names();
        match &self.layout {
            Layout::Edges => (pairs(regions.len()).nth(index))
                .map_or_else(String::new, |(i, j)| format!("{} – {}", regions[i], regions[j])),
            Layout::Regions => regions[index].clone(),
            Layout::Named(names) => names[index].clone(),
        }
    }

    /// The outcome with this name, or the edge between the regions with these two.
    pub fn index_of(&self, names: &[String]) -> Result<usize> {
        match (&self.layout, names) {
            (Layout::Edges, [a, b]) => {
                let (i, j) = (self.atlas.index_of(a)?, self.atlas.index_of(b)?);
                let edge = pairs(self.atlas.len()).position(|pair| pair == (i.min(j), i.max(j)));
                edge.ok_or_else(|| Error::argument("an edge joins two different regions"))
            }
            (Layout::Edges, _) => Err(Error::argument("name an edge by a list of its two regions")),
            (Layout::Regions, [name]) => self.atlas.index_of(name),
            (Layout::Named(known), [name]) => (known.iter().position(|known| known == name))
                .ok_or_else(|| Error::unknown("outcome", name, known)),
            _ => Err(Error::argument(format!("name one {}", self.noun()))),
        }
    }

    /// The columns of a table that say which outcome a row is.
    pub fn keys(&self) -> Vec<(String, Column)> {
        let regions = self.atlas.names();
        let ends = || pairs(regions.len());
        match &self.layout {
            Layout::Edges => vec![
                ("region_a".into(), ends().map(|(i, _)| regions[i].as_str()).collect()),
                ("region_b".into(), ends().map(|(_, j)| regions[j].as_str()).collect()),
            ],
            Layout::Regions => vec![("name".into(), regions.to_vec().into())],
            Layout::Named(names) => vec![("name".into(), names.clone().into())],
        }
    }
}

/// Scans × edges.
fn edges(cohort: &Cohort, of_scan: impl Fn(usize) -> Result<Array1<f64>> + Sync) -> Result<Array2<f64>> {
    let shape = (cohort.len(), pair_count(cohort.n_regions()));
    memory::require(20 * shape.0 as u64 * shape.1 as u64, "a model of every edge")?;
    let mut values = Array2::zeros(shape);
    let rows = Vec::from_iter(values.rows_mut()).into_par_iter().enumerate();
    let filled: Vec<Result<()>> = rows.map(|(scan, mut row)| of_scan(scan).map(|x| row.assign(&x))).collect();
    filled.into_iter().collect::<Result<()>>()?;
    Ok(values)
}
