//! Learning curves and controls in shards.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use connectolab::analysis::{
    ControlOptions, Controls, ControlsPlan, LearningCurve, LearningCurveOptions, LearningCurvePlan, controls,
    learning_curve,
};
use connectolab::data::{Atlas, Cohort, Sc, Table};
use connectolab::io::{self, Shard, ShardFile};
use connectolab::models::{AnyModel, Residual, custom};
use connectolab::script::Session;
use connectolab::{Error, Result};
use tempfile::TempDir;

use super::{assert_says, direct, in_families, words};
use crate::support::networks::{demo, quiet};
use crate::support::{assert_all_close, fixture};

/// All the shards of a job, as they come back from their files.
fn stored(count: usize, run: impl Fn(Shard, Option<&Path>) -> Result<ShardFile>) -> Vec<ShardFile> {
    let folder = TempDir::new().unwrap();
    for index in 1..=count {
        run(Shard::new(index, count).unwrap(), Some(folder.path())).unwrap();
    }
    ShardFile::load_all(&[folder.path()]).unwrap()
}

fn curve_shards(
    models: &[AnyModel],
    cohort: &Cohort,
    options: &LearningCurveOptions,
    count: usize,
) -> Vec<ShardFile> {
    stored(count, |shard, out| {
        LearningCurvePlan::new(models, cohort, options, &quiet())?.run_shard(shard, out, &quiet())
    })
}

fn control_shards(
    model: &AnyModel,
    cohort: &Cohort,
    options: &ControlOptions,
    count: usize,
) -> Vec<ShardFile> {
    stored(count, |shard, out| {
        ControlsPlan::new(model, cohort, options, &quiet())?.run_shard(shard, out, &quiet())
    })
}

fn bytes(table: &Table) -> Vec<u8> {
    let folder = TempDir::new().unwrap();
    table.save(folder.path().join("table.tsv")).unwrap();
    fs::read(folder.path().join("table.tsv")).unwrap()
}

#[test]
fn a_merged_curve_is_the_whole_one_however_it_was_divided() {
    let (models, cohort) = ([direct(), Residual::default().into()], in_families(demo(18, 16), 3));
    let groups = Some("family".to_owned());
    let options = LearningCurveOptions {
        sizes: Some(vec![5, 12]),
        folds: Some(3),
        groups,
        seed: 4,
        ..Default::default()
    };
    let whole = learning_curve(&models, &cohort, &options, &quiet()).unwrap();
    assert!(whole.notes().any(|note| note.text.contains("groups stay whole")));
    // There are 24 tasks, so that the last of 25 shards has none.
    for count in [1, 5, 25] {
        let merged = LearningCurve::merge(curve_shards(&models, &cohort, &options, count), &quiet()).unwrap();
        assert!(bytes(&merged.table) == bytes(&whole.table), "{count}");
        assert!(merged.page().html() == whole.page().html(), "{count}");
    }
}

#[test]
fn merged_controls_are_the_whole_ones_with_the_same_left_out() {
    let cohort = demo(9, 16).with_atlas(Atlas::unnamed(16).unwrap()).unwrap();
    // It fails on swapped SCs in every split but one, and each time in other words.
    let own = cohort.clone();
    let fit = move |training: &Cohort| {
        let scans = || training.scans().iter();
        let is_foreign =
            scans().any(|scan| own.scans().iter().any(|it| it.sc == scan.sc && it.id != scan.id));
        match is_foreign && scans().any(|scan| scan.id == own.scans()[0].id) {
            true => Err(Error::data(format!("é {}", training.ids().join(" ")))),
            false => Ok(()),
        }
    };
    let model = custom("choosy", fit, |(), sc: &Sc| Ok(sc.matrix().mapv(f64::tanh))).into();
    let options = ControlOptions { folds: Some(3), seed: 2, ..Default::default() };
    let whole = controls(&model, &cohort, &options, &quiet()).unwrap();
    assert_eq!(words(&whole.table, "control"), ["real", "relabelled", "rewired"]);
    for count in [1, 2, 4, 7] {
        let merged = Controls::merge(control_shards(&model, &cohort, &options, count), &quiet()).unwrap();
        assert!(bytes(&merged.table) == bytes(&whole.table), "{count}");
        assert_eq!(merged.verdict(), whole.verdict());
        assert!(merged.page().html() == whole.page().html(), "{count}");
    }
}

#[test]
fn shards_share_the_fits_and_a_custom_models_are_kept_only_with_its_code() {
    let (fits, folder, cohort) = (Arc::new(AtomicUsize::new(0)), TempDir::new().unwrap(), demo(12, 16));
    let counter = Arc::clone(&fits);
    let model = custom(
        "counted",
        move |_| Ok(counter.fetch_add(1, Relaxed)),
        |_, sc| Ok(sc.matrix().mapv(f64::tanh)),
    );
    let models = [AnyModel::from(model)];
    let options = LearningCurveOptions { sizes: Some(vec![4, 8]), folds: Some(4), ..Default::default() };
    let fits_of = |sources: &[&str]| {
        let plan = LearningCurvePlan::new(&models, &cohort, &options, &quiet()).unwrap();
        fits.store(0, Relaxed);
        plan.with_sources(sources.iter().map(|&code| code.to_owned()).collect())
            .run_shard(Shard::new(2, 4).unwrap(), Some(folder.path()), &quiet())
            .unwrap();
        fits.load(Relaxed)
    };
    assert_eq!([&[][..], &[], &["a"], &["a"], &["b"]].map(fits_of), [2, 2, 2, 0, 2]);
}

