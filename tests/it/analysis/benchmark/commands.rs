//! The whole way round, from a shell and from a script.

use std::fs;
use std::path::Path;
use std::process::{Command, Output};

use connectolab::script::Session;
use tempfile::TempDir;

use crate::support::networks::demo;

fn run(folder: &Path, line: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_connectolab"))
        .current_dir(folder)
        .args(line.split(' '))
        .output()
        .unwrap()
}

#[test]
fn shards_of_given_splits_merge_into_the_whole_and_no_input_is_replaced() {
    let folder = TempDir::new().unwrap();
    demo(9, 16).save(folder.path().join("study")).unwrap();
    let job = r#"evaluate study --splits s.csv --model precomputed("own/predictions/direct") --model direct"#;
    for line in [
        "splits study --folds 3 --out s.csv",
        "evaluate study --splits s.csv --model direct --predictions --out own",
        &format!("{job} --out whole"),
        &format!("{job} --out parts --shard 1/2"),
        &format!("{job} --out parts --shard 2/2"),
        "merge parts --out merged",
    ] {
        let output = run(folder.path(), line);
        assert!(output.status.success(), "{line}: {}", String::from_utf8_lossy(&output.stderr));
    }
    for file in ["summary.tsv", "subjects.tsv", "report.html"] {
        let [whole, merged] =
            ["whole", "merged"].map(|name| fs::read(folder.path().join(name).join(file)).unwrap());
        assert!(whole == merged, "{file}");
    }
    for line in [&format!("{job} --out own"), "splits study --out study/participants.tsv"] {
        let refusal = String::from_utf8(run(folder.path(), line).stderr).unwrap();
        assert!(refusal.contains("overwrite an input"), "{line}: {refusal}");
    }
}

#[test]
fn a_script_adds_a_curve_and_controls_to_the_page_of_an_evaluation() {
    let folder = TempDir::new().unwrap();
    let code = format!(
        "let c = demo_cohort(#{{ subjects: 12, regions: 16 }});
         let given = #{{ splits: splits(c, #{{ folds: 3 }}) }};
         evaluate(direct(), c, given).page()
             .add(learning_curve(direct(), c, given)).add(controls(direct(), c, given)).save({:?})",
        folder.path()
    );
    Session::new().eval(&code).unwrap();
    for file in [
        "summary.tsv",
        "learning_curve.tsv",
        "controls.tsv",
        "figures/learning_curve.svg",
        "figures/controls.svg",
    ] {
        assert!(folder.path().join(file).is_file(), "{file}");
    }
}
