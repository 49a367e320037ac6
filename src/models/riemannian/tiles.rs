//! Single-precision matrices in tiles of 16 × 16, and the one product that the tuned path needs.
//!
//! A matrix is stored as panels of 16 columns. The product Aᵀ B of two panels is one tile, whose sums stay in
//! registers while the panels stream past in the order of memory. So nothing is ever packed.

use std::{array, slice};

use ndarray::{Array2, ArrayView2};
use pulp::{Arch, Simd, WithSimd};

pub const LANES: usize = 16;

/// Sixteen values on one cache line.
#[derive(Debug, Clone, Copy, Default, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(64))]
pub struct Block(pub [f32; LANES]);

/// Sixteen rows of a panel.
pub type Tile = [Block; LANES];

pub const ZEROS: Tile = [Block([0.0; LANES]); LANES];

impl Block {
    /// Adds the product of `a` and `b`, lane by lane. Left to itself, the compiler would vectorise across blocks.
    #[inline(always)]
    pub fn add_product<S: Simd>(&mut self, simd: S, a: &Self, b: &Self) {
        let [a, b]: [&[S::f32s]; 2] = [bytemuck::cast_slice(&a.0), bytemuck::cast_slice(&b.0)];
        for ((sum, a), b) in bytemuck::cast_slice_mut(&mut self.0).iter_mut().zip(a).zip(b) {
            *sum = simd.mul_add_e_f32s(*a, *b, *sum);
        }
    }

    /// Adds `factor` times `terms`.
    #[inline(always)]
    pub fn add_scaled<S: Simd>(&mut self, simd: S, factor: f32, terms: &Self) {
        self.add_product(simd, &Self([factor; LANES]), terms);
    }
}

/// A matrix, padded with zeros to whole tiles.
#[derive(Debug, Clone)]
pub struct Tiled {
    /// Panel after panel.
    pub tiles: Vec<Tile>,
    /// The tiles in one panel.
    height: usize,
}

impl Tiled {
    pub fn zeros(rows: usize, columns: usize) -> Self {
        let height = rows.div_ceil(LANES);
        Self { tiles: vec![ZEROS; height * columns.div_ceil(LANES)], height }
    }

    pub fn of(matrix: ArrayView2<f64>) -> Self {
        let (rows, columns) = matrix.dim();
        let (mut tiled, matrix) = (Self::zeros(rows, columns), matrix.as_standard_layout());
        let height = tiled.height * LANES;
        for (i, row) in matrix.as_slice().unwrap_or_default().chunks_exact(columns).enumerate() {
            let blocks = tiled.tiles.as_flattened_mut()[i..].iter_mut().step_by(height);
            for (block, values) in blocks.zip(row.chunks(LANES)) {
                block.0.iter_mut().zip(values).for_each(|(to, &from)| *to = from as f32);
            }
        }
        tiled
    }

    pub fn to_array(&self, rows: usize, columns: usize) -> Array2<f64> {
        let mut values = Vec::with_capacity(rows * columns.next_multiple_of(LANES));
        for i in 0..rows {
            self.panels().for_each(|panel| values.extend(panel[i].0.map(f64::from)));
            values.truncate((i + 1) * columns);
        }
        Array2::from_shape_vec((rows, columns), values).expect("the tiles cover the shape")
    }

    #[inline(always)]
    pub fn panels(&self) -> impl Iterator<Item = &[Block]> {
        self.panels_from(0)
    }

