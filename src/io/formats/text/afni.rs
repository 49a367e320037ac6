//! AFNI's text: the matrices of `3dNetCorr` (`.netcc`) and `3dTrackID` (`.grid`), and the table of `3dROIstats`.

use ndarray::Axis;

use super::body::{Dialect, parse_body};
use super::records::{Record, fields, filled_fields, line_ending};
use crate::error::ensure;
use crate::io::formats::array_file::{ArrayFile, Purpose, Variable};
use crate::io::formats::bytes::truncated;
use crate::io::formats::table_warnings::row_of_totals;
use crate::io::limits::{MAX_ATTRIBUTES, require_regions};
use crate::io::names::{excerpt, folded};
use crate::{Error, Result};

const BLANKS: Dialect = Dialect { separator: ' ', decimal: '.' };

/// How many regions and matrices a file announces, in two first lines such as `# 6  # Number of network ROIs`.
pub(super) fn announced_matrices(text: &str) -> Option<[usize; 2]> {
    let mut lines = text.split(line_ending(text)).filter(|line| !line.trim().is_empty());
    let mut count = || lines.next()?.trim_start().strip_prefix('#')?.split_once('#')?.0.trim().parse().ok();
    Some([count()?, count()?])
}

/// The matrices, each under the name in the comment above it. The regions' names, if any, and their numbers come
/// before the first.
pub(super) fn matrices(text: &str, records: &[Record], [regions, count]: [usize; 2]) -> Result<ArrayFile> {
    require_regions(&[regions, regions])?;
    ensure!(regions > 0 && count > 0, format, "the file announces no matrix");
    ensure!(
        count <= MAX_ATTRIBUTES,
        limit,
        "the file announces {count} matrices; the limit is {MAX_ATTRIBUTES}"
    );
    let records = Vec::from_iter(records.iter().copied().filter(|record| !record.text.trim().is_empty()));
    let comments = (1..)
        .zip(text.split(line_ending(text)))
        .filter_map(|(line, text)| Some((line, text.trim().strip_prefix('#')?.trim())));
    let mut titles: Vec<(usize, &str)> =
        comments.skip(2).filter(|&(_, title)| title != "WITH_ROI_LABELS").collect();
    let after = |line: usize| records.partition_point(|record| record.line < line);
    // Of several comments in a row, the last is the title.
    titles.reverse();
    titles.dedup_by_key(|&mut (line, _)| after(line));
    titles.retain(|&(line, _)| (1..records.len()).contains(&after(line)));
    titles.reverse();
    if titles.len() < count {
        return Err(truncated().about(format!("{} of {count} matrices are there", titles.len())));
    }
    let words = |record: &Record| Vec::from_iter(record.text.split_whitespace().map(str::to_owned));
    let labels = records[..after(titles[0].0)].iter().map(words).find(|labels| labels.len() == regions);
    let ends = titles.iter().skip(1).map(|&(line, _)| after(line)).chain([records.len()]);
    let mut file = ArrayFile::default();
    for (&(line, title), end) in titles.iter().zip(ends) {
        let values = parse_body(&records[after(line)..end], BLANKS, false, Purpose::Numbers)?;
        let (rows, columns) = values.dim();
        ensure!(
            (rows, columns) == (regions, regions),
            format,
            "the file is truncated or damaged: `{}` is {rows} × {columns}, and the first line announces {regions} regions",
            excerpt(title)
        );
        let mut variable = Variable::matrix(title, values);
        variable.row_names.clone_from(&labels);
        file.variables.push(variable);
    }
    Ok(file)
}

/// Whether the records begin with the header of `3dROIstats`.
pub(super) fn is_roi_table(records: &[Record], separator: char) -> bool {
    let titles = fields(records[0].text, separator).take(2).map(|title| folded(&title));
    titles.eq(["file", "subbrick"]) && filled_fields(records[0].text, separator).len() > 2
}

/// Volumes × regions for each statistic. A column such as `NZMean_12` names the statistic and the region.
pub(super) fn roi_table(records: &[Record], dialect: Dialect) -> Result<ArrayFile> {
    let header = filled_fields(records[0].text, dialect.separator);
    let columns = Vec::from_iter(header[2..].iter().map(|name| name.split_once('_').unwrap_or(("", name))));
    let filled = records[1..]
        .iter()
        .filter(|record| fields(record.text, dialect.separator).any(|field| !field.is_empty()));
    let last_label =
        filled.clone().next_back().and_then(|record| fields(record.text, dialect.separator).next());
    let body = Vec::from_iter(filled.map(|record| record.without_first_field(dialect.separator)));
    ensure!(!body.is_empty(), format, "the file has a header and no numbers");
    let values = parse_body(&body, dialect, true, Purpose::Signals)?;
    if values.ncols() != columns.len() {
        let (names, found) = (columns.len(), values.ncols());
        return Err(Error::format(format!("the header has {names} names for {found} columns of numbers")));
    }
    // The statistics repeat in one order for each region.
    let statistics = Vec::from_iter(columns.iter().take_while(|(_, region)| *region == columns[0].1));
    ensure!(statistics.len() <= MAX_ATTRIBUTES, limit, "a region has more than {MAX_ATTRIBUTES} statistics");
    let variable = |&&(statistic, _): &&(&str, &str)| {
        let own = Vec::from_iter((0..columns.len()).filter(|&at| columns[at].0 == statistic));
        let mut variable = Variable::matrix(statistic, values.select(Axis(1), &own));
        variable.column_names = Some(own.iter().map(|&at| columns[at].1.to_owned()).collect());
        variable
    };
    // Time runs down the rows, in steps that the file does not give.
    Ok(ArrayFile {
        variables: statistics.iter().map(variable).collect(),
        tr: Some(f64::NAN),
        notes: Vec::from_iter(last_label.and_then(|label| row_of_totals(&label))),
        ..ArrayFile::default()
    })
}
