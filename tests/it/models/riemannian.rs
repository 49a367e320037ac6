//! The Riemannian model, and the optimisers behind it.

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Sc, Scan};
use connectolab::linalg::{determinant_sign, from_upper_triangle, matmul, orthonormalise};
use connectolab::models::riemannian::{Objective, Optimiser, RotationSharing, Start, plain};
use connectolab::models::{Model, Riemannian};
use connectolab::optim::{
    ConjugateGradient, Manifold, Problem, Rotations, Stop, geodesic_distance, nnls, rotation_between,
    rotation_log,
};
use connectolab::stats::pearson;
use connectolab::{Progress, Result};
use ndarray::{Array1, Array2, Array3, Axis, array, stack};
use proptest::prelude::*;

use crate::support::models::held_out_r;
use crate::support::{assert_all_close, assert_close, random_matrix, random_sc};

fn demo(subjects: usize, regions: usize) -> Cohort {
    demo_cohort(&DemoOptions { subjects, regions, extras: false, ..Default::default() }, &Progress::default())
        .unwrap()
}

fn random_rotation(n: usize, seed: u64) -> Array2<f64> {
    rotation_between(Array2::eye(n).view(), orthonormalise(random_matrix(n, n, seed).view()).unwrap().view())
        .unwrap()
}

fn stacked(count: usize, matrix: impl Fn(u64) -> Array2<f64>) -> Array3<f64> {
    let matrices: Vec<_> = (0..count as u64).map(matrix).collect();
    stack(Axis(0), &Vec::from_iter(matrices.iter().map(|matrix| matrix.view()))).unwrap()
}

fn random_skew(n: usize, seed: u64) -> Array2<f64> {
    let matrix = random_matrix(n, n, 100 + seed);
    (&matrix - &matrix.t()) / n as f64
}

fn maps(sc: &Sc, model: &Riemannian) -> Vec<Array2<f64>> {
    (1..=model.walks).map(|length| plain::diffusion_map(sc, model.components, length).unwrap()).collect()
}

/// The mean squared error and its Riemannian gradient, by the plain formulas.
fn plain_loss(
    model: &Riemannian,
    cohort: &Cohort,
    point: &Array3<f64>,
    weights: &Array1<f64>,
) -> (f64, Array3<f64>) {
    let count = point.len_of(Axis(0));
    let rotations: Vec<_> = (0..model.walks).map(|t| point.index_axis(Axis(0), t % count)).collect();
    let (mut loss, mut gradient) = (0.0, Array3::zeros(point.dim()));
    for scan in cohort.scans() {
        let (own, gradients) = plain::loss_and_gradients(
            &maps(scan.sc().unwrap(), model),
            &rotations,
            weights.view(),
            scan.fc().unwrap(),
        );
        loss += own;
        for (t, own) in gradients.iter().enumerate() {
            gradient
                .index_axis_mut(Axis(0), t % count)
                .scaled_add(1.0, &Rotations::project(rotations[t], own.view()));
        }
    }
    (loss / cohort.len() as f64, gradient / cohort.len() as f64)
}

fn finite_slope(
    mut cost: impl FnMut(&Array3<f64>) -> f64,
    point: &Array3<f64>,
    towards: &Array3<f64>,
    h: f64,
) -> f64 {
    let [ahead, behind] = [h, -h].map(|step| cost(&Rotations.retract(point, towards, step).unwrap()));
    (ahead - behind) / (2.0 * h)
}

#[test]
fn the_plain_gradient_matches_finite_differences() {
    let (cohort, model) = (demo(2, 20), Riemannian { walks: 3, components: 8, ..Default::default() });
    let (point, weights) = (stacked(3, |t| random_rotation(20, t)), array![0.3, 0.1, 0.2, 0.4]);
    let gradient = plain_loss(&model, &cohort, &point, &weights).1;
    for seed in 0..3 {
        let direction = stacked(3, |t| random_skew(20, 10 * seed + t));
        let expected =
            finite_slope(|at| plain_loss(&model, &cohort, at, &weights).0, &point, &direction, 1e-5);
        assert_close((&gradient * &direction).sum(), expected, 1e-7);
    }
}

