//! From a stored matrix to regional signals: which axis is time, and whether each column is a signal.

use std::sync::Arc;

use ndarray::Array2;

use super::repair::{AxisNames, MISSING_HELP, RegionMatrix};
use super::rows::{chosen_rows, names_of};
use super::values::Values;
use crate::data::{MAX_REGIONS, clock_warnings, is_counting};
use crate::error::ensure;
use crate::io::formats::array_file::Notes;
use crate::io::names::folded;
use crate::io::{AxisEnd, MissingValues, ReadOptions};
use crate::{Error, Note, NoteKind, Result};

impl RegionMatrix {
    /// Signals with time along `time_axis`, checked for gaps and flat regions.
    pub fn series(
        values: Array2<f64>,
        names: AxisNames,
        time_axis: AxisEnd,
        options: &ReadOptions,
        notes: &mut Notes,
    ) -> Result<Self> {
        let (mut values, mut names) = match time_axis {
            AxisEnd::First => (values, names.1),
            AxisEnd::Last => (values.t().as_standard_layout().into_owned(), names.0),
        };
        ensure!(
            values.ncols() <= MAX_REGIONS,
            limit,
            "the time series has {} regions; the limit is {MAX_REGIONS}",
            values.ncols()
        );
        if let Some(list) = &options.rows {
            let regions = chosen_rows(list, values.ncols())?;
            values = Array2::from_shape_fn((values.nrows(), regions.len()), |(i, j)| values[[i, regions[j]]]);
            names = names_of(&regions, names);
        }
        ensure!(
            values.nrows() >= 3,
            data,
            "a time series needs at least 3 volumes, and has {}",
            values.nrows()
        );
        let mut series = Self { names: names.map(Arc::from), ..Self::default() };
        for region in 0..values.ncols() {
            let signal = values.column(region);
            let fault = match signal.iter().position(|x| !x.is_finite()) {
                Some(volume) => format!("has {} at volume {volume}", signal[volume]),
                None if signal.iter().all(|&x| x == signal[0]) => "is flat".to_owned(),
                None => continue,
            };
            match options.missing {
                MissingValues::Error => {
                    return Err(Error::data(format!(
                        "the signal of region {} {fault}",
                        series.region(region)
                    ))
                    .with_help(MISSING_HELP));
                }
                MissingValues::Zero => {
                    notes.push(Note::new(NoteKind::Changed, "set flat and incomplete signals to zero"))
                }
                MissingValues::DropRegions => series.incomplete.push(region),
            }
            values.column_mut(region).fill(0.0);
        }
        notes.dedup();
        notes.extend(clock_warnings(values.view(), |region| series.region(region)));
        Ok(Self { values: Values::Signals(values), ..series })
    }
}

/// What the labels along an axis stand for.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Labels {
    /// They are absent, or only numbers.
    Unknown,
    /// Numbered volumes, such as `timepoint_0`.
    Volumes,
    /// Any other words.
    Words,
}

impl Labels {
    fn of(names: Option<&[String]>) -> Self {
        const VOLUME: [&str; 10] =
            ["t", "tp", "tr", "time", "timepoint", "vol", "volume", "frame", "scan", "sample"];
        let is_volume = |name: &String| VOLUME.contains(&folded(name).trim_end_matches(char::is_numeric));
        match names {
            Some(names) if names.iter().all(is_volume) => Self::Volumes,
            Some(names) if names.iter().any(|name| name.parse::<f64>().is_err()) && !is_counting(names) => {
                Self::Words
            }
            _ => Self::Unknown,
        }
    }
}

/// The axis along which time runs in a matrix of this shape, given the number of regions if it is known.
pub(crate) fn time_axis(
    (rows, columns): (usize, usize),
    names: &AxisNames,
    regions: Option<usize>,
    given: Option<AxisEnd>,
    notes: &mut Notes,
) -> Result<AxisEnd> {
    use Labels::{Unknown, Volumes, Words};
    if let Some(axis) = given {
        return Ok(axis);
    }
    let axis = match (Labels::of(names.0.as_deref()), Labels::of(names.1.as_deref())) {
        _ if rows != columns && regions == Some(rows) => AxisEnd::Last,
        _ if rows != columns && regions == Some(columns) => AxisEnd::First,
        (Volumes, Unknown | Words) | (Unknown, Words) => AxisEnd::First,
        (Unknown | Words, Volumes) | (Words, Unknown) => AxisEnd::Last,
        _ if rows != columns && regions.is_some() => AxisEnd::First,
        _ if rows > columns => {
            notes.push(Note::new(NoteKind::Assumed, "took the rows for volumes and the columns for regions"));
            AxisEnd::First
        }
        _ => {
            return Err(Error::data(format!(
                "the time series is {rows} × {columns}, and either axis could be time"
            ))
            .with_help("set the option `time_axis` to \"first\" (rows) or \"last\" (columns)"));
        }
    };
    if axis == AxisEnd::Last {
        notes.push(Note::new(NoteKind::Assumed, "took the rows for regions and the columns for volumes"));
    }
    Ok(axis)
}
