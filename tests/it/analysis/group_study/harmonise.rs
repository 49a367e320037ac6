//! ComBat against neuroCombat and planted effects, and what is said of a harmonised cohort.

use connectolab::analysis::{
    EvaluateOptions, Features, GlmOptions, Harmonisation, HarmoniseOptions, PhenotypeOptions, TestCohort,
    evaluate, glm, harmonise, predict_phenotype,
};
use connectolab::data::{Atlas, Cohort, Column, Fc, FcScale, Scan, Table};
use connectolab::linalg::from_upper_triangle;
use connectolab::models::Direct;
use connectolab::{Progress, Result, io};
use ndarray::{Array2, Axis, s};

use super::{demo, mentions, peer, reversed};
use crate::support::{assert_all_close, assert_close, random_matrix, real_data, with_notes};

/// A cohort of 6 regions, from its people × 15 edges as Fisher z.
fn cohort_of(edges: &Array2<f64>, columns: Vec<(&str, Column)>) -> Cohort {
    let scan = |person: usize| Scan {
        id: format!("sub-{person}"),
        fc: Fc::new(from_upper_triangle(6, edges.row(person)), FcScale::Z).ok(),
        ..Default::default()
    };
    let cohort = Cohort::new((0..edges.nrows()).map(scan).collect(), Atlas::unnamed(6).unwrap()).unwrap();
    cohort.with_participants(&Table::new(columns).unwrap()).unwrap()
}

fn peer_edges() -> Array2<f64> {
    Array2::from_shape_vec((24, 15), peer("edges")).unwrap()
}

fn peer_cohort(edges: &Array2<f64>) -> Cohort {
    let (site, age, sex) = (peer::<i64>("site"), peer::<f64>("age"), peer::<String>("sex"));
    cohort_of(edges, vec![("site", site.into()), ("age", age.into()), ("sex", sex.into())])
}

fn edges_of(cohort: &Cohort) -> Array2<f64> {
    let edges = Vec::from_iter(cohort.fcs().unwrap().into_iter().map(Fc::edges));
    Array2::from_shape_fn((edges.len(), edges[0].len()), |(scan, edge)| edges[scan][edge])
}

fn keeping<const N: usize>(cohort: &Cohort, keep: [&str; N]) -> Result<Harmonisation> {
    harmonise(cohort, "site", &HarmoniseOptions { keep: keep.into() }, &Progress::default())
}

fn with_column(cohort: &Cohort, name: &str, column: Column) -> Cohort {
    cohort.clone().with_participants(&cohort.participants().with_column(name, column).unwrap()).unwrap()
}

#[test]
fn the_values_are_those_of_neurocombat_on_either_scale() {
    let cohort = peer_cohort(&peer_edges());
    assert_all_close(&edges_of(&keeping(&cohort, []).unwrap().cohort), &peer::<f64>("combat"), 1e-9);
    let expected = peer::<f64>("combat_keeping");
    assert_all_close(&edges_of(&keeping(&cohort, ["age", "sex"]).unwrap().cohort), &expected, 1e-9);
    let as_r = keeping(&cohort.to_r().unwrap(), ["age + sex"]).unwrap().cohort;
    assert_eq!(as_r.fc_scale().unwrap(), FcScale::R);
    assert_all_close(&edges_of(&as_r).mapv(f64::atanh), &expected, 1e-9);
}

#[test]
fn applied_to_its_own_people_in_any_order_a_fit_gives_the_fitted_values() {
    let cohort = demo(18);
    let fit = keeping(&cohort, ["spline(age, 2)", "sex"]).unwrap();
    let shuffled = cohort.select(&[7, 0]).unwrap().select_regions(&reversed(20)).unwrap();
    let applied = fit.apply(&shuffled, &Progress::default()).unwrap();
    assert_all_close(&edges_of(&applied), &edges_of(&fit.cohort).select(Axis(0), &[7, 0]), 1e-12);

    let retest = fit.apply(&cohort.session("2").unwrap(), &Progress::default()).unwrap();
    assert_all_close(&edges_of(&fit.cohort.session("2").unwrap()), &edges_of(&retest), 1e-12);
    assert_eq!(fit.cohort.scs().unwrap(), cohort.scs().unwrap());
}

#[test]
fn new_people_lose_a_planted_site_effect_and_keep_that_of_age() {
    // The second site is older, higher by 1, and twice as noisy.
    let site = |person: usize| (person % 2) as f64;
    let age = |person: usize| (person % 50) as f64 + 20.0 * site(person);
    let noise = random_matrix(800, 15, 0);
    let edges = Array2::from_shape_fn((800, 15), |(i, j)| {
        0.01 * age(i) + site(i) + 0.1 * (1.0 + site(i)) * noise[[i, j]]
    });
    let cohort =
        cohort_of(&edges, vec![("site", (0..800).map(site).collect()), ("age", (0..800).map(age).collect())]);
    let [training, new] = [0..400, 400..800].map(|people| cohort.select(&Vec::from_iter(people)).unwrap());
    let fit = keeping(&training, ["age"]).unwrap();
    assert!(fit.affected[0] == 1.0 && fit.affected[1] == 0.0);

    let mut rest = edges_of(&fit.apply(&new, &Progress::default()).unwrap());
    rest.indexed_iter_mut().for_each(|((person, _), z)| *z -= 0.01 * age(400 + person));
    for at_site in [rest.slice(s![..;2, ..]), rest.slice(s![1..;2, ..])] {
        assert_close(at_site.mean().unwrap(), 0.5, 0.02);
        assert_close(at_site.std(1.0), 0.025_f64.sqrt(), 0.015);
    }
}

