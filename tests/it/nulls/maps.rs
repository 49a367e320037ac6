//! Null maps, and the tests that use them.

use connectolab::data::Atlas;
use connectolab::linalg::eigh;
use connectolab::nulls::*;
use connectolab::optim::cheapest_assignment;
use connectolab::stats::{Tail, mean, pearson, sd};
use ndarray::{Array1, Array2, ArrayView1, Axis, s};

use crate::support::networks::*;
use crate::support::*;

fn peer_atlas() -> Atlas {
    let (mut regions, sphere) =
        (atlas_at(peer("null_maps", "points").view()).regions().clone(), peer("null_maps", "sphere"));
    for (name, values) in ["sphere_x", "sphere_y", "sphere_z"].into_iter().zip(sphere.columns()) {
        regions = regions.with_column(name, values.to_vec()).unwrap();
    }
    Atlas::new(regions).unwrap()
}

fn cortex(regions: usize) -> Atlas {
    let atlas = demo(2, regions).atlas().clone();
    let sphere = atlas.sphere().unwrap();
    atlas.select_regions(&Vec::from_iter((0..regions).filter(|&i| !sphere[[i, 0]].is_nan()))).unwrap()
}

/// Independent Gaussian fields, a column each, whose correlation falls with distance.
fn smooth_maps(atlas: &Atlas, count: usize) -> Array2<f64> {
    let covariance = atlas.distances().unwrap().mapv(|d| (-(d / 45.0).powi(2)).exp());
    eigh(covariance.view()).unwrap().map(|value| value.max(0.0).sqrt()).dot(&random_matrix(
        atlas.len(),
        count,
        3,
    ))
}

fn every_model(atlas: &Atlas, n: usize) -> Vec<NullMaps> {
    vec![
        spins(atlas, &SpinOptions { n, ..SpinOptions::default() }, &quiet()).unwrap(),
        spins(atlas, &SpinOptions { n, method: SpinMethod::Vasa, ..SpinOptions::default() }, &quiet())
            .unwrap(),
        moran(atlas, &MoranOptions { n, ..MoranOptions::default() }).unwrap(),
        moran(atlas, &MoranOptions { n, procedure: MoranProcedure::Pair, ..MoranOptions::default() })
            .unwrap(),
        variogram(atlas, &VariogramOptions { n, ..VariogramOptions::default() }).unwrap(),
        permutations(atlas, &NullMapOptions { n, ..NullMapOptions::default() }).unwrap(),
    ]
}

#[test]
fn spins_agree_with_neuromaps() {
    let methods =
        [("original", SpinMethod::Nearest), ("vasa", SpinMethod::Vasa), ("hungarian", SpinMethod::Hungarian)];
    for (key, method) in methods {
        let found = rotate_regions(&peer_atlas(), peer("null_maps", "rotation").view(), method).unwrap();
        assert_eq!(found, peer_row("null_maps", key).mapv(|source| Some(source as usize)).to_vec(), "{key}");
    }
}

#[test]
fn the_assignment_is_the_cheapest_of_all() {
    for seed in 0..20 {
        let costs = random_matrix(5, 5, seed);
        let total = |columns: &[usize]| {
            columns.iter().enumerate().map(|(row, &column)| costs[[row, column]]).sum::<f64>()
        };
        let choices =
            (0..5_usize.pow(5)).map(|code| [0, 1, 2, 3, 4].map(|place| code / 5_usize.pow(place) % 5));
        let least =
            sorted(choices.filter(|c| (0..5).all(|column| c.contains(&column))).map(|c| total(&c)))[0];
        assert_close(total(&cheapest_assignment(costs.view()).unwrap()), least, 1e-12);
    }
}

