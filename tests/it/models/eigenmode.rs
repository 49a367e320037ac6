//! The eigenmode mappings against closed forms and planted truths.

use connectolab::Progress;
use connectolab::analysis::{DemoOptions, SimulationOptions, demo_cohort, simulate};
use connectolab::data::{Cohort, Fc, Sc};
use connectolab::linalg::{eigh, lstsq, orthonormalise, upper_triangle};
use connectolab::models::{self, AnyModel, Constant, Eigenmode, ModeWeights, Model, Modes, Operator};
use connectolab::stats::pearson;
use ndarray::{Array2, Axis, s};
use proptest::prelude::*;

use crate::support::models::{demo, held_out_r, planted};
use crate::support::{assert_all_close, assert_close, random_matrix, random_sc};

const N: usize = 12;

fn scs(count: u64) -> Vec<Sc> {
    (0..count).map(|seed| random_sc(N, 0.7, seed)).collect()
}

fn unit(sc: &Sc) -> Array2<f64> {
    &sc.matrix() / sc.spectrum().unwrap().values[0]
}

fn symmetric(seed: u64) -> Array2<f64> {
    let matrix = random_matrix(N, N, seed);
    &matrix + &matrix.t()
}

fn predict(model: &Eigenmode, cohort: &Cohort, sc: &Sc) -> Array2<f64> {
    model.fit(cohort, &Progress::default()).unwrap().predict(sc).unwrap().matrix().to_owned()
}

#[test]
fn the_degrees_of_freedom_are_those_of_the_papers_table() {
    let (n, m) = (68, 7);
    let (full, turn) = ((n * n + n) / 2, (n * n - n) / 2);
    let expected =
        [full, 0, 1, 3, m + 1, m + 1 + full, m + 1 + turn, m + 1 + turn, m + 1 + n * n, m + 1 + n * n];
    for (number, expected) in expected.into_iter().enumerate() {
        let model = models::eigenmode(number).unwrap();
        assert_eq!((model.number(), model.degrees_of_freedom(n)), (Some(number), expected));
    }
    assert!(models::eigenmode(10).is_err());
    assert_eq!(
        [models::diffusion(), models::series(), models::spectral()].map(|m| m.number().unwrap()),
        [2, 4, 7]
    );
}

#[test]
fn mappings_0_and_1_are_the_two_baselines() {
    let (cohort, progress) = (demo(8, 16), Progress::default());
    let sc = cohort.sc(0).unwrap();
    let direct = models::Direct {}.fit(&cohort, &progress).unwrap().predict(sc).unwrap();
    assert_eq!(predict(&models::eigenmode(0).unwrap(), &cohort, sc), cohort.mean_fc().unwrap().matrix());
    assert_all_close(&predict(&models::eigenmode(1).unwrap(), &cohort, sc), direct.matrix(), 1e-9);
}

#[test]
fn diffusion_recovers_a_planted_time_slope_and_intercept() {
    let truth =
        |sc: &Sc| sc.normalised_spectrum().unwrap().map(|value| 3.0 * (-2.5 * (1.0 - value)).exp()) + 0.1;
    let fitted = models::diffusion().fit(&planted(scs(5), truth), &Progress::default()).unwrap();
    assert_close(fitted.rate().unwrap(), 2.5, 0.025);
    let new = random_sc(N, 0.7, 99);
    assert_all_close(&fitted.predict(&new).unwrap().edges(), &upper_triangle(truth(&new).view()), 5e-3);
}

#[test]
fn mapping_3_recovers_a_planted_kernel_beside_the_identity() {
    // On a ring every region has the same diagonal, so a kernel plus b I can have ones there.
    let ring =
        Sc::new(Array2::from_shape_fn((N, N), |(i, j)| f64::from(i.abs_diff(j) % (N - 2) == 1))).unwrap();
    let truth = |sc: &Sc| sc.normalised_spectrum().unwrap().map(|value| 0.8 * (-1.7 * (1.0 - value)).exp());
    let cohort = planted(vec![ring.clone()], truth);
    let fitted = models::eigenmode(3).unwrap().fit(&cohort, &Progress::default()).unwrap();
    assert_close(fitted.rate().unwrap(), 1.7, 0.01);
    assert_all_close(&fitted.predict(&ring).unwrap().edges(), &cohort.fc(0).unwrap().edges(), 1e-3);
}