#[test]
fn the_tuned_objective_matches_the_plain_one() {
    // Sizes on, below and above whole blocks and bands; long walks drop components.
    for (regions, walks, rotations, subjects) in
        [(16, 2, 2, 1), (31, 4, 1, 3), (33, 10, 10, 2), (70, 4, 4, 15)]
    {
        let (cohort, model) = (demo(subjects, regions), Riemannian { walks, mu1: 0.0, ..Default::default() });
        let point = stacked(rotations, |t| random_rotation(regions, t));
        let mut objective = Objective::new(&model, &cohort, &Progress::default()).unwrap();
        objective.weights = Array1::linspace(0.05, 0.4, walks + 1);
        let (loss, gradient) = objective.evaluate(&point).unwrap();
        let (plain_loss, plain_gradient) = plain_loss(&model, &cohort, &point, &objective.weights);
        assert_close(loss / plain_loss, 1.0, 1e-5);
        let error = (gradient - &plain_gradient).pow2().sum() / plain_gradient.pow2().sum();
        assert!(error.sqrt() < 1e-4, "{regions} regions: relative error {}", error.sqrt());
    }
}

#[test]
fn the_rotation_penalty_is_the_mean_geodesic_distance_and_has_its_gradient() {
    let (cohort, point) = (demo(1, 16), stacked(3, |t| random_rotation(16, t)));
    let model = Riemannian { walks: 3, mu1: 0.0, mu2: 5.0, ..Default::default() };
    let mut objective = Objective::new(&model, &cohort, &Progress::default()).unwrap();
    objective.weights = array![0.0, 0.0, 0.0, 0.5];
    let (cost, gradient) = objective.evaluate(&point).unwrap();

    let distance =
        |t| geodesic_distance(point.index_axis(Axis(0), t), point.index_axis(Axis(0), t + 1)).unwrap();
    let error = (cohort.fc(0).unwrap().edges() / 2.0).pow2().sum();
    assert_close(cost, error + 5.0 * (distance(0) + distance(1)) / 2.0, 0.06);
    let direction = stacked(3, |t| random_skew(16, t));
    let expected = finite_slope(|at| objective.evaluate(at).unwrap().0, &point, &direction, 1e-4);
    assert_close((gradient * direction).sum(), expected, 1e-5);
}

#[test]
fn a_large_penalty_keeps_the_rotations_together() {
    let spread = |mu2| {
        let model = Riemannian { walks: 2, mu2, early_stopping: false, steps: 20, ..Default::default() };
        model.fit(&demo(4, 24), &Progress::default()).unwrap().rotation_distances().unwrap()[[0, 1]]
    };
    assert!(spread(10.0) < 0.1 * spread(1e-6));
}

#[test]
fn the_logarithm_of_a_plane_rotation_is_its_angle() {
    let (sin, cos) = 2.5_f64.sin_cos();
    let turn = array![[cos, -sin, 0.0], [sin, cos, 0.0], [0.0, 0.0, 1.0]];
    let from = random_rotation(3, 0);
    let to = from.dot(&turn);
    let expected = array![[0.0, -2.5, 0.0], [2.5, 0.0, 0.0], [0.0, 0.0, 0.0]];
    assert_all_close(&rotation_log(from.view(), to.view()).unwrap(), &expected, 1e-7);
    assert_close(geodesic_distance(from.view(), to.view()).unwrap(), 2.5 * 2.0_f64.sqrt(), 1e-7);
}

#[test]
fn conjugate_gradient_solves_a_procrustes_problem() {
    struct Procrustes(Array2<f64>, Array2<f64>);
    impl Problem for Procrustes {
        fn evaluate(&mut self, point: &Array3<f64>) -> Result<(f64, Array3<f64>)> {
            let rotation = point.index_axis(Axis(0), 0);
            let residual = rotation.dot(&self.0) - &self.1;
            let gradient = Rotations::project(rotation, (2.0 * residual.dot(&self.0.t())).view());
            Ok((residual.pow2().sum(), gradient.insert_axis(Axis(0))))
        }
    }
    let (points, truth) = (random_matrix(6, 30, 1), random_rotation(6, 2));
    let mut problem = Procrustes(points.clone(), truth.dot(&points));
    let mut descent =
        ConjugateGradient::new(Rotations, stacked(1, |_| Array2::eye(6)), &mut problem).unwrap();
    (0..80).find(|_| descent.step(&mut problem).unwrap().is_some());
    assert_all_close(descent.point(), &truth, 1e-6);
}

