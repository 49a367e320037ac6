//! From a matrix as it was stored to one that can be trusted: each step repairs what is harmless, with a note,
//! and refuses the rest.

use std::sync::Arc;

use ndarray::{Array2, Axis};

use super::fc_scale::Diagonal;
use super::rows::{chosen_rows, names_of};
use super::triangle::{Folding, regions_of};
use super::values::Values;
use crate::data::{Alignment, Sc, Triangle, align, is_counting};
use crate::error::ensure;
use crate::io::formats::array_file::{Notes, Variable};
use crate::io::limits::require_regions;
use crate::io::names::excerpt;
use crate::io::{Asymmetry, MissingValues, NegativeWeights, ReadOptions};
use crate::linalg::{find, is_symmetric, pairs, peak};
use crate::{Error, Note, NoteKind, Result};

/// A connectivity matrix, or a time series with a column a region.
#[derive(Debug, Clone, Default)]
pub(crate) struct RegionMatrix {
    pub values: Values,
    /// The regions' names, or their numbers in the file.
    pub names: Option<Arc<[String]>>,
    pub is_edge_list: bool,
    /// What the diagonal held before it was cleared.
    pub diagonal: Diagonal,
    /// Regions with missing values, which `missing: "drop_regions"` leaves out.
    pub incomplete: Vec<usize>,
    pub tr: Option<f64>,
}

/// The names along the two axes of a matrix.
pub(crate) type AxisNames = (Option<Vec<String>>, Option<Vec<String>>);

impl RegionMatrix {
    /// One subject's connectivity: a square matrix, or a triangle as a vector.
    pub fn connectivity(mut variable: Variable, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let mut names = (variable.row_names.take(), variable.column_names.take());
        let is_edge_list = variable.is_edge_list;
        if variable.is_substantial() {
            require_regions(&variable.shape)?;
        }
        let mut values = variable.into_matrix()?;
        if values.shape().contains(&1) && regions_of(values.len()).is_some() {
            let vector = values.flatten();
            (values, names) =
                (Folding::detect(vector.view(), options, notes)?.fold(vector.view()), (None, None));
        }
        Ok(Self { is_edge_list, ..Self::undirected(values, names, options, notes)? })
    }

    /// Makes a matrix square, finite and symmetric, with a zero diagonal.
    pub fn undirected(
        mut values: Array2<f64>,
        mut names: AxisNames,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        require_regions(values.shape())?;
        let (n, columns) = values.dim();
        if n != columns {
            let help = match n.abs_diff(columns) {
                1 => {
                    "if the first row or column holds labels, set the option `header` or `index`; else the file may be truncated"
                }
                _ if n < columns => {
                    "the file may be truncated; a time series is read by `read_timeseries`, or as the `timeseries` of `cohort`"
                }
                _ => {
                    "a time series is read by `read_timeseries`, or as the `timeseries` of `cohort`; for a list of edges, set `edges: true`"
                }
            };
            return Err(
                Error::data(format!("the matrix is {n} × {columns}, and must be square")).with_help(help)
            );
        }
        if let Some(list) = &options.rows {
            let rows = chosen_rows(list, n)?;
            values = Array2::from_shape_fn((rows.len(), rows.len()), |(i, j)| values[[rows[i], rows[j]]]);
            names = (names_of(&rows, names.0), names_of(&rows, names.1));
        }
        let n = values.nrows();
        ensure!(n >= 2, data, "the matrix needs at least 2 regions, and has {n}");
        let names = match names {
            (Some(rows), Some(columns)) => Some(match align(&columns, &rows, "the first column") {
                Ok(Alignment::Reordered(order)) => {
                    notes.push(Note::new(
                        NoteKind::Changed,
                        "put the columns in the order of the rows, by name",
                    ));
                    values = values.select(Axis(1), &order).as_standard_layout().into_owned();
                    rows
                }
                Ok(Alignment::ByPosition) | Err(_) if is_counting(&rows) => columns,
                _ => rows,
            }),
            (rows, columns) => rows.or(columns),
        };
        let diagonal = Diagonal::of(values.view());
        if diagonal != Diagonal::Ones && values.diag().iter().any(|&x| x != 0.0) {
            notes.push(Note::new(NoteKind::LeftOut, "ignored the diagonal"));
        }
        values.diag_mut().fill(0.0);
        let mut matrix = Self { names: names.map(Arc::from), diagonal, ..Self::default() };
        Self::fill_triangle(&mut values, options.asymmetry, notes);
        let triangle = match Triangle::of_sound(values.view()) {
            Some(triangle) => triangle,
            None => {
                matrix.settle_missing(&mut values, options.missing, notes)?;
                matrix.symmetrise(&mut values, options.asymmetry, notes)?;
                Triangle::of(values.view())
            }
        };
        Ok(Self { values: Values::Connectivity(triangle), ..matrix })
    }

