//! A connectome is held as its upper triangle.

use connectolab::Progress;
use connectolab::analysis::{EvaluateOptions, evaluate};
use connectolab::data::{Cohort, Fc, FcScale, Sc, checksum};
use connectolab::io;
use connectolab::linalg::upper_triangle;
use connectolab::models::{
    AnyModel, Communication, Direct, Mkl, Residual, Riemannian, Sar, diffusion, spectral,
};
use ndarray::{Array2, Axis};

use crate::support::models::demo;
use crate::support::{assert_all_close, random_matrix};

/// Symmetric and sparse, with a zero diagonal.
fn weights(regions: usize) -> Array2<f64> {
    let noise = random_matrix(regions, regions, regions as u64);
    let mut weights = (&noise + &noise.t()).mapv(|x| if x.sin() > 0.2 { x.abs() } else { 0.0 });
    weights.diag_mut().fill(0.0);
    weights
}

fn keeps_a_square(cohort: &Cohort) -> bool {
    let mut scans = cohort.scans().iter();
    scans.any(|scan| {
        scan.sc.iter().chain(&scan.lengths).any(Sc::keeps_square) || scan.fc.iter().any(Fc::keeps_square)
    })
}

#[test]
fn a_connectome_gives_back_the_matrix_that_made_it() {
    for regions in [2, 3, 4, 9, 33] {
        let square = weights(regions);
        let (sc, fc) = (Sc::new(square.clone()).unwrap(), Fc::new(-&square, FcScale::Z).unwrap());
        assert_eq!(sc.edges(), upper_triangle(square.view()));
        assert_eq!(sc.strength(), square.sum_axis(Axis(1)));
        assert_eq!(sc.degree(), square.mapv(|weight| f64::from(weight > 0.0)).sum_axis(Axis(1)));
        let scale = sc.strength().mapv(|q| if q > 0.0 { q.powf(-0.5) } else { 0.0 });
        assert_all_close(&sc.normalised(), &(&square * &scale * scale.view().insert_axis(Axis(1))), 1e-14);
        assert!(!sc.keeps_square());

        let chosen = [regions - 1, 0, 1, 0];
        let among = square.select(Axis(0), &chosen).select(Axis(1), &chosen);
        assert_eq!(sc.select_regions(&chosen).unwrap().matrix(), among);
        assert_eq!((sc.matrix(), fc.matrix()), (square.view(), (-&square).view()));
        assert!(sc.keeps_square() && fc.keeps_square());
    }
}

#[test]
fn saving_reading_and_evaluating_a_cohort_keep_no_square() {
    let (generated, folder, progress) = (demo(8, 16), tempfile::tempdir().unwrap(), &Progress::default());
    generated.save(folder.path()).unwrap();
    assert!(!keeps_a_square(&generated));

    let cohort = io::cohort(folder.path(), progress).unwrap();
    let models: [AnyModel; 8] = [
        Direct::default().into(),
        diffusion().into(),
        spectral().into(),
        Mkl::default().into(),
        Sar::default().into(),
        Communication::default().into(),
        Residual::default().into(),
        Riemannian::default().into(),
    ];
    let options = EvaluateOptions { folds: Some(2), ..EvaluateOptions::default() };
    let evaluation = evaluate(&models, &cohort, &options, progress).unwrap();
    let _ = (cohort.to_string(), cohort.to_z().unwrap(), cohort.select_regions(&[3, 1, 2]).unwrap());
    assert!(!keeps_a_square(&cohort));

    let of_squares = checksum(generated.fcs().unwrap().into_iter().map(Fc::matrix));
    assert_eq!(evaluation.design().checksums()["cohort"]["fc"], of_squares);
}

#[test]
fn a_stack_reads_alike_whether_or_not_its_matrices_can_be_read_one_by_one() {
    let (squares, folder) =
        ([7, 8, 9].map(|seed| weights(6) * f64::from(seed)), tempfile::tempdir().unwrap());
    for name in ["sc.npy", "sc.npy.gz", "sc.npz", "sc.mat"] {
        let path = folder.path().join(name);
        io::write_stack(&path, squares.iter().map(|square| square.view())).unwrap();
        let cohort = io::cohort(&path, &Progress::default()).unwrap();
        assert_eq!(Vec::from_iter(cohort.scs().unwrap().into_iter().map(Sc::matrix)), squares, "{name}");
    }
}
