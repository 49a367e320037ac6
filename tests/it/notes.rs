//! Notes and a cohort's preparation reach the page and `run.json`, and every analysis knows what `check` knows.

use std::fs;
use std::path::Path;

use connectolab::analysis::{DemoOptions, EvaluateOptions, Evaluation, Plan, demo_cohort, evaluate};
use connectolab::data::{Cohort, Fc, ScPreparation, ScWeights, Scan};
use connectolab::io::{self, Shard};
use connectolab::models::{AnyModel, Direct};
use connectolab::script::Session;
use connectolab::{Note, NoteKind, Progress, Severity};
use serde_json::Value;

use crate::support::{real_data, with_notes};

fn clean() -> Cohort {
    let options = DemoOptions { subjects: 15, regions: 30, extras: false, ..Default::default() };
    demo_cohort(&options, &Progress::default()).unwrap()
}

fn changed(change: impl FnOnce(&mut [Scan])) -> Cohort {
    let cohort = clean();
    let mut scans = cohort.scans().to_vec();
    change(&mut scans);
    Cohort::new(scans, cohort.atlas().clone()).unwrap().with_participants(cohort.participants()).unwrap()
}

fn with_value(column: &str, value: f64) -> Cohort {
    let cohort = clean();
    let mut values = cohort.participants().numbers(column).unwrap().to_vec();
    values[2] = value;
    let table = cohort.participants().with_column(column, values).unwrap();
    cohort.with_participants(&table).unwrap()
}

fn direct() -> [AnyModel; 1] {
    [Direct::default().into()]
}

fn evaluated(cohort: &Cohort) -> connectolab::Result<Evaluation> {
    evaluate(&direct(), cohort, &EvaluateOptions::default(), &Progress::default())
}

/// The page and the run record of a report.
fn reported(evaluation: &Evaluation) -> (String, Value) {
    let folder = tempfile::tempdir().unwrap();
    evaluation.report(folder.path(), &Progress::default()).unwrap();
    let read = |name| fs::read_to_string(folder.path().join(name)).unwrap();
    (read("report.html"), serde_json::from_str(&read("run.json")).unwrap())
}

/// What a script says and how it ends, with `c` as its cohort.
fn run(cohort: &Cohort, code: &str) -> (Result<(), String>, Vec<String>) {
    with_notes(|progress| {
        let mut session = Session::with_progress(progress.clone());
        session.set("c", cohort).unwrap();
        session.eval(code).map(drop).map_err(|failure| failure.error().message().to_owned())
    })
}

/// The page that a script saves to `out`.
fn page_of(code: &str) -> String {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("page.html");
    let mut session = Session::with_progress(Progress::default());
    session.set("out", path.clone()).unwrap();
    session.set("clean", clean()).unwrap();
    session.set("coded", with_value("age", -999.0)).unwrap();
    for input in code.split("\n\n") {
        session.eval(input).unwrap();
    }
    fs::read_to_string(path).unwrap()
}

#[test]
fn a_scope_keeps_its_own_notes_once_with_the_warnings_first() {
    let outer = Progress::default();
    outer.note("before");
    let scope = outer.scoped();
    for _ in 0..2 {
        scope.nested().tell(Note::new(NoteKind::Assumed, "a"));
        scope.tell(Note::warning(NoteKind::Suspect, "b").about("sub-01"));
        scope.tell(Note::new(NoteKind::Status, "half way"));
    }
    assert_eq!(Vec::from_iter(scope.notes().iter().map(Note::to_string)), ["sub-01: b", "a"]);
    assert_eq!(outer.notes().len(), 3);
}

#[test]
fn a_warning_reaches_the_page_the_record_and_a_notebook_once() {
    let evaluation = evaluated(&with_value("age", -999.0)).unwrap();
    let (page, record) = reported(&evaluation);
    for html in [page, evaluation.to_html()] {
        assert_eq!(html.matches("`age` is -999 for sub-003").count(), 1);
    }
    let note = &record["notes"][0];
    assert_eq!((&note["severity"], &note["kind"]), (&"warning".into(), &"suspect".into()));
    assert!(note["text"].as_str().unwrap().contains("-999"));
}

#[test]
fn a_clean_cohort_stays_quiet_and_so_does_a_column_that_is_not_used() {
    for cohort in [clean(), with_value("iq", 999.0)] {
        assert_eq!(Vec::from_iter(evaluated(&cohort).unwrap().notes()), [] as [&Note; 0]);
    }
}

