//! Communication measures and consensus SCs.

use connectolab::data::{Atlas, Cohort, Sc, Scan};
use connectolab::graph::*;
use connectolab::linalg::{from_upper_triangle, pairs};
use ndarray::array;
use proptest::prelude::*;

use crate::support::networks::*;
use crate::support::*;

fn cohort_of(scs: impl IntoIterator<Item = Sc>, atlas: Atlas) -> Cohort {
    let scan = |(id, sc): (usize, Sc)| Scan { id: id.to_string(), sc: Some(sc), ..Scan::default() };
    Cohort::new(scs.into_iter().enumerate().map(scan).collect(), atlas).unwrap()
}

#[test]
fn communication_measures_agree_with_netneurotools_and_bctpy() {
    let expected = |key| peer("communication", key);
    let (sc, paths) = (Sc::new(expected("sc")).unwrap(), PathOptions::default());
    let distances = atlas_at(expected("points").view()).distances().unwrap();
    let routes = navigation(&sc, distances.view(), &paths, &quiet()).unwrap();
    assert!(routes.success < 1.0, "the fixture should have routes that fail");
    for (key, found) in [
        ("shortest_paths", shortest_paths(&sc, &paths, &quiet()).unwrap()),
        ("communicability", communicability(&sc).unwrap()),
        ("search_information", search_information(&sc, &paths, &quiet()).unwrap()),
        ("path_transitivity", path_transitivity(&sc, &paths, &quiet()).unwrap()),
        ("mean_first_passage_time", mean_first_passage_time(&sc).unwrap()),
        ("flow_graph", flow_graph(&sc, &FlowOptions { time: 2.5 }).unwrap()),
        ("matching_index", matching_index(&graph(16, pairs(16).filter(|&pair| sc.matrix()[pair] > 0.0)))),
        ("navigation_hops", routes.hops),
        ("navigation_distances", routes.distances),
    ] {
        println!("{key}");
        assert_all_close(&found, &expected(key), 1e-6);
    }
}

#[test]
fn measures_of_a_chain_have_their_closed_forms() {
    let chain = graph(5, (0..4).map(|i| (i, i + 1)));
    assert_close(mean_first_passage_time(&chain).unwrap()[[0, 4]], 16.0, 1e-9);
    // The first step is forced, and each later one is a choice between two.
    assert_close(search_information(&chain, &PathOptions::default(), &quiet()).unwrap()[[0, 4]], 3.0, 1e-12);
}

#[test]
fn each_transform_gives_its_length() {
    let sc = Sc::new(from_upper_triangle(3, array![4.0, 0.0, 1.0].view())).unwrap();
    for (transform, expected) in [
        (LengthTransform::Inverse, 1.25),
        (LengthTransform::Log, f64::ln(5.0 / 4.0) + f64::ln(5.0)),
        (LengthTransform::Binary, 2.0),
        (LengthTransform::Identity, 5.0),
    ] {
        assert_close(
            shortest_paths(&sc, &PathOptions { transform }, &quiet()).unwrap()[[0, 2]],
            expected,
            1e-12,
        );
    }
}

#[test]
fn separate_components_are_infinitely_far_apart() {
    let sc = graph(6, [(0, 1), (1, 2), (3, 4)]);
    assert_eq!(sc.components(), [0, 0, 0, 1, 1, 2]);
    let times = mean_first_passage_time(&sc).unwrap();
    assert_all_close(&[times[[0, 2]], times[[3, 4]], times[[0, 3]]], &[4.0, 1.0, f64::INFINITY], 1e-9);
    assert_eq!(shortest_paths(&sc, &PathOptions::default(), &quiet()).unwrap()[[5, 0]], f64::INFINITY);
    assert_eq!(communicability(&sc).unwrap()[[0, 3]], 0.0);
}

#[test]
fn distance_dependent_consensus_agrees_with_netneurotools() {
    let scs = peer("consensus", "scs");
    let scs = scs.rows().into_iter().map(|edges| Sc::new(from_upper_triangle(24, edges)).unwrap());
    let cohort = cohort_of(scs, atlas_at(peer("consensus", "points").view()));
    let found = cohort.consensus_sc(&ConsensusOptions::default(), &quiet()).unwrap();
    assert_all_close(&found.edges(), &peer("consensus", "consensus"), 1e-7);
}

#[test]
fn threshold_consensus_keeps_what_enough_subjects_have() {
    let edges = [array![1.0, 2.0, 0.0], array![3.0, 0.0, 0.0], array![2.0, 6.0, 8.0], array![2.0, 0.0, 0.0]];
    let scs = edges.map(|edges| Sc::new(from_upper_triangle(3, edges.view())).unwrap());
    let cohort = cohort_of(scs, Atlas::unnamed(3).unwrap());
    let consensus = |options| cohort.consensus_sc(&options, &quiet()).map(|sc| sc.edges());
    assert_eq!(consensus(ConsensusOptions::default()).unwrap(), array![2.0, 2.0, 0.0]);
    let strict = ConsensusOptions { threshold: Some(0.75), binary: true, method: None };
    assert_eq!(consensus(strict).unwrap(), array![1.0, 0.0, 0.0]);
    let by_distance = ConsensusOptions { method: Some(Consensus::Distance), ..ConsensusOptions::default() };
    assert!(consensus(by_distance).unwrap_err().message().contains("coordinates"));
}

#[test]
fn one_subject_is_their_own_consensus() {
    let cohort = demo(2, 40).select(&[0]).unwrap();
    assert_eq!(&cohort.consensus_sc(&ConsensusOptions::default(), &quiet()).unwrap(), cohort.sc(0).unwrap());
}

proptest! {
    #![proptest_config(seeded(40))]

    #[test]
    fn shortest_paths_equal_floyd_and_warshalls(n in 2..25_usize, density in 0.0..1.0, seed: u64) {
        let (sc, options) = (random_sc(n, density, seed), PathOptions { transform: LengthTransform::Log });
        let mut plain = connection_lengths(&sc, &options);
        for (k, i, j) in (0..n * n * n).map(|x| (x / (n * n), x / n % n, x % n)) {
            plain[[i, j]] = plain[[i, j]].min(plain[[i, k]] + plain[[k, j]]);
        }
        assert_all_close(&shortest_paths(&sc, &options, &quiet()).unwrap(), &plain, 1e-9);
    }

    #[test]
    fn every_predictor_is_finite_on_any_graph(n in 2..15_usize, density in 0.0..1.0, seed: u64) {
        let sc = random_sc(n, density, seed);
        let distances = atlas_at(random_matrix(n, 3, seed).view()).distances().unwrap();
        for measure in Measure::ALL {
            let (paths, flow) = (PathOptions::default(), FlowOptions::default());
            let values = measure.predictor(&sc, Some(distances.view()), &paths, &flow, &quiet()).unwrap();
            prop_assert!(values.iter().all(|x| x.is_finite()), "{measure}");
        }
    }
}
