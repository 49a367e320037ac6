//! Stacks of rotations and of their tangent vectors in single precision, in which a descent does its work.

use ndarray::{Array2, Array3};
use pulp::{Arch, Simd, WithSimd};
use rayon::prelude::*;

use super::pair_loops::Sum;
use super::tiles::{Block, LANES, Tile, Tiled, ZEROS, flat, flat_mut, transpose};
use crate::Result;
use crate::linalg::{matmul, peak};
use crate::optim::{Coordinates, Manifold};

/// A square matrix for each rotation: the transposed rotation Vᵀ, or the skew A of the tangent vector V A.
#[derive(Debug, Clone)]
pub struct Stack(pub Vec<Tiled>);

impl Stack {
    /// Maps the matrices, with their indices, in parallel.
    pub fn map(&self, f: impl Fn(usize, &Tiled) -> Tiled + Sync) -> Self {
        Self(self.0.par_iter().enumerate().map(|(t, matrix)| f(t, matrix)).collect())
    }
}

impl Coordinates for Stack {
    fn inner(&self, other: &Self) -> f64 {
        self.0.iter().zip(&other.0).map(|(a, b)| Arch::new().dispatch(Dot(&a.tiles, &b.tiles))).sum()
    }

    fn scale_and_subtract(&mut self, factor: f64, other: &Self) {
        for (own, other) in self.0.iter_mut().zip(&other.0) {
            for (own, other) in flat_mut(&mut own.tiles).iter_mut().zip(flat(&other.tiles)) {
                *own = factor as f32 * *own - other;
            }
        }
    }
}

struct Dot<'a>(&'a [Tile], &'a [Tile]);

impl WithSimd for Dot<'_> {
    type Output = f64;

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> f64 {
        let mut sum = Sum::default();
        for (a, b) in self.0.iter().zip(self.1) {
            sum.add_dot(simd, a, b);
            sum.settle(simd);
        }
        sum.total()
    }
}

/// [`Rotations`](crate::optim::Rotations) for a [`Stack`].
#[derive(Debug)]
pub struct TiledRotations;

impl Manifold<Stack> for TiledRotations {
    fn retract(&self, point: &Stack, direction: &Stack, step: f64) -> Result<Stack> {
        let cayley =
            |t, transposed: &Tiled| Cayley { transposed, skew: &direction.0[t], step: step as f32 }.run();
        Ok(point.map(cayley))
    }
}

/// The Cayley transform of Vᵀ, which is 2 (I + A/2)⁻¹ Vᵀ − Vᵀ for A = `step` × `skew`.
struct Cayley<'a> {
    transposed: &'a Tiled,
    skew: &'a Tiled,
    step: f32,
}

impl Cayley<'_> {
    fn run(self) -> Tiled {
        Arch::new().dispatch(self)
    }
}

impl WithSimd for Cayley<'_> {
    type Output = Tiled;

    /// Gauss–Jordan elimination, a tile at a time. The symmetric part of the system is I, so it needs no pivoting.
    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) -> Tiled {
        let (mut system, mut solution) = (self.skew.clone(), self.transposed.clone());
        let (size, n) = (system.height(), system.height() * LANES);
        flat_mut(&mut system.tiles).iter_mut().for_each(|x| *x *= self.step / 2.0);
        (0..size).for_each(|k| add_identity(system.tile_mut(k, k)));

        let [mut column, mut multipliers, mut row] = [(); 3].map(|()| Tiled::zeros(LANES, n));
        let mut pivot = Tiled::zeros(LANES, LANES);
        for k in 0..size {
            // With P the pivot's inverse, each row of tiles i gains (δᵢₖ − Mᵢₖ) P times the k-th.
            pivot.tiles[0] = inverse(simd, *system.tile_mut(k, k));
            for (i, tile) in column.tiles.iter_mut().enumerate() {
                transpose(system.tile_mut(i, k), tile);
            }
            flat_mut(&mut column.tiles).iter_mut().for_each(|x| *x = -*x);
            add_identity(&mut column.tiles[k]);
            multipliers.set_product(&pivot, &column, LANES, LANES);
            for (matrix, first) in [(&mut system, k + 1), (&mut solution, 0)] {
                (first..size).for_each(|panel| row.tiles[panel] = *matrix.tile_mut(k, panel));
                matrix.add_product_from(first, &multipliers, &row, LANES, n);
            }
        }
        for (new, old) in flat_mut(&mut solution.tiles).iter_mut().zip(flat(&self.transposed.tiles)) {
            *new = 2.0 * *new - old;
        }
        solution
    }
}