#[test]
fn spins_keep_a_symmetric_map_symmetric_and_leave_out_the_subcortex() {
    let atlas = demo(2, 60).atlas().clone();
    let (sphere, points) = (atlas.sphere().unwrap(), atlas.coordinates().unwrap());
    let mirror = |i: usize| {
        (0..60).find(|&j| {
            (&points.row(j) * &ndarray::arr1(&[-1.0, 1.0, 1.0]) - points.row(i)).pow2().sum() < 1e-6
        })
    };
    let nulls = spins(&atlas, &SpinOptions { n: 20, ..SpinOptions::default() }, &quiet()).unwrap();
    for map in nulls.surrogates(points.column(1), &quiet()).unwrap().maps.rows() {
        for region in 0..60 {
            assert_eq!(map[region].is_nan(), sphere[[region, 0]].is_nan());
            assert_all_close([&map[region]], [&map[mirror(region).unwrap()]], 1e-6);
        }
    }
}

#[test]
fn an_atlas_without_a_sphere_is_sent_to_the_other_models() {
    let atlas = atlas_at(random_matrix(20, 3, 0).view());
    let error = spins(&atlas, &SpinOptions::default(), &quiet()).unwrap_err();
    assert!(error.help().unwrap().contains("moran"), "{error}");
    assert_eq!(
        null_maps(&atlas, &NullMapOptions::default(), &quiet()).unwrap().plan().model(),
        "Moran null maps"
    );
}

#[test]
fn moran_keeps_the_power_in_brainspaces_eigenvectors_and_morans_i() {
    let (atlas, x, modes) = (peer_atlas(), peer_row("null_maps", "x"), peer("null_maps", "smoothest_modes"));
    let weights = atlas.distances().unwrap().mapv(|d| if d > 0.0 { d.recip() } else { 0.0 });
    let summary = |map: ArrayView1<f64>| {
        let centred = &map - mean(map);
        let moments = [mean(map), sd(map), centred.dot(&weights.dot(&centred))];
        Vec::from_iter(modes.dot(&centred).abs().into_iter().chain(moments))
    };
    let nulls = moran(&atlas, &MoranOptions { n: 10, ..MoranOptions::default() }).unwrap();
    for map in nulls.surrogates(x.view(), &quiet()).unwrap().maps.rows() {
        assert_all_close(&summary(map), &summary(x.view()), 1e-4);
        assert!(pearson(map, &x) < 0.99);
    }
}

#[test]
fn variogram_nulls_are_distributed_as_brainsmashs() {
    let nulls =
        variogram(&peer_atlas(), &VariogramOptions { n: 4000, ..VariogramOptions::default() }).unwrap();
    let surrogates = nulls.surrogates(peer_row("null_maps", "x").view(), &quiet()).unwrap();
    let spread = mean(&surrogates.maps.std_axis(Axis(1), 0.0));
    assert_close(spread / peer_row("null_maps", "variogram_sd")[0], 1.0, 0.02);
    let test = surrogates
        .compare_maps(peer_row("null_maps", "y").view(), &CompareOptions::default(), &quiet())
        .unwrap();
    assert_close(sd(&test.nulls) / peer_row("null_maps", "variogram_r_sd")[0], 1.0, 0.05);
}

#[test]
fn resampled_variogram_nulls_have_the_maps_own_values() {
    let x = peer_row("null_maps", "x");
    let nulls =
        variogram(&peer_atlas(), &VariogramOptions { n: 3, resample: true, ..VariogramOptions::default() });
    for map in nulls.unwrap().surrogates(x.view(), &quiet()).unwrap().maps.rows() {
        assert_eq!(sorted(map.to_vec()), sorted(x.to_vec()));
    }
}

/// The share of independent pairs of these maps that each model calls related at 5%.
fn false_positives(atlas: &Atlas, maps: &Array2<f64>) -> Vec<f64> {
    let pairs = maps.ncols() / 2;
    let rate = |nulls: &NullMaps| {
        let p = |pair| {
            let (x, y) = (maps.column(pair), maps.column(pairs + pair));
            compare_maps(x, y, nulls, &CompareOptions::default(), &quiet()).unwrap().p
        };
        let rate = (0..pairs).filter(|&pair| p(pair) <= 0.05).count() as f64 / pairs as f64;
        println!("{nulls}: {rate}");
        rate
    };
    every_model(atlas, 99).iter().map(rate).collect()
}

