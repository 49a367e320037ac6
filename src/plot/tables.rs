//! Charts of a table's columns. The axes take the columns' names unless the options label them.

use ndarray::{Array1, Axis};

use super::chart::require_series;
use super::grouping::Grouping;
use super::{
    BarOptions, BoxOptions, Estimates, Figure, HistogramOptions, LineOptions, ScatterOptions, Series,
};
use super::{Colours, Rgb};
use crate::Result;
use crate::data::Table;
use crate::error::ensure;
use crate::stats::TTest;

/// What a missing category is called.
const MISSING: &str = "n/a";

/// The columns that a chart of estimates shows.
///
/// Rows of one series that share an `x` are shown as their mean, with its 95% interval by Student's t.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Columns {
    /// The positions or categories.
    pub x: String,
    /// The values. Each column is a series.
    pub y: Vec<String>,
    /// A column whose values split the rows into series.
    pub by: Option<String>,
    /// The intervals' lower and upper ends.
    pub interval: Option<[String; 2]>,
    /// The intervals' half-widths.
    pub error: Option<String>,
}

impl Columns {
    /// `y` against `x`, in one series.
    pub fn new(x: &str, y: &str) -> Self {
        Self { x: x.to_owned(), y: vec![y.to_owned()], ..Self::default() }
    }
}

/// One series: for each of its distinct positions a row of the table, and the estimate there.
struct Gathered {
    rows: Vec<usize>,
    estimates: Estimates,
}

/// Fills in the axis labels that the options leave empty.
macro_rules! labelled {
    ($options:expr, $x:expr, $y:expr) => {{
        let mut options = $options.clone();
        for (label, name) in [(&mut options.x_label, $x), (&mut options.y_label, $y)] {
            if label.is_empty() {
                label.push_str(name);
            }
        }
        options
    }};
}

impl Table {
    /// A scatter plot of two columns, coloured `by` a third.
    pub fn scatter(&self, x: &str, y: &str, by: Option<&str>, options: &ScatterOptions) -> Result<Figure> {
        let mut options = labelled!(options, x, y);
        if let Some(by) = by {
            options.groups = self.categories(by)?;
        }
        super::scatter(&self.numbers(x)?, &self.numbers(y)?, &options)
    }

    /// The histogram of a column.
    pub fn histogram(&self, x: &str, options: &HistogramOptions) -> Result<Figure> {
        super::histogram(&self.numbers(x)?, &labelled!(options, x, ""))
    }

    /// A box of `y` for each value of `x`.
    pub fn boxplot(&self, x: &str, y: &str, options: &BoxOptions) -> Result<Figure> {
        let (names, values, groups) = (self.categories(x)?, self.numbers(y)?, self.group_by(&[x])?);
        let samples = groups.members().iter().map(|rows| (&names[rows[0]], values.select(Axis(0), rows)));
        super::boxplot(&Vec::from_iter(samples), &labelled!(options, x, y))
    }

    /// A line for each series, in the order of x.
    pub fn line(&self, columns: &Columns, options: &LineOptions) -> Result<Figure> {
        let mut options = labelled!(options, columns.x.as_str(), columns.y_label());
        options.colours = self.group_colours(columns, &options.colours, options.colour)?;
        let x = self.numbers(&columns.x)?;
        let line = |Gathered { rows, estimates }| {
            let x = x.select(Axis(0), &rows);
            let order = Vec::from_iter(crate::arrays::argsort(x.view(), false).into_iter().map(Some));
            Series { x: crate::arrays::sorted(x.view(), false), y: rearranged(estimates, &order) }
        };
        let series = Vec::from_iter(self.gather(columns, &mut options.note)?.into_iter().map(line));
        super::line(&series, &options)
    }

    /// A bar for each value of x and each series.
    pub fn bar(&self, columns: &Columns, options: &BarOptions) -> Result<Figure> {
        let (names, series, options) = self.by_category(columns, options)?;
        super::bar(&names, &series, &options)
    }

    /// A point and its interval for each value of x and each series.
    pub fn intervals(&self, columns: &Columns, options: &BarOptions) -> Result<Figure> {
        let (names, series, options) = self.by_category(columns, options)?;
        super::intervals(&names, &series, &options)
    }

    fn categories(&self, name: &str) -> Result<Vec<String>> {
        Ok(self.text(name)?.into_iter().map(|text| text.unwrap_or_else(|| MISSING.to_owned())).collect())
    }

