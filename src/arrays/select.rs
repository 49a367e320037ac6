//! Reading and writing parts of an array.

use ndarray::{Array1, Array2, ArrayD, ArrayView2, ArrayViewD, ArrayViewMutD, Axis};

use super::build::require_size;
use super::{Mask, shape_name};
use crate::error::ensure;
use crate::{Error, Note, NoteKind, Progress, Result};

/// Some entries of a vector, or rows of a matrix or a table. A negative index counts from the end.
#[derive(Debug, Clone, PartialEq)]
pub enum Selection {
    /// One, so that the result has one dimension less.
    One(i64),
    /// From the first up to the second, which is left out. Without a second, to the end.
    Range(i64, Option<i64>),
    /// These, in this order.
    Indices(Vec<i64>),
    /// Those where the mask is true. A matrix's mask selects entries, not rows.
    Mask(Mask),
}

/// The place of `index` among `len` things. A negative index counts from the end.
pub fn position(index: i64, len: usize) -> Result<usize> {
    let place = usize::try_from(if index < 0 { index + len as i64 } else { index });
    (place.ok().filter(|&place| place < len))
        .ok_or_else(|| Error::argument(format!("there is no index {index}: there are {len}, counted from 0")))
}

impl Selection {
    /// The places that it selects among `len` things.
    pub fn positions(&self, len: usize) -> Result<Vec<usize>> {
        match self {
            Self::One(index) => Ok(vec![position(*index, len)?]),
            Self::Indices(indices) => indices.iter().map(|&index| position(index, len)).collect(),
            Self::Range(start, end) => {
                let given = [*start, end.unwrap_or(len as i64)];
                let [start, end] = given.map(|bound| if bound < 0 { bound + len as i64 } else { bound });
                let [from, to] = given;
                ensure!(
                    0 <= start && start <= end && end <= len as i64,
                    argument,
                    "the range {from}..{to} does not lie in 0..{len}"
                );
                Ok((start as usize..end as usize).collect())
            }
            Self::Mask(mask) => {
                require_mask(mask, &[len])?;
                mask.indices()
            }
        }
    }

    /// The mask, if it selects entries of a matrix.
    fn of_entries(&self) -> Option<&Mask> {
        match self {
            Self::Mask(mask) if mask.view().ndim() > 1 => Some(mask),
            _ => None,
        }
    }
}

impl Mask {
    /// One entry of a vector's mask. A negative index counts from the end.
    pub fn get(&self, index: i64) -> Result<Option<bool>> {
        ensure!(self.view().ndim() == 1, argument, "only the mask of a vector can be indexed");
        Ok(self.view()[position(index, self.view().len())?])
    }

    /// The rows, of `count`, that the mask keeps. A note counts those dropped because it is unknown there.
    pub fn kept_rows(&self, count: usize, progress: &Progress) -> Result<Vec<usize>> {
        let kept = Selection::Mask(self.clone()).positions(count)?;
        if self.unknown() > 0 {
            progress.tell(Note::new(
                NoteKind::LeftOut,
                format!("dropped {} of {count} rows for a missing value", self.unknown()),
            ));
        }
        Ok(kept)
    }
}

fn require_mask(mask: &Mask, shape: &[usize]) -> Result<()> {
    let (found, wanted) = (shape_name(mask.view().shape()), shape_name(shape));
    ensure!(mask.view().shape() == shape, argument, "the mask is of {found}, and must be of {wanted}");
    Ok(())
}

fn length(shape: &[usize]) -> Result<usize> {
    shape.first().copied().ok_or_else(|| Error::argument("a number has no parts"))
}

/// The selected entries of a vector, or rows of a matrix. A matrix's mask gives a vector, row by row.
pub fn select(values: ArrayViewD<f64>, selection: &Selection) -> Result<ArrayD<f64>> {
    if let Some(mask) = selection.of_entries() {
        require_mask(mask, values.shape())?;
        let kept = values.iter().zip(mask.view()).filter(|(_, flag)| **flag == Some(true));
        return Ok(Array1::from_iter(kept.map(|(&x, _)| x)).into_dyn());
    }
    let positions = selection.positions(length(values.shape())?)?;
    if let (Selection::One(_), &[place]) = (selection, positions.as_slice()) {
        return Ok(values.index_axis(Axis(0), place).to_owned());
    }
    require_size(&[&[positions.len()], &values.shape()[1..]].concat())?;
    Ok(values.select(Axis(0), &positions))
}

/// One column of a matrix as a vector, or several as a matrix.
pub fn select_columns(matrix: ArrayView2<f64>, columns: &Selection) -> Result<ArrayD<f64>> {
    let part = submatrix(matrix, &Selection::Range(0, None), columns)?.into_dyn();
    Ok(if matches!(columns, Selection::One(_)) { part.remove_axis(Axis(1)) } else { part })
}

/// The matrix at the crossings of some rows and some columns.
pub fn submatrix(matrix: ArrayView2<f64>, rows: &Selection, columns: &Selection) -> Result<Array2<f64>> {
    let (rows, columns) = (rows.positions(matrix.nrows())?, columns.positions(matrix.ncols())?);
    require_size(&[rows.len(), columns.len()])?;
    Ok(Array2::from_shape_fn((rows.len(), columns.len()), |(i, j)| matrix[[rows[i], columns[j]]]))
}

/// Overwrites what [`select`] would return: with an array of its shape, with one row, or with a number.
pub fn assign(mut values: ArrayViewMutD<f64>, selection: &Selection, new: ArrayViewD<f64>) -> Result<()> {
    let stretched = |shape: &[usize]| {
        new.broadcast(shape).filter(|_| shape.ends_with(new.shape())).ok_or_else(|| {
            Error::argument(format!("{} cannot replace {}", shape_name(new.shape()), shape_name(shape)))
        })
    };
    if let Some(mask) = selection.of_entries() {
        require_mask(mask, values.shape())?;
        let targets = values.iter_mut().zip(mask.view()).filter(|(_, flag)| **flag == Some(true));
        targets.zip(stretched(&[mask.count()])?).for_each(|((old, _), new)| *old = *new);
        return Ok(());
    }
    let positions = selection.positions(length(values.shape())?)?;
    let parts = match selection {
        Selection::One(_) => stretched(&values.shape()[1..])?.insert_axis(Axis(0)),
        _ => stretched(&[&[positions.len()], &values.shape()[1..]].concat())?,
    };
    for (place, part) in positions.into_iter().zip(parts.outer_iter()) {
        values.index_axis_mut(Axis(0), place).assign(&part);
    }
    Ok(())
}
