//! A symmetric matrix with a zero diagonal, in half the memory of its square.

use std::array;
use std::ops::Index;

use ndarray::{Array1, Array2, ArrayView1, ArrayView2};

use crate::linalg::{is_symmetric, pair_count, pairs, upper_triangle};

/// A pair of regions and its value.
pub(super) type Entry = ((usize, usize), f64);

/// The values above the diagonal, row by row.
#[derive(Debug, Clone, Default)]
pub(crate) struct Triangle {
    regions: usize,
    edges: Vec<f64>,
    extent: Extent,
}

/// What the checks ask of every matrix. It is taken while the values are still in the cache, which spares a cohort
/// several passes through its memory. The diagonal's zero counts.
#[derive(Debug, Clone, Copy, Default)]
struct Extent {
    least: f64,
    most: f64,
    sum: f64,
}

impl Extent {
    fn of(values: &[f64]) -> Self {
        // A fixed number of lanes makes the sum the same with any vector instructions.
        const LANES: usize = 8;
        let (chunks, rest) = values.as_chunks::<LANES>();
        let (mut least, mut most, mut sum) = ([0.0; LANES], [0.0; LANES], [0.0; LANES]);
        for chunk in chunks {
            least = array::from_fn(|k| if chunk[k] < least[k] { chunk[k] } else { least[k] });
            most = array::from_fn(|k| if chunk[k] > most[k] { chunk[k] } else { most[k] });
            sum = array::from_fn(|k| sum[k] + chunk[k]);
        }
        Self {
            least: least.iter().chain(rest).copied().fold(0.0, f64::min),
            most: most.iter().chain(rest).copied().fold(0.0, f64::max),
            sum: sum.iter().chain(rest).sum(),
        }
    }
}

impl Triangle {
    /// The matrix with a value for each of the [`pairs`] of `regions`.
    pub fn new(regions: usize, edges: Array1<f64>) -> Self {
        assert_eq!(edges.len(), pair_count(regions), "a triangle has a value for each pair");
        Self::holding(regions, edges.to_vec())
    }

    fn holding(regions: usize, edges: Vec<f64>) -> Self {
        Self { regions, extent: Extent::of(&edges), edges }
    }

    /// The upper triangle of a square matrix.
    pub fn of(matrix: ArrayView2<f64>) -> Self {
        Self::holding(matrix.nrows(), upper_triangle(matrix).into_raw_vec_and_offset().0)
    }

    /// The upper triangle of a square matrix, if that is exactly symmetric and finite beside its diagonal.
    pub fn of_sound(matrix: ArrayView2<f64>) -> Option<Self> {
        is_symmetric(matrix)
            .then(|| Self::of(matrix))
            .filter(|triangle| triangle.first_not_finite().is_none())
    }

    /// The matrix with `value(i, j)` for each i < j.
    pub fn from_fn(regions: usize, mut value: impl FnMut(usize, usize) -> f64) -> Self {
        let mut edges = Vec::with_capacity(pair_count(regions));
        for i in 0..regions {
            edges.extend((i + 1..regions).map(|j| value(i, j)));
        }
        Self::holding(regions, edges)
    }

    /// The matrix that is zero but for these values between distinct regions.
    pub fn from_entries(regions: usize, entries: impl Iterator<Item = Entry>) -> Self {
        let mut edges = vec![0.0; pair_count(regions)];
        entries.for_each(|(pair, value)| edges[position(regions, pair)] = value);
        Self::holding(regions, edges)
    }

    /// The sum of matrices on so many `regions`, taken in their order.
    pub fn sum<'a>(regions: usize, terms: impl IntoIterator<Item = &'a Self>) -> Self {
        let mut edges = vec![0.0; pair_count(regions)];
        for term in terms {
            edges.iter_mut().zip(&term.edges).for_each(|(sum, value)| *sum += value);
        }
        Self::holding(regions, edges)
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
    pub fn degrees(&self) -> Vec<usize> {
        let mut degrees = vec![0; self.regions];
        for (region, tail) in self.tails().enumerate() {
            let mut own = 0;
            for (degree, &value) in degrees[region + 1..].iter_mut().zip(tail) {
                *degree += usize::from(value != 0.0);
                own += usize::from(value != 0.0);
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
        self.extent.most.max(self.extent.least.abs())
    }

    /// The mean of the values.
    pub fn mean(&self) -> f64 {
        self.extent.sum / self.edges.len() as f64
    }

    /// The first pair whose value `is_wanted`.
    pub fn find(&self, is_wanted: impl Fn(f64) -> bool) -> Option<Entry> {
        let at = self.edges.iter().position(|&value| is_wanted(value))?;
        Some((pairs(self.regions).nth(at)?, self.edges[at]))
    }

    /// The first pair whose value is below zero.
    pub fn first_negative(&self) -> Option<Entry> {
        if self.extent.least < 0.0 { self.find(|value| value < 0.0) } else { None }
    }

    /// The first pair whose value is missing or infinite.
    pub fn first_not_finite(&self) -> Option<Entry> {
        if self.extent.sum.is_finite() { None } else { self.find(|value| !value.is_finite()) }
    }

    /// The matrix with `f` of each value. The diagonal stays zero.
    pub fn map(&self, f: impl Fn(f64) -> f64) -> Self {
        Self::holding(self.regions, self.edges.iter().map(|&value| f(value)).collect())
    }

    /// The matrix among the regions at `indices`.
    pub fn select(&self, indices: &[usize]) -> Self {
        Self::from_fn(indices.len(), |i, j| self[(indices[i], indices[j])])
    }

    /// A region's row to the right of the diagonal.
    pub fn tail(&self, region: usize) -> &[f64] {
        &self.edges[start(self.regions, region)..][..self.regions - region - 1]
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

/// How many values lie in the rows above a region's.
fn start(regions: usize, region: usize) -> usize {
    region * (2 * regions - region - 1) / 2
}

fn position(regions: usize, (i, j): (usize, usize)) -> usize {
    start(regions, i.min(j)) + i.abs_diff(j) - 1
}

impl PartialEq for Triangle {
    fn eq(&self, other: &Self) -> bool {
        self.edges == other.edges
    }
}

impl Index<(usize, usize)> for Triangle {
    type Output = f64;

    fn index(&self, (i, j): (usize, usize)) -> &f64 {
        if i == j { &0.0 } else { &self.edges[position(self.regions, (i, j))] }
    }
}
