//! Some eigenpairs of a symmetric tridiagonal matrix: the values by bisection, the vectors by inverse iteration.
//! Both are chains of dependent steps, so many eigenpairs go side by side in the machine's vectors.

use std::cmp::Ordering;
use std::ops::Range;

use ndarray::Array1;
use rand::RngExt;

/// The eigenpairs that are found at a time.
pub const LANES: usize = 32;
pub type Lanes = [f64; LANES];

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
    pub fn new(diagonal: &[f64], links: &[f64]) -> Self {
        let links = [links, &[0.0]].concat();
        let radii =
            diagonal.iter().zip(links.windows(2)).map(|(d, pair)| d.abs() + pair[0].abs() + pair[1].abs());
        let scale = 1.01 * radii.fold(f64::MIN_POSITIVE, f64::max);
        let scaled = |values: &[f64]| values.iter().map(|x| x / scale).collect();
        Self { diagonal: scaled(diagonal), links: scaled(&links), scale }
    }

    /// The `count` eigenvalues of largest magnitude, ascending, and their vectors, [`LANES`] at a time. None if a
    /// vector does not settle.
    #[inline(always)]
    pub fn dominant(&self, count: usize) -> Option<(Vec<f64>, Vec<Vec<Lanes>>)> {
        let (n, negatives) = (self.diagonal.len(), self.dominant_negatives(count));
        let ranks = Vec::from_iter((0..negatives).chain(n - (count - negatives)..n));
        let (mut values, mut groups) = (Vec::new(), Vec::new());
        let (mut rng, mut shift) = (crate::rng::stream(0, "inverse iteration", 0), f64::NEG_INFINITY);
        for ranks in ranks.chunks(LANES) {
            let mut shifts = self.bisect(ranks);
            values.extend(&shifts[..ranks.len()]);
            // Equal shifts would draw every start to the same vector.
            for value in &mut shifts[..ranks.len()] {
                shift = value.max(shift + 10.0 * f64::EPSILON);
                *value = shift;
            }
            let mut starts = vec![[0_i16; LANES]; n];
            rng.fill(starts.as_flattened_mut());
            groups.push(starts.iter().map(|row| row.map(|x| f64::from(x) / 32768.0)).collect());
            self.settle(&mut groups, &shifts, &values)?;
        }
        Some((values.iter().map(|value| value * self.scale).collect(), groups))
    }

    /// All eigenvalues, ascending.
    #[inline(always)]
    pub fn values(&self) -> Vec<f64> {
        let mut values = Vec::new();
        for ranks in Vec::from_iter(0..self.diagonal.len()).chunks(LANES) {
            values.extend(self.bisect(ranks)[..ranks.len()].iter().map(|value| value * self.scale));
        }
        values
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
            match (negatives + positives).cmp(&count) {
                Ordering::Equal => return negatives,
                Ordering::Greater => inner = middle,
                Ordering::Less => outer = middle,
            }
        }
        beyond(outer).0.max(count.saturating_sub(beyond(inner).1))
    }

    /// The eigenvalues of these ranks, counted from the lowest.
    #[inline(always)]
    fn bisect(&self, ranks: &[usize]) -> Lanes {
        let (mut points, mut step) = ([0.0; LANES], 0.5);
        for _ in 0..HALVINGS {
            let counts = self.count_below(points);
            for ((point, count), &rank) in points.iter_mut().zip(counts).zip(ranks) {
                *point += if count > rank as f64 { -step } else { step };
            }
            step /= 2.0;
        }
        points
    }

    /// Turns the last of the `groups` into the unit eigenvectors at `shifts`, orthogonal to all before them.
    #[inline(always)]
    fn settle(&self, groups: &mut [Vec<Lanes>], shifts: &Lanes, values: &[f64]) -> Option<()> {
        let (steps, last) = (self.factorise(shifts), groups.len() - 1);
        let mut settled = 0;
        for _ in 0..6 {
            solve(&steps, &mut groups[last]);
            let mut growth = normalise(&mut groups[last]);
            for index in last * LANES..values.len() {
                let is_near = |&other: &usize| values[other + 1] - values[other] <= CLUSTER;
                let cluster = (0..index).rev().take_while(is_near).last().unwrap_or(index);
                growth[index % LANES] *= orthonormalise(groups, index, cluster..index);
            }
            // A unit vector that grows this much has a residual of its inverse. One more round cleans it.
            let has_grown = |growth: &f64| growth.is_finite() && *growth > 1e10;
            settled += usize::from(growth[..values.len() - last * LANES].iter().all(has_grown));
            if settled == 2 {
                return Some(());
            }
        }
        None
    }

    /// T − shift I = P L U, by elimination with partial pivoting.
    #[inline(always)]
    fn factorise(&self, shifts: &Lanes) -> Vec<Step> {
        let mut steps = vec![Step::default(); self.diagonal.len()];
        let (mut first, mut second) = (shifts.map(|shift| self.diagonal[0] - shift), [self.links[1]; LANES]);
        for (i, step) in steps.iter_mut().enumerate() {
            let (diagonal, link, next_link) = self
                .diagonal
                .get(i + 1)
                .map_or((0.0, 0.0, 0.0), |&d| (d, self.links[i + 1], self.links[i + 2]));
            for lane in 0..LANES {
                let (current, next) =
                    ([first[lane], second[lane], 0.0], [link, diagonal - shifts[lane], next_link]);
                let swapped = next[0].abs() > current[0].abs();
                let pick = |k: usize| if swapped { (next[k], current[k]) } else { (current[k], next[k]) };
                let [(pivot, below), (upper, lower), (far_upper, far_lower)] = [pick(0), pick(1), pick(2)];
                let inverse_pivot = pivot.abs().max(f64::EPSILON).copysign(pivot).recip();
                let multiplier = below * inverse_pivot;
                (first[lane], second[lane]) =
                    (lower - multiplier * upper, far_lower - multiplier * far_upper);
                (step.swapped[lane], step.multiplier[lane]) = (f64::from(swapped), multiplier);
                (step.inverse_pivot[lane], step.upper[lane], step.far_upper[lane]) =
                    (inverse_pivot, upper, far_upper);
            }
        }
        steps
    }
}

