//! The scores of a fold that spans several blocks, against their definitions.

use connectolab::Progress;
use connectolab::analysis::{EvaluateOptions, evaluate};
use connectolab::data::{Atlas, Cohort, Fc, FcScale, Scan};
use connectolab::models::{Direct, Model, load_model};
use connectolab::stats::{mean, pearson};
use ndarray::{Array1, Array2};

use crate::support::models::demo;
use crate::support::{assert_all_close, random_sc, with_notes};

/// One more than two of the widest vectors hold, so that rows of every length occur.
const REGIONS: usize = 18;

#[test]
fn every_score_of_people_with_one_or_two_sessions_follows_its_definition() {
    let person = |scan: usize| 2 * scan / 3;
    let scans = (0..46).map(|scan| {
        let sc = random_sc(REGIONS, 0.7, scan as u64);
        let fc = 0.3 * sc.normalised() + random_sc(REGIONS, 1.0, 100 + scan as u64).normalised();
        Scan {
            id: format!("p{}", person(scan)),
            session: Some(scan.to_string()),
            sc: Some(sc),
            fc: Some(Fc::new(fc, FcScale::R).unwrap()),
            ..Scan::default()
        }
    });
    let cohort = Cohort::new(scans.collect(), Atlas::unnamed(REGIONS).unwrap()).unwrap();
    let options = EvaluateOptions { train: Some(4), permutations: 9, ..Default::default() };
    let e = evaluate(&[Direct {}.into()], &cohort, &options, &Progress::default()).unwrap();

    let (first, count, predictions) = (6, 40, e.predictions("direct").unwrap());
    let [measured, predicted] = [&cohort.scans()[first..], predictions.scans()]
        .map(|scans| Vec::from_iter(scans.iter().map(|scan| scan.fc().unwrap())));
    let cross = |less: &Array1<f64>| {
        let [a, b] =
            [&measured, &predicted].map(|fcs| Vec::from_iter(fcs.iter().map(|fc| fc.edges() - less)));
        Array2::from_shape_fn((count, count), |(i, j)| pearson(&a[i], &b[j]))
    };
    let average = cohort.select(&Vec::from_iter(0..first)).unwrap().mean_fc().unwrap().edges();
    let (plain, demeaned) = (cross(&(0.0 * &average)), cross(&average));
    let others = |cross: &Array2<f64>, i: usize| {
        Vec::from_iter((0..count).filter(|j| person(first + j) != person(first + i)).map(|j| cross[[i, j]]))
    };
    let definitions: [(&str, &dyn Fn(usize) -> f64); 6] = [
        ("r", &|i| plain[[i, i]]),
        ("nmse", &|i| {
            (measured[i].edges() - predicted[i].edges()).pow2().sum() / measured[i].edges().pow2().sum()
        }),
        ("effect", &|i| plain[[i, i]] - mean(&others(&plain, i))),
        ("rank", &|i| 1.0 + others(&plain, i).iter().filter(|&&r| r > plain[[i, i]]).count() as f64),
        ("demeaned_r", &|i| demeaned[[i, i]]),
        ("demeaned_r_others", &|i| mean(&others(&demeaned, i))),
    ];
    for (column, definition) in definitions {
        let found = e.subjects.numbers(column).unwrap().to_vec();
        assert_all_close(&found[count..], &Vec::from_iter((0..count).map(definition)), 1e-10);
    }
    let row = |fc: &Fc, region: usize| {
        Vec::from_iter(
            (0..REGIONS).filter(|&other| other != region).map(|other| fc.matrix()[[region, other]]),
        )
    };
    let errors = Array2::from_shape_fn((count, REGIONS), |(i, region)| {
        (1.0 - pearson(&row(measured[i], region), &row(predicted[i], region))).ln()
    });
    assert_all_close(&e.subject_errors("direct").unwrap(), &errors, 1e-8);
}

#[test]
fn scoring_those_who_trained_a_fit_is_noted_after_saving_too() {
    let (cohort, folder) = (demo(8, 16), tempfile::tempdir().unwrap());
    let part = |scans: std::ops::Range<usize>| cohort.select(&Vec::from_iter(scans)).unwrap();
    let path = folder.path().join("fit.npz");
    Direct {}.fit(&part(0..5), &Progress::default()).unwrap().save(&path).unwrap();
    let fit = load_model(&path).unwrap();
    let notes = |scans| with_notes(|progress| fit.score(&part(scans), progress).unwrap()).1.concat();
    assert!(notes(3..8).contains("fitted to 2 of these 5 scans"), "{}", notes(3..8));
    assert!(!notes(5..8).contains("in-sample"));
}
