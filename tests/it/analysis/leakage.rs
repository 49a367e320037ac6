//! A model that saw its test subjects is said to leak, and an honest one is not.

use connectolab::Progress;
use connectolab::analysis::{EvaluateOptions, Evaluation, Plan};
use connectolab::data::Cohort;
use connectolab::io::Shard;
use connectolab::models::{AnyModel, Direct, custom};
use connectolab::script::Session;

use crate::support::models::{demo, planted};
use crate::support::{random_matrix, random_sc, with_notes};

/// The verdict on `models`, written in Rhai after `setup`, and the number of notes on leakage.
fn verdict(setup: &str, models: &str, options: &str) -> (String, usize) {
    let code = format!(
        "let c = demo_cohort(#{{ subjects: 15, regions: 20, extras: false }}); {setup};
         evaluate({models}, c, #{{ permutations: 9, {options} }}).verdict"
    );
    let (verdict, notes) = with_notes(|progress| {
        Session::with_progress(progress.clone()).eval(&code).unwrap().get::<String>().unwrap()
    });
    (verdict, notes.iter().filter(|note| note.contains("leakage")).count())
}

#[test]
fn the_whole_cohorts_mean_is_leakage_under_every_division() {
    for options in ["", "train: 10", "leave_one_out: true", "repeats: 2"] {
        let (verdict, notes) = verdict("", r#"custom("x", |train| c.mean_fc(), |m, sc| m)"#, options);
        assert!(verdict.contains("ignores SC and covariates") && verdict.contains("leakage"), "{verdict}");
        assert!(!verdict.contains("beats") && notes == 1, "{verdict}");
    }
}

#[test]
fn held_out_fc_is_found_in_whatever_a_function_captured() {
    for (setup, learned) in [
        ("", "c.mean_fc().matrix"),
        ("let z = c.to_z()", "z.mean_fc().matrix"),
        ("let all = c.mean_fc().matrix", "all"),
        ("let kept = #{ means: [c.mean_fc()] }", "kept.means[0].matrix"),
    ] {
        let model = format!(r#"custom("x", |train| {learned}, |m, sc| m + 0.01 * sc.normalised())"#);
        for model in [format!("tune([{model}, direct()])"), model] {
            let (verdict, notes) = verdict(setup, &model, "");
            assert!(verdict.contains("outer variable") && notes == 1, "{model}: {verdict}");
        }
    }
}

#[test]
fn honest_models_are_not_accused() {
    for model in [
        r#"custom("x", |train| train.mean_fc(), |m, sc| m)"#,
        r#"custom("x", |train| train.mean_fc().matrix * c.n_regions, |m, sc| m + sc.normalised())"#,
        "[eigenmode(0), spectral(), residual()]",
    ] {
        let (verdict, notes) = verdict("", model, "");
        assert!(!verdict.contains("leakage") && notes == 0, "{verdict}");
    }
}

fn merged(models: &[AnyModel], cohort: &Cohort) -> (Evaluation, Vec<String>) {
    let (quiet, options) = (Progress::default(), EvaluateOptions { permutations: 9, ..Default::default() });
    let plan = Plan::new(models, cohort, &options, &quiet).unwrap();
    let shards = [1, 2].map(|index| plan.run_shard(Shard::new(index, 2).unwrap(), None, &quiet).unwrap());
    with_notes(|progress| Evaluation::merge(shards.into(), progress).unwrap())
}

#[test]
fn merged_shards_set_apart_a_model_that_looks_up_the_answer() {
    let cohort = demo(10, 16);
    let answers = cohort.clone();
    let oracle = custom(
        "oracle",
        |_| Ok(()),
        move |(), sc| {
            let scan = answers.scans().iter().find(|scan| scan.sc.as_ref() == Some(sc)).unwrap();
            Ok(scan.fc()?.matrix().to_owned())
        },
    );
    let (evaluation, notes) = merged(&[oracle.into(), Direct {}.into()], &cohort);
    let verdict = evaluation.verdict();
    assert!(verdict.contains("direct loses") && verdict.contains("measured FC exactly"), "{verdict}");
    assert_eq!(evaluation.best(), "direct");
    assert!(notes.iter().any(|note| note.starts_with("oracle: ") && note.contains("leakage")), "{notes:?}");
}

#[test]
fn a_winning_constant_is_likely_leakage_unless_everyone_shares_one_sc() {
    let symmetric = |seed| random_matrix(16, 16, seed) + random_matrix(16, 16, seed).t();
    let noisy = |sc: &connectolab::data::Sc| 0.05 * (symmetric(0) + symmetric(sc.matrix().sum().to_bits()));
    let cohort = planted(Vec::from_iter((0..10).map(|seed| random_sc(16, 0.5, seed))), noisy);
    let truth: AnyModel = custom("truth", |_| Ok(()), move |(), _| Ok(symmetric(0))).into();
    let verdict = |cohort: &Cohort| merged(std::slice::from_ref(&truth), cohort).0.verdict();
    assert!(verdict(&cohort).contains("ignores SC and covariates, so the likely cause is leakage"));
    assert!(verdict(&cohort.map_sc(|_| Ok(random_sc(16, 0.5, 0))).unwrap()).contains("truth beats"));
}