    #[inline(always)]
    fn panels_from(&self, first: usize) -> slice::ChunksExact<'_, Block> {
        self.tiles[first * self.height..].as_flattened().chunks_exact(self.height * LANES)
    }

    #[inline(always)]
    pub fn panels_mut(&mut self) -> impl Iterator<Item = &mut [Block]> {
        self.tiles.as_flattened_mut().chunks_exact_mut(self.height * LANES)
    }

    #[inline(always)]
    pub fn tile_mut(&mut self, row: usize, panel: usize) -> &mut Tile {
        &mut self.tiles[panel * self.height + row]
    }

    /// The tiles in one panel.
    pub fn height(&self) -> usize {
        self.height
    }

    pub fn transposed(&self) -> Self {
        let mut transposed = Self::zeros(self.panels().count() * LANES, self.height * LANES);
        Arch::new().dispatch(Transposition(&mut transposed, self));
        transposed
    }

    /// Aᵀ B, for two square matrices.
    pub fn transposed_times(&self, other: &Self) -> Self {
        let n = self.height * LANES;
        let mut product = Self::zeros(n, n);
        product.set_product(self, other, n, n);
        product
    }

    /// `factor` (A − Aᵀ) / 2, for a square matrix. It is exactly skew.
    pub fn skew(mut self, factor: f64) -> Self {
        let (transposed, half) = (self.transposed(), factor as f32 / 2.0);
        for (x, mirrored) in flat_mut(&mut self.tiles).iter_mut().zip(flat(&transposed.tiles)) {
            *x = half * (*x - mirrored);
        }
        self
    }

    /// Takes the transpose of at least the first `rows` rows of `other`.
    #[inline(always)]
    pub fn transpose_from(&mut self, other: &Self, rows: usize) {
        for (panel, tiles) in other.tiles.chunks_exact(other.height).enumerate() {
            for (row, tile) in tiles.iter().take(rows.div_ceil(LANES)).enumerate() {
                transpose(tile, self.tile_mut(panel, row));
            }
        }
    }

    /// Completes a symmetric matrix from one tile of its strictly upper triangle.
    #[inline(always)]
    pub fn mirror(&mut self, row: usize, panel: usize) {
        let (upper, lower) = (panel * self.height + row, row * self.height + panel);
        if let Ok([upper, lower]) = self.tiles.get_disjoint_mut([upper, lower]) {
            transpose(upper, lower);
        } else {
            let mut mirrored = ZEROS;
            transpose(&self.tiles[upper], &mut mirrored);
            add(&mut self.tiles[upper..=upper], slice::from_ref(&mirrored));
        }
    }

    /// Takes at least the first `rows` rows of Aᵀ B, over the first `depth` rows of A and B.
    pub fn set_product(&mut self, a: &Self, b: &Self, depth: usize, rows: usize) {
        self.multiply(Store::Set, 0, [a, b], depth, rows);
    }

    /// Adds those rows.
    pub fn add_product(&mut self, a: &Self, b: &Self, depth: usize, rows: usize) {
        self.add_product_from(0, a, b, depth, rows);
    }

    /// Adds them in the panels from the `first` on.
    pub fn add_product_from(&mut self, first: usize, a: &Self, b: &Self, depth: usize, rows: usize) {
        self.multiply(Store::Add, first, [a, b], depth, rows);
    }

    fn multiply(&mut self, store: Store, first: usize, [a, b]: [&Self; 2], depth: usize, rows: usize) {
        let (own, others) = (&mut self.tiles[first * self.height..], b.panels_from(first));
        for (row, a) in a.panels().take(rows.div_ceil(LANES)).enumerate() {
            let tiles = own.chunks_exact_mut(self.height).map(|panel| &mut panel[row]);
            products(store, &a[..depth], rows - row * LANES, tiles.zip(others.clone()));
        }
    }

    /// Sets `tiles` to one `row` of the tiles of Aᵀ A, from the diagonal on, over the first `depth` rows of A.
    pub fn set_gram_row(&self, row: usize, tiles: &mut [Tile], depth: usize) {
        if let Some(a) = self.panels().nth(row) {
            products(Store::Set, &a[..depth], LANES, tiles.iter_mut().zip(self.panels_from(row)));
        }
    }

    /// Adds Aᵀ A, over the first `depth` rows of A, to `upper`, whose tiles are in the order of [`upper_tiles`].
    pub fn add_gram_to(&self, upper: &mut [Tile], depth: usize) {
        let mut tiles = upper.iter_mut();
        for (row, a) in self.panels().enumerate() {
            let terms = self.panels().skip(row).zip(&mut tiles).map(|(b, tile)| (tile, b));
            products(Store::Add, &a[..depth], LANES, terms);
        }
    }
}

struct Transposition<'a>(&'a mut Tiled, &'a Tiled);

impl WithSimd for Transposition<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) {
        self.0.transpose_from(self.1, self.1.height * LANES);
    }
}

/// The row and the panel of each tile on or above the diagonal of a square matrix, row by row.
#[inline(always)]
pub fn upper_tiles(panels: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..panels).flat_map(move |row| (row..panels).map(move |panel| (row, panel)))
}

#[inline(always)]
pub fn add(sum: &mut [Tile], terms: &[Tile]) {
    flat_mut(sum).iter_mut().zip(flat(terms)).for_each(|(sum, term)| *sum += term);
}

