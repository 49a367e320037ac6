//! `scripts/becker2018.rhai` and `scripts/deslauriers2020.rhai`, run as a user runs them.

use std::fs;
use std::path::Path;
use std::process::Command;

use connectolab::analysis::{EvaluateOptions, evaluate};
use connectolab::data::{Atlas, Cohort, Sc, Scan};
use connectolab::io;
use connectolab::stats::{mean, pearson};
use ndarray::Array1;
use tempfile::TempDir;

use crate::support::assert_close;
use crate::support::models::demo;

struct Run(TempDir);

impl Run {
    /// On the script's own synthetic cohort of 15 × 20, or on the one given.
    fn new(script: &str, cohort: Option<&Cohort>) -> Self {
        let folder = TempDir::new().unwrap();
        let settings: &[&str] = match cohort {
            Some(cohort) => {
                cohort.save(folder.path().join("study")).map(|()| &["out=out", "cohort=study"]).unwrap()
            }
            None => &["out=out", "subjects=15", "regions=20"],
        };
        let output = Command::new(env!("CARGO_BIN_EXE_connectolab"))
            .current_dir(folder.path())
            .arg("run")
            .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("scripts/{script}.rhai")))
            .args(settings.iter().flat_map(|setting| ["--set", setting]))
            .output()
            .unwrap();
        assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
        Self(folder)
    }

    fn page(&self) -> String {
        fs::read_to_string(self.0.path().join("out/report.html")).unwrap()
    }

    fn numbers(&self, table: &str, column: &str) -> Array1<f64> {
        io::read_table(self.0.path().join(format!("out/{table}.tsv"))).unwrap().numbers(column).unwrap()
    }
}

/// Only SC and FC, on an atlas that knows nothing.
fn bare() -> Cohort {
    let strip = |scan: &Scan| Scan {
        id: scan.id.clone(),
        sc: scan.sc.clone(),
        fc: scan.fc.clone(),
        ..Scan::default()
    };
    Cohort::new(demo(8, 16).scans().iter().map(strip).collect(), Atlas::unnamed(16).unwrap()).unwrap()
}

fn mean_r_of_sc_with_fc(cohort: &Cohort) -> f64 {
    let r = |scan: &Scan| pearson(&scan.sc().unwrap().edges(), &scan.fc().unwrap().edges());
    mean(&Vec::from_iter(cohort.scans().iter().map(r)))
}

/// The held-out r of the least-squares line from SC to FC, cut off at ±0.999999, on the default folds.
fn mean_r_of_bounded_line(cohort: &Cohort) -> f64 {
    let options = EvaluateOptions { permutations: 1, ..Default::default() };
    let rows = evaluate(&[], cohort, &options, &Default::default()).unwrap().subjects;
    let (ids, folds) = (rows.text("participant_id").unwrap(), rows.numbers("fold").unwrap());
    let fold = |scan: &Scan| folds[ids.iter().position(|id| id.as_ref() == Some(&scan.id)).unwrap()];
    let r = |scan: &Scan| {
        let training = || cohort.scans().iter().filter(|other| fold(other) != fold(scan));
        let x = Array1::from_iter(training().flat_map(|other| other.sc().unwrap().edges()));
        let y = Array1::from_iter(training().flat_map(|other| other.fc().unwrap().edges()));
        let slope = pearson(&x, &y) * y.std(0.0) / x.std(0.0);
        let line = (scan.sc().unwrap().edges() - mean(&x)) * slope + mean(&y);
        pearson(&line.mapv(|r| r.clamp(-0.999999, 0.999999)), &scan.fc().unwrap().edges())
    };
    mean(&Vec::from_iter(cohort.scans().iter().map(r)))
}

#[test]
fn becker2018_finds_that_individual_mappings_approach_the_training_fc() {
    let run = Run::new("becker2018", None);
    assert!(run.page().contains("Synthetic") && !run.page().contains("left out"));
    let (r_train, r) = (run.numbers("individual_orders", "r_train"), run.numbers("individual_orders", "r"));
    assert!(r_train.len() == 8 && r_train[1] < r_train[3] && r_train[3] < r_train[7] && r_train[7] > 0.95);
    assert_close(r[7], r[0], 0.03);
    assert_close(run.numbers("individual_ranks", "r").last().copied().unwrap(), r[7], 1e-9);
    assert_close(run.numbers("one_sc", "r")[1], r[7], 0.03);
    // Random halves share their noise, so they agree better than contiguous ones.
    assert!(run.numbers("individual_contiguous", "r")[0] < r[0]);
    assert_close(run.numbers("individual_scrambled", "r")[7], r[7], 0.03);
    let gain = run.numbers("group_orders", "gain");
    assert!(gain[0] < gain[6] && (-0.1..0.0).contains(&gain[6]), "{gain}");
    assert_close(run.numbers("matrices", "mean")[0], mean_r_of_sc_with_fc(&demo(15, 20)), 1e-9);
    let swaps = run.numbers("swaps", "mean");
    assert!(swaps[0] > swaps[1] && swaps[1] > swaps[2], "{swaps}");
    assert_close(run.numbers("modes", "mode_1").dot(&run.numbers("modes", "mode_2")), 0.0, 1e-9);
}

#[test]
fn deslauriers2020_finds_the_glass_ceiling_and_breaks_it_in_simulation() {
    let run = Run::new("deslauriers2020", None);
    assert!(run.page().contains("Synthetic") && !run.page().contains("left out"));
    assert_eq!(run.numbers("mappings", "degrees_of_freedom")[8], 8.0 + 400.0);
    let r = run.numbers("multi_subject", "r");
    assert_eq!(r.len(), 3 * 10);
    let normalised = demo(15, 20).map_sc(|sc| Sc::new(&sc.matrix() / sc.matrix().sum())).unwrap();
    assert_close(r[1], mean_r_of_bounded_line(&normalised.zero_negatives().unwrap()), 1e-9);
    assert!((1..=4).all(|k| r[k] < r[0]) && [5, 7, 8, 9].iter().all(|&k| (r[k] - r[0]).abs() < 0.05), "{r}");
    assert_close(run.numbers("single_subject", "gain")[5], 0.0, 1e-9);
    let errors = run.numbers("simulation", "nmse");
    assert!(errors[8] < 0.8 * errors[0], "{errors}");
}

#[test]
fn deslauriers2020_zeroes_the_negatives_of_each_half() {
    let cohort = demo(6, 16).with_reserve_sessions(Vec::new()).unwrap();
    let [first, second] = cohort.halves(&Default::default(), &Default::default()).unwrap();
    let agreement = |floor: f64| {
        let edges = |half: &Cohort, scan| half.fc(scan).unwrap().edges().mapv(|r| r.max(floor));
        mean(&Vec::from_iter((0..6).map(|scan| pearson(&edges(&first, scan), &edges(&second, scan)))))
    };
    assert!((agreement(0.0) - agreement(-1.0)).abs() > 1e-3);
    let run = Run::new("deslauriers2020", Some(&cohort));
    assert_close(run.numbers("single_subject", "r")[0], agreement(0.0), 1e-9);
}

#[test]
fn both_scripts_say_what_a_bare_cohort_makes_them_leave_out() {
    let becker = Run::new("becker2018", Some(&bare())).page();
    assert!(becker.contains("neither time series") && becker.contains("no coordinates"));
    let deslauriers = Run::new("deslauriers2020", Some(&bare())).page();
    assert!(
        ["no fibre lengths", "no volumes", "neither a second session"]
            .iter()
            .all(|lack| deslauriers.contains(lack))
    );
}