#[test]
fn merged_shards_have_the_notes_of_a_whole_run() {
    let (cohort, progress) = (with_value("age", -999.0), Progress::default());
    let plan = Plan::new(&direct(), &cohort, &EvaluateOptions::default(), &progress).unwrap();
    let folder = tempfile::tempdir().unwrap();
    for index in 1..=2 {
        plan.run_shard(Shard::new(index, 2).unwrap(), Some(folder.path()), &progress).unwrap();
    }
    let shards = io::ShardFile::load_all(&[folder.path()]).unwrap();
    let (merged, whole) =
        (Evaluation::merge(shards, &Progress::default()).unwrap(), plan.run(&progress).unwrap());
    assert_eq!(merged.notes().count(), 1);
    assert!(merged.notes().eq(whole.notes()));
}

#[test]
fn preparation_survives_saving_and_reaches_the_methods() {
    let progress = Progress::default();
    let weights = ScPreparation { keep: 0.2, weights: ScWeights::Log, ..Default::default() };
    let prepared = clean().zero_negatives().unwrap().prepare_sc(&weights, &progress).unwrap();
    let folder = tempfile::tempdir().unwrap();
    prepared.select(&Vec::from_iter(1..15)).unwrap().save(folder.path()).unwrap();
    let evaluation = evaluated(&io::cohort(folder.path(), &progress).unwrap()).unwrap();
    let expected = "Negative FC was set to zero. Each SC was thresholded to the strongest 20% of all pairs and \
        transformed by the logarithm ln(1 + weight). Of 15 scans, 1 was excluded (sub-001";
    let (page, record) = reported(&evaluation);
    assert!(evaluation.methods().contains(expected), "{}", evaluation.methods());
    assert_eq!(page.matches("Negative FC was set to zero").count(), 1);
    assert_eq!(record["preparation"][1]["options"]["keep"], 0.2);
    assert_eq!(record["preparation"].as_array().unwrap().len(), 3, "holding out a fold is no step");
}

#[test]
fn what_reading_changed_reaches_the_report() {
    let (cohort, folder) = (clean(), tempfile::tempdir().unwrap());
    for (index, scan) in cohort.scans().iter().enumerate() {
        let mut weights = scan.sc().unwrap().matrix().to_owned();
        (weights[[0, 1]], weights[[1, 0]]) = (-1.0, -1.0);
        io::write_matrix(folder.path().join(format!("sc/sub-{index}.npy")), weights.view()).unwrap();
        scan.fc().unwrap().save(folder.path().join(format!("fc/sub-{index}.npy"))).unwrap();
    }
    let options = io::CohortOptions {
        path: Some(folder.path().to_owned()),
        negative: io::NegativeWeights::Zero,
        exclude: vec!["sub-3".to_owned()],
        ..Default::default()
    };
    let (cohort, told) = with_notes(|progress| io::cohort_with(&options, progress).unwrap());
    let evaluation = evaluated(&cohort).unwrap();
    assert!(evaluation.methods().contains("excluded: sub-3. Negative SC weights were set to zero."));
    assert!(!told.is_empty());
    assert!(told.iter().all(|line| evaluation.notes().any(|note| note.to_string() == *line)), "{told:?}");
}

#[test]
fn a_scripts_page_has_the_notes_of_what_it_shows_and_no_others() {
    let both =
        "let bad = evaluate(direct(), coded); let good = evaluate(direct(), clean.zero_negatives());\n\n";
    let page = |rest: &str| page_of(&format!("{both}{rest}.save(out)"));
    let good = page("page(\"x\").table(\"t\", good.summary)");
    assert!(good.contains("Negative FC was set to zero") && !good.contains("-999"));
    for rest in [
        "page(\"x\").table(\"t\", bad.summary.select([\"r\"]))",
        "page(\"x\").figure(\"f\", grid([bad.plot_models(), good.plot_models()]))",
        "page(\"x\").paragraph(`r = ${mean(bad.scores(\"direct\"))}`)",
        "bad.page().table(\"t\", bad.summary)",
    ] {
        assert_eq!(page(rest).matches("-999").count(), 1, "{rest}");
    }
}