#[inline(always)]
pub fn flat(tiles: &[Tile]) -> &[f32] {
    bytemuck::cast_slice(tiles.as_flattened())
}

#[inline(always)]
pub fn flat_mut(tiles: &mut [Tile]) -> &mut [f32] {
    bytemuck::cast_slice_mut(tiles.as_flattened_mut())
}

/// A tile, and the panel B whose product it receives.
type Term<'a> = (&'a mut Tile, &'a [Block]);

#[derive(Clone, Copy, PartialEq)]
enum Store {
    Set,
    Add,
}

/// Stores Aᵀ B in at least the first `rows` rows of the tile of each term. Three at a time share the loads of A:
/// with one load for each multiplication, Intel's cores run at half their rate.
fn products<'a>(store: Store, a: &'a [Block], rows: usize, terms: impl Iterator<Item = Term<'a>>) {
    let (arch, mut terms) = (Arch::new(), terms.fuse());
    while let Some(first) = terms.next() {
        match (terms.next(), terms.next()) {
            (Some(second), Some(third)) => {
                arch.dispatch(Product { store, a, rows, terms: [first, second, third] })
            }
            (Some(second), None) => arch.dispatch(Product { store, a, rows, terms: [first, second] }),
            (None, _) => arch.dispatch(Product { store, a, rows, terms: [first] }),
        }
    }
}

struct Product<'a, const WIDTH: usize> {
    store: Store,
    a: &'a [Block],
    rows: usize,
    terms: [Term<'a>; WIDTH],
}

impl<const WIDTH: usize> WithSimd for Product<'_, WIDTH> {
    type Output = ();

    /// Takes as many sums at a time as the registers hold: 24 blocks with AVX-512, and otherwise 6.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self { store, a, rows, mut terms } = self;
        if size_of::<S::f32s>() == size_of::<Block>() {
            for first in (0..rows.min(LANES)).step_by(8) {
                match rows - first {
                    ..=4 => multiply_rows::<S, 4, WIDTH>(simd, store, first, a, &mut terms),
                    _ => multiply_rows::<S, 8, WIDTH>(simd, store, first, a, &mut terms),
                }
            }
        } else {
            for term in terms.each_mut().map(array::from_mut) {
                for first in (0..rows.min(LANES)).step_by(6) {
                    match rows.min(LANES) - first {
                        ..=4 => multiply_rows::<S, 4, 1>(simd, store, first, a, term),
                        _ => multiply_rows::<S, 6, 1>(simd, store, first, a, term),
                    }
                }
            }
        }
    }
}

#[inline(always)]
fn multiply_rows<S: Simd, const ROWS: usize, const WIDTH: usize>(
    simd: S,
    store: Store,
    first: usize,
    a: &[Block],
    terms: &mut [Term; WIDTH],
) {
    let panels: [&[Block]; WIDTH] = array::from_fn(|term| &terms[term].1[..a.len()]);
    let mut sums = [[Block::default(); ROWS]; WIDTH];
    for (depth, a) in a.iter().enumerate() {
        for (row, &factor) in a.0[first..][..ROWS].iter().enumerate() {
            for term in 0..WIDTH {
                sums[term][row].add_scaled(simd, factor, &panels[term][depth]);
            }
        }
    }
    for (term, sums) in terms.iter_mut().zip(&sums) {
        for (row, sum) in term.0[first..][..ROWS].iter_mut().zip(sums) {
            match store {
                Store::Set => *row = *sum,
                Store::Add => row.add_scaled(simd, 1.0, sum),
            }
        }
    }
}

/// Each perfect shuffle of the 256 values rotates the 8 bits of their index by one, so four swap row and column.
#[inline(always)]
pub fn transpose(from: &Tile, to: &mut Tile) {
    let mut between = ZEROS;
    shuffle(from, &mut between);
    shuffle(&between, to);
    shuffle(to, &mut between);
    shuffle(&between, to);
}

#[inline(always)]
fn shuffle(from: &Tile, to: &mut Tile) {
    let (first, second) = flat(slice::from_ref(from)).split_at(LANES * LANES / 2);
    for ((pair, a), b) in flat_mut(slice::from_mut(to)).as_chunks_mut().0.iter_mut().zip(first).zip(second) {
        *pair = [*a, *b];
    }
}
