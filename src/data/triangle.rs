//! A symmetric matrix with a zero diagonal, in half the memory of its square.

use std::ops::Index;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis};

use crate::linalg::{find, pair_count, pairs, peak, upper_triangle};

/// The values above the diagonal, row by row.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Triangle {
    regions: usize,
    edges: Vec<f64>,
}

impl Triangle {
    /// The matrix with a value for each of the [`pairs`] of `regions`.
    pub fn new(regions: usize, edges: Array1<f64>) -> Self {
        assert_eq!(edges.len(), pair_count(regions), "a triangle has a value for each pair");
        Self { regions, edges: edges.to_vec() }
    }

    /// The upper triangle of a square matrix.
    pub fn of(matrix: ArrayView2<f64>) -> Self {
        Self { regions: matrix.nrows(), edges: upper_triangle(matrix).into_raw_vec_and_offset().0 }
    }

    /// The matrix with `value(i, j)` for each i < j.
    pub fn from_fn(regions: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut edges = Vec::with_capacity(pair_count(regions));
        for i in 0..regions {
            edges.extend((i + 1..regions).map(|j| value(i, j)));
        }
        Self { regions, edges }
    }

    /// The matrix that is zero but for these values between distinct regions.
    pub fn from_entries(regions: usize, entries: impl Iterator<Item = ((usize, usize), f64)>) -> Self {
        let mut triangle = Self { regions, edges: vec![0.0; pair_count(regions)] };
        for (pair, value) in entries {
            let at = triangle.position(pair);
            triangle.edges[at] = value;
        }
        triangle
    }

    /// The sum of matrices on so many `regions`, taken in their order.
    pub fn sum<'a>(regions: usize, terms: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut edges = vec![0.0; pair_count(regions)];
        for term in terms {
            edges.iter_mut().zip(&term.edges).for_each(|(sum, value)| *sum += value);
        }
        Self { regions, edges }
    }

    pub fn n_regions(&self) -> usize {
        self.regions
    }

    /// The values, in the order of [`pairs`].
    pub fn edges(&self) -> ArrayView1<'_, f64> {
        ArrayView1::from(&self.edges)
    }

    /// Each row to the right of the diagonal. The last is empty.
    pub fn tails(&self) -> impl Iterator<Item = &[f64]> + Clone {
        (0..self.regions).map(|region| self.tail(region))
    }

    /// A region's whole row.
    pub fn row(&self, region: usize) -> Array1<f64> {
        let mut row = Vec::with_capacity(self.regions);
        self.append_row(region, &mut row);
        row.into()
    }

    /// The whole matrix.
    pub fn square(&self) -> Array2<f64> {
        let mut values = Vec::with_capacity(self.regions * self.regions);
        (0..self.regions).for_each(|region| self.append_row(region, &mut values));
        Array2::from_shape_vec((self.regions, self.regions), values).expect("each region has a whole row")
    }

    /// How many values in each row are not zero.
    pub fn degrees(&self) -> Vec<u32> {
        let mut degrees = vec![0; self.regions];
        for (region, tail) in self.tails().enumerate() {
            let mut own = 0;
            for (degree, &value) in degrees[region + 1..].iter_mut().zip(tail) {
                *degree += u32::from(value != 0.0);
                own += u32::from(value != 0.0);
            }
            degrees[region] += own;
        }
        degrees
    }

    /// The pairs i < j whose value is not zero, row by row.
    pub fn connections(&self) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.tails().enumerate().flat_map(|(i, tail)| {
            (i + 1..).zip(tail).filter(|&(_, &value)| value != 0.0).map(move |(j, _)| (i, j))
        })
    }

    /// The largest absolute value.
    pub fn peak(&self) -> f64 {
        peak(self.edges().insert_axis(Axis(0)))
    }

    /// The first pair whose value `is_wanted`. It is tuned for there being none, as in a check.
    pub fn find(&self, is_wanted: impl Fn(f64) -> bool) -> Option<((usize, usize), f64)> {
        let ((_, at), value) = find(self.edges().insert_axis(Axis(0)), is_wanted)?;
        Some((pairs(self.regions).nth(at)?, value))
    }

    /// The matrix with `f` of each value. The diagonal stays zero.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        Self { regions: self.regions, edges: self.edges.iter().map(|&value| f(value)).collect() }
    }

    /// The matrix among the regions at `indices`.
    pub fn select(&self, indices: &[usize]) -> Self {
        Self::from_fn(indices.len(), |i, j| self[(indices[i], indices[j])])
    }

    /// How many values lie in the rows above a region's.
    fn start(&self, region: usize) -> usize {
        region * (2 * self.regions - region - 1) / 2
    }

    fn position(&self, (i, j): (usize, usize)) -> usize {
        self.start(i.min(j)) + i.abs_diff(j) - 1
    }

    /// A region's row to the right of the diagonal.
    pub fn tail(&self, region: usize) -> &[f64] {
        &self.edges[self.start(region)..][..self.regions - region - 1]
    }

    fn append_row(&self, region: usize, out: &mut Vec<f64>) {
        // Left of the diagonal lies the region's column, whose steps shrink by one from row to row.
        let (edges, mut past, mut step) = (&self.edges[..], region, self.regions - 1);
        out.extend((0..region).map(move |_| {
            let value = edges[past - 1];
            step -= 1;
            past += step;
            value
        }));
        out.push(0.0);
        out.extend_from_slice(self.tail(region));
    }
}

impl Index<(usize, usize)> for Triangle {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        if i == j { &0.0 } else { &self.edges[self.position((i, j))] }
    }
}
