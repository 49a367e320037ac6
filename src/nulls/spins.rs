//! Null maps by turning the cortex on its sphere (Alexander-Bloch et al., 2018).

use std::sync::OnceLock;

use ndarray::{Array2, ArrayView1, ArrayView2, arr2};
use rayon::prelude::*;

use super::sphere_grid::SphereGrid;
use super::spin_selection::Selection;
use crate::data::{Atlas, Hemisphere};
use crate::error::ensure;
use crate::io::Shard;
use crate::optim::cheapest_assignment;
use crate::options::{choices, options};
use crate::rng::{self, Rng};
use crate::{Error, Progress, Result};

choices! {
    /// How regions take their values from the turned regions.
    pub enum SpinMethod {
        /// From the nearest, so some values repeat and others drop out (Vázquez-Rodríguez et al., 2019).
        Nearest,
        /// One to one, the region with the farthest nearest match choosing first (Váša et al., 2018).
        Vasa,
        /// One to one, with the smallest total distance.
        Hungarian,
    }
}

options! {
    /// Options of [`spins`](super::spins()).
    pub struct SpinOptions {
        /// The number of null maps.
        pub n: usize = 1000,
        /// "nearest", "vasa" or "hungarian". The last two use every value once.
        pub method: SpinMethod = SpinMethod::Nearest,
        /// Each spin is the one of this many rotations that best keeps the distances between regions. 10 corrects the
        /// false positives on maps that are smooth through the volume, at some cost in power.
        pub best_of: usize = 1,
        /// The random seed.
        pub seed: u64 = 0,
        /// The part to make here, as "I/N".
        pub shard: Option<Shard> = None,
    }
}

/// Spins that are drawn for the first map that needs them, and then serve every map.
#[derive(Debug, Clone)]
pub(super) struct Spinner {
    sphere: Sphere,
    method: SpinMethod,
    seed: u64,
    selection: Option<Selection>,
    /// For each spin, the region whose value each region takes.
    sources: OnceLock<Vec<Vec<Option<u16>>>>,
}

impl PartialEq for Spinner {
    fn eq(&self, other: &Self) -> bool {
        (&self.sphere, self.method, self.seed, &self.selection)
            == (&other.sphere, other.method, other.seed, &other.selection)
    }
}

impl Spinner {
    pub fn new(atlas: &Atlas, options: &SpinOptions) -> Result<Self> {
        let SpinOptions { method, best_of, seed, .. } = *options;
        ensure!((1..=1000).contains(&best_of), argument, "`best_of` runs from 1 to 1,000, and is {best_of}");
        let sphere = Sphere::of(atlas)?;
        let selection = (best_of > 1).then(|| Selection::new(atlas, sphere.regions().collect(), best_of));
        Ok(Self { sphere, method, seed, selection: selection.transpose()?, sources: OnceLock::new() })
    }

    /// The regions on the sphere.
    pub fn regions(&self) -> impl Iterator<Item = usize> {
        self.sphere.regions()
    }

    /// `map` under each of the spins `members`, which are the same in every call.
    pub fn spin(&self, map: ArrayView1<f64>, members: &[usize], progress: &Progress) -> Result<Array2<f64>> {
        let sources = match self.sources.get() {
            Some(sources) => sources,
            None => {
                // Drawn outside the lock, since a thread that waits for parallel work may come here again.
                let drawn = self.draw(map.len(), members, progress)?;
                self.sources.get_or_init(|| drawn)
            }
        };
        let (map, mut maps) = (map.to_vec(), Vec::with_capacity(sources.len() * map.len()));
        for spin in sources {
            maps.extend(spin.iter().map(|source| source.map_or(f64::NAN, |from| map[usize::from(from)])));
        }
        Ok(Array2::from_shape_vec((sources.len(), map.len()), maps)
            .expect("a spin has a source for each region"))
    }

    fn draw(&self, regions: usize, members: &[usize], progress: &Progress) -> Result<Vec<Vec<Option<u16>>>> {
        let task = progress.task("spins", members.len());
        let spin = |&index: &usize| {
            let mut rng = rng::stream(self.seed, "spins", index);
            let mut candidate = || {
                progress.check()?;
                self.sphere.sources(regions, random_rotation(&mut rng).view(), self.method)
            };
            let sources = match &self.selection {
                Some(selection) => selection.best(candidate)?,
                None => candidate()?,
            };
            task.step().map(|()| sources)
        };
        members.par_iter().map(spin).collect()
    }
}

/// The region whose value each region takes under one rotation, or none off the cortex. The left hemisphere's
/// centroids, as rows, are multiplied by the 3 × 3 `rotation`, and the right's by its mirror image.
pub fn rotate_regions(
    atlas: &Atlas,
    rotation: ArrayView2<f64>,
    method: SpinMethod,
) -> Result<Vec<Option<usize>>> {
    let valid = rotation.dim() == (3, 3) && rotation.iter().all(|x| x.abs() <= 1.0 + 1e-9);
    ensure!(valid, argument, "a rotation is an orthogonal 3 × 3 matrix");
    let sources = Sphere::of(atlas)?.sources(atlas.len(), rotation, method)?;
    Ok(sources.into_iter().map(|source| source.map(usize::from)).collect())
}

