//! Structure- and geometry-informed FC.

use connectolab::analysis::{SgfcOptions, sgfc};
use connectolab::data::{Fc, FcScale};
use connectolab::linalg::{from_upper_triangle, pairs, symmetrise};
use connectolab::stats::{Exponential, mean, pearson, sd};
use ndarray::{Array2, array};

use crate::support::networks::*;
use crate::support::*;

#[test]
fn z_scores_follow_a_worked_example() {
    // Regions at 0, 1, 2 and 10 mm. The near bin has the pairs 01, 02 and 12, and the far one 03, 13 and 23.
    let atlas = atlas_at(array![[0.0, 0.0, 0.0], [1.0, 0.0, 0.0], [2.0, 0.0, 0.0], [10.0, 0.0, 0.0]].view());
    let sc = graph(4, [(0, 1), (1, 2), (2, 3)]);
    let fc =
        Fc::new(from_upper_triangle(4, array![0.4, 0.8, 0.3, 0.6, 0.1, 0.2].view()), FcScale::R).unwrap();
    let of = |bins, smoothing| {
        sgfc(&sc, &fc, &atlas, &SgfcOptions { bins: Some(bins), smoothing, min_connected: 2 }, &quiet())
            .unwrap()
    };
    let (near, none) = (0.3 / 0.02_f64.sqrt(), f64::NAN);
    // The far bin has one connected pair, which gives no value.
    assert_all_close(&of(2, 0.0).edges(), &[none, near, none, none, none, none], 1e-12);
    // With one bin too, the connected pairs have a mean of 0.4 and an sd of 0.2. Three bins split as two do.
    assert_all_close(&of(2, 0.5).edges(), &[none, (2.0 + 2.0 * near) / 3.0, -0.5, none, -1.5, none], 1e-12);
    assert_close(of(2, 0.0).standardised[[0, 2]], 2.0, 1e-12);
    // Only the single bin holds three connected pairs.
    let strict = SgfcOptions { bins: Some(2), smoothing: 0.5, min_connected: 3 };
    assert_close(sgfc(&sc, &fc, &atlas, &strict, &quiet()).unwrap().matrix[[0, 2]], 2.0, 1e-12);
}

#[test]
fn sgfc_removes_distance_and_keeps_a_planted_network() {
    let atlas = demo(2, 120).atlas().clone();
    let (distances, (planted, regions)) = (atlas.distances().unwrap(), atlas.networks().swap_remove(0));
    let sc = random_sc(120, 0.3, 0);
    let mut values: Array2<f64> = distances.mapv(|d| (-d / 60.0).exp()) + 0.07 * random_matrix(120, 120, 0);
    symmetrise(&mut values);
    let inside =
        |&(i, j): &(usize, usize)| regions.contains(&i) && regions.contains(&j) && sc.matrix()[[i, j]] == 0.0;
    for (i, j) in pairs(120).filter(inside) {
        (values[[i, j]], values[[j, i]]) = (values[[i, j]] + 0.2, values[[i, j]] + 0.2);
    }
    let found =
        sgfc(&sc, &Fc::new(values, FcScale::R).unwrap(), &atlas, &SgfcOptions::default(), &quiet()).unwrap();

    let table = found.pairs().unwrap();
    let against_distance =
        |column| pearson(&table.numbers(column).unwrap(), &table.numbers("distance").unwrap());
    assert!(against_distance("standardised") < -0.8 && against_distance("sgfc").abs() < 0.1);
    let elsewhere = Vec::from_iter(pairs(120).filter(|pair| !inside(pair)).map(|pair| found.matrix[pair]));
    assert_all_close(&[mean(&elsewhere), sd(&elsewhere)], &[0.0, 1.0], 0.1);
    assert!(found.sensitivity.numbers("r").unwrap().iter().all(|&r| r > 0.97));

    let networks = found.networks().unwrap();
    let row =
        networks.text("network").unwrap().iter().position(|name| name.as_ref() == Some(&planted)).unwrap();
    assert_close(networks.numbers("sgfc").unwrap()[row], 4.0, 0.5);
    assert!(mean(&Vec::from_iter(regions.iter().map(|&region| found.residuals[region]))) > 0.0);
}

#[test]
fn the_exponential_fit_agrees_with_scipy() {
    let fit = Exponential::fit(peer("regression", "x").column(0), &peer_row("regression", "curve"));
    assert_all_close(&[fit.at(0.0), fit.rate], &peer("regression", "exponential"), 1e-6);
}

#[test]
fn a_complete_or_empty_sc_is_refused() {
    let cohort = demo(2, 20);
    for (sc, expected) in
        [(graph(20, pairs(20)), "connects them all"), (graph(20, []), "enough connected pairs")]
    {
        let error =
            sgfc(&sc, cohort.fc(0).unwrap(), cohort.atlas(), &SgfcOptions::default(), &quiet()).unwrap_err();
        assert!(error.message().contains(expected), "{error}");
    }
}