#[test]
fn mappings_4_and_5_are_least_squares_on_matrix_powers() {
    let cohort = planted(scs(6), |sc| symmetric(sc.strength()[0].to_bits()) + unit(sc) * 3.0);
    let powers = |sc: &Sc| {
        let s = unit(sc);
        let powers = [Array2::eye(N), s.clone(), s.dot(&s), s.dot(&s).dot(&s)];
        Array2::from_shape_fn((N * N, 4), |(entry, power)| powers[power][[entry / N, entry % N]])
    };
    let designs = Vec::from_iter(cohort.scs().unwrap().into_iter().map(powers));
    let target =
        |fc: &connectolab::data::Fc| fc.with_unit_diagonal().into_shape_with_order((N * N, 1)).unwrap();
    let targets = Vec::from_iter(cohort.fcs().unwrap().into_iter().map(target));
    for (number, centring) in [(4, 0.0), (5, 1.0)] {
        let centre =
            |all: &[Array2<f64>]| all[1..].iter().fold(all[0].clone(), |sum, x| sum + x) * (centring / 6.0);
        let stacked = |all: &[Array2<f64>]| {
            let centred = Vec::from_iter(all.iter().map(|x| x - &centre(all)));
            ndarray::concatenate(Axis(0), &Vec::from_iter(centred.iter().map(|x| x.view()))).unwrap()
        };
        let coefficients = lstsq(stacked(&designs).view(), stacked(&targets).view()).unwrap();
        let expected = (&designs[0] - &centre(&designs)).dot(&coefficients) + centre(&targets);
        let expected = upper_triangle(expected.to_shape((N, N)).unwrap().view());
        let model = Eigenmode { order: 3, normalise: true, ..models::eigenmode(number).unwrap() };
        assert_all_close(
            &upper_triangle(predict(&model, &cohort, cohort.sc(0).unwrap()).view()),
            &expected,
            1e-8,
        );
    }
}

#[test]
fn on_one_scan_mapping_6_is_beckers_closed_form_at_any_order_and_rank() {
    let cohort = demo(1, 20);
    let (sc, fc) = (cohort.sc(0).unwrap(), eigh(cohort.fc(0).unwrap().with_unit_diagonal().view()).unwrap());
    let structure = &sc.spectrum().unwrap().values / sc.spectrum().unwrap().values[0];
    for (order, rank) in [(1, 20), (3, 20), (2, 6)] {
        let fc = fc.select(&Vec::from_iter(0..rank));
        let vandermonde = Array2::from_shape_fn((rank, order + 1), |(i, k)| structure[i].powi(k as i32));
        let coefficients = lstsq(vandermonde.view(), fc.values.view().insert_axis(Axis(1))).unwrap();
        let expected = upper_triangle(fc.compose(vandermonde.dot(&coefficients).column(0)).view());
        let model = Eigenmode { order, rank: Some(rank), ..models::eigenmode(6).unwrap() };
        assert_all_close(&upper_triangle(predict(&model, &cohort, sc).view()), &expected, 1e-8);
    }
}

#[test]
fn on_one_scan_mapping_5_returns_the_training_fc() {
    let cohort = demo(1, 16);
    let prediction = predict(&models::eigenmode(5).unwrap(), &cohort, &random_sc(16, 0.5, 0));
    assert_all_close(&prediction, cohort.fc(0).unwrap().matrix(), 1e-9);
}