#[test]
fn a_planted_model_is_recovered_on_new_subjects() {
    let model = Riemannian {
        walks: 1,
        components: 8,
        steps: 200,
        patience: 20,
        start: Start::Identity,
        ..Default::default()
    };
    let identity = stacked(1, |_| Array2::eye(20));
    let truth =
        Rotations.retract(&identity, &stacked(1, |t| random_skew(20, t)), 1.0).unwrap().remove_axis(Axis(0));
    let scan = |seed: u64| {
        let sc = random_sc(20, 0.4, seed);
        let points = matmul(truth.view(), maps(&sc, &model)[0].view());
        let edges = 2.0 * plain::fused_kernel(&[points], array![0.4, 0.5].view()) - 1.0;
        let fc = Fc::new(from_upper_triangle(20, edges.view()), FcScale::R).unwrap();
        Scan { id: seed.to_string(), sc: Some(sc), fc: Some(fc), ..Default::default() }
    };
    let training = Cohort::new((0..30).map(scan).collect(), Atlas::unnamed(20).unwrap()).unwrap();
    let new = scan(99);
    for optimiser in [Optimiser::MiniBatch, Optimiser::ConjugateGradient] {
        let fit = Riemannian { optimiser, ..model.clone() }.fit(&training, &Progress::default()).unwrap();
        let r = pearson(&fit.predict(new.sc().unwrap()).unwrap().edges(), &new.fc().unwrap().edges());
        assert!(r > 0.999, "{optimiser}: r = {r}");
        assert_all_close([&fit.weights()[0], &fit.intercept()], &[0.4, 0.5], 0.01);
    }
}

#[test]
fn the_default_patience_loses_nothing_where_conjugate_gradient_zigzags() {
    let cohort = demo(60, 100).to_z().unwrap();
    let r = |optimiser, patience| {
        held_out_r(Riemannian { optimiser, patience, ..Default::default() }, &cohort, 40)
    };
    let default = held_out_r(Riemannian::default(), &cohort, 40);
    for patient in [r(Optimiser::MiniBatch, 30), r(Optimiser::ConjugateGradient, 30)] {
        assert!(default > patient - 0.004, "{default} against {patient}");
    }
}

#[test]
fn mini_batches_do_as_well_on_a_large_cohort_as_many_more_steps_on_everyone() {
    let cohort = demo(340, 32);
    let whole = held_out_r(Riemannian { early_stopping: false, ..Default::default() }, &cohort, 300);
    let batched = held_out_r(Riemannian { steps: 40, ..Default::default() }, &cohort, 300);
    assert!(batched > whole - 0.002, "{batched} against {whole}");
}

#[test]
fn a_fit_by_mini_batches_keeps_to_its_steps_and_cools_down_from_its_best_pass() {
    let (cohort, quiet) = (demo(25, 30), Progress::default());
    let fit = Riemannian::default().fit(&cohort, &quiet).unwrap();
    for rotation in fit.rotations().outer_iter() {
        assert_all_close(&rotation.t().dot(&rotation), &Array2::eye(30), 1e-10);
    }
    let scores = fit.validation();
    let best = (0..scores.len()).max_by(|&a, &b| scores[a].total_cmp(&scores[b])).unwrap();
    assert_eq!((fit.stopped(), fit.steps()), (Stop::EarlyStopping, best + (best / 2).max(3)));
    assert!(fit.loss()[fit.steps()] < fit.loss()[0]);
    for steps in [0, 1, 4] {
        let short = Riemannian { steps, ..Default::default() }.fit(&cohort, &quiet).unwrap();
        assert!(short.steps() <= steps && short.stopped() == Stop::StepLimit);
    }
}