    /// The colours that a scatter plot gives the groups of `by`, whatever the order of the rows.
    fn group_colours(&self, columns: &Columns, given: &Colours, plain: Option<Rgb>) -> Result<Colours> {
        let groups = columns.by.as_ref().map_or(Ok(Vec::new()), |by| self.categories(by))?;
        Ok(given.with_series(&Grouping::new(&groups, given)?.names(), plain))
    }

    fn by_category(
        &self,
        columns: &Columns,
        options: &BarOptions,
    ) -> Result<(Vec<String>, Vec<Estimates>, BarOptions)> {
        let mut options = labelled!(options, columns.x.as_str(), columns.y_label());
        options.colours = self.group_colours(columns, &options.colours, options.colour)?;
        let (labels, groups) = (self.categories(&columns.x)?, self.group_by(&[&columns.x])?);
        let mut category_of = vec![0; self.len()];
        for (category, rows) in groups.members().iter().enumerate() {
            rows.iter().for_each(|&row| category_of[row] = category);
        }
        let align = |Gathered { rows, estimates }| {
            let mut sources = vec![None; groups.members().len()];
            rows.iter().enumerate().for_each(|(source, &row)| sources[category_of[row]] = Some(source));
            rearranged(estimates, &sources)
        };
        let series = self.gather(columns, &mut options.note)?.into_iter().map(align).collect();
        Ok((groups.members().iter().map(|rows| labels[rows[0]].clone()).collect(), series, options))
    }

    /// The series. If rows were averaged, the note says so.
    fn gather(&self, columns: &Columns, note: &mut String) -> Result<Vec<Gathered>> {
        let Columns { x, y, by, interval, error } = columns;
        let has_intervals = interval.is_some() || error.is_some();
        ensure!(
            interval.is_none() || error.is_none(),
            argument,
            "give `error`, or `low` and `high`, not both"
        );
        ensure!(
            !has_intervals || y.len() == 1,
            argument,
            "columns of intervals need a single column of values"
        );
        let parts = match by {
            Some(by) => {
                let (names, groups) = (self.categories(by)?, self.group_by(&[by])?);
                groups.members().iter().map(|rows| (names[rows[0]].clone(), rows.clone())).collect()
            }
            None => vec![(String::new(), Vec::from_iter(0..self.len()))],
        };
        require_series(parts.len() * y.len())?;

        let (mut series, mut is_averaged) = (Vec::new(), false);
        for (part, rows) in parts {
            let table = self.take(&rows)?;
            let groups = table.group_by(&[x])?;
            let repeats = groups.members().len() < table.len();
            ensure!(
                !(repeats && has_intervals),
                data,
                "several rows share a value of `{x}`, so their intervals cannot be drawn; tell them apart with `by`"
            );
            is_averaged |= repeats;
            for column in y {
                let name = [part.as_str(), if y.len() > 1 { column } else { "" }].join(" ");
                let values = table.numbers(column)?;
                let mut estimates = Estimates::new(name.trim(), &values);
                if repeats {
                    let tests =
                        groups.members().iter().map(|rows| TTest::one_sample(&values.select(Axis(0), rows)));
                    let tests = Array1::from_iter(tests);
                    estimates.values = tests.map(|test| test.estimate);
                    estimates.interval = Some([tests.map(|test| test.low), tests.map(|test| test.high)]);
                } else if let Some([low, high]) = interval {
                    estimates = estimates.with_interval(&table.numbers(low)?, &table.numbers(high)?);
                } else if let Some(error) = error {
                    estimates = estimates.with_error(&table.numbers(error)?);
                }
                series.push(Gathered {
                    rows: groups.members().iter().map(|group| rows[group[0]]).collect(),
                    estimates,
                });
            }
        }
        if is_averaged {
            note.push_str(if note.is_empty() {
                "mean and 95% interval"
            } else {
                " · mean and 95% interval"
            });
        }
        Ok(series)
    }
}

impl Columns {
    fn y_label(&self) -> &str {
        if let [only] = self.y.as_slice() { only } else { "" }
    }
}

/// The estimates at `sources`, with a missing one for each `None`.
fn rearranged(estimates: Estimates, sources: &[Option<usize>]) -> Estimates {
    let pick =
        |values: Array1<f64>| sources.iter().map(|source| source.map_or(f64::NAN, |i| values[i])).collect();
    Estimates {
        name: estimates.name,
        values: pick(estimates.values),
        interval: estimates.interval.map(|ends| ends.map(pick)),
    }
}
