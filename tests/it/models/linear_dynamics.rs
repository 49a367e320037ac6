//! `sar` and `ornstein_uhlenbeck` against their closed forms.

use connectolab::Progress;
use connectolab::data::Sc;
use connectolab::linalg::solve;
use connectolab::models::{Model, OrnsteinUhlenbeck, Sar};
use ndarray::{Array2, array};

use crate::support::models::planted;
use crate::support::{assert_all_close, random_sc};

/// (I − kN) to the minus `power` as correlations, by solving where the library decomposes.
fn closed_form(sc: &Sc, coupling: f64, power: usize) -> Array2<f64> {
    let (identity, q) = (Array2::<f64>::eye(sc.n_regions()), sc.strength());
    let normalised =
        Array2::from_shape_fn(identity.dim(), |(i, j)| sc.matrix()[[i, j]] / (q[i] * q[j]).sqrt());
    let system = &identity - coupling * normalised;
    let c = (0..power).fold(identity, |c, _| solve(system.view(), c.view()).unwrap());
    Array2::from_shape_fn(c.dim(), |(i, j)| c[[i, j]] / (c[[i, i]] * c[[j, j]]).sqrt())
}

#[test]
fn a_planted_coupling_is_recovered_and_predicts_a_stranger() {
    let (progress, stranger) = (Progress::default(), random_sc(20, 0.5, 9));
    let scs = Vec::from_iter((0..4).map(|seed| random_sc(20, 0.5, seed)));
    for coupling in [0.3, 0.8, 0.97] {
        let [ou, sar] = [1, 2].map(|power| planted(scs.clone(), |sc| closed_form(sc, coupling, power)));
        let fits = [OrnsteinUhlenbeck::default().fit(&ou, &progress), Sar::default().fit(&sar, &progress)];
        for (fit, power) in fits.into_iter().map(Result::unwrap).zip(1..) {
            assert!((fit.coupling - coupling).abs() < 1e-3, "{fit} for {coupling}");
            let mut truth = closed_form(&stranger, coupling, power);
            truth.diag_mut().fill(0.0);
            assert_all_close(fit.predict(&stranger).unwrap().matrix(), &truth, 1e-3);
        }
    }
}

#[test]
fn the_closed_form_of_two_regions_is_k_and_2k_over_1_plus_k_squared() {
    let (progress, pair) = (Progress::default(), array![[0., 7., 0.], [7., 0., 0.], [0., 0., 0.]]);
    let (sc, k) = (Sc::new(pair.clone()).unwrap(), 0.5);
    // With these FCs the calibration is the identity only if the model's correlation is the one planted.
    let [ou, sar] = [k, 2.0 * k / (1.0 + k * k)].map(|r| planted(vec![sc.clone()], |_| r / 7.0 * &pair));
    let ou = OrnsteinUhlenbeck { coupling: Some(k) }.train(&ou, &progress).unwrap();
    let sar = Sar { coupling: Some(k) }.train(&sar, &progress).unwrap();
    assert_all_close(&[ou.line.slope, sar.line.slope], &[1.0, 1.0], 1e-9);
}

#[test]
fn a_coupling_without_a_stationary_state_is_refused() {
    for coupling in [0.0, 1.0, -0.2, f64::NAN] {
        assert!(Sar { coupling: Some(coupling) }.check().is_err(), "{coupling}");
    }
}
