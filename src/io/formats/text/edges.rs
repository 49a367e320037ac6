//! Edge lists: a line for each connection, with its two ends and perhaps its weight.

use std::collections::HashMap;

use ndarray::Array2;

use super::limits::require_fields;
use super::number::{is_numeric, parse};
use super::records::{Record, filled_fields};
use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::io::formats::column_names::is_identifier;
use crate::io::formats::table_warnings::two_spellings;
use crate::io::limits::{MAX_ATTRIBUTES, require_values};
use crate::io::names::{excerpt, folded, natural_key};
use crate::{Error, Note, NoteKind, Result};

/// Whether a record is the header of an edge list.
fn is_header(record: &Record, separator: char) -> bool {
    const ENDS: [[&str; 2]; 12] = [
        ["source", "target"],
        ["from", "to"],
        ["src", "dst"],
        ["i", "j"],
        ["u", "v"],
        ["row", "col"],
        ["row", "column"],
        ["node1", "node2"],
        ["region1", "region2"],
        ["roi1", "roi2"],
        ["nodea", "nodeb"],
        ["seed", "target"],
    ];
    match &filled_fields(record.text, separator)[..] {
        [from, to, ..] => ENDS.contains(&[folded(from).as_str(), folded(to).as_str()]),
        _ => false,
    }
}

/// Whether the records list edges: they have such a header, or two names or whole numbers and at most a weight
/// on more lines than a matrix of that width has, and no column of IDs first.
pub(super) fn is_edge_list(records: &[Record], separator: char) -> bool {
    let is_edge = |record: &Record| {
        let fields = filled_fields(record.text, separator);
        let is_node = |field: &str| field.parse::<usize>().is_ok() || !is_numeric(field);
        (2..=3).contains(&fields.len()) && is_node(&fields[0]) && is_node(&fields[1])
    };
    // A narrow table of people or of regions has the same shape, and begins with their IDs.
    let is_table =
        || filled_fields(records[0].text, separator).first().is_some_and(|name| is_identifier(name));
    records.iter().take(5).any(|record| is_header(record, separator))
        || (records.len() > 4 && !is_table() && records[1..].iter().all(is_edge))
}

/// A matrix for each column of weights. An edge that is listed in one direction holds for both.
pub(super) fn read(records: &[Record], separator: char, decimal: char) -> Result<ArrayFile> {
    require_fields(records, separator, "the list of edges")?;
    let (header, body) = split_header(records, separator);
    let rows: Vec<_> =
        body.iter().map(|record| (record.line, filled_fields(record.text, separator))).collect();
    let rows: Vec<_> = rows.into_iter().filter(|(_, fields)| !fields.is_empty()).collect();
    let width = rows.first().map_or(0, |(_, fields)| fields.len());
    ensure!(width >= 2, format, "an edge list needs two nodes on each line");
    ensure!(width <= MAX_ATTRIBUTES, limit, "the edges have {width} fields; the limit is {MAX_ATTRIBUTES}");
    if let Some((line, fields)) = rows.iter().find(|(_, fields)| fields.len() != width) {
        return Err(Error::format(format!(
            "line {line} has {} fields; the first edge has {width}",
            fields.len()
        )));
    }
    if let Some((line, _)) = rows.iter().find(|(_, fields)| fields[..2].iter().any(|node| node.is_empty())) {
        return Err(Error::format(format!("line {line}: an edge needs two nodes")));
    }
    let names = node_names(rows.iter().flat_map(|(_, fields)| fields[..2].iter().map(AsRef::as_ref)))?;
    let index: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let node = |name: &str| {
        index.get(name).copied().unwrap_or_else(|| index[number(name).unwrap_or(0).to_string().as_str()])
    };
    let mut contents = ArrayFile::default();
    contents.notes.extend(two_spellings("the list of edges", &names));
    for column in 2..width.max(3) {
        let mut edges = Vec::with_capacity(rows.len());
        for (line, fields) in &rows {
            let Some(weight) = fields.get(column).map_or(Some(1.0), |field| parse(field, decimal)) else {
                let message =
                    format!("line {line}: the weight `{}` is not a number", excerpt(&fields[column]));
                contents.refused.push((format!("column {}", column + 1), Error::format(message)));
                break;
            };
            edges.push((node(&fields[0]), node(&fields[1]), weight));
        }
        if edges.len() == rows.len() {
            let name = if width <= 3 {
                String::new()
            } else {
                header.get(column).cloned().unwrap_or(format!("column{}", column + 1))
            };
            if let Some(title) =
                header.get(column).filter(|title| width == 3 && title.to_lowercase().contains("len"))
            {
                contents.notes.push(Note::new(
                    NoteKind::Assumed,
                    format!("took the column `{}` as the edges' values", excerpt(title)),
                ));
            }
            let mut variable = from_edges(&name, names.clone(), edges);
            variable.is_edge_list = true;
            contents.variables.push(variable);
        }
    }
    contents.notes.push(Note::new(
        NoteKind::Assumed,
        match names.first().map(String::as_str) {
            Some(first @ ("0" | "1")) => format!("read as a list of edges, with nodes counted from {first}"),
            _ => "read as a list of edges".to_owned(),
        },
    ));
    Ok(contents)
}