/// One step of an elimination.
#[derive(Clone, Default)]
struct Step {
    swapped: Lanes,
    multiplier: Lanes,
    inverse_pivot: Lanes,
    upper: Lanes,
    far_upper: Lanes,
}

#[inline(always)]
fn solve(steps: &[Step], rows: &mut [Lanes]) {
    for (i, step) in steps[..steps.len() - 1].iter().enumerate() {
        let (own, next) = (rows[i], rows[i + 1]);
        for lane in 0..LANES {
            let (upper, lower) =
                if step.swapped[lane] > 0.0 { (next[lane], own[lane]) } else { (own[lane], next[lane]) };
            (rows[i][lane], rows[i + 1][lane]) = (upper, lower - step.multiplier[lane] * upper);
        }
    }
    let (mut next, mut far) = ([0.0; LANES], [0.0; LANES]);
    for (row, step) in rows.iter_mut().zip(steps).rev() {
        for lane in 0..LANES {
            let known = step.far_upper[lane] * far[lane] + step.upper[lane] * next[lane];
            row[lane] = (row[lane] - known) * step.inverse_pivot[lane];
        }
        (next, far) = (*row, next);
    }
}

/// Scales each vector to length 1, and returns the lengths that they had.
#[inline(always)]
fn normalise(rows: &mut [Lanes]) -> Lanes {
    let mut squares = [0.0; LANES];
    for row in &*rows {
        squares.iter_mut().zip(row).for_each(|(square, x)| *square += x * x);
    }
    let lengths = squares.map(f64::sqrt);
    let factors = lengths.map(f64::recip);
    for row in rows {
        row.iter_mut().zip(factors).for_each(|(x, factor)| *x *= factor);
    }
    lengths
}

/// Takes the `others` out of the unit vector at `index`, and returns the length that was left of it.
fn orthonormalise(groups: &mut [Vec<Lanes>], index: usize, others: Range<usize>) -> f64 {
    if others.is_empty() {
        return 1.0;
    }
    let vector = |index: usize| Array1::from_iter(groups[index / LANES].iter().map(|row| row[index % LANES]));
    let mut own = vector(index);
    for other in others.map(vector) {
        let overlap = own.dot(&other);
        own.scaled_add(-overlap, &other);
    }
    let length = own.dot(&own).sqrt();
    groups[index / LANES].iter_mut().zip(own / length).for_each(|(row, x)| row[index % LANES] = x);
    length
}
