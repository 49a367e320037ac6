//! A grid on the sphere that lists, for each cell, the few points that can be the nearest to a place in it.
//!
//! The sphere is projected from its centre onto a cube, whose faces are cut into squares. Which of two points p and p′
//! is nearer to a place q is the sign of (p − p′) · q. That is linear across a square, so its corners settle it.

use std::array::from_fn;

use pulp::{Arch, Simd, WithSimd};

type Point = [f64; 3];

/// Cells are quartered until there are this many for each point.
const CELLS_PER_POINT: usize = 6;
/// Points that coincide share all their cells, so quartering also ends once each is listed this often.
const MOST_LISTINGS: usize = 64;
/// A point is left out of a cell only if it loses by this much, which is far more than rounding can undo.
const MARGIN: f64 = 1e-9;
/// A cell offers at least this many candidates, so that the length of its list is seldom mispredicted.
const USUAL: usize = 4;

#[derive(Debug, Clone, PartialEq)]
pub(super) struct SphereGrid {
    /// The cells along an edge of the cube.
    side: usize,
    /// Where each cell's list starts in `listed`, by face, row and column, and then where the last one ends.
    starts: Vec<u32>,
    /// The indices of points, ascending in each cell.
    listed: Vec<u32>,
}

impl SphereGrid {
    /// The grid for these unit vectors.
    pub fn new(points: &[Point]) -> Self {
        let n = points.len();
        let listed = (0..6).flat_map(|_| 0..n as u32).collect();
        let mut grid = Self { side: 1, starts: (0..=6).map(|face| (face * n) as u32).collect(), listed };
        while grid.starts.len() < CELLS_PER_POINT * n && grid.listed.len() < MOST_LISTINGS * n {
            grid = grid.quartered(points);
        }
        grid.listed.extend([0; USUAL]);
        grid
    }

    fn list(&self, cell: usize) -> &[u32] {
        &self.listed[self.starts[cell] as usize..self.starts[cell + 1] as usize]
    }

    /// The grid of half the spacing. Each cell keeps those of its parent's points that the one nearest to its centre
    /// does not beat throughout.
    fn quartered(&self, points: &[Point]) -> Self {
        let side = 2 * self.side;
        let (mut starts, mut listed) = (vec![0], Vec::new());
        let reach = (side as f64).recip();
        let middle = |place: usize| (2 * place + 1) as f64 * reach - 1.0;
        for face in 0..6 {
            let (axis, sign) = (face / 2, if face % 2 == 0 { 1.0 } else { -1.0 });
            // Along the face's normal, its rows and its columns.
            let on_face = Vec::from_iter(points.iter().map(|p| from_fn::<_, 3, _>(|k| p[(axis + k) % 3])));
            for (row, column) in (0..side).flat_map(|row| (0..side).map(move |column| (row, column))) {
                let inherited = self.list((face * self.side + row / 2) * self.side + column / 2);
                let centre = [sign, middle(row), middle(column)];
                let point = |index: u32| on_face[index as usize];
                let leader = point(nearest_among(inherited, |index| dot(point(index), centre)));
                let can_win = |&index: &u32| {
                    let lead: Point = from_fn(|k| leader[k] - point(index)[k]);
                    dot(lead, centre) - reach * (lead[1].abs() + lead[2].abs()) < MARGIN
                };
                listed.extend(inherited.iter().copied().filter(can_win));
                starts.push(listed.len() as u32);
            }
        }
        Self { side, starts, listed }
    }

    /// For each of `places`, the index of the nearest of `turned`, and the first of equals. `turned` are the grid's
    /// points, as rows, times `rotation`.
    ///
    /// A place is turned back to find its cell, but the candidates are compared as they were turned, so that rounding
    /// and ties fall as in a search of all points.
    pub fn nearest(&self, places: &[Vec<f64>; 3], rotation: [Point; 3], turned: &[Point]) -> Vec<usize> {
        let [x, y, z] = places;
        let search = |(((&x, &y), &z), cell): (((&f64, &f64), &f64), u32)| {
            let (start, end) = (self.starts[cell as usize] as usize, self.starts[cell as usize + 1] as usize);
            // Points of the next cell may follow. They do no harm, since none is nearer, and the first of equals wins.
            let candidates = &self.listed[start..end.max(start + USUAL)];
            let cosine = |index: u32| dot([x, y, z], turned[index as usize]);
            match <&[u32; USUAL]>::try_from(candidates) {
                Ok(usual) => nearest_among(usual, cosine) as usize,
                Err(_) => nearest_among(candidates, cosine) as usize,
            }
        };
        let cells = Arch::new().dispatch(Cells { places, rotation, side: self.side as f64 });
        x.iter().zip(y).zip(z).zip(cells).map(search).collect()
    }
}

/// Finds the cell of each place, once it is turned back.
struct Cells<'a> {
    places: &'a [Vec<f64>; 3],
    rotation: [Point; 3],
    side: f64,
}

impl WithSimd for Cells<'_> {
    type Output = Vec<u32>;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Vec<u32> {
        // Added to a whole number, it leaves that number in the lowest bits. AVX2 has no cheaper conversion.
        const SHIFT: f64 = (1_u64 << 52) as f64;
        let Self { places: [x, y, z], rotation, side } = self;
        let mut cells = vec![0; x.len()];
        for (((cell, &x), &y), &z) in cells.iter_mut().zip(x).zip(y).zip(z) {
            let back = |k: usize| dot(rotation[k], [x, y, z]);
            let (x, y, z) = (back(0), back(1), back(2));
            let mut facing = (0.0, x, y, z);
            facing = if y.abs() > facing.1.abs() { (2.0, y, z, x) } else { facing };
            facing = if z.abs() > facing.1.abs() { (4.0, z, x, y) } else { facing };
            let (axis, normal, u, v) = facing;
            let face = if normal < 0.0 { axis + 1.0 } else { axis };
            let scale = 0.5 * side / normal.abs();
            // Unlike `clamp`, this gives NaN a cell too.
            let step = |along: f64| (along * scale + 0.5 * side).floor().max(0.0).min(side - 1.0);
            *cell = ((face * side + step(u)) * side + step(v) + SHIFT).to_bits() as u32;
        }
        cells
    }
}

#[inline(always)]
fn dot([x, y, z]: Point, [a, b, c]: Point) -> f64 {
    x * a + y * b + z * c
}

/// The first candidate with the largest cosine.
#[inline(always)]
fn nearest_among(candidates: &[u32], cosine: impl Fn(u32) -> f64) -> u32 {
    let (mut winner, mut largest) = (0, f64::NEG_INFINITY);
    for &candidate in candidates {
        let cosine = cosine(candidate);
        // A mask in place of a branch, which the compiler would keep.
        winner ^= (winner ^ candidate) & u32::from(cosine > largest).wrapping_neg();
        largest = if cosine > largest { cosine } else { largest };
    }
    winner
}
