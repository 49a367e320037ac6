//! `scripts/levakov2021.rhai`, run as a user runs it.

use std::path::Path;
use std::process::Command;

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Atlas, Cohort, Scan, Table};
use connectolab::stats::{mean, spearman};
use connectolab::{Progress, io};

use crate::support::assert_close;

/// Runs the script in `folder`, and returns its page.
fn run(folder: &Path, settings: &[&str]) -> String {
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    let script = Path::new(env!("CARGO_MANIFEST_DIR")).join("scripts/levakov2021.rhai");
    let settings = settings.iter().chain(&["out=out", "permutations=399", "epochs=3"]);
    command.current_dir(folder).arg("run").arg(script).args(settings.flat_map(|setting| ["--set", setting]));
    let output = command.output().unwrap();
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    std::fs::read_to_string(folder.join("out/report.html")).unwrap()
}

fn cohort(subjects: usize, regions: usize) -> Cohort {
    demo_cohort(&DemoOptions { subjects, regions, ..Default::default() }, &Progress::default()).unwrap()
}

#[test]
fn the_synthetic_cohort_shows_its_planted_effects() {
    let folder = tempfile::tempdir().unwrap();
    let page = run(folder.path(), &["subjects=30", "regions=40"]);
    assert!(page.contains("Synthetic") && !page.contains("are left out"));
    let column = |table: &str, name: &str| {
        io::read_table(folder.path().join(format!("out/{table}.tsv"))).unwrap().numbers(name).unwrap()
    };
    assert!(
        (column("alignment", "aligned") - column("alignment", "unaligned")).iter().all(|&gain| gain > 0.2)
    );

    let people = cohort(30, 40);
    let by_sc = Vec::from_iter((20..30).map(|scan| {
        let weights =
            people.sc(scan).unwrap().edges().mapv(|weight| if weight > 0.0 { weight } else { f64::NAN });
        spearman(&weights, &people.fc(scan).unwrap().edges())
    }));
    assert_close(column("coupling", "direct")[0], mean(&by_sc), 1e-9);
    assert!(column("coupling", "all")[1] > 0.2);
    let sweep = column("pq_sweep", "all");
    assert!(sweep.len() == 13 && sweep[6] > sweep[0], "{sweep}");

    // Five kinds of features by three methods, and the baseline. Row 11 is the ridge on SC.
    let (r, p) = (column("age", "r"), column("age", "p"));
    assert!(r.len() == 16 && r[11] > 0.4 && p[11] < 0.05, "{r}");
}

#[test]
fn what_a_cohort_lacks_is_named() {
    let scans = cohort(12, 20)
        .scans()
        .iter()
        .map(|scan| Scan { id: scan.id.clone(), sc: scan.sc.clone(), ..Scan::default() })
        .collect();
    let ages = Table::new([("age", (20..32_usize).collect())]).unwrap();
    let bare = Cohort::new(scans, Atlas::unnamed(20).unwrap()).unwrap().with_participants(&ages).unwrap();
    let folder = tempfile::tempdir().unwrap();
    bare.save(folder.path().join("study")).unwrap();
    let page = run(folder.path(), &["cohort=study"]);
    for lack in ["has no FC", "has no networks", "has no coordinates", "has no column iq"] {
        assert!(page.contains(lack), "{lack}");
    }
}
