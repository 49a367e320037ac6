//! `scripts/liu2022.rhai`, run as a user runs it.

use std::path::Path;
use std::process::Command;

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Cohort, Fc, FcScale, Scan, Table};
use connectolab::io;
use connectolab::stats::pearson;
use ndarray::Array2;

use crate::support::networks::*;
use crate::support::*;

/// Runs the script in `folder`, and returns its page.
fn run(folder: &Path, settings: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    command
        .current_dir(folder)
        .arg("run")
        .arg(Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/liu2022.rhai"));
    let output = command
        .args(settings.iter().chain(&["out=out", "nulls=199", "wirings=99"]).flat_map(|s| ["--set", s]))
        .output()
        .unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    std::fs::read_to_string(folder.join("out/report.html")).unwrap()
}

fn table(folder: &Path, name: &str) -> Table {
    io::read_table(folder.join(format!("out/{name}.tsv"))).unwrap()
}

#[test]
fn the_tables_of_the_synthetic_cohort_hold_together() {
    let folder = tempfile::tempdir().unwrap();
    let page = run(folder.path(), &["subjects=12", "regions=50"]);
    assert!(page.contains("Synthetic") && !page.contains("left out"));

    let cohort =
        demo_cohort(&DemoOptions { subjects: 12, regions: 50, ..DemoOptions::default() }, &quiet()).unwrap();
    let pairs = table(folder.path(), "pairs");
    assert_all_close(&pairs.numbers("fc").unwrap(), &cohort.mean_fc().unwrap().edges(), 1e-9);
    assert!(pearson(&pairs.numbers("fc").unwrap(), &pairs.numbers("distance").unwrap()) < -0.1);

    // Spins leave out the subcortex.
    let regions = table(folder.path(), "regions");
    let cortical = regions.numbers("gradient").unwrap() + 0.0 * regions.numbers("sphere_x").unwrap();
    let r = table(folder.path(), "hierarchy").numbers("r").unwrap()[0];
    assert_close(r, pearson(&cortical, &regions.numbers("residual").unwrap()), 1e-9);

    let agreement = table(folder.path(), "replication").numbers("weights").unwrap();
    assert!(
        agreement.len() == 4 && agreement.iter().skip(1).all(|r| (0.4..0.999).contains(r)),
        "{agreement}"
    );
    assert_eq!(table(folder.path(), "individuals").len(), 12);
}

#[test]
fn a_planted_default_network_is_found_and_what_is_lacking_is_named() {
    let cohort = demo(2, 100);
    let (atlas, distances) = (cohort.atlas(), cohort.atlas().distances().unwrap());
    let planted = atlas.networks().into_iter().find(|(name, _)| name == "Default").unwrap().1;
    let (sc, noise) = (cohort.sc(0).unwrap(), random_matrix(100, 100, 0));
    let fc = Array2::from_shape_fn((100, 100), |(i, j)| {
        let extra = planted.contains(&i) && planted.contains(&j) && sc.matrix()[[i, j]] == 0.0;
        (-distances[[i, j]] / 40.0).exp() + 0.02 * (noise[[i, j]] + noise[[j, i]]) + 0.2 * f64::from(extra)
    });
    let scan =
        Scan { id: "one".into(), sc: Some(sc.clone()), fc: Fc::new(fc, FcScale::R).ok(), ..Scan::default() };
    let folder = tempfile::tempdir().unwrap();
    Cohort::new(vec![scan], atlas.clone()).unwrap().save(folder.path().join("study")).unwrap();

    assert!(run(folder.path(), &["cohort=study"]).contains("the individuals are left out"));
    let networks = table(folder.path(), "residual_networks");
    let row =
        networks.text("network").unwrap().iter().position(|name| name.as_deref() == Some("Default")).unwrap();
    let residuals = networks.numbers("observed").unwrap();
    assert!(residuals.iter().all(|&other| other <= residuals[row]));
    assert!(networks.numbers("p").unwrap()[row] < 0.05);
}
