//! Gradients and their alignment.

use connectolab::data::{Fc, FcScale};
use connectolab::embedding::{
    Affinity, GradientMethod, GradientOptions, Gradients, align_gradients, gradients,
};
use connectolab::linalg::{from_upper_triangle, orthonormalise};
use connectolab::rng;
use connectolab::stats::{pearson, spearman};
use ndarray::{Array1, Array2, Axis};

use crate::support::networks::*;
use crate::support::*;

fn peer_fc() -> Fc {
    Fc::new(from_upper_triangle(40, peer_row("gradients", "fc").view()), FcScale::R).unwrap()
}

fn three(fc: &Fc, method: GradientMethod, kernel: Affinity) -> Gradients {
    let options = GradientOptions { method, kernel, components: 3, keep: 0.3, ..GradientOptions::default() };
    gradients(fc, &options, &quiet()).unwrap()
}

#[test]
fn gradients_agree_with_brainspace() {
    // BrainSpace gives the asymmetric diffusion operator to a symmetric solver, so there it is only close.
    for (key, method, kernel, tolerance) in [
        ("dm_normalized_angle", GradientMethod::Diffusion, Affinity::NormalisedAngle, 5e-3),
        ("le_cosine", GradientMethod::Laplacian, Affinity::Cosine, 1e-6),
        ("le_gaussian", GradientMethod::Laplacian, Affinity::Gaussian, 1e-6),
        ("pca_spearman", GradientMethod::Pca, Affinity::Spearman, 1e-6),
    ] {
        let found = three(&peer_fc(), method, kernel);
        for (ours, theirs) in found.maps.columns().into_iter().zip(peer("gradients", key).rows()) {
            assert_all_close(&(&ours * ours.dot(&theirs).signum()), theirs, tolerance);
        }
        assert_all_close(&found.values, &peer("gradients", &format!("{key}_values")), tolerance);
    }
}

#[test]
fn procrustes_agrees_with_brainspace() {
    let found = three(&peer_fc(), GradientMethod::Pca, Affinity::Spearman);
    let aligned = found.align(peer("gradients", "reference").view()).unwrap();
    assert_all_close(&aligned.maps, &peer("gradients", "aligned"), 1e-6);
}

#[test]
fn alignment_undoes_a_rotation() {
    let first = three(&peer_fc(), GradientMethod::Diffusion, Affinity::Pearson);
    let turn = orthonormalise(random_matrix(3, 3, 1).view()).unwrap();
    let second = Gradients { maps: first.maps.dot(&turn), ..first.clone() };
    for aligned in align_gradients(&[first.clone(), second]).unwrap() {
        assert_all_close(&aligned.maps, &first.maps, 1e-9);
    }
}

#[test]
fn the_principal_gradient_finds_a_planted_axis() {
    let axis = Array1::linspace(0.0, 3.0, 60);
    let fc =
        Fc::new(Array2::from_shape_fn((60, 60), |(i, j)| f64::exp(-f64::abs(axis[i] - axis[j]))), FcScale::R);
    let options = GradientOptions { kernel: Affinity::Cosine, components: 100, ..GradientOptions::default() };
    let found = gradients(&fc.unwrap(), &options, &quiet()).unwrap().towards(axis.view()).unwrap();
    assert!(spearman(&found.principal(), &axis) > 0.99);
    assert_close(found.explained.sum(), 1.0, 1e-12);
}

#[test]
fn signs_do_not_depend_on_the_order_of_regions() {
    let order = rng::permutation(40, &mut rng::stream(0, "test", 0));
    let of = |fc: &Fc| three(fc, GradientMethod::Diffusion, Affinity::NormalisedAngle).maps;
    assert_all_close(
        &of(&peer_fc().select_regions(&order).unwrap()),
        &of(&peer_fc()).select(Axis(0), &order),
        1e-7,
    );
}

#[test]
fn a_region_without_fc_is_missing() {
    let mut values = peer_fc().matrix().to_owned();
    values.row_mut(7).fill(0.0);
    values.column_mut(7).fill(0.0);
    let of = |fc: &Fc| three(fc, GradientMethod::Diffusion, Affinity::NormalisedAngle).principal();
    let found = of(&Fc::new(values, FcScale::R).unwrap());
    assert!(found[7].is_nan());
    assert!(pearson(&found, &of(&peer_fc())).abs() > 0.99);
}

#[test]
fn a_disconnected_affinity_is_refused() {
    let blocks = Array2::from_shape_fn((20, 20), |(i, j)| f64::from(i / 10 == j / 10));
    let options = GradientOptions { kernel: Affinity::Cosine, ..GradientOptions::default() };
    let error = gradients(&Fc::new(blocks, FcScale::R).unwrap(), &options, &quiet()).unwrap_err();
    assert!(error.message().contains("2 pieces"), "{error}");
}

#[test]
#[ignore = "needs the real data"]
fn the_hcp_principal_gradient_matches_the_published_one() {
    let fc = connectolab::io::read_fc(real_data("downloads/enigma/funcMatrix_ctx_schaefer_400.csv")).unwrap();
    let published = connectolab::io::read_table(real_data("reference/schaefer400_gradients.tsv")).unwrap();
    let found = gradients(&fc, &GradientOptions::default(), &quiet()).unwrap().principal();
    assert_close(pearson(&found, &published.numbers("fc_gradient1").unwrap()).abs(), 0.90, 0.01);
}