    /// The number of regions.
    pub fn len(&self) -> usize {
        self.values.n_regions()
    }

    /// The names, unless they only count the regions.
    pub fn real_names(&self) -> Option<&Arc<[String]>> {
        self.names.as_ref().filter(|names| !is_counting(names))
    }

    /// A region's index and name, for messages.
    pub fn region(&self, index: usize) -> String {
        match self.real_names().and_then(|names| names.get(index)) {
            Some(name) => format!("{index} ({})", excerpt(name)),
            None => index.to_string(),
        }
    }

    fn between(&self, (i, j): (usize, usize)) -> String {
        format!("between regions {} and {}", self.region(i), self.region(j))
    }

    fn fill_triangle(values: &mut Array2<f64>, asymmetry: Asymmetry, notes: &mut Notes) {
        let n = values.nrows();
        let is_empty = |x: f64| x == 0.0 || x.is_nan();
        let no_upper = pairs(n).all(|(i, j)| is_empty(values[[i, j]]));
        let no_lower = pairs(n).all(|(i, j)| is_empty(values[[j, i]]));
        let (from_upper, note) = match (no_upper, no_lower, asymmetry) {
            (false, true, _) => (true, "only the upper triangle was filled, and was mirrored"),
            (true, false, _) => (false, "only the lower triangle was filled, and was mirrored"),
            (_, _, Asymmetry::Upper) => (true, "kept the upper triangle"),
            (_, _, Asymmetry::Lower) => (false, "kept the lower triangle"),
            _ => return,
        };
        for (i, j) in pairs(n) {
            let (from, to) = if from_upper { ([i, j], [j, i]) } else { ([j, i], [i, j]) };
            values[to] = values[from];
        }
        notes.push(Note::new(NoteKind::Changed, note));
    }

    fn settle_missing(
        &mut self,
        values: &mut Array2<f64>,
        missing: MissingValues,
        notes: &mut Notes,
    ) -> Result<()> {
        let Some((at, value)) = find(values.view(), |x| !x.is_finite()) else {
            return Ok(());
        };
        match missing {
            MissingValues::Error => {
                let count = values.iter().filter(|x| !x.is_finite()).count();
                return Err(Error::data(format!(
                    "{value} {} ({count} values are missing or infinite)",
                    self.between(at)
                ))
                .with_help(MISSING_HELP));
            }
            MissingValues::Zero => {
                notes.push(Note::new(NoteKind::Changed, "set missing and infinite values to zero"))
            }
            MissingValues::DropRegions => self.incomplete = incomplete_regions(values),
        }
        values.mapv_inplace(|x| if x.is_finite() { x } else { 0.0 });
        Ok(())
    }

    fn symmetrise(&self, matrix: &mut Array2<f64>, asymmetry: Asymmetry, notes: &mut Notes) -> Result<()> {
        if is_symmetric(matrix.view()) {
            return Ok(());
        }
        let (n, values) = (matrix.nrows(), &*matrix);
        let differing = || pairs(n).filter(|&(i, j)| values[[i, j]] != values[[j, i]]);
        // Rounding spoils the fifth digit anywhere, and the third decimal where two equal values straddle a step.
        let unit = peak(values.view()).min(1.0);
        let beyond = |floor: f64| {
            move |&(i, j): &(usize, usize)| {
                let (forth, back): (f64, f64) = (values[[i, j]], values[[j, i]]);
                (forth - back).abs() > 1e-4 * forth.abs().max(back.abs()) + floor
            }
        };
        let is_rare = 40 * differing().filter(beyond(1.5e-4 * unit)).count() < n * n;
        let real = differing().find(beyond(if is_rare { 1.5e-3 * unit } else { 1.5e-4 * unit }));
        let (merge, note): (fn(f64, f64) -> f64, _) = match (real, asymmetry) {
            (_, Asymmetry::Sum) => (|a, b| a + b, "added the two directions"),
            (None, _) => (f64::midpoint, "averaged away asymmetry at the level of rounding"),
            (_, Asymmetry::Mean) => (f64::midpoint, "averaged the two directions"),
            (_, Asymmetry::Max) => (f64::max, "kept the larger of the two directions"),
            (Some((i, j)), _) => {
                let (forth, back) = (values[[i, j]], values[[j, i]]);
                return Err(Error::data(format!(
                    "the matrix is not symmetric: {} it has {forth} one way and {back} the other",
                    self.between((i, j))
                ))
                .with_help(
                    "set the option `asymmetry` to \"mean\", \"max\", \"sum\", \"upper\" or \"lower\"",
                ));
            }
        };
        if asymmetry == Asymmetry::Sum || !is_last_bits(values) {
            notes.push(Note::new(NoteKind::Changed, note));
        }
        for (i, j) in pairs(n) {
            let merged = merge(matrix[[i, j]], matrix[[j, i]]);
            (matrix[[i, j]], matrix[[j, i]]) = (merged, merged);
        }
        Ok(())
    }