#[test]
fn constant_edges_pass_through_and_have_no_part_in_the_priors() {
    let with_constant = |value: f64| {
        let mut edges = peer_edges();
        edges.column_mut(0).fill(value);
        edges.slice_mut(s![12..16, 1]).fill(value);
        let fit = keeping(&peer_cohort(&edges), ["age"]).unwrap();
        assert!(
            fit.notes.iter().filter(|note| note.text.contains("left 1 edge")).count() == 2,
            "{:?}",
            fit.notes
        );
        let after = edges_of(&fit.cohort);
        assert_eq!(after.slice(s![.., ..2]), edges.slice(s![.., ..2]));
        after.slice(s![.., 2..]).to_owned()
    };
    assert_all_close(&with_constant(0.0), &with_constant(0.7), 1e-12);
}

#[test]
fn what_cannot_be_harmonised_is_refused_with_its_cause() {
    let cohort = peer_cohort(&peer_edges());
    let part = |people: std::ops::Range<usize>| cohort.select(&Vec::from_iter(people)).unwrap();
    let refusal = |cohort: &Cohort, keep: &str| keeping(cohort, [keep]).unwrap_err().message().to_owned();
    let ward =
        with_column(&cohort, "ward", (0..24).map(|person| if person < 12 { "a" } else { "b" }).collect());
    let gap = with_column(
        &cohort,
        "age",
        (0..24_u8).map(|i| if i == 5 { f64::NAN } else { f64::from(i) }).collect(),
    );
    let unseen = keeping(&part(0..16), []).unwrap().apply(&part(15..18), &Progress::default()).unwrap_err();
    for (message, cause) in [
        (refusal(&part(0..17), "age"), "1 site of only one person"),
        (refusal(&part(0..12), "age"), "same `site`"),
        (refusal(&cohort, "site"), "both removed and kept"),
        (refusal(&cohort, "agee"), "no column `agee`"),
        (refusal(&ward, "ward"), "confounded with `ward[b]`"),
        (refusal(&gap, "age"), "sub-5"),
        (unseen.message().to_owned(), "sub-16 is from the site `2`"),
    ] {
        assert!(message.contains(cause), "{message}");
    }
}

#[test]
fn glm_warns_of_a_kept_effect_even_after_saving() {
    let folder = tempfile::tempdir().unwrap();
    keeping(&demo(18), ["group", "poly(age, 2)"]).unwrap().cohort.save(folder.path().join("study")).unwrap();
    let cohort = io::cohort(folder.path().join("study"), &Progress::default()).unwrap();
    let warns = |values: &str, test: &str| {
        let options = GlmOptions { test: test.into(), permutations: 0, ..Default::default() };
        let notes =
            with_notes(|progress| glm(&cohort, values, "group + age + iq", &options, progress).unwrap()).1;
        mentions(&notes, "inflates false positives")
    };
    assert!(warns("fc", "group") && warns("fc", "age"));
    assert!(!warns("fc", "iq") && !warns("sc", "group"));
}

#[test]
fn predictions_warn_of_a_leak_unless_the_tested_people_were_left_out_of_the_fit() {
    let cohort = demo(36);
    let halves =
        |cohort: &Cohort| [0..18, 18..36].map(|people| cohort.select(&Vec::from_iter(people)).unwrap());
    let evaluation_leaks = |training: &Cohort, test: Option<&Cohort>| {
        let options = EvaluateOptions { test: TestCohort(test.cloned()), ..Default::default() };
        let run = |progress: &Progress| {
            evaluate(&[Direct::default().into()], training, &options, progress).unwrap()
        };
        mentions(&with_notes(run).1, "leak")
    };
    let prediction_leaks = |cohort: &Cohort, target: &str, features: Features| {
        let options = PhenotypeOptions { features: vec![features], permutations: 9, ..Default::default() };
        mentions(
            &with_notes(|progress| predict_phenotype(cohort, target, &options, progress).unwrap()).1,
            "leak",
        )
    };

    let whole = keeping(&cohort, []).unwrap();
    let ([training, test], [first, second]) = (halves(&cohort), halves(&whole.cohort));
    assert!(evaluation_leaks(&whole.cohort, None) && evaluation_leaks(&first, Some(&second)));
    assert!(evaluation_leaks(&first, Some(&whole.apply(&test, &Progress::default()).unwrap())));
    assert!(prediction_leaks(&whole.cohort, "iq", Features::Fc));
    assert!(!prediction_leaks(&whole.cohort, "iq", Features::Sc) && !evaluation_leaks(&cohort, None));

    let fit = keeping(&training, ["age"]).unwrap();
    let applied = fit.apply(&test, &Progress::default()).unwrap();
    assert!(
        !evaluation_leaks(&fit.cohort, Some(&applied)) && !prediction_leaks(&applied, "iq", Features::Fc)
    );
    assert!(prediction_leaks(&applied, "age", Features::Fc));
}

#[test]
fn without_site_effects_one_edge_in_twenty_is_called_affected() {
    let share = |seed| keeping(&peer_cohort(&random_matrix(24, 15, seed)), ["age"]).unwrap().affected[0];
    assert_close((0..100).map(share).sum::<f64>() / 100.0, 0.05, 0.017);
}

#[test]
#[ignore = "needs real data"]
fn site_affects_nearly_every_edge_of_abide() {
    let cohort = io::cohort(real_data("cohorts/abide"), &Progress::default()).unwrap();
    assert_all_close(&keeping(&cohort, []).unwrap().affected, &[0.98, 0.0], 0.01);
}
