//! Covariates: codes that stand for categories, and infinite values.

use connectolab::Progress;
use connectolab::data::{Cohort, Column, Table};
use connectolab::io::{self, CohortOptions};
use connectolab::script::Session;
use ndarray::array;

use crate::support::models::demo;
use crate::support::with_notes;

/// Each analysis that takes covariates, with `x` as one.
const ANALYSES: [&str; 4] = [
    r#"evaluate(direct(), c, #{ covariates: ["x"], permutations: 9 })"#,
    r#"predict_phenotype(c, "age", #{ covariates: ["x"], permutations: 9 })"#,
    r#"compare_groups(c, c.participants.age, "group", #{ covariates: ["x"], n: 9 })"#,
    r#"let t = c.participants; correlation_test(t.age, t.iq, #{ covariates: t.select(["x"]) })"#,
];

fn with_x(value: impl Fn(usize) -> f64) -> Cohort {
    let cohort = demo(24, 16);
    let table = cohort.participants().with_column("x", Column::from_iter((0..24).map(value))).unwrap();
    cohort.with_participants(&table).unwrap()
}

/// The error of a script on the cohort `c`, if any, and its notes on slopes.
fn run(code: &str, cohort: &Cohort) -> (Option<String>, usize) {
    let (error, notes) = with_notes(|progress| {
        let mut session = Session::with_progress(progress.clone());
        session.set("c", cohort.clone()).unwrap();
        session.eval(code).err().map(|failure| failure.error().to_string())
    });
    (error, notes.iter().filter(|note| note.starts_with("`x`") && note.contains("slope")).count())
}

#[test]
fn codes_fitted_as_a_slope_are_noted_until_they_are_declared() {
    let [sites, two, amounts] = [3, 2, 24].map(|codes| with_x(|row| (1 + row * 7 / 5 % codes) as f64));
    for code in ANALYSES {
        assert_eq!(run(code, &sites), (None, 1), "{code}");
        assert_eq!(run(&format!(r#"let c = c.categorical("x"); {code}"#), &sites), (None, 0), "{code}");
        assert_eq!([run(code, &two), run(code, &amounts)], [(None, 0), (None, 0)], "{code}");
    }
}

#[test]
fn a_category_has_an_indicator_for_each_level_but_the_first() {
    let mixed = Column::from_iter(["1", "2", "other", "2"]);
    for column in [Column::from(vec![1.0, 2.0, 5.0, 2.0]), mixed] {
        let table = Table::new([("a", column)]).unwrap().categorical(&["a"]).unwrap();
        assert_eq!(table.design_matrix(&["a"]).unwrap(), array![[0., 0.], [1., 0.], [0., 1.], [1., 0.]]);
    }
}

#[test]
fn a_category_is_declared_on_reading_and_survives_saving() {
    let (folder, quiet) = (tempfile::tempdir().unwrap(), Progress::default());
    let [first, second] = ["first", "second"].map(|name| folder.path().join(name));
    with_x(|row| (row % 3) as f64).save(&first).unwrap();
    let options = CohortOptions { path: Some(first), ..Default::default() };
    let read = |column| io::cohort_with(&options.with_setting("categorical", column).unwrap(), &quiet);
    read("x").unwrap().save(&second).unwrap();
    let terms = io::cohort(&second, &quiet).unwrap().participants().design_matrix(&["x"]).unwrap();
    assert_eq!(terms.ncols(), 2);
    assert!(read("site").unwrap_err().to_string().contains("site"));
}

#[test]
fn an_infinite_covariate_or_target_is_refused_by_column_and_subject() {
    let cohort = with_x(|row| if row == 4 { f64::INFINITY } else { row as f64 });
    for code in ANALYSES[..3].iter().chain(&[r#"predict_phenotype(c, "x")"#]) {
        let error = run(code, &cohort).0.unwrap();
        assert!(error.contains("`x`") && error.contains(cohort.ids()[4]), "{code}: {error}");
    }
}