fn split_header<'a, 'b>(records: &'a [Record<'b>], separator: char) -> (Vec<String>, &'a [Record<'b>]) {
    let texts =
        |at: usize| records.get(at).map(|record| filled_fields(record.text, separator)).unwrap_or_default();
    let names_columns =
        texts(0).iter().zip(texts(1)).any(|(first, second)| !is_numeric(first) && is_numeric(&second));
    match records
        .iter()
        .take(5)
        .position(|record| is_header(record, separator))
        .or(names_columns.then_some(0))
    {
        Some(at) => (texts(at).into_iter().map(String::from).collect(), &records[at + 1..]),
        None => (Vec::new(), records),
    }
}

/// A node's number. NumPy writes `3` as `3.000e+00`.
fn number(name: &str) -> Option<usize> {
    parse(name, '.').filter(|x| *x >= 0.0 && x.fract() == 0.0).map(|x| x as usize)
}

/// Every node in order. Numbered nodes run from 0 or 1 to the highest, with those that have no edge.
fn node_names<'a>(ends: impl Iterator<Item = &'a str>) -> Result<Vec<String>> {
    let mut names = Vec::from_iter(ends.collect::<std::collections::HashSet<_>>());
    let Some(numbers) = names.iter().map(|name| number(name)).collect::<Option<Vec<_>>>() else {
        ensure!(
            names.len() <= MAX_REGIONS,
            limit,
            "the edges join {} nodes; the limit is {MAX_REGIONS}",
            names.len()
        );
        names.sort_by_cached_key(|name| natural_key(name));
        return Ok(names.into_iter().map(str::to_owned).collect());
    };
    let (first, last) = (usize::from(!numbers.contains(&0)), numbers.iter().copied().max().unwrap_or(0));
    ensure!(
        last - first < MAX_REGIONS,
        limit,
        "an edge names node {last}; the limit is {MAX_REGIONS} regions"
    );
    Ok((first..=last).map(|node| node.to_string()).collect())
}

/// The matrix of these edges among the named nodes. An edge that is listed in one direction holds for both.
pub(crate) fn from_edges(name: &str, nodes: Vec<String>, edges: Vec<(usize, usize, f64)>) -> Variable {
    let (n, names) = (nodes.len(), nodes.clone());
    let mut variable = Variable::deferred(name, vec![n, n], move |axis| {
        require_values(n * n, "the matrix")?;
        let (mut matrix, mut listed) = (Array2::<f64>::zeros((n, n)), Array2::from_elem((n, n), false));
        for (from, to, weight) in edges {
            if listed[[from, to]] && matrix[[from, to]].to_bits() != weight.to_bits() {
                let (from, to) = (excerpt(&names[from]), excerpt(&names[to]));
                return Err(Error::data(format!(
                    "the edge from {from} to {to} is listed twice, with different weights"
                ))
                .with_help("merge parallel edges; several subjects need a file each"));
            }
            (matrix[[from, to]], listed[[from, to]]) = (weight, true);
            if !listed[[to, from]] {
                matrix[[to, from]] = weight;
            }
        }
        crate::io::formats::array_file::split(matrix.into_dyn(), axis)
    });
    variable.row_names = Some(nodes);
    variable
}
