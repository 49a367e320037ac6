//! Ties, constants and infinities give the same answer in any order, a missing one, or a note.

use connectolab::analysis::{CouplingOptions, PhenotypeMethod, PhenotypeOptions, predict_phenotype};
use connectolab::arrays::zscore;
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Sc, Scan};
use connectolab::embedding::{Affinity, GradientMethod, GradientOptions, gradients};
use connectolab::graph::ConsensusOptions;
use connectolab::rng;
use connectolab::stats::{Exponential, Line, TTest, Tail, pearson, permutation_p, sd, variance};
use ndarray::{Array1, Array2, Axis, array};

use crate::support::networks::{atlas_at, demo, graph, quiet};
use crate::support::{assert_all_close, assert_close, random_matrix, random_sc, with_notes};

fn shuffled(count: usize) -> Vec<usize> {
    rng::permutation(count, &mut rng::stream(0, "test order", 0))
}

#[test]
fn the_consensus_of_binary_scs_ignores_the_order_of_regions_and_subjects() {
    // On a lattice, many pairs are equally long too.
    let lattice = Array2::from_shape_fn((36, 3), |(i, axis)| [i % 4, i / 4 % 3, i / 12][axis] as f64 - 1.5);
    for points in [random_matrix(36, 3, 0), lattice] {
        let scan = |seed: u64| {
            let binary = random_sc(36, 0.3, seed).matrix().mapv(|weight| f64::from(weight > 0.0));
            Scan { id: seed.to_string(), sc: Some(Sc::new(binary).unwrap()), ..Scan::default() }
        };
        let cohort = Cohort::new((0..6).map(scan).collect(), atlas_at(points.view())).unwrap();
        let consensus =
            |cohort: &Cohort| cohort.consensus_sc(&ConsensusOptions::default(), &quiet()).unwrap();
        let reordered = cohort.select_regions(&shuffled(36)).unwrap().select(&shuffled(6)).unwrap();
        assert_eq!(consensus(&reordered), consensus(&cohort).select_regions(&shuffled(36)).unwrap());
    }
}

#[test]
fn a_phenotypes_prediction_ignores_the_order_of_subjects() {
    let (cohort, order) = (demo(20, 16), shuffled(20));
    let options = PhenotypeOptions {
        method: vec![PhenotypeMethod::NodalEnsemble],
        permutations: 9,
        ..Default::default()
    };
    let [(given, notes), (reordered, _)] = [cohort.clone(), cohort.select(&order).unwrap()]
        .map(|cohort| with_notes(|progress| predict_phenotype(&cohort, "age", &options, progress).unwrap()));
    assert_eq!(reordered.verdict, given.verdict);
    assert_eq!(reordered.subjects, given.subjects.take(&order).unwrap());
    assert!(notes.iter().any(|note| note.starts_with("nodal_ensemble: with 20 independent")), "{notes:?}");
}

#[test]
fn constant_and_infinite_values_give_no_plausible_number() {
    let y = array![1.0, 5.0, 2.0, 8.0, 3.0, 4.0];
    let infinite = array![f64::NEG_INFINITY, 1.0, 2.0, 3.0, 4.0, 5.0];
    for bad in [Array1::ones(6), Array1::from_elem(6, 0.1), infinite.clone()] {
        assert!(Line::fit(&bad, &y).slope.is_nan() && Line::fit(&bad, &y).intercept.is_nan());
        assert!(zscore(bad.view()).iter().all(|z| z.is_nan()));
        assert!(Exponential::fit(&bad, &y).rate.is_nan() && Exponential::fit(&y, &bad).rate.is_nan());
    }
    assert!(Line::fit(&y, &infinite).slope.is_nan() && sd(&infinite).is_nan());
    assert_eq!(Line::fit(&y, &Array1::ones(6)), Line { intercept: 1.0, slope: 0.0 });
    assert_eq!(sd(&[0.1; 6]), 0.0);
    assert_eq!(variance(&[1e12, 1e12 + 1.0, 1e12 + 2.0]), 1.0);
    assert!(TTest::welch(&[0.1; 6], &[0.1; 15]).p.is_nan());
    // The rounding of a mean grows with the number of values.
    let noise = random_matrix(1, 500_000, 0);
    assert!(pearson(&Array1::from_elem(500_000, 0.3), noise.row(0)).is_nan());
    assert_eq!(permutation_p(f64::INFINITY, [f64::INFINITY, 1.0, 2.0], Tail::Greater), 0.5);
}

