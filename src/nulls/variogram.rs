//! Null maps that match a map's variogram (Burt et al., 2020).

use ndarray::{Array1, Array2, ArrayView1, ArrayView2, Axis, s};
use rayon::prelude::*;

use crate::error::ensure;
use crate::io::Shard;
use crate::linalg::{matmul_into, pairs, upper_triangle};
use crate::options::options;
use crate::stats::{Line, quantile};
use crate::{Progress, Result, rng};

/// Null maps are smoothed this many at a time. A short batch is padded: products of one shape round alike, so a
/// map does not depend on its companions.
const BATCH: usize = 32;
/// The number of pairs whose differences are held at once.
const PAIR_BLOCK: usize = 128;

options! {
    /// Options of [`variogram`](super::variogram()).
    pub struct VariogramOptions {
        /// The number of null maps.
        pub n: usize = 1000,
        /// The shares of all regions over which a shuffled map is smoothed. The best one is chosen for each null map.
        pub neighbourhoods: Vec<f64> = vec![0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9],
        /// The share of all pairs, from the closest, on which the variogram is matched.
        pub reach: f64 = 0.25,
        /// The number of distances at which it is matched.
        pub points: usize = 25,
        /// Whether each null map takes the map's own values, by rank.
        pub resample: bool = false,
        /// The random seed.
        pub seed: u64 = 0,
        /// The part to make here, as "I/N".
        pub shard: Option<Shard> = None,
    }
}

impl VariogramOptions {
    pub(super) fn require_valid(&self) -> Result<()> {
        let Self { neighbourhoods, reach, points, .. } = self;
        let is_share = |share: &f64| *share > 0.0 && *share <= 1.0;
        let valid = (1..=20).contains(&neighbourhoods.len()) && neighbourhoods.iter().all(is_share);
        ensure!(valid, argument, "`neighbourhoods` must list 1 to 20 shares above 0 and up to 1");
        ensure!(is_share(reach), argument, "`reach` is a share above 0 and up to 1, not {reach}");
        ensure!((3..=100).contains(points), argument, "`points` runs from 3 to 100, and is {points}");
        Ok(())
    }
}

/// The null maps with these indices, for a map without missing values.
pub(super) fn draw(
    map: ArrayView1<f64>,
    distances: ArrayView2<f64>,
    options: &VariogramOptions,
    members: &[usize],
    progress: &Progress,
) -> Result<Vec<Array1<f64>>> {
    let n = map.len();
    let estimator = Estimator::new(distances, options)?;
    let target = estimator.variograms(map.to_owned().insert_axis(Axis(1)).view()).remove_axis(Axis(1));
    let smoothers = smoothers(distances, &options.neighbourhoods);
    let mut sorted = map.to_vec();
    sorted.sort_unstable_by(f64::total_cmp);

    let task = progress.task("variogram null maps", members.len());
    let batch = |members: &[usize]| {
        let mut rngs =
            Vec::from_iter(members.iter().map(|&index| rng::stream(options.seed, "variogram", index)));
        let mut shuffled = Array2::zeros((n, BATCH));
        for (mut column, rng) in shuffled.columns_mut().into_iter().zip(&mut rngs) {
            column.assign(&map.select(Axis(0), &rng::permutation(n, rng)));
        }
        let mut smooth = Array2::zeros((n, smoothers.len() * BATCH));
        for (block, smoother) in smooth.axis_chunks_iter_mut(Axis(1), BATCH).zip(&smoothers) {
            matmul_into(block, false, smoother.view(), shuffled.view());
        }
        let variograms = estimator.variograms(smooth.view());
        let surrogate = |(place, rng): (usize, &mut rng::Rng)| {
            let (column, line) = best_match(&variograms, place, target.view());
            let (gain, noise) = (line.slope.abs().sqrt(), line.intercept.abs().sqrt());
            let mut values = smooth.column(column).mapv(|x| gain * x + noise * rng::normal(rng));
            if options.resample {
                let mut order = Vec::from_iter(0..n);
                order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
                order.into_iter().zip(&sorted).for_each(|(region, &value)| values[region] = value);
            } else {
                values += (map.sum() - values.sum()) / n as f64;
            }
            task.step().map(|()| values)
        };
        rngs.iter_mut().enumerate().map(surrogate).collect::<Result<Vec<_>>>()
    };
    Ok(members.par_chunks(BATCH).map(batch).collect::<Result<Vec<_>>>()?.concat())
}