#[test]
fn independent_smooth_maps_pass_near_the_nominal_rate_and_far_above_it_under_plain_permutation() {
    // Spins take a map to be equally smooth all over each sphere, and the other models all over the volume.
    let atlas = cortex(120);
    let (sides, mut spheres) = (atlas.hemispheres(), 60.0 * atlas.sphere().unwrap());
    (0..atlas.len())
        .filter(|&region| sides[region] == sides[0])
        .for_each(|region| spheres[[region, 0]] += 1000.0);
    let on_spheres = false_positives(&atlas, &smooth_maps(&atlas_at(spheres.view()), 1000));
    let in_volume = false_positives(&atlas, &smooth_maps(&atlas, 1000));
    for rate in on_spheres[..2].iter().chain(&in_volume[2..5]) {
        assert!((0.02..0.11).contains(rate), "{on_spheres:?} {in_volume:?}");
    }
    assert!(on_spheres[5] > 0.25 && in_volume[5] > 0.25);
}

#[test]
fn related_maps_pass_with_missing_regions_left_out() {
    let atlas = cortex(80);
    let maps = smooth_maps(&atlas, 2);
    let (mut x, mut y) = (maps.column(0).to_owned(), &maps.column(0) + 0.2 * &maps.column(1));
    (x[0], y[1]) = (f64::NAN, f64::NAN);
    for nulls in every_model(&atlas, 199) {
        let test = compare_maps(x.view(), y.view(), &nulls, &CompareOptions::default(), &quiet()).unwrap();
        assert_close(test.r, pearson(x.slice(s![2..]), y.slice(s![2..])), 1e-12);
        assert_eq!(test.regions, atlas.len() - 2);
        assert!((0.005..0.02).contains(&test.p), "{test}");
        let wrong_way = CompareOptions { tail: Tail::Less, ..CompareOptions::default() };
        assert!(compare_maps(x.view(), y.view(), &nulls, &wrong_way, &quiet()).unwrap().p > 0.98);
    }
}

#[test]
fn only_a_planted_network_stands_out() {
    let atlas = cortex(120);
    let (planted, regions) = atlas.networks().swap_remove(0);
    let mut map = 100.0 + 0.3 * random_matrix(atlas.len(), 1, 0).remove_axis(Axis(1));
    regions.iter().for_each(|&region| map[region] += 2.0);
    let nulls = spins(&atlas, &SpinOptions::default(), &quiet()).unwrap();
    let test = network_means(map.view(), &nulls, &TestOptions::default(), &quiet()).unwrap();
    for correction in ["p_bonferroni", "p_fdr", "p_max"] {
        let corrected = test.summary.numbers(correction).unwrap();
        assert!(corrected.iter().zip(&test.p).all(|(corrected, p)| corrected >= p));
        let passing = test.labels().unwrap().into_iter().zip(corrected).filter(|(_, p)| *p < 0.05);
        assert_eq!(Vec::from_iter(passing.map(|(name, _)| name)), [planted.as_str()], "{correction}");
    }
}

#[test]
fn null_maps_depend_on_their_index_alone() {
    let (atlas, x) = (peer_atlas(), peer_row("null_maps", "x"));
    let draw = |n| {
        Vec::from_iter(
            every_model(&atlas, n).iter().map(|nulls| nulls.surrogates(x.view(), &quiet()).unwrap()),
        )
    };
    for (few, many) in on_threads(1, || draw(5)).into_iter().zip(on_threads(3, || draw(70))) {
        assert_eq!(few.maps.view(), many.maps.slice(s![..5, ..]), "{few}");
    }
}

#[test]
fn unfit_maps_are_refused() {
    let (atlas, x) = (peer_atlas(), peer_row("null_maps", "x"));
    for nulls in every_model(&atlas, 5) {
        for (map, expected) in [
            (Array1::ones(60), "constant"),
            (Array1::ones(59), "59 values"),
            (Array1::from_elem(60, f64::NAN), "missing"),
            (Array1::from_elem(60, f64::INFINITY), "infinite"),
        ] {
            let error =
                compare_maps(map.view(), x.view(), &nulls, &CompareOptions::default(), &quiet()).unwrap_err();
            assert!(error.message().contains(expected), "{error}");
        }
    }
    assert!(moran(&atlas, &MoranOptions { n: usize::MAX, ..MoranOptions::default() }).is_err());
}
