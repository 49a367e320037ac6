//! Stacks in which each row is a subject's whole matrix, as FSLNets writes them.

use ndarray::{Array2, ArrayView1};

use crate::io::formats::array_file::{ArrayFile, Variable};
use crate::linalg::{is_symmetric, pairs};
use crate::{Note, NoteKind, Result};

/// The list of matrices, if every row of `variable` is a symmetric matrix laid flat; otherwise `variable`.
pub(super) fn unfolded(mut variable: Variable, file: &mut ArrayFile) -> Result<Variable> {
    let [_, columns] = variable.shape[..] else { return Ok(variable) };
    let n = columns.isqrt();
    if n < 4 || n * n != columns || variable.is_edge_list {
        return Ok(variable);
    }
    let (name, row_names, column_names) =
        (variable.name.clone(), variable.row_names.take(), variable.column_names.take());
    let values = variable.into_matrix()?;
    let is_flat_matrix = |row: ArrayView1<f64>| {
        // Text keeps a few digits. Missing values pass, and are dealt with later.
        let differs = |(i, j): (usize, usize)| {
            (row[i * n + j] - row[j * n + i]).abs() > 1e-3 * row[i * n + j].abs() + 1e-6
        };
        !pairs(n).any(differs)
    };
    let is_one_matrix = values.is_square() && is_symmetric(values.view());
    if is_one_matrix || !values.rows().into_iter().all(is_flat_matrix) {
        let mut variable = Variable::matrix(&name, values);
        (variable.row_names, variable.column_names) = (row_names, column_names);
        return Ok(variable);
    }
    file.notes
        .push(Note::new(NoteKind::Assumed, format!("read each row as a subject's matrix of {n} × {n}")));
    file.texts.extend(
        row_names.filter(|ids| !crate::data::is_counting(ids)).map(|ids| ("subjects".to_owned(), ids)),
    );
    let matrices =
        values.rows().into_iter().map(|row| Array2::from_shape_fn((n, n), |(i, j)| row[i * n + j]));
    Ok(Variable::list(&name, matrices.collect()))
}