#[inline(always)]
fn add_identity(tile: &mut Tile) {
    tile.iter_mut().enumerate().for_each(|(i, row)| row.0[i] += 1.0);
}

/// Gauss–Jordan elimination without pivoting.
#[inline(always)]
fn inverse<S: Simd>(simd: S, mut tile: Tile) -> Tile {
    let mut inverse = ZEROS;
    add_identity(&mut inverse);
    for k in 0..LANES {
        let scale = tile[k].0[k].recip();
        let [left, right] = [tile[k], inverse[k]].map(|row| Block(row.0.map(|x| scale * x)));
        for (own_left, own_right) in tile.iter_mut().zip(&mut inverse) {
            let factor = -own_left.0[k];
            own_left.add_scaled(simd, factor, &left);
            own_right.add_scaled(simd, factor, &right);
        }
        (tile[k], inverse[k]) = (left, right);
    }
    inverse
}

/// The rotation nearest to a matrix that rounding has moved off the group, by Newton–Schulz iteration.
pub fn nearest_rotation(mut matrix: Array2<f64>) -> Array2<f64> {
    /// Each round squares the defect, so the round that begins with less than this is the last.
    const LAST_DEFECT: f64 = 2e-6;
    for _ in 0..8 {
        let mut defect = matmul(matrix.t(), matrix.view());
        defect.diag_mut().mapv_inplace(|x| x - 1.0);
        matrix = -0.5 * matmul(matrix.view(), defect.view()) + matrix;
        if peak(defect.view()) < LAST_DEFECT {
            break;
        }
    }
    matrix
}

/// Square matrices as one array, made in parallel.
pub fn stacked(count: usize, n: usize, matrix: impl Fn(usize) -> Array2<f64> + Sync) -> Array3<f64> {
    let mut stack = Array3::zeros((count, n, n));
    let slots = Vec::from_iter(stack.outer_iter_mut());
    slots.into_par_iter().enumerate().for_each(|(t, mut slot)| slot.assign(&matrix(t)));
    stack
}

#[cfg(test)]
mod tests {
    use ndarray::{Array2, Axis};

    use super::{Stack, Tiled, TiledRotations, nearest_rotation};
    use crate::linalg::{orthonormalise, peak};
    use crate::optim::{Manifold, Rotations};
    use crate::rng;

    #[test]
    fn the_tiled_retraction_matches_the_plain_one_for_short_and_long_steps() {
        let mut rng = rng::stream(0, "retraction", 0);
        for (n, step) in [(5, 1.0), (16, 0.01), (37, 0.2), (70, 1.0)] {
            let mut random = || Array2::from_shape_simple_fn((n, n), || rng::normal(&mut rng));
            let (rotation, square) = (orthonormalise(random().view()).unwrap(), random());
            let skew = &square - &square.t();
            let [point, direction] = [rotation.t(), skew.view()].map(|matrix| Stack(vec![Tiled::of(matrix)]));
            let moved = TiledRotations.retract(&point, &direction, step).unwrap().0[0].to_array(n, n);

            let [point, direction] = [rotation, skew].map(|matrix| matrix.insert_axis(Axis(0)));
            let expected = Rotations.retract(&point, &direction, step).unwrap().remove_axis(Axis(0));
            assert!(peak((&moved.t() - expected).view()) < 2e-5, "{n} regions");
            let mended = nearest_rotation(moved);
            assert!(peak((mended.t().dot(&mended) - Array2::<f64>::eye(n)).view()) < 1e-10);
        }
    }
}
