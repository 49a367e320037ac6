//! The commands `fit` and `predict`, run as a user runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use connectolab::data::{Cohort, Scan};
use connectolab::models::{self, Eigenmode, Model};
use connectolab::{Progress, io};
use tempfile::TempDir;

use crate::support::models::demo;
use crate::support::{assert_all_close, random_sc};

/// The exit status and standard error.
fn connectolab(folder: &Path, line: &str) -> (i32, String) {
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    let output = command.current_dir(folder).args(line.split(' ')).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

#[track_caller]
fn expect(folder: &TempDir, line: &str, status: i32, message: &str) {
    let (found, errors) = connectolab(folder.path(), line);
    assert!(found == status && errors.contains(message), "{line}: {found}, {errors}");
}

/// A folder with the cohort `study`, and `model.npz` fitted to it.
fn fitted() -> (TempDir, Cohort) {
    let (folder, cohort) = (TempDir::new().unwrap(), demo(6, 16));
    cohort.save(folder.path().join("study")).unwrap();
    expect(&folder, "fit study --model spectral(#{order:3}) --out model.npz", 0, "6 subjects");
    (folder, cohort)
}

/// An SC as text with a header, its regions in the given order.
fn write_named(path: &Path, cohort: &Cohort, order: &[usize]) {
    let cohort = cohort.select_regions(order).unwrap();
    let line = |row: ndarray::ArrayView1<f64>| row.map(f64::to_string).to_vec().join(",");
    let rows = Vec::from_iter(cohort.sc(0).unwrap().matrix().rows().into_iter().map(line));
    fs::write(path, format!("{}\n{}\n", cohort.atlas().names().join(","), rows.join("\n"))).unwrap();
}

#[test]
fn predictions_from_files_folders_and_cohorts_without_fc_are_those_of_the_library() {
    let (folder, cohort) = fitted();
    let at = |name: &str| folder.path().join(name);
    let scs = cohort.scs().unwrap();
    cohort
        .map_scans(|scan| Ok(Scan { sc: scan.sc.clone(), ..Scan::default() }))
        .unwrap()
        .save(at("new"))
        .unwrap();
    scs[1].save(at("loose/anna.csv")).unwrap();
    scs[2].save(at("loose/ben.csv")).unwrap();
    io::write_stack(at("stack.npy"), scs[..3].iter().map(|sc| sc.matrix())).unwrap();
    write_named(&at("named.csv"), &cohort, &Vec::from_iter(0..16));

    expect(&folder, "predict model.npz new named.csv --out a", 0, "Fitted spectral");
    expect(&folder, "predict model.npz loose --out b --format csv", 0, "the model's order");
    expect(
        &folder,
        "predict model.npz loose/anna.csv stack.npy --out c --format npy",
        0,
        "no place for region names",
    );
    let fitted = Eigenmode { order: 3, ..models::spectral() }.fit(&cohort, &Progress::default()).unwrap();
    let third = format!("a/{}.tsv", cohort.ids()[3]);
    for (file, subject) in [(third.as_str(), 3), ("a/named.tsv", 0), ("b/ben.csv", 2), ("c/anna.npy", 1)] {
        assert_all_close(
            &io::read_matrix(at(file)).unwrap(),
            fitted.predict(scs[subject]).unwrap().matrix(),
            1e-9,
        );
    }
    let names = at("c").read_dir().unwrap().map(|entry| entry.unwrap().file_name());
    assert_eq!(names.filter(|name| name != ".connectolab-predictions.json").count(), 4);
}

#[test]
fn predictions_carry_the_models_region_names_even_for_an_sc_without_any() {
    let (folder, cohort) = fitted();
    cohort.sc(0).unwrap().save(folder.path().join("anna.npy")).unwrap();
    expect(&folder, "predict model.npz anna.npy --out predicted", 0, "");
    let options = io::CohortOptions { fc: Some(folder.path().join("predicted")), ..Default::default() };
    let read = io::cohort_with(&options, &Progress::default()).unwrap();
    assert_eq!(read.atlas().names(), cohort.atlas().names());
    let expected =
        models::load_model(folder.path().join("model.npz")).unwrap().predict(cohort.sc(0).unwrap());
    assert_all_close(read.fc(0).unwrap().matrix(), expected.unwrap().matrix(), 1e-12);
}

#[test]
fn a_clash_with_a_users_file_names_the_flag_that_replaces_it() {
    let (folder, _) = fitted();
    let own = folder.path().join("fc/sub-001.tsv");
    fs::create_dir(folder.path().join("fc")).unwrap();
    fs::write(&own, "mine").unwrap();
    expect(&folder, "predict model.npz study --out fc", 2, "`--keep`");
    assert_eq!(fs::read_to_string(&own).unwrap(), "mine");
    expect(&folder, "predict model.npz study --out fc --keep", 0, "");
    assert_ne!(fs::read_to_string(&own).unwrap(), "mine");
}

#[test]
fn other_regions_are_refused_before_anything_is_written() {
    let (folder, cohort) = fitted();
    write_named(&folder.path().join("reversed.csv"), &cohort, &Vec::from_iter((0..16).rev()));
    let renamed =
        std::fs::read_to_string(folder.path().join("reversed.csv")).unwrap().replace("LH_", "Other_");
    std::fs::write(folder.path().join("renamed.csv"), renamed).unwrap();
    random_sc(15, 0.5, 0).save(folder.path().join("small.npy")).unwrap();
    expect(&folder, "predict model.npz study renamed.csv --out fc", 1, "only to the atlas");
    expect(&folder, "predict model.npz study small.npy --out fc", 1, "15 regions");
    expect(&folder, "predict model.npz study study --out fc", 2, "two predictions");
    cohort.sc(0).unwrap().save(folder.path().join("SUB-001.npy")).unwrap();
    expect(&folder, "predict model.npz study SUB-001.npy --out fc", 2, "two predictions");
    expect(&folder, "predict small.npy study --out fc", 1, "not a saved `model`");
    assert!(!folder.path().join("fc").exists());

    // The model's own regions are put in its order.
    expect(&folder, "predict model.npz study reversed.csv --out fc", 0, "by name");
    let read = |name| connectolab::io::read_matrix(folder.path().join("fc").join(name)).unwrap();
    assert_all_close(&read("reversed.tsv"), &read("sub-001.tsv"), 1e-9);
}

#[test]
fn no_input_is_overwritten() {
    let (folder, cohort) = fitted();
    cohort.sc(0).unwrap().save(folder.path().join("one/sc/anna.npy")).unwrap();
    for line in [
        "predict model.npz one/sc/anna.npy --out one/./sc",
        "predict model.npz one --out one/sc",
        "predict model.npz study --out study",
        "fit study --model direct --out study/surfaces.npz",
        "fit study/surfaces.npz --model direct --out study/surfaces.npz",
    ] {
        expect(&folder, line, 2, "overwrite an input");
    }
    for _again in 0..2 {
        expect(&folder, "fit study --model direct --out study/model.npz", 0, "");
    }
}

#[test]
fn a_wrong_call_fails_with_its_reason() {
    let (folder, _) = fitted();
    expect(&folder, "fit study --model spectral --out model.csv", 2, ".npz");
    expect(&folder, "fit study --model spectral(#{ordre:3}) --out other.npz", 2, "`order`");
    expect(
        &folder,
        r#"fit study --model custom("mine",|c|c.mean_fc(),|m,s|m) --out other.npz"#,
        2,
        "custom model",
    );
    assert!(!folder.path().join("other.npz").exists());
}

#[test]
fn a_model_with_covariates_predicts_for_a_cohort_and_refuses_a_bare_sc() {
    let (folder, cohort) = fitted();
    expect(
        &folder,
        r#"fit study --model residual(#{covariates:["age"],penalty:1}) --out aged.npz"#,
        0,
        "6 subjects",
    );
    expect(&folder, "predict aged.npz study --out predicted --format npy", 0, "");
    let fit = models::load_model(folder.path().join("aged.npz")).unwrap();
    let expected = fit.predict_cohort(&cohort, &Progress::default()).unwrap();
    let found = io::read_matrix(folder.path().join("predicted/sub-002.npy"));
    assert_all_close(&found.unwrap(), expected.fc(1).unwrap().matrix(), 1e-12);
    cohort.sc(0).unwrap().save(folder.path().join("one.npy")).unwrap();
    expect(&folder, "predict aged.npz one.npy --out bare", 1, "no column `age`");
}