#[test]
fn passes_after_the_best_one_leave_no_trace_in_the_fit() {
    let cohort = demo(30, 30);
    let [brief, patient] = [10, 20].map(|patience| {
        Riemannian { patience, ..Default::default() }.fit(&cohort, &Progress::default()).unwrap()
    });
    assert!(brief.steps() > 0 && brief.steps() == patient.steps());
    assert!(brief.validation().len() < patient.validation().len());
    assert_eq!(brief.rotations(), patient.rotations());
}

#[test]
fn a_descent_that_only_does_harm_keeps_its_start() {
    // So strong a penalty holds the weights far below what the FC needs, and the rotations go astray to make up for it.
    let (cohort, model) = (demo(60, 60), Riemannian { mu1: 100.0, ..Default::default() });
    let start = held_out_r(Riemannian { steps: 0, ..model.clone() }, &cohort, 40);
    let fitted = held_out_r(model, &cohort, 40);
    assert!(fitted >= start - 1e-6, "{fitted} against {start}");
}

#[test]
fn a_fit_shows_proper_rotations_a_falling_loss_and_why_it_stopped() {
    let (cohort, quiet) = (demo(15, 30), Progress::default());
    let fit = Riemannian { optimiser: Optimiser::ConjugateGradient, ..Default::default() }
        .fit(&cohort, &quiet)
        .unwrap();
    for rotation in fit.rotations().outer_iter() {
        assert_all_close(&rotation.t().dot(&rotation), &Array2::eye(30), 1e-10);
        assert_eq!(determinant_sign(rotation).unwrap(), 1.0);
    }
    assert!(fit.weights().iter().all(|&weight| weight >= 0.0) && fit.intercept() >= 0.0);
    assert!(fit.loss().windows(2).into_iter().all(|pair| pair[1] < pair[0]));
    assert_eq!(fit.stopped(), Stop::EarlyStopping);
    assert!(fit.validation().iter().all(|&score| score <= fit.validation()[fit.steps()]));

    let fixed = Riemannian { early_stopping: false, steps: 7, ..Default::default() };
    let shared =
        Riemannian { rotations: RotationSharing::Shared, ..fixed.clone() }.fit(&cohort, &quiet).unwrap();
    assert_eq!((shared.rotations().dim().0, shared.weights().len()), (1, 4));
    assert_eq!((shared.steps(), shared.stopped()), (7, Stop::StepLimit));
    assert_eq!(Riemannian { single_length: true, ..fixed }.fit(&cohort, &quiet).unwrap().lengths(), [4]);
}

#[test]
fn the_sweep_over_walks_gives_the_warm_started_fits() {
    let (cohort, quiet) = (demo(10, 20), Progress::default());
    let model = |walks| Riemannian { walks, warm_start: true, ..Default::default() };
    let sweep = model(3).fit_each_walk(&cohort, &quiet).unwrap();
    assert_eq!(sweep[1].rotations(), model(2).fit(&cohort, &quiet).unwrap().rotations());
}

#[test]
fn the_fit_is_the_same_at_any_thread_count() {
    let fit = |threads, optimiser| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| {
            Riemannian { optimiser, ..Default::default() }.fit(&demo(30, 40), &Progress::default()).unwrap()
        })
    };
    for optimiser in [Optimiser::MiniBatch, Optimiser::ConjugateGradient] {
        let (one, three) = (fit(1, optimiser), fit(3, optimiser));
        assert_eq!((one.rotations(), one.weights()), (three.rotations(), three.weights()));
    }
}

proptest! {
    #![proptest_config(crate::support::seeded(64))]

    #[test]
    fn nnls_meets_the_optimality_conditions(seed in 0..10_000_u64, terms in 1..8_usize) {
        let (x, y) = (random_matrix(12, terms, seed), random_matrix(12, 1, seed + 1).remove_axis(Axis(1)));
        let weights = nnls(x.t().dot(&x).view(), x.t().dot(&y).view()).unwrap();
        let slopes = x.t().dot(&(x.dot(&weights) - y));
        for (weight, slope) in weights.iter().zip(slopes) {
            prop_assert!(*weight >= 0.0 && slope > -1e-9 && (weight * slope).abs() < 1e-9);
        }
    }
}