/// A uniformly distributed rotation, from a random unit quaternion.
fn random_rotation(rng: &mut Rng) -> Array2<f64> {
    let [w, x, y, z] = [(); 4].map(|()| rng::normal(rng));
    let s = 2.0 / (w * w + x * x + y * y + z * z);
    arr2(&[
        [1.0 - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)],
        [s * (x * y + z * w), 1.0 - s * (x * x + z * z), s * (y * z - x * w)],
        [s * (x * z - y * w), s * (y * z + x * w), 1.0 - s * (x * x + y * y)],
    ])
}

/// The two hemispheres, the right one mirrored so that one rotation serves both.
#[derive(Debug, Clone, PartialEq)]
struct Sphere([Half; 2]);

#[derive(Debug, Clone, PartialEq)]
struct Half {
    regions: Vec<usize>,
    /// The unit centroids' x, y and z.
    axes: [Vec<f64>; 3],
    grid: SphereGrid,
}

impl Sphere {
    fn regions(&self) -> impl Iterator<Item = usize> {
        self.0.iter().flat_map(|half| half.regions.iter().copied())
    }

    fn of(atlas: &Atlas) -> Result<Self> {
        let mut halves = [Vec::new(), Vec::new()];
        let points = atlas.sphere().unwrap_or_default();
        for (region, (point, side)) in points.rows().into_iter().zip(atlas.hemispheres()).enumerate() {
            let length = point.dot(&point).sqrt();
            if !length.is_normal() {
                continue;
            }
            let name = &atlas.names()[region];
            let side =
                side.ok_or_else(|| Error::data(format!("spins need the hemisphere of `{name}`, L or R")))?;
            let right = side == Hemisphere::Right;
            let mirrored = [if right { -point[0] } else { point[0] }, point[1], point[2]];
            halves[usize::from(right)].push((region, mirrored.map(|value| value / length)));
        }
        if halves.iter().all(Vec::is_empty) {
            return Err(Error::data("spins need the regions' places on a sphere, which this atlas lacks")
                .with_help("use `moran` or `variogram`, which need only coordinates, or a named atlas"));
        }
        Ok(Self(halves.map(Half::new)))
    }

    fn sources(
        &self,
        regions: usize,
        rotation: ArrayView2<f64>,
        method: SpinMethod,
    ) -> Result<Vec<Option<u16>>> {
        let rotation = [0, 1, 2].map(|i| [0, 1, 2].map(|j| rotation[[i, j]]));
        let mut sources = vec![None; regions];
        for half in &self.0 {
            let [x, y, z] = &half.axes;
            let turn = |((x, y), z): ((&f64, &f64), &f64)| {
                let along = |k: usize| x * rotation[0][k] + y * rotation[1][k] + z * rotation[2][k];
                [along(0), along(1), along(2)]
            };
            let turned: Vec<[f64; 3]> = x.iter().zip(y).zip(z).map(turn).collect();
            let nearest = || half.grid.nearest(&half.axes, rotation, &turned);
            let matches = match method {
                SpinMethod::Nearest => nearest(),
                SpinMethod::Vasa => half.farthest_first(&turned, nearest()),
                SpinMethod::Hungarian => {
                    let chord =
                        |(i, j): (usize, usize)| (2.0 + 2.0 * half.remoteness(i, turned[j])).max(0.0).sqrt();
                    cheapest_assignment(Array2::from_shape_fn((x.len(), x.len()), chord).view())?
                }
            };
            for (&region, source) in half.regions.iter().zip(matches) {
                sources[region] = Some(half.regions[source] as u16);
            }
        }
        Ok(sources)
    }
}

impl Half {
    fn new(centroids: Vec<(usize, [f64; 3])>) -> Self {
        let (regions, points): (Vec<_>, Vec<_>) = centroids.into_iter().unzip();
        let axes = [0, 1, 2].map(|axis| points.iter().map(|point| point[axis]).collect());
        Self { regions, axes, grid: SphereGrid::new(&points) }
    }

    /// Minus the cosine of the angle between a region and a point, which orders them as their distance does.
    #[inline(always)]
    fn remoteness(&self, region: usize, [a, b, c]: [f64; 3]) -> f64 {
        -(self.axes[0][region] * a + self.axes[1][region] * b + self.axes[2][region] * c)
    }

    /// `matches` starts as each region's nearest point. Only those whose point was just taken look for another.
    fn farthest_first(&self, turned: &[[f64; 3]], mut matches: Vec<usize>) -> Vec<usize> {
        let mut waiting =
            Vec::from_iter((0..turned.len()).map(|i| (i, self.remoteness(i, turned[matches[i]]))));
        let mut free: Vec<(usize, [f64; 3])> = turned.iter().copied().enumerate().collect();
        while !waiting.is_empty() {
            let place = first_minimum(waiting.iter().map(|&(_, remoteness)| -remoteness)).0;
            let taken = matches[waiting.remove(place).0];
            free.retain(|&(source, _)| source != taken);
            for (region, remoteness) in &mut waiting {
                if matches[*region] == taken {
                    let (place, least) =
                        first_minimum(free.iter().map(|&(_, point)| self.remoteness(*region, point)));
                    (matches[*region], *remoteness) = (free[place].0, least);
                }
            }
        }
        matches
    }
}

#[inline(always)]
fn first_minimum(values: impl Iterator<Item = f64>) -> (usize, f64) {
    values.enumerate().fold((0, f64::INFINITY), |best, next| if next.1 < best.1 { next } else { best })
}
