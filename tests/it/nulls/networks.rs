//! Null networks and perturbations.

use connectolab::data::Sc;
use connectolab::linalg::{pairs, upper_triangle};
use connectolab::nulls::*;
use connectolab::stats::{mean, pearson, spearman};
use proptest::prelude::*;

use crate::support::networks::*;
use crate::support::*;

fn keeping(preserve: Preserve) -> RewireOptions {
    RewireOptions { preserve, ..RewireOptions::default() }
}

#[test]
fn rewiring_keeps_every_degree_and_forgets_the_rest() {
    let sc = random_sc(80, 0.15, 0);
    let null = rewire(&sc, None, &RewireOptions::default(), &quiet()).unwrap();
    assert_eq!(null.sc.degree(), sc.degree());
    assert_eq!(sorted(null.sc.edges()), sorted(sc.edges()));
    let stayed = sc.edges().iter().zip(null.sc.edges()).filter(|&(&old, new)| old > 0.0 && new > 0.0).count();
    assert_close(null.changed, 1.0 - stayed as f64 / (sc.degree().sum() / 2.0), 1e-12);
    // By chance alone, a connection is where it was about as often as the graph is dense.
    assert_close(null.changed, 1.0 - sc.density(), 0.06);
}

#[test]
fn rewiring_reaches_each_graph_equally_often() {
    // Three separate edges can pair six nodes in 15 ways, so node 0 has each partner a fifth of the time.
    let (sc, mut partners) = (graph(6, [(0, 1), (2, 3), (4, 5)]), ndarray::Array1::<f64>::zeros(6));
    for seed in 0..2000 {
        let options = RewireOptions { seed, ..RewireOptions::default() };
        partners += &rewire(&sc, None, &options, &quiet()).unwrap().sc.matrix().row(0);
    }
    assert_all_close(&(partners / 2000.0), &[0.0, 0.2, 0.2, 0.2, 0.2, 0.2], 0.03);
}

#[test]
fn annealing_restores_strengths_on_any_scale() {
    for unit in [1e-6, 1e6] {
        let sc = Sc::new(&demo(2, 80).sc(0).unwrap().matrix() * unit).unwrap();
        let null = rewire(&sc, None, &keeping(Preserve::Strength), &quiet()).unwrap();
        assert!(pearson(&null.sc.strength(), &sc.strength()) > 0.99, "{null}");
        assert!(null.strength_error < 0.05 && null.changed > 0.5, "{null:?}");
        assert!(rewire(&sc, None, &keeping(Preserve::Degree), &quiet()).unwrap().strength_r < 0.9);
        assert_eq!(sorted(null.sc.edges()), sorted(sc.edges()));
    }
}

#[test]
fn length_nulls_keep_the_wiring_cost_that_degree_nulls_lose() {
    let cohort = demo(2, 100);
    let (sc, distances) = (cohort.sc(0).unwrap(), cohort.atlas().distances().unwrap());
    let lengths = |sc: &Sc| upper_triangle(distances.view()) * sc.edges().mapv(|w| w / w);
    let null = |preserve| rewire(sc, Some(distances.view()), &keeping(preserve), &quiet()).unwrap();
    let (kept, lost) = (null(Preserve::Length), null(Preserve::Degree));
    assert_close(mean(&lengths(&kept.sc)) / mean(&lengths(sc)), 1.0, 0.03);
    assert_close(spearman(&lengths(&kept.sc), &kept.sc.edges()), spearman(&lengths(sc), &sc.edges()), 0.01);
    assert!(kept.length_error < 0.06 && kept.changed > 0.2, "{kept}");
    assert!(lost.length_error > 0.2, "{lost}");
    assert!(
        rewire(sc, None, &keeping(Preserve::Length), &quiet()).unwrap_err().message().contains("distances")
    );
}

#[test]
fn a_ring_stays_in_one_piece_only_when_asked() {
    let ring = graph(60, (0..60).map(|i| (i, (i + 1) % 60)));
    let pieces = |connected| {
        let null = |seed| {
            rewire(&ring, None, &RewireOptions { connected, seed, ..RewireOptions::default() }, &quiet())
        };
        (0..10)
            .map(|seed| null(seed).unwrap())
            .inspect(|null| assert!(null.changed > 0.8))
            .map(|null| null.sc.n_components())
            .max()
    };
    assert_eq!(pieces(true), Some(1));
    assert!(pieces(false) > Some(1));
}

#[test]
fn graphs_that_cannot_be_rewired_are_refused() {
    for sc in [graph(30, pairs(30)), graph(30, pairs(30).skip(1)), graph(30, (1..30).map(|i| (0, i)))] {
        let error = rewire(&sc, None, &RewireOptions::default(), &quiet()).unwrap_err();
        assert!(error.message().contains("can be swapped"), "{error}");
    }
    assert!(rewire(&graph(5, []), None, &RewireOptions::default(), &quiet()).is_err());
}

#[test]
fn perturbations_touch_the_share_that_was_asked_for() {
    let sc = random_sc(60, 0.3, 0);
    let (before, edges) = (sc.edges(), sc.degree().sum() / 2.0);
    let after = |kind| perturb(&sc, &PerturbOptions { kind, share: 0.4, seed: 0 }).unwrap();
    let (shuffled, moved) = (after(Perturbation::Weights), after(Perturbation::Connections));
    assert_eq!(shuffled.degree(), sc.degree());
    assert_close(
        before.iter().zip(shuffled.edges()).filter(|&(&a, b)| a != b).count() as f64 / edges,
        0.4,
        0.01,
    );
    let new = before.iter().zip(moved.edges()).filter(|&(&a, b)| a == 0.0 && b > 0.0).count();
    assert_eq!(new as f64, (0.4 * edges).round());
    assert_eq!([sorted(shuffled.edges()), sorted(moved.edges())], [sorted(before.clone()), sorted(before)]);

    let options = PerturbOptions { kind: Perturbation::Connections, share: 0.9, seed: 0 };
    assert!(perturb(&random_sc(30, 0.8, 0), &options).unwrap_err().message().contains("cannot move"));
}

#[test]
fn a_subjects_perturbation_does_not_depend_on_the_others() {
    let (cohort, options) = (demo(3, 30), PerturbOptions::default());
    let alone = cohort.select(&[2]).unwrap().perturb(&options).unwrap();
    assert_eq!(alone.sc(0).unwrap(), cohort.perturb(&options).unwrap().sc(2).unwrap());
    assert_ne!(alone.sc(0).unwrap(), cohort.sc(2).unwrap());
}

proptest! {
    #![proptest_config(seeded(60))]

    #[test]
    fn any_graph_keeps_its_degrees_and_weights_or_is_refused(
        n in 2..20_usize, density in 0.0..1.0, kind in 0..3_usize, seed: u64,
    ) {
        let sc = random_sc(n, density, seed);
        let distances = atlas_at(random_matrix(n, 3, seed).view()).distances().unwrap();
        let preserve = [Preserve::Degree, Preserve::Strength, Preserve::Length][kind];
        let options = RewireOptions { preserve, steps: Some(1000), bins: 2, seed, ..RewireOptions::default() };
        match rewire(&sc, Some(distances.view()), &options, &quiet()) {
            Ok(null) => {
                prop_assert_eq!(null.sc.degree(), sc.degree());
                prop_assert_eq!(sorted(null.sc.edges()), sorted(sc.edges()));
                prop_assert!(null.sc.n_components() <= sc.n_components());
            }
            Err(error) => prop_assert_eq!(error.kind(), connectolab::ErrorKind::Data),
        }
    }
}