#[test]
fn a_repeated_note_is_told_once_and_kept_by_every_result() {
    let code = "for i in 0..3 { assert(notes(evaluate(direct(), c)).len == 1); }";
    let (outcome, told) = run(&with_value("age", -999.0), code);
    assert_eq!((outcome, told.len()), (Ok(()), 1));
}

/// Each analysis that takes its subjects for independent.
const INFERENCES: [&str; 4] = [
    "evaluate(direct(), c)",
    "predict_phenotype(c, \"age\", #{ features: \"fc\", permutations: 9 })",
    "compare_groups(c, c.participants.age, \"group\")",
    "similarity(c)",
];

#[test]
fn one_fc_under_two_ids_is_refused_unless_the_two_stay_together() {
    // A copy as another tool would write it: rounded, and a little rescaled.
    let copied = changed(|scans| {
        let fc = scans[1].fc().unwrap();
        scans[9].fc = Some(Fc::new(fc.matrix().mapv(|r| (r * 0.99e5).round() / 1e5), fc.scale()).unwrap());
    });
    for code in INFERENCES {
        let message = run(&copied, code).0.expect_err(code);
        assert!(
            message.contains("same FC") && message.contains("sub-002") && message.contains("sub-010"),
            "{message}"
        );
    }
    let family = Vec::from_iter((0..15).map(|scan| if scan == 9 { 1.0 } else { f64::from(scan) }));
    let table = copied.participants().with_column("family", family).unwrap();
    let together = copied.with_participants(&table).unwrap();
    for code in [
        "evaluate(direct(), c, #{ groups: \"family\" })",
        "evaluate(direct(), c, #{ train: 10 })",
        "coupling(c)",
    ] {
        let (outcome, told) = run(&together, code);
        assert!(
            outcome.is_ok() && told.iter().any(|line| line.contains("duplicate subjects")),
            "{code}: {told:?}"
        );
    }
}

#[test]
fn an_fc_of_zeros_is_refused_by_name() {
    let zeroed = changed(|scans| {
        let fc = scans[4].fc().unwrap();
        scans[4].fc = Some(Fc::new(fc.matrix().mapv(|_| 0.0), fc.scale()).unwrap());
    });
    let scoring = "direct().fit(c.select(5..15)).score(c.select(0..5))";
    for code in
        ["evaluate(direct(), c)", "direct().fit(c)", scoring, "coupling(c)", "sgfc(c)", "similarity(c)"]
    {
        let message = run(&zeroed, code).0.expect_err(code);
        assert!(message.contains("sub-005") && message.contains("all zero"), "{code}: {message}");
    }
}

#[test]
fn one_sc_for_everyone_gets_one_note() {
    let shared = changed(|scans| {
        let sc = scans[0].sc.clone();
        scans.iter_mut().for_each(|scan| scan.sc = sc.clone());
    });
    let evaluation = evaluated(&shared).unwrap();
    let notes = Vec::from_iter(evaluation.notes().filter(|note| note.text.contains("same SC")));
    assert!(matches!(notes[..], [note] if note.severity == Severity::Note), "{notes:?}");
}

#[test]
fn a_code_for_a_missing_target_is_quoted() {
    let (outcome, told) = run(&with_value("iq", 999.0), "predict_phenotype(c, \"iq\", #{ permutations: 9 })");
    assert!(outcome.is_ok() && told.iter().any(|line| line.contains("`iq` is 999 for sub-003")), "{told:?}");
}

#[test]
fn check_names_an_infinite_covariate_that_an_evaluation_refuses() {
    let (cohort, folder) = (with_value("age", f64::INFINITY), tempfile::tempdir().unwrap());
    cohort.save(folder.path()).unwrap();
    let warnings = io::check(folder.path(), &Progress::default()).unwrap().warnings;
    assert!(warnings[0].starts_with("`age` is inf for sub-003"), "{warnings:?}");
    assert!(evaluated(&cohort).unwrap_err().message().contains("sub-003"));
}

#[test]
#[ignore = "needs the real data"]
fn no_warning_fires_on_every_real_cohort() {
    let warnings = |path: &Path| io::check(path, &Progress::default()).unwrap().warnings;
    for name in ["hcp_aal2", "hcp_group_schaefer100"] {
        assert_eq!(warnings(&real_data(&format!("cohorts/{name}"))), [] as [String; 0], "{name}");
    }
}
