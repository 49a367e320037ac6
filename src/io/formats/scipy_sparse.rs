//! What `scipy.sparse.save_npz` writes: an `.npz` with a matrix's format, its shape, its indices and its values.

use ndarray::Array2;

use super::array_file::{ArrayFile, Variable, split};
use super::sparse::{damaged, expand, from_entries};
use crate::error::ensure;
use crate::io::limits::count_values;
use crate::{Error, Result};

/// The one matrix that the members of an `.npz` make up, if SciPy wrote them; otherwise the members.
pub(super) fn assembled(mut members: ArrayFile) -> Result<ArrayFile> {
    const FORMATS: [&str; 5] = ["csr", "csc", "coo", "bsr", "dia"];
    let named = members.text_called(&["format"], 1).unwrap_or_default();
    let format = FORMATS.into_iter().find(|&format| named == [format]);
    let Some(format) = format.filter(|_| members.variables.iter().any(|member| member.name == "shape"))
    else {
        return Ok(members);
    };
    let lengths = numbers(&mut members, "shape")?;
    let [rows, columns] = lengths[..] else {
        return Err(Error::data(format!("the sparse array has {} axes, and a matrix has 2", lengths.len())));
    };
    let shape = [rows as usize, columns as usize];
    count_values(&shape)?;
    Ok(ArrayFile::of(Variable::deferred("", shape.to_vec(), move |axis| {
        let matrix = match format {
            "bsr" => from_blocks(&mut members, shape),
            "dia" => from_diagonals(&mut members, shape),
            _ => from_indices(&mut members, format, shape),
        };
        split(matrix?.into_dyn(), axis)
    })))
}

fn member(members: &mut ArrayFile, name: &str) -> Result<Variable> {
    let lacking = || Error::format(format!("the sparse matrix lacks its member `{name}`"));
    match members.variables.iter().position(|member| member.name == name) {
        Some(at) => Ok(members.variables.remove(at)),
        None => Err(members
            .refused
            .iter()
            .find(|(refused, _)| refused == name)
            .map_or_else(lacking, |(_, why)| why.clone())),
    }
}

/// A member's values in row-major order. A matrix of zeros has none.
fn numbers(members: &mut ArrayFile, name: &str) -> Result<Vec<f64>> {
    let member = member(members, name)?;
    Ok(if member.shape.contains(&0) { Vec::new() } else { member.into_matrix()?.into_iter().collect() })
}

/// The formats that give each value a row and a column.
fn from_indices(members: &mut ArrayFile, format: &str, shape: [usize; 2]) -> Result<Array2<f64>> {
    let values = numbers(members, "data")?;
    let (rows, columns) = match format {
        "csr" => (expand(&numbers(members, "indptr")?, values.len())?, numbers(members, "indices")?),
        "csc" => (numbers(members, "indices")?, expand(&numbers(members, "indptr")?, values.len())?),
        _ => (numbers(members, "row")?, numbers(members, "col")?),
    };
    if rows.len() != values.len() || columns.len() != values.len() {
        return Err(damaged());
    }
    from_entries(shape, (0..values.len()).map(|at| [rows[at], columns[at], values[at]]))
}

/// Compressed rows whose entries are dense blocks.
fn from_blocks(members: &mut ArrayFile, shape: [usize; 2]) -> Result<Array2<f64>> {
    let data = member(members, "data")?;
    ensure!(data.shape.len() == 3, format, "the blocks of a sparse matrix are damaged");
    let blocks = if data.shape[0] == 0 { Vec::new() } else { data.into_slices(0)? };
    let (rows, columns) = (expand(&numbers(members, "indptr")?, blocks.len())?, numbers(members, "indices")?);
    if rows.len() != blocks.len() || columns.len() != blocks.len() {
        return Err(damaged());
    }
    let entries = blocks.iter().zip(rows).zip(columns).flat_map(|((block, row), column)| {
        let (top, left) = (row * block.nrows() as f64, column * block.ncols() as f64);
        block.indexed_iter().map(move |((i, j), &value)| [top + i as f64, left + j as f64, value])
    });
    from_entries(shape, entries)
}

/// A row of values for each diagonal, by column. Those that fall outside the matrix are padding.
fn from_diagonals(members: &mut ArrayFile, shape: [usize; 2]) -> Result<Array2<f64>> {
    let (values, offsets) = (numbers(members, "data")?, numbers(members, "offsets")?);
    if !values.len().is_multiple_of(offsets.len()) {
        return Err(damaged());
    }
    let diagonals = values.chunks((values.len() / offsets.len().max(1)).max(1)).zip(offsets);
    let entries = diagonals.flat_map(|(diagonal, offset)| {
        diagonal
            .iter()
            .take(shape[1])
            .enumerate()
            .map(move |(j, &value)| [j as f64 - offset, j as f64, value])
    });
    from_entries(shape, entries.filter(|[row, ..]| (0.0..shape[0] as f64).contains(row)))
}