/// Among one null map's smoothings, the column whose variogram a line best takes to the target, and that line.
fn best_match(variograms: &Array2<f64>, place: usize, target: ArrayView1<f64>) -> (usize, Line) {
    let mut best = (place, Line { intercept: 0.0, slope: 1.0 }, f64::INFINITY);
    for column in (place..variograms.ncols()).step_by(BATCH) {
        let line = Some(Line::fit(variograms.column(column), target))
            .filter(|line| !line.slope.is_nan())
            .unwrap_or_else(|| Line { intercept: crate::stats::mean(target), slope: 0.0 });
        let misfit =
            variograms.column(column).iter().zip(target).map(|(&x, y)| (line.at(x) - y).powi(2)).sum();
        if misfit < best.2 {
            best = (column, line, misfit);
        }
    }
    (best.0, best.1)
}

/// For each share, the matrix that averages a region's nearest others with the weights exp(−d / farthest d).
fn smoothers(distances: ArrayView2<f64>, shares: &[f64]) -> Vec<Array2<f64>> {
    let n = distances.nrows();
    let mut smoothers = vec![Array2::zeros((n, n)); shares.len()];
    for (region, row) in distances.rows().into_iter().enumerate() {
        let mut others = Vec::from_iter((0..n).filter(|&other| other != region));
        others.sort_by(|&a, &b| row[a].total_cmp(&row[b]));
        for (smoother, share) in smoothers.iter_mut().zip(shares) {
            let near = &others[..((share * n as f64 + 1e-9) as usize).clamp(1, n - 1)];
            let farthest = row[near[near.len() - 1]].max(f64::MIN_POSITIVE);
            let mut weights = smoother.row_mut(region);
            near.iter().for_each(|&other| weights[other] = f64::exp(-row[other] / farthest));
            let total: f64 = weights.sum();
            weights /= total;
        }
    }
    smoothers
}

/// The smoothed variogram: ½ (xᵢ − xⱼ)² averaged over close pairs, with Gaussian weights around each distance.
struct Estimator {
    pairs: Vec<(usize, usize)>,
    /// Distances × pairs, with the ½.
    weights: Array2<f64>,
}

impl Estimator {
    fn new(distances: ArrayView2<f64>, options: &VariogramOptions) -> Result<Self> {
        let limit = quantile(&upper_triangle(distances), options.reach);
        let pairs = Vec::from_iter(pairs(distances.nrows()).filter(|&pair| distances[pair] < limit));
        let (low, high) = (pairs.iter().map(|&pair| distances[pair]))
            .fold((f64::INFINITY, 0.0_f64), |(low, high), distance| (low.min(distance), high.max(distance)));
        ensure!(high > low, data, "too few distinct distances for a variogram; raise `reach`");
        let step = (high - low) / (options.points - 1) as f64;
        // A bandwidth of three steps, within which the kernel falls to 2.68 standard deviations.
        let width = 3.0 * step / 2.68;
        let mut weights = Array2::from_shape_fn((options.points, pairs.len()), |(point, pair)| {
            let offset = (distances[pairs[pair]] - low - point as f64 * step) / width;
            (-0.5 * (offset * offset).min(600.0)).exp()
        });
        weights /= &(2.0 * weights.sum_axis(Axis(1))).insert_axis(Axis(1));
        Ok(Self { pairs, weights })
    }

    /// A variogram for each column of `maps`.
    fn variograms(&self, maps: ArrayView2<f64>) -> Array2<f64> {
        let mut variograms = Array2::zeros((self.weights.nrows(), maps.ncols()));
        let mut squares = Array2::zeros((PAIR_BLOCK, maps.ncols()));
        for (pairs, weights) in
            self.pairs.chunks(PAIR_BLOCK).zip(self.weights.axis_chunks_iter(Axis(1), PAIR_BLOCK))
        {
            for (row, &(i, j)) in squares.rows_mut().into_iter().zip(pairs) {
                ndarray::azip!((square in row, a in maps.row(i), b in maps.row(j)) *square = (a - b) * (a - b));
            }
            matmul_into(variograms.view_mut(), true, weights, squares.slice(s![..pairs.len(), ..]));
        }
        variograms
    }
}
