//! Triangles stored as vectors. The length alone says neither their order nor whether the diagonal is there.

use ndarray::{Array1, Array2, ArrayView1};

use crate::data::MAX_REGIONS;
use crate::error::ensure;
use crate::io::formats::array_file::Notes;
use crate::io::formats::array_file::is_diagonal;
use crate::io::{ReadOptions, TriangleOrder};
use crate::linalg::{matmul, pair_count, pairs};
use crate::stats::ranks;
use crate::{Error, Note, NoteKind, Result};

/// The n for which `length` is n (n − 1) / 2.
pub(crate) fn regions_of(length: usize) -> Option<usize> {
    let n = length.checked_mul(2)?.isqrt() + 1;
    (n >= 3 && pair_count(n) == length).then_some(n)
}

/// One way to fold a vector into a symmetric matrix.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Folding {
    order: TriangleOrder,
    diagonal: bool,
}

impl Folding {
    /// The folding that the options give, completed by what `vector` shows. Its length is a triangle's.
    pub fn detect(vector: ArrayView1<f64>, options: &ReadOptions, notes: &mut Notes) -> Result<Self> {
        let n = regions_of(vector.len()).unwrap_or(0);
        ensure!(n <= MAX_REGIONS + 1, limit, "the triangle has {n} regions; the limit is {MAX_REGIONS}");
        let orders =
            options.triangle.map_or(vec![TriangleOrder::Upper, TriangleOrder::Lower], |order| vec![order]);
        let shows_diagonal = |order: &TriangleOrder| {
            let cells = Self { order: *order, diagonal: true }.cells(n).zip(vector);
            n > 5
                && is_diagonal(
                    Vec::from_iter(cells.filter(|((i, j), _)| i == j).map(|(_, &x)| x)).into_iter(),
                )
        };
        let with_diagonal: Vec<TriangleOrder> = orders.iter().copied().filter(shows_diagonal).collect();
        let diagonal = options.diagonal.unwrap_or(!with_diagonal.is_empty());
        let order = match (&orders[..], &with_diagonal[..]) {
            ([order], _) => *order,
            (_, [order]) if diagonal => *order,
            _ => Self::likelier_order(vector, diagonal)?,
        };
        let extent = if diagonal { "with" } else { "without" };
        notes.push(Note::new(
            NoteKind::Assumed,
            format!("read vectors as the {order} triangle, row by row, {extent} the diagonal"),
        ));
        Ok(Self { order, diagonal })
    }

    /// The options that give this folding for any vector.
    pub fn imposed_on(self, options: ReadOptions) -> ReadOptions {
        ReadOptions { triangle: Some(self.order), diagonal: Some(self.diagonal), ..options }
    }

    /// Connectivity has hubs and modules, so in the right order the rows of its centred ranks A resemble each
    /// other, and ‖A²‖² is large. The wrong order scatters them.
    fn likelier_order(vector: ArrayView1<f64>, diagonal: bool) -> Result<TriangleOrder> {
        const CLEARLY: f64 = 1.25;
        const FEWEST_REGIONS: usize = 20;
        let ranks: Array1<f64> = ranks(&vector.mapv(|x| if x.is_finite() { x } else { 0.0 }));
        let centred = &ranks - ranks.mean().unwrap_or(0.0);
        let structure = |order| {
            let matrix = Self { order, diagonal }.fold(centred.view());
            matmul(matrix.view(), matrix.view()).pow2().sum()
        };
        let ratio = structure(TriangleOrder::Upper) / structure(TriangleOrder::Lower);
        match vector.len() >= pair_count(FEWEST_REGIONS) {
            true if ratio > CLEARLY => Ok(TriangleOrder::Upper),
            true if ratio < CLEARLY.recip() => Ok(TriangleOrder::Lower),
            _ => Err(Error::data(format!("{} values may be a vectorised triangle, but in which order?", vector.len()))
                .with_help(
                    "set the option `triangle` to \"upper\" (triu_indices, squareform) or \"lower\" (tril_indices, \
                     nilearn), and `diagonal: true` if the diagonal is included",
                )),
        }
    }

    /// The symmetric matrix of a vector whose length is a triangle's.
    pub fn fold(self, vector: ArrayView1<f64>) -> Array2<f64> {
        let n = regions_of(vector.len()).unwrap_or(1);
        let size = n - usize::from(self.diagonal);
        let mut matrix = Array2::zeros((size, size));
        for ((i, j), &value) in self.cells(n).zip(vector) {
            (matrix[[i, j]], matrix[[j, i]]) = (value, value);
        }
        matrix
    }

    /// Where each value goes. A triangle with its diagonal is the strict triangle of one region more, shifted.
    fn cells(self, n: usize) -> Box<dyn Iterator<Item = (usize, usize)>> {
        let shift = usize::from(self.diagonal);
        match self.order {
            TriangleOrder::Upper => Box::new(pairs(n).map(move |(i, j)| (i, j - shift))),
            TriangleOrder::Lower => Box::new((1..n).flat_map(move |i| (0..i).map(move |j| (i - shift, j)))),
        }
    }
}
