//! Householder's reduction of a symmetric matrix to tridiagonal form, A = Q T Qᵀ.
//!
//! For matrices of a few hundred rows, which stay in the cache, this is three times as fast as faer's. Each
//! reflection takes one pass over the lower triangle, which applies the last update and forms the next product.

use ndarray::ArrayView2;
use pulp::Simd;

/// Rows are taken this many at a time, and padded to a multiple of it. No machine's vectors are wider.
const BAND: usize = 8;

/// The reflections I − u uᵀ whose product is Q, with the diagonals of T.
pub struct Reduction {
    pub diagonal: Vec<f64>,
    /// Entry i joins the rows i − 1 and i. The first is 0.
    pub links: Vec<f64>,
    /// Entry i is the u, of length i, that cleared row i.
    reflections: Vec<Vec<f64>>,
}

/// Eight values on one cache line.
#[derive(Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
struct Line([f64; BAND]);

fn flat(lines: &mut [Line]) -> &mut [f64] {
    bytemuck::cast_slice_mut(lines)
}

impl Reduction {
    /// Reduces `matrix` from its last row up. Its entries must be of a size whose squares neither overflow nor vanish.
    #[inline(always)]
    pub fn new<S: Simd>(simd: S, matrix: ArrayView2<f64>, factor: f64) -> Self {
        let (n, width) = (matrix.nrows(), matrix.nrows().div_ceil(BAND));
        // Band b holds, for each of its b + 1 squares up to the diagonal, that square's rows.
        let mut bands = Vec::from_iter((1..=width).map(|squares| vec![[Line::default(); BAND]; squares]));
        let matrix = matrix.as_standard_layout();
        for (i, row) in matrix.as_slice().unwrap_or_default().chunks_exact(n).enumerate() {
            for (square, values) in bands[i / BAND].iter_mut().zip(row.chunks(BAND)) {
                square[i % BAND].0.iter_mut().zip(values).for_each(|(to, from)| *to = factor * from);
            }
        }

        // A still lacks the last reflection's update, −v wᵀ − w vᵀ. The next is by u, and y will be A u.
        let [mut v, mut w, mut u, mut y] = [(); 4].map(|()| vec![Line::default(); width]);
        let mut reduction =
            Self { diagonal: vec![0.0; n], links: vec![0.0; n], reflections: vec![Vec::new(); n] };
        for i in (0..n).rev() {
            for (line, square) in u.iter_mut().zip(&bands[i / BAND]) {
                *line = square[i % BAND];
            }
            let (row, rest) = flat(&mut u).split_at_mut(i + 1);
            let (own_v, own_w) = (flat(&mut v)[i], flat(&mut w)[i]);
            for ((x, v), w) in row.iter_mut().zip(&*flat(&mut v)).zip(&*flat(&mut w)) {
                *x -= own_v * w + own_w * v;
            }
            rest.fill(0.0);
            reduction.diagonal[i] = std::mem::take(&mut row[i]);
            reduction.links[i] = into_reflection(&mut row[..i]);
            reduction.reflections[i] = row[..i].to_vec();

            y.fill(Line::default());
            for band in &mut bands[..i.div_ceil(BAND)] {
                update_and_multiply(simd, band, [&v, &w, &u], &mut y);
            }
            let (next_v, next_w) = (flat(&mut u), flat(&mut y));
            let half = dot(&next_v[..i], &next_w[..i]) / 2.0;
            next_w.iter_mut().zip(&*next_v).for_each(|(y, u)| *y -= half * u);
            (v, w, u, y) = (u, y, v, w);
        }
        reduction
    }

    /// Multiplies by Q the vectors that are the lanes of `rows`.
    #[inline(always)]
    pub fn transform<S: Simd, const LANES: usize>(&self, simd: S, rows: &mut [[f64; LANES]]) {
        for reflection in &self.reflections {
            let mut overlaps = [0.0; LANES];
            for (row, &u) in rows.iter().zip(reflection) {
                add_scaled(simd, &mut overlaps, u, row);
            }
            for (row, &u) in rows.iter_mut().zip(reflection) {
                add_scaled(simd, row, -u, &overlaps);
            }
        }
    }
}

/// Turns x into the u for which (I − u uᵀ) x is zero but for its last entry, and returns that entry.
#[inline(always)]
fn into_reflection(x: &mut [f64]) -> f64 {
    let (length, Some(last)) = (dot(x, x).sqrt(), x.last_mut()) else { return 0.0 };
    let link = -length.copysign(*last);
    let factor = if length > 1e-150 { (length * (length + last.abs())).sqrt().recip() } else { 0.0 };
    *last -= link;
    x.iter_mut().for_each(|x| *x *= factor);
    link
}

/// Subtracts v wᵀ + w vᵀ from a band of A, and adds to `y` what the band and its mirror image give to A u.
#[inline(always)]
fn update_and_multiply<S: Simd>(simd: S, band: &mut [[Line; BAND]], [v, w, u]: [&[Line]; 3], y: &mut [Line]) {
    let last = band.len() - 1;
    let (own_v, own_w, own_u) = (&v[last].0, &w[last].0, &u[last].0);
    let mut products = [simd.splat_f64s(0.0); BAND];
    for ((((square, v), w), u), y) in band.iter_mut().zip(v).zip(w).zip(u).zip(&mut *y) {
        let [v, w, u]: [&[S::f64s]; 3] = [v, w, u].map(|line| bytemuck::cast_slice(&line.0));
        for (part, y) in bytemuck::cast_slice_mut(&mut y.0).iter_mut().enumerate() {
            // In locals, since the compiler cannot tell that a store to A leaves these as they are.
            let (v, w, u, mut mirrored) = (v[part], w[part], u[part], simd.splat_f64s(0.0));
            for (row, line) in square.iter_mut().enumerate() {
                let entries: &mut [S::f64s] = bytemuck::cast_slice_mut(&mut line.0);
                let a = simd.negate_mul_add_e_f64s(simd.splat_f64s(own_v[row]), w, entries[part]);
                let a = simd.negate_mul_add_e_f64s(simd.splat_f64s(own_w[row]), v, a);
                entries[part] = a;
                mirrored = simd.mul_add_e_f64s(simd.splat_f64s(own_u[row]), a, mirrored);
                products[row] = simd.mul_add_e_f64s(a, u, products[row]);
            }
            *y = simd.add_f64s(*y, mirrored);
        }
    }
    // The square on the diagonal is whole, so its mirror image does not count.
    for (y, product) in y[last].0.iter_mut().zip(products) {
        *y = simd.reduce_sum_f64s(product);
    }
}

#[inline(always)]
fn add_scaled<S: Simd>(simd: S, sums: &mut [f64], factor: f64, terms: &[f64]) {
    for (sum, term) in S::as_mut_simd_f64s(sums).0.iter_mut().zip(S::as_simd_f64s(terms).0) {
        *sum = simd.mul_add_e_f64s(simd.splat_f64s(factor), *term, *sum);
    }
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    ndarray::aview1(a).dot(&ndarray::aview1(b))
}
