//! Some eigenpairs of a symmetric tridiagonal matrix: the values by bisection, the vectors by inverse iteration.

use ndarray::{Array1, Array2, ShapeBuilder, aview_mut1, aview1};
use pulp::{Arch, Simd, WithSimd};
use rand::RngExt;

/// Halvings that narrow [−1, 1] to rounding level.
const HALVINGS: usize = 52;
/// Vectors whose eigenvalues are closer than this do not come out orthogonal by themselves.
const CLUSTER: f64 = 1e-3;

/// A symmetric tridiagonal matrix, divided by a bound on its eigenvalues.
pub struct Tridiagonal {
    diagonal: Vec<f64>,
    /// Entry i joins the rows i − 1 and i. The first and one more at the end are 0.
    links: Vec<f64>,
    scale: f64,
}

impl Tridiagonal {
    pub fn new(diagonal: &[f64], off_diagonal: &[f64]) -> Self {
        let links = [&[0.0], off_diagonal, &[0.0]].concat();
        let radii =
            diagonal.iter().zip(links.windows(2)).map(|(d, pair)| d.abs() + pair[0].abs() + pair[1].abs());
        let scale = 1.01 * radii.fold(f64::MIN_POSITIVE, f64::max);
        let scaled = |values: &[f64]| values.iter().map(|x| x / scale).collect();
        Self { diagonal: scaled(diagonal), links: scaled(&links), scale }
    }

    /// The `count` eigenvalues of largest magnitude, ascending, and their vectors as columns. None if a vector
    /// does not settle.
    pub fn dominant(&self, count: usize) -> Option<(Array1<f64>, Array2<f64>)> {
        let (n, negatives) = (self.diagonal.len(), self.dominant_negatives(count));
        let ranks = Vec::from_iter((0..negatives).chain(n - (count - negatives)..n).map(|rank| rank as f64));
        let values = Arch::new().dispatch(Bisection(self, &ranks));

        let mut rng = crate::rng::stream(0, "inverse iteration", 0);
        let mut vectors: Vec<f64> = (0..n * count).map(|_| rng.random_range(-1.0..1.0)).collect();
        let (mut cluster, mut shift) = (0, f64::NEG_INFINITY);
        for (index, &value) in values.iter().enumerate() {
            cluster = if value - shift > CLUSTER { index } else { cluster };
            // Equal shifts would draw every start to the same vector.
            shift = value.max(shift + 10.0 * f64::EPSILON);
            let (done, rest) = vectors.split_at_mut(index * n);
            self.settle(&mut rest[..n], shift, &done[cluster * n..])?;
        }
        Some((Array1::from(values) * self.scale, Array2::from_shape_vec((n, count).f(), vectors).ok()?))
    }

    /// Sturm's count of the eigenvalues below each of `points`: the negative pivots of T − x I.
    #[inline(always)]
    fn count_below<const N: usize>(&self, points: [f64; N]) -> [f64; N] {
        let (mut pivots, mut counts) = ([1.0; N], [0.0; N]);
        for (diagonal, link) in self.diagonal.iter().zip(&self.links) {
            for lane in 0..N {
                let pivot = diagonal - points[lane] - link * link / pivots[lane];
                pivots[lane] = if pivot.abs() < 1e-150 { -1e-150 } else { pivot };
                counts[lane] += if pivots[lane] < 0.0 { 1.0 } else { 0.0 };
            }
        }
        counts
    }

    /// How many of the `count` dominant eigenvalues lie at the negative end. A tie goes to the positive one.
    fn dominant_negatives(&self, count: usize) -> usize {
        let beyond = |radius: f64| {
            let [below, not_above] = self.count_below([-radius, radius]);
            (below as usize, self.diagonal.len() - not_above as usize)
        };
        let (mut inner, mut outer) = (0.0_f64, 1.0);
        for _ in 0..HALVINGS - 10 {
            let middle = inner.midpoint(outer);
            let (negatives, positives) = beyond(middle);
            *(if negatives + positives >= count { &mut inner } else { &mut outer }) = middle;
        }
        beyond(outer).0.max(count.saturating_sub(beyond(inner).1))
    }

    /// Turns `vector` into the unit eigenvector at `shift` that is orthogonal to `others`.
    fn settle(&self, vector: &mut [f64], shift: f64, others: &[f64]) -> Option<()> {
        let rows = self.factorise(shift);
        let mut settled = 0;
        for _ in 0..6 {
            solve(&rows, vector);
            let mut vector = aview_mut1(vector);
            for other in others.chunks_exact(vector.len()).map(aview1) {
                let overlap = vector.dot(&other);
                vector.scaled_add(-overlap, &other);
            }
            // A unit vector that grows this much has a residual of its inverse. One more round cleans it.
            let growth = vector.dot(&vector).sqrt();
            vector /= growth;
            settled += usize::from(growth.is_finite() && growth > 1e10);
            if settled == 2 {
                return Some(());
            }
        }
        None
    }

    /// T − shift I = P L U, by elimination with partial pivoting.
    fn factorise(&self, shift: f64) -> Vec<Row> {
        let mut current = [self.diagonal[0] - shift, self.links[1], 0.0];
        let eliminate = |i: usize| {
            let next = self
                .diagonal
                .get(i + 1)
                .map_or([0.0; 3], |d| [self.links[i + 1], d - shift, self.links[i + 2]]);
            let swapped = next[0].abs() > current[0].abs();
            let (upper, lower) = if swapped { (next, current) } else { (current, next) };
            let inverse_pivot = upper[0].abs().max(f64::EPSILON).copysign(upper[0]).recip();
            let multiplier = lower[0] * inverse_pivot;
            current = [lower[1] - multiplier * upper[1], lower[2] - multiplier * upper[2], 0.0];
            Row { swapped, multiplier, inverse_pivot, upper: [upper[1], upper[2]] }
        };
        (0..self.diagonal.len()).map(eliminate).collect()
    }
}

/// One step of an elimination.
struct Row {
    swapped: bool,
    multiplier: f64,
    inverse_pivot: f64,
    upper: [f64; 2],
}

fn solve(rows: &[Row], x: &mut [f64]) {
    for (i, row) in rows[..rows.len() - 1].iter().enumerate() {
        let (upper, lower) = if row.swapped { (x[i + 1], x[i]) } else { (x[i], x[i + 1]) };
        (x[i], x[i + 1]) = (upper, lower - row.multiplier * upper);
    }
    let mut later = [0.0; 2];
    for (x, row) in x.iter_mut().zip(rows).rev() {
        *x = (*x - row.upper[1] * later[1] - row.upper[0] * later[0]) * row.inverse_pivot;
        later = [*x, later[0]];
    }
}

/// Finds the eigenvalues of these ranks, counted from the lowest, many at a time in the machine's vectors.
struct Bisection<'a>(&'a Tridiagonal, &'a [f64]);

impl WithSimd for Bisection<'_> {
    type Output = Vec<f64>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<f64> {
        const LANES: usize = 32;
        let mut values = Vec::new();
        for ranks in self.1.chunks(LANES) {
            let (mut points, mut step) = ([0.0; LANES], 0.5);
            for _ in 0..HALVINGS {
                let counts = self.0.count_below(points);
                for ((point, count), rank) in points.iter_mut().zip(counts).zip(ranks) {
                    *point += if count > *rank { -step } else { step };
                }
                step /= 2.0;
            }
            values.extend(&points[..ranks.len()]);
        }
        values
    }
}