#[test]
fn aligned_gradients_have_their_own_eigenvalues() {
    let cohort = demo(4, 40);
    for method in [GradientMethod::Pca, GradientMethod::Diffusion, GradientMethod::Laplacian] {
        let options = GradientOptions { method, components: 3, ..Default::default() };
        let own = gradients(cohort.fc(0).unwrap(), &options, &quiet()).unwrap();
        let order = [2, 0, 1];
        let swapped = own.align(own.maps.select(Axis(1), &order).view()).unwrap();
        assert_all_close(&swapped.values, &own.values.select(Axis(0), &order), 1e-9);
        assert_all_close(&swapped.explained, &own.explained.select(Axis(0), &order), 1e-9);

        let mixed = own.align(random_matrix(40, 3, 0).view()).unwrap();
        assert_close(mixed.explained.sum(), own.explained.sum(), 1e-12);
        if method == GradientMethod::Pca {
            assert_all_close(&mixed.values, &mixed.maps.var_axis(Axis(0), 1.0), 1e-12);
        }
        assert!(own.towards(Array1::ones(40).view()).unwrap_err().message().contains("constant"));
    }
}

#[test]
fn principal_components_of_isolated_regions_are_refused_as_diffusion_maps_are() {
    let counts = Fc::new(&random_sc(30, 0.5, 0).matrix() * 1000.0, FcScale::Z).unwrap();
    let [pca, diffusion] = [GradientMethod::Pca, GradientMethod::Diffusion].map(|method| {
        let options = GradientOptions { method, kernel: Affinity::Gaussian, ..Default::default() };
        gradients(&counts, &options, &quiet()).unwrap_err().to_string()
    });
    assert_eq!(pca, diffusion);
}

#[test]
fn gradients_of_equal_eigenvalue_are_called_arbitrary() {
    let ring =
        Fc::new(graph(20, (0..20).map(|i| (i, (i + 1) % 20))).matrix().to_owned(), FcScale::R).unwrap();
    let notes = |fc: &Fc| with_notes(|progress| gradients(fc, &Default::default(), progress).unwrap()).1;
    assert!(notes(&ring)[0].contains("have the same eigenvalue"));
    assert_eq!(notes(demo(1, 40).fc(0).unwrap()), [""; 0]);
}

#[test]
fn coupling_names_a_constant_fc_and_counts_values_from_few_pairs() {
    // This FC is constant over the connected pairs alone.
    let flat = random_sc(30, 0.6, 0).matrix().mapv(|weight| if weight > 0.0 { 0.3 } else { 0.1 });
    let flat = Fc::new(flat, FcScale::R).unwrap();
    let lower = Fc::new(0.5 - &flat.matrix(), FcScale::R).unwrap();
    let other = Fc::new(&random_sc(30, 1.0, 8).matrix() * 0.01, FcScale::R).unwrap();
    let noise = Fc::new(&random_sc(30, 1.0, 9).matrix() * 0.01, FcScale::R).unwrap();
    let of = |density: f64, fcs: [&Fc; 2]| {
        let scan = |(id, fc): (&str, &Fc)| Scan {
            id: id.into(),
            sc: Some(random_sc(30, density, 0)),
            fc: Some(fc.clone()),
            ..Scan::default()
        };
        let cohort =
            Cohort::new(["a", "b"].into_iter().zip(fcs).map(scan).collect(), Atlas::unnamed(30).unwrap());
        with_notes(|progress| cohort.unwrap().coupling(&CouplingOptions::default(), progress))
    };
    let says = |notes: Vec<String>, words: &str| notes.iter().any(|note| note.contains(words));
    assert!(
        of(0.6, [&flat, &lower]).0.unwrap_err().message().contains("FC is constant over connected pairs")
    );
    assert!(says(of(0.6, [&noise, &flat]).1, "first in b: the FC is constant"));
    assert!(says(of(0.12, [&noise, &other]).1, "rest on fewer than 6 pairs"));
    assert!(!says(of(0.6, [&noise, &other]).1, "coupling"));
}