#[test]
fn each_round_lowers_the_training_loss_of_a_planted_rotation() {
    let rotation = orthonormalise((Array2::<f64>::eye(N) + random_matrix(N, N, 5) * 0.15).view()).unwrap();
    let cohort = planted(scs(40), |sc| rotation.dot(&unit(sc)).dot(&rotation.t()) + symmetric(7));
    let model =
        |rounds| Eigenmode { rounds, order: 1, constant: Constant::Free, ..models::eigenmode(8).unwrap() };
    let scores = [0, 3, 60].map(|rounds| {
        let fitted = model(rounds).fit(&cohort, &Progress::default()).unwrap();
        let error = |scan: &connectolab::data::Scan| {
            (fitted.predict(scan.sc().unwrap()).unwrap().edges() - scan.fc().unwrap().edges()).pow2().sum()
        };
        cohort.scans().iter().map(error).sum::<f64>()
    });
    assert!(scores[1] < scores[0] && scores[2] < scores[1] && scores[2] < 0.1 * scores[0], "{scores:?}");
}

#[test]
fn spectral_recovers_planted_shared_modes() {
    let modes = orthonormalise(random_matrix(N, N, 3).view()).unwrap();
    let truth = |sc: &Sc| (&modes * &eigh(unit(sc).view()).unwrap().values.mapv(|x| 1.0 + x)).dot(&modes.t());
    let new = random_sc(N, 0.7, 99);
    let prediction = predict(&models::spectral(), &planted(scs(30), truth), &new);
    assert!(pearson(&upper_triangle(prediction.view()), &upper_triangle(truth(&new).view())) > 0.97);
}

#[test]
fn shared_modes_get_the_weights_and_the_step_of_whole_matrices() {
    let cohort = planted(scs(9), |sc| 0.1 * symmetric(sc.strength()[0].to_bits()) + unit(sc));
    for (constant, share) in [(Constant::Zero, 0.0), (Constant::Mean, 1.0)] {
        let model = Eigenmode { order: 1, rank: Some(N - 2), constant, ..models::spectral() };
        let [start, next] = [0, 1]
            .map(|rounds| Eigenmode { rounds, ..model.clone() }.fit(&cohort, &Progress::default()).unwrap());
        let (modes, common) =
            (start.orthogonal().unwrap(), share * cohort.mean_fc().unwrap().with_unit_diagonal());
        let (mut gradient, mut curvature) = (Array2::<f64>::zeros((N, N)), Array2::<f64>::zeros((N, N)));
        let mut normal_equations = [0.0; 2];
        for scan in cohort.scans() {
            let values = eigh(unit(scan.sc().unwrap()).view()).unwrap().values;
            let mut g = start.weights(values.view());
            g.slice_mut(s![N - 2..]).fill(0.0);
            let target = modes.t().dot(&(scan.fc().unwrap().with_unit_diagonal() - &common)).dot(modes);
            for mode in 0..N - 2 {
                normal_equations[0] += target[[mode, mode]] - g[mode];
                normal_equations[1] += (target[[mode, mode]] - g[mode]) * values[mode];
            }
            gradient += &Array2::from_shape_fn((N, N), |(i, j)| target[[i, j]] * (g[j] - g[i]));
            curvature += &Array2::from_shape_fn((N, N), |(i, j)| (g[j] - g[i]).powi(2));
        }
        assert_all_close(&normal_equations, &[0.0; 2], 1e-10);
        let angles = &gradient / (curvature + 4.0 * gradient.abs() + 1e-300);
        let (turn, identity) = (modes.t().dot(next.orthogonal().unwrap()), Array2::<f64>::eye(N));
        let taken = 2.0 * lstsq((&turn + &identity).view(), (&turn - &identity).view()).unwrap();
        assert_all_close(&(&taken / taken[[0, 1]]), &(&angles / angles[[0, 1]]), 1e-6);
    }
}

