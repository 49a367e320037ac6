//! `scripts/group_study.rhai`, run as a user runs it.

use std::process::Command;

use connectolab::analysis::{DemoOptions, GlmOptions, demo_cohort, glm};
use connectolab::data::Table;
use connectolab::{Progress, io};

use crate::support::{assert_all_close, assert_close, real_data};

/// The script's page, and its tables of edges and of components.
fn run(settings: &[&str]) -> (String, [Table; 2]) {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    command
        .current_dir(&folder)
        .args(["run", "group_study"])
        .args(settings.iter().flat_map(|s| ["--set", s]));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    let out = folder.path().join("group_study");
    let tables = ["results.tsv", "components.tsv"].map(|name| io::read_table(out.join(name)).unwrap());
    (std::fs::read_to_string(out.join("report.html")).unwrap(), tables)
}

#[test]
fn by_default_it_compares_synthetic_patients_with_controls_at_synthetic_sites() {
    let (page, [edges, _]) = run(&["subjects=36", "regions=20", "permutations=99", "threshold=2"]);
    assert!(page.contains("the sites are synthetic") && page.contains("patient − control"));

    let progress = Progress::default();
    let size = DemoOptions { subjects: 36, regions: 20, sites: 4, extras: false, ..Default::default() };
    let (cohort, options) =
        (demo_cohort(&size, &progress).unwrap(), GlmOptions { permutations: 0, ..Default::default() });
    let expected = glm(&cohort, "fc", "group + age + sex + site", &options, &progress).unwrap();
    assert_all_close(&edges.numbers("t").unwrap(), &expected.table.numbers("t").unwrap(), 1e-9);
}

#[test]
#[ignore = "needs real data"]
fn on_abide_it_finds_the_known_differences() {
    let (page, [edges, components]) = run(&[&format!("cohort={}", real_data("cohorts/abide").display())]);
    assert!(page.contains("autism − control") && page.contains("t(826) runs from"));
    let passing = |name| edges.numbers(name).unwrap().iter().filter(|&&p| p < 0.05).count();
    assert_eq!(passing("q"), 1269);
    assert_close(passing("p_max") as f64, 125.0, 20.0);
    let range = [f64::min, f64::max].map(|pick| edges.numbers("t").unwrap().into_iter().fold(0.0, pick));
    assert_all_close(&range, &[-6.58, 4.38], 0.005);
    assert_eq!(components.numbers("edges").unwrap().to_vec()[..2], [665.0, 22.0]);
}
