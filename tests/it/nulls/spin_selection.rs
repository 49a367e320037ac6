//! Spins that are each the best of several rotations: their false positives and their power.

use connectolab::data::Atlas;
use connectolab::io::DataCache;
use connectolab::linalg::eigh;
use connectolab::nulls::{CompareOptions, SpinOptions, spins};
use ndarray::{Array2, s};

use crate::support::networks::*;
use crate::support::*;

/// The distances of the same regions on two spheres with a radius of 60 mm, far apart.
fn on_spheres(atlas: &Atlas) -> Array2<f64> {
    let (sides, mut points) = (atlas.hemispheres(), 60.0 * atlas.sphere().unwrap());
    (0..atlas.len()).filter(|&at| sides[at] == sides[0]).for_each(|at| points[[at, 0]] += 1000.0);
    atlas_at(points.view()).distances().unwrap()
}

/// For each true correlation, the share of synthetic pairs of maps with p ≤ 0.05. The maps are Gaussian fields
/// with the correlation exp(−(d / 45 mm)²).
fn passing<const N: usize>(
    atlas: &Atlas,
    distances: &Array2<f64>,
    options: &SpinOptions,
    pairs: usize,
    correlations: [f64; N],
) -> [f64; N] {
    let covariance = distances.mapv(|d| (-(d / 45.0).powi(2)).exp());
    let filter = eigh(covariance.view()).unwrap().map(|value| value.max(0.0).sqrt());
    let maps = random_matrix(2 * pairs, atlas.len(), 3).dot(&filter);
    let (nulls, mut passed) = (spins(atlas, options, &quiet()).unwrap(), [0; N]);
    for pair in 0..pairs {
        let (x, noise) = (maps.row(pair), maps.row(pairs + pair));
        let surrogates = nulls.surrogates(x, &quiet()).unwrap();
        for (count, r) in passed.iter_mut().zip(correlations) {
            let y = r * &x + (1.0 - r * r).sqrt() * &noise;
            let test = surrogates.compare_maps(y.view(), &CompareOptions::default(), &quiet()).unwrap();
            *count += u32::from(test.p <= 0.05);
        }
    }
    passed.map(|count| f64::from(count) / pairs as f64)
}

fn best_of(best_of: usize, n: usize) -> SpinOptions {
    SpinOptions { n, best_of, ..SpinOptions::default() }
}

fn cortex() -> Atlas {
    let atlas = demo(2, 120).atlas().clone();
    let sphere = atlas.sphere().unwrap();
    atlas.select_regions(&Vec::from_iter((0..120).filter(|&at| !sphere[[at, 0]].is_nan()))).unwrap()
}

#[test]
fn the_best_of_ten_has_fewer_false_positives_through_the_volume_and_keeps_most_power() {
    let atlas = cortex();
    let rates = |count| passing(&atlas, &atlas.distances().unwrap(), &best_of(count, 99), 600, [0.0, 0.6]);
    let (plain, chosen) = (rates(1), rates(10));
    assert!((0.02..0.08).contains(&chosen[0]) && plain[0] > chosen[0] + 0.02, "{plain:?} {chosen:?}");
    assert!(chosen[1] > 0.8 * plain[1], "{plain:?} {chosen:?}");
}

#[test]
fn a_chosen_spin_depends_on_its_number_alone() {
    let (atlas, map) = (cortex(), random_matrix(1, cortex().len(), 0));
    let draw = |options| spins(&atlas, &options, &quiet()).unwrap().surrogates(map.row(0), &quiet()).unwrap();
    let whole = on_threads(3, || draw(best_of(10, 12)));
    let shard =
        on_threads(1, || draw(SpinOptions { shard: Some("2/3".parse().unwrap()), ..best_of(10, 12) }));
    assert_eq!(shard.maps.view(), whole.maps.slice(s![1..;3, ..]));
    assert_ne!(whole.maps, draw(best_of(1, 12)).maps);
}

#[test]
fn choosing_spins_needs_coordinates_and_a_candidate() {
    let regions = cortex().regions().select(&["name", "hemisphere", "sphere_x", "sphere_y", "sphere_z"]);
    let sphere_only = Atlas::new(regions.unwrap()).unwrap();
    assert!(spins(&sphere_only, &best_of(1, 5), &quiet()).is_ok());
    assert!(spins(&sphere_only, &best_of(10, 5), &quiet()).unwrap_err().message().contains("coordinates"));
    assert!(spins(&cortex(), &best_of(0, 5), &quiet()).is_err());
}

#[test]
#[ignore = "needs the real data"]
fn chosen_spins_on_named_atlases() {
    let cache = DataCache { folder: real_data("downloads"), mirror: None, offline: true };
    for name in ["schaefer200", "glasser"] {
        let atlas = cache.atlas(name, &quiet()).unwrap();
        for (smooth, distances) in [("volume", atlas.distances().unwrap()), ("sphere", on_spheres(&atlas))] {
            let rates = |count| passing(&atlas, &distances, &best_of(count, 199), 2000, [0.0, 0.3, 0.5]);
            let (plain, chosen) = (rates(1), rates(10));
            println!("{name}, {smooth}: plain {plain:?}, best of 10 {chosen:?}");
            assert!(chosen[0] < 0.08 && chosen[2] > 0.8 * plain[2]);
        }
    }
}