#[test]
fn projections_that_folds_share_give_the_fit_of_a_lone_cohort() {
    let (cohort, progress) = (demo(6, 16), Progress::default());
    let models = [models::diffusion(), models::series(), Eigenmode { rank: Some(5), ..models::series() }]
        .map(AnyModel::from);
    let prepared =
        models.iter().fold(cohort.clone(), |cohort, model| model.prepare(cohort, &progress).unwrap());
    let halved = |cohort: &Cohort| cohort.map_fc(|fc| Fc::new(0.5 * &fc.matrix(), fc.scale())).unwrap();
    for model in models {
        let predict = |cohort: &Cohort| {
            model
                .fit(&cohort.select(&[4, 1, 2]).unwrap(), &progress)
                .unwrap()
                .predict(cohort.sc(0).unwrap())
                .unwrap()
        };
        assert_eq!(predict(&prepared), predict(&cohort));
        assert_eq!(predict(&halved(&prepared)), predict(&halved(&cohort)));
    }
}

/// The simulation of Deslauriers-Gauthier et al., who report r = 0.93 for mapping 8 and 0.58 for the mean.
#[test]
fn on_permuted_scs_mapping_8_clearly_beats_the_mean() {
    // Short scans make FC vary between people about as much as it does in real cohorts.
    let options = DemoOptions { subjects: 50, regions: 40, volumes: 25, ..DemoOptions::default() };
    let progress = Progress::default();
    let cohort = demo_cohort(&options, &progress).unwrap();
    let mapping_8 = Eigenmode { rounds: 20, ..models::eigenmode(8).unwrap() };
    let truth = mapping_8.fit(&cohort, &progress).unwrap().erased();
    let simulated = simulate(&truth, &cohort, &SimulationOptions::default(), &progress).unwrap();
    let sorted =
        |sc: &Sc| Vec::from_iter(std::collections::BTreeSet::from_iter(sc.edges().mapv(f64::to_bits)));
    assert_eq!(sorted(simulated.sc(0).unwrap()), sorted(cohort.sc(0).unwrap()));
    assert!(pearson(&simulated.sc(0).unwrap().edges(), &simulated.sc(1).unwrap().edges()).abs() < 0.2);

    let [mean, series, best] = [models::eigenmode(0).unwrap(), models::series(), mapping_8]
        .map(|model| held_out_r(model, &simulated, 40));
    println!("mean {mean}, series {series}, mapping 8 {best}");
    assert!(best > 0.9 && 1.0 - best < 0.5 * (1.0 - mean) && series < mean, "{mean} {series} {best}");
}

#[test]
fn every_combination_of_g_h_and_c_fits() {
    use {Constant as C, ModeWeights as G};
    let cohort = demo(4, 16);
    for operator in [Operator::Sc, Operator::Laplacian] {
        for weights in [G::Zero, G::Identity, G::Decay, G::Exponential, G::Polynomial] {
            for modes in [Modes::Own, Modes::Rotated, Modes::Shared] {
                for (constant, rank) in
                    [(C::Zero, None), (C::Identity, None), (C::Free, Some(5)), (C::Mean, Some(99))]
                {
                    let model =
                        Eigenmode { operator, weights, modes, constant, rank, ..Eigenmode::default() };
                    let prediction = predict(&model, &cohort, cohort.sc(0).unwrap());
                    assert!(prediction.iter().all(|x| x.abs() < 5.0), "{model:?}");
                }
            }
        }
    }
}

proptest! {
    #![proptest_config(crate::support::seeded(12))]

    #[test]
    fn predictions_do_not_depend_on_the_unit_of_sc(number in 0..10_usize, exponent in -9..9_i32) {
        let (cohort, model) = (demo(5, 16), models::eigenmode(number).unwrap());
        let scaled = cohort.map_sc(|sc| Sc::new(&sc.matrix() * 10_f64.powi(exponent))).unwrap();
        let expected = predict(&model, &cohort, cohort.sc(0).unwrap());
        assert_all_close(&predict(&model, &scaled, scaled.sc(0).unwrap()), &expected, 1e-5);
    }
}