#[test]
fn shards_of_other_sizes_or_of_another_kind_are_refused() {
    let cohort = demo(9, 16);
    let at = |sizes: [usize; 2]| {
        let options =
            LearningCurveOptions { sizes: Some(sizes.into()), folds: Some(3), ..Default::default() };
        curve_shards(&[direct()], &cohort, &options, 2)
    };
    let (ours, theirs) = (at([3, 6]), at([4, 6]));
    let mixed = vec![ours[0].clone(), theirs[1].clone()];
    assert_says(LearningCurve::merge(mixed, &quiet()).unwrap_err(), &["different jobs", "`learning_curve`"]);
    assert_says(LearningCurve::merge(ours[..1].to_vec(), &quiet()).unwrap_err(), &["missing shards: 2/2"]);
    assert_says(Controls::merge(ours, &quiet()).unwrap_err(), &["kind `learning_curve`"]);
}

#[test]
fn stored_shards_of_a_curve_and_of_controls_stay_readable() {
    let shards = |name: &str| ShardFile::load_all(&[fixture(&format!("shards/{name}"))]).unwrap();
    let curve = LearningCurve::merge(shards("learning_curve"), &quiet()).unwrap();
    let controls = Controls::merge(shards("controls"), &quiet()).unwrap();
    for (found, name) in [(&curve.table, "learning_curve"), (&controls.table, "controls")] {
        let expected = io::read_table(fixture(&format!("shards/{name}/{name}.tsv"))).unwrap();
        for column in ["r", "gain", "gain_low"] {
            let [found, expected] =
                [found, &expected].map(|table| table.numbers(column).unwrap().mapv(|x| x.max(-9.0)));
            assert_all_close(&found, &expected, 1e-9);
        }
    }
    assert!(controls.verdict().contains("lacks coordinates"), "{}", controls.verdict());
}

/// What the command prints on standard error. It must succeed.
fn connectolab(folder: &Path, arguments: &[&str]) -> String {
    let output =
        Command::new(env!("CARGO_BIN_EXE_connectolab")).current_dir(folder).args(arguments).output().unwrap();
    let told = String::from_utf8(output.stderr).unwrap();
    assert!(output.status.success(), "{arguments:?}: {told}");
    told
}

/// The files of a report, but for the record of its run.
fn report(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let entries = [folder.to_owned(), folder.join("figures")].map(|place| fs::read_dir(place).unwrap());
    let files = entries.into_iter().flatten().map(|entry| entry.unwrap().path());
    files
        .filter(|file| file.is_file() && !file.ends_with("run.json"))
        .map(|file| (file.strip_prefix(folder).unwrap().to_owned(), fs::read(&file).unwrap()))
        .collect()
}

#[test]
fn the_command_line_and_a_script_shard_to_the_bytes_of_one_run() {
    for (flag, call, merge) in [
        ("--learning-curve=3,6", "learning_curve(direct(), c, #{ sizes: [3, 6]", "merge_learning_curve"),
        (
            "--controls=swapped,distance",
            r#"controls(direct(), c, #{ controls: ["swapped", "distance"]"#,
            "merge_controls",
        ),
    ] {
        let scratch = TempDir::new().unwrap();
        let folder = scratch.path();
        demo(9, 16).save(folder.join("study")).unwrap();
        let job = ["evaluate", "study", "--model", "direct", "--folds", "3", flag];
        for more in [
            &["--out", "whole"][..],
            &["--out", "parts", "--shard", "1/2"],
            &["--out", "parts", "--shard", "2/2"],
        ] {
            connectolab(folder, &[&job, more].concat());
        }
        connectolab(folder, &["merge", "parts", "--out", "merged"]);
        let mut session = Session::with_progress(quiet());
        session.set("folder", folder.to_str().unwrap()).unwrap();
        let code = format!(
            r#"let c = cohort(folder + "/study");
            for i in 1..=3 {{ {call}, folds: 3, shard: `${{i}}/3`, out: folder + "/pieces" }}); }}
            {merge}(folder + "/pieces").report(folder + "/scripted");"#
        );
        session.eval(&code).unwrap();
        let whole = report(&folder.join("whole"));
        assert!(whole.len() > 4 && whole == report(&folder.join("merged")), "{flag}");
        assert!(whole == report(&folder.join("scripted")), "{flag}");
    }
}

#[test]
fn a_shard_is_not_done_once_the_script_of_its_model_has_changed() {
    let folder = TempDir::new().unwrap();
    demo(6, 16).save(folder.path().join("study")).unwrap();
    let is_kept = |power: u32| {
        let script =
            format!(r#"fn model() {{ custom("mine", |c| 0, |fit, sc| tanh(sc.matrix / {power}.0)) }}"#);
        fs::write(folder.path().join("mine.rhai"), script).unwrap();
        let model = r#"import "mine" as mine; mine::model()"#;
        let job = ["evaluate", "study", "--model", model, "--folds", "2", "--shard", "1/2", "--out", "parts"];
        connectolab(folder.path(), &job).contains("already done")
    };
    assert_eq!([1, 1, 2].map(is_kept), [false, true, false]);
}