    /// Turns z statistics into Fisher z, if their `factor` is given.
    pub fn divide_by(&mut self, factor: Option<f64>) -> Result<()> {
        if let Some(factor) = factor {
            ensure!(factor > 0.0 && factor.is_finite(), argument, "`z_factor` must be a positive number");
            self.values.apply(|z| z / factor);
        }
        Ok(())
    }

    /// The largest absolute value.
    pub fn peak(&self) -> f64 {
        self.values.peak()
    }

    /// Whether the values can only be correlations.
    pub fn looks_like_fc(&self) -> bool {
        let negatives = self.values.count(|x| x < 0.0);
        let is_full = self.values.count(|x| x == 0.0) <= 2 * self.len();
        (self.diagonal == Diagonal::Ones && is_full && self.peak() <= 1.0)
            || (100 * negatives > self.values.size() && is_full && self.peak() < 5.0)
    }

    /// Settles negative weights.
    pub fn require_weights(&mut self, negative: NegativeWeights, notes: &mut Notes) -> Result<()> {
        let Values::Connectivity(weights) = &self.values else { return Ok(()) };
        let Some((at, weight)) = weights.first_negative() else { return Ok(()) };
        let (settle, note): (fn(f64) -> f64, _) = match negative {
            NegativeWeights::Zero => (|x| x.max(0.0), "set negative weights to zero"),
            NegativeWeights::Abs => (f64::abs, "dropped the sign of negative weights"),
            NegativeWeights::Error => {
                let doubt = if self.looks_like_fc() { "this looks like FC; if it is not, " } else { "" };
                return Err(Error::data(format!("a negative weight, {weight}, {}", self.between(at)))
                    .with_help(format!("{doubt}set the option `negative` to \"zero\" or \"abs\"")));
            }
        };
        self.values.apply(settle);
        notes.push(Note::new(NoteKind::Changed, note));
        Ok(())
    }

    /// The matrix as SC, without its incomplete regions.
    pub fn into_sc(mut self, options: &ReadOptions, notes: &mut Notes) -> Result<Sc> {
        self.require_weights(options.negative, notes)?;
        Sc::from_triangle(self.into_complete(notes).into_connectivity())
    }

    /// The values without the incomplete regions.
    pub fn into_complete(self, notes: &mut Notes) -> Values {
        if self.incomplete.is_empty() {
            return self.values;
        }
        let dropped = crate::io::names::some_of(self.incomplete.iter().map(|&region| self.region(region)));
        notes.push(Note::new(
            NoteKind::LeftOut,
            format!("left out the regions with missing values: {dropped}"),
        ));
        let kept: Vec<usize> = (0..self.len()).filter(|region| !self.incomplete.contains(region)).collect();
        self.values.select(&kept)
    }
}

pub(crate) const MISSING_HELP: &str = "set the option `missing` to \"drop_regions\" or \"zero\"";

/// Whether the asymmetry is only that of floating-point sums, which is not worth a note.
fn is_last_bits(values: &Array2<f64>) -> bool {
    pairs(values.nrows())
        .all(|(i, j)| (values[[i, j]] - values[[j, i]]).abs() <= 1e-12 * values[[i, j]].abs().max(1e-3))
}

/// Few regions whose removal leaves no missing value: the one that misses most, again and again.
fn incomplete_regions(values: &Array2<f64>) -> Vec<usize> {
    let n = values.nrows();
    let is_missing = |i: usize, j: usize| !(values[[i, j]].is_finite() && values[[j, i]].is_finite());
    let mut counts: Vec<usize> = (0..n).map(|i| (0..n).filter(|&j| is_missing(i, j)).count()).collect();
    let mut dropped = Vec::new();
    while let Some(worst) = (0..n).filter(|&i| counts[i] > 0).max_by_key(|&i| counts[i]) {
        dropped.push(worst);
        counts[worst] = 0;
        for other in (0..n).filter(|&other| is_missing(worst, other)) {
            counts[other] = counts[other].saturating_sub(1);
        }
    }
    dropped.sort_unstable();
    dropped
}
