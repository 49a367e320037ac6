//! What a model says when its input is unfit.

use connectolab::analysis::{GlmOptions, GroupOptions, compare_groups, glm};
use connectolab::data::{Cohort, Column};
use connectolab::{ErrorKind, Progress};
use proptest::prelude::*;

use super::{column, fit, labels, study, testing};
use crate::support::{assert_all_close, random_matrix, seeded, with_notes};

fn cohort() -> Cohort {
    let numbers = |value: fn(usize) -> f64| (0..24).map(value).collect::<Column>();
    let columns = vec![
        ("group", labels(24, |row| row % 2)),
        ("place", labels(24, |row| row / 6)),
        ("scanner", labels(24, |row| row / 12)),
        ("batch", numbers(|row| (row % 3) as f64)),
        ("age", numbers(|row| (row * 7 % 24) as f64)),
        ("months", numbers(|row| (row * 7 % 24 * 12) as f64)),
        ("full iq", numbers(|row| if row < 3 { f64::NAN } else { (row * row % 17) as f64 })),
        ("visits", numbers(|_| 1.0)),
    ];
    study(24, 1, 4, columns)
}

#[test]
fn each_refusal_names_its_cause() {
    let (cohort, values) = (cohort(), random_matrix(24, 6, 0));
    let within = |column: &str| GlmOptions { within: Some(column.into()), ..testing("scanner", 10) };
    let lone_groups = GlmOptions { groups: Some("visits".into()), ..testing("group", 10) };
    for (formula, options, cause) in [
        ("group + agee", testing("group", 0), "did you mean `age`?"),
        ("group + age", testing("gruop", 0), "did you mean `group`?"),
        ("group + age + months", testing("group", 0), "`months` is collinear with `age`"),
        ("scanner + place", testing("scanner", 0), "`place` is confounded with `scanner`"),
        ("scanner", within("place"), "`scanner` is confounded with `place`"),
        ("group", lone_groups, "everyone is in one of the `groups`"),
        ("group + visits", testing("group", 0), "`visits`: it is the same for everyone"),
        ("factor(group, c)", testing("group", 0), "no level `c`"),
        ("poly(group, 2)", testing("group", 0), "a curve needs numbers"),
        ("spline(batch, 4)", testing("batch", 0), "3 different values"),
        ("participant_id", testing("1", 0), "too many"),
        ("fc ~ group", testing("group", 0), "left-hand side"),
        ("group + age^2", testing("group", 0), "where it has `^2`"),
        ("age:age", testing("age", 0), "poly(age, 2)"),
        ("group +", testing("group", 0), "at its end"),
    ] {
        let error = glm(&cohort, &values, formula, &options, &Progress::default()).unwrap_err().to_string();
        assert!(error.contains(cause), "{formula}: {error}");
    }
}

#[test]
fn doubts_are_noted_and_a_clean_model_is_quiet() {
    let (cohort, values) = (cohort(), random_matrix(24, 6, 0));
    let notes = |formula, options| {
        with_notes(|progress| glm(&cohort, &values, formula, &options, progress).unwrap()).1
    };
    assert_eq!(notes("group + age + place", testing("group", 10)), [""; 0]);
    assert!(notes("group + batch", testing("group", 0))[0].contains("categorical"));
    assert!(notes("group * age", testing("group", 0))[0].contains("at age = 0"));
    assert!(notes("group", GlmOptions { tfce_step: 0.2, ..testing("group", 0) })[0].contains("tfce_step"));
}

#[test]
fn people_with_missing_values_are_dropped_and_counted() {
    let (cohort, mut values) = (cohort(), random_matrix(24, 6, 0));
    values[[23, 1]] = f64::NAN;
    let found = fit(&cohort, &values, "group + `full iq`", &testing("group", 50));
    assert_eq!((found.n, found.left_out, found.df), (20, 4, 17));
    let causes = "3 without `full iq` and 1 without a value of the outcome";
    assert!(found.notes.iter().any(|note| note.text.contains(causes)));
    let kept = Vec::from_iter(3..23);
    let values = values.select(ndarray::Axis(0), &kept);
    let expected = fit(&cohort.select(&kept).unwrap(), &values, "group + `full iq`", &testing("group", 50));
    assert_eq!(found.table, expected.table);
}

#[test]
fn a_constant_edge_is_named_and_changes_no_other_result() {
    let (cohort, mut values) = (cohort(), random_matrix(24, 6, 0));
    let others = fit(&cohort, values.slice(ndarray::s![.., ..5]), "group + age", &testing("group", 99));
    values.column_mut(5).fill(0.3);
    let found = fit(&cohort, &values, "group + age", &testing("group", 99));
    assert!(found.notes[0].text.contains("1 edge untested for being constant"), "{:?}", found.notes);
    for name in ["t", "q", "p_max"] {
        assert_all_close(&column(&found, name), column(&others, name).iter().chain(&[f64::NAN]), 1e-12);
    }
}

#[test]
fn a_run_can_be_stopped_from_its_progress() {
    let handle = std::sync::Arc::new(std::sync::OnceLock::<Progress>::new());
    let inner = handle.clone();
    let progress = handle.get_or_init(|| Progress::new(move |_| inner.get().unwrap().cancel()));
    let outcome = glm(&cohort(), &random_matrix(24, 6, 0), "group", &testing("group", 10_000_000), progress);
    assert_eq!(outcome.unwrap_err().kind(), ErrorKind::Cancelled);
}

#[test]
fn compare_groups_points_to_glm_for_a_number() {
    let values = random_matrix(24, 1, 0);
    let outcome =
        compare_groups(&cohort(), values.view(), "age", &GroupOptions::default(), &Progress::default());
    assert!(outcome.unwrap_err().help().unwrap().contains("glm("));
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn any_formula_is_fitted_or_refused(
        formula in r"((group|age|place|1|é|poly\(age, ?[0-3]\)|factor\(batch\)|\(age\+group\))[+:*+:*+(),`~]){0,3}(age|group|1)"
    ) {
        let options = GlmOptions { permutations: 3, ..Default::default() };
        match glm(&cohort(), &random_matrix(24, 1, 0), &formula, &options, &Progress::default()) {
            Ok(found) => prop_assert!((0.0..=1.0).contains(&column(&found, "p")[0]) && found.plot().is_ok()),
            Err(error) => prop_assert!(matches!(error.kind(), ErrorKind::Argument | ErrorKind::Data)),
        }
    }
}
