//! Joined sessions, their intraclass correlation, and means by network.

use connectolab::Progress;
use connectolab::analysis::{GlmOptions, IccOptions, glm, icc};
use connectolab::data::{Atlas, Cohort, Scan, SessionOptions, join_sessions};
use connectolab::stats::{IccForm, mean};
use ndarray::{Array1, Array2};

use super::{demo, mentions, peer, reversed};
use crate::support::{assert_all_close, assert_close, random_matrix, with_notes};

/// A cohort without matrices, in which each person's sessions follow one another.
fn rescanned(people: usize, sessions: usize) -> Cohort {
    let scan = |index: usize| Scan {
        id: format!("sub-{}", index / sessions),
        session: Some((index % sessions).to_string()),
        ..Default::default()
    };
    Cohort::new((0..people * sessions).map(scan).collect(), Atlas::unnamed(4).unwrap()).unwrap()
}

fn estimates(cohort: &Cohort, values: &Array2<f64>, form: IccForm) -> [Array1<f64>; 3] {
    let found = icc(cohort, values, &IccOptions { form }, &Progress::default()).unwrap();
    ["icc", "low", "high"].map(|name| found.table.numbers(name).unwrap())
}

#[test]
fn each_form_and_its_interval_are_those_of_pingouin() {
    let scores = Array2::from_shape_vec((30, 1), peer("scores")).unwrap();
    for form in [IccForm::Agreement, IccForm::Consistency, IccForm::OneWay] {
        let found = estimates(&rescanned(10, 3), &scores, form).map(|column| column[0]);
        assert_all_close(&found, &peer::<f64>(&form.to_string()), 1e-6);
    }
}

#[test]
fn the_interval_covers_a_planted_icc_95_times_in_100() {
    let (people, noise) = (random_matrix(20, 1000, 0), random_matrix(40, 1000, 1));
    let values = Array2::from_shape_fn((40, 1000), |(scan, i)| people[[scan / 2, i]] + noise[[scan, i]]);
    let [_, low, high] = estimates(&rescanned(20, 2), &values, IccForm::Agreement);
    let covered = low.iter().zip(&high).filter(|&(&low, &high)| (low..high).contains(&0.5)).count();
    assert_close(covered as f64, 950.0, 22.0);
}

#[test]
fn constant_perfect_and_missing_values_get_what_they_should() {
    // The regions are constant, the same in both sessions, shifted by 1, and the same but for a gap.
    let mut values =
        Array2::from_shape_fn((10, 4), |(scan, i)| [0, scan / 2, scan / 2 + scan % 2, scan / 2][i] as f64);
    values[[3, 3]] = f64::NAN;
    // The variance between people is 2.5, and that between sessions 0.5.
    let [agreement, ..] = estimates(&rescanned(5, 2), &values, IccForm::Agreement);
    assert_all_close(&agreement, &[f64::NAN, 1.0, 2.5 / 3.0, 1.0], 1e-12);
    assert_close(estimates(&rescanned(5, 2), &values, IccForm::Consistency)[0][2], 1.0, 1e-12);
}

#[test]
fn sessions_are_joined_by_the_names_of_people_and_regions() {
    let (cohort, quiet) = (demo(9), Progress::default());
    let retest = cohort.session("2").unwrap().select(&reversed(8)).unwrap();
    let retest = retest.select_regions(&reversed(20)).unwrap().to_z().unwrap();
    let bare = |scan: &Scan| Scan { id: scan.id.replace("sub-", ""), session: None, ..scan.clone() };
    let retest = Cohort::new(retest.scans().iter().map(bare).collect(), retest.atlas().clone()).unwrap();
    let join =
        |progress: &Progress| join_sessions(&[cohort.clone(), retest], &SessionOptions::default(), progress);
    let (both, notes) = with_notes(join);
    let both = both.unwrap();
    assert!(
        ["by name", "converted FC", "sub-009", "from the first"].iter().all(|words| mentions(&notes, words))
    );
    assert_eq!((both.len(), both.sessions()), (17, vec!["1", "2"]));
    let ages = both.participants().numbers("age").unwrap();
    assert_eq!(ages[16], ages[0]);

    let of = |cohort: &Cohort| icc(cohort, "fc", &IccOptions::default(), &quiet).unwrap();
    let (found, expected) = (of(&both), of(&cohort.select(&Vec::from_iter(0..8)).unwrap()));
    assert_all_close(&found.values, &expected.values, 1e-9);
    assert!(found.n == 8 && found.to_string().contains("ICC(2,1)"));

    let strangers = [[0, 1], [2, 3]].map(|people| cohort.select(&people).unwrap());
    let refusal = join_sessions(&strangers, &SessionOptions::default(), &quiet).unwrap_err();
    assert!(refusal.message().contains("none of its people"));
    let refusal = icc(&cohort, "age", &IccOptions::default(), &quiet).unwrap_err();
    assert!(refusal.help().unwrap().contains("join_sessions"));
}

#[test]
fn network_means_average_fisher_z_over_distinct_pairs_and_feed_glm() {
    let (cohort, quiet) = (demo(9), Progress::default());
    let (means, networks) = (cohort.network_means("fc", &quiet).unwrap(), cohort.atlas().networks());
    let z = cohort.fc(5).unwrap().matrix().mapv(f64::atanh);
    for (index, (a, these)) in networks.iter().enumerate() {
        for (b, those) in networks[index..].iter().filter(|(b, those)| a != b || those.len() > 1) {
            let pairs =
                these.iter().flat_map(|&i| those.iter().map(move |&j| [i, j])).filter(|[i, j]| i != j);
            let expected = mean(&Vec::from_iter(pairs.map(|pair| z[pair])));
            assert_close(means.numbers(&format!("{a}_{b}")).unwrap()[5], expected, 1e-12);
        }
    }
    let options = GlmOptions { permutations: 0, ..Default::default() };
    let (of_means, of_edges) =
        (glm(&cohort, &means, "age", &options, &quiet), glm(&cohort, "fc", "age", &options, &quiet));
    assert_all_close(
        &of_means.unwrap().t().unwrap(),
        &of_edges.unwrap().networks.numbers("t").unwrap(),
        1e-9,
    );
}
