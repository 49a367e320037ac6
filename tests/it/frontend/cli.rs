//! The commands `demo`, `evaluate` and `merge`, run as a user runs them.

use std::collections::BTreeMap;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::{Progress, io};
use tempfile::TempDir;

fn connectolab(folder: &Path, line: &str) -> Output {
    Command::new(env!("CARGO_BIN_EXE_connectolab"))
        .current_dir(folder)
        .args(line.split(' '))
        .output()
        .unwrap()
}

/// Standard output and standard error of a command that must succeed.
fn succeeds(folder: &Path, line: &str) -> [String; 2] {
    let output = connectolab(folder, line);
    let streams = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    assert!(output.status.success(), "{line}: {}", streams[1]);
    streams
}

/// A folder that holds the cohort `study`.
fn study() -> TempDir {
    let folder = TempDir::new().unwrap();
    let options = DemoOptions { subjects: 15, regions: 20, extras: false, ..Default::default() };
    demo_cohort(&options, &Progress::default()).unwrap().save(folder.path().join("study")).unwrap();
    folder
}

/// Every file under a folder but `run.json`.
fn contents(folder: &Path) -> BTreeMap<PathBuf, Vec<u8>> {
    let mut files = BTreeMap::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = PathBuf::from(entry.file_name());
        if entry.path().is_dir() {
            files.extend(contents(&entry.path()).into_iter().map(|(inner, bytes)| (name.join(inner), bytes)));
        } else if name != Path::new("run.json") {
            files.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    files
}

#[test]
fn the_demo_compares_the_default_models_and_writes_a_self_contained_report() {
    let folder = TempDir::new().unwrap();
    let [printed, _] = succeeds(folder.path(), "demo --out report");
    assert!(printed.contains("On this synthetic cohort") && printed.contains("Beyond the covariates"));

    let report = folder.path().join("report");
    let summary = io::read_table(report.join("summary.tsv")).unwrap();
    let models = Vec::from_iter(summary.text("model").unwrap().into_iter().flatten());
    assert_eq!(
        models,
        [
            "group_mean",
            "diffusion",
            "spectral",
            "mkl",
            "riemannian",
            "residual",
            "residual_with_covariates",
            "covariates_only"
        ]
    );
    assert_eq!(
        summary.columns()[..9],
        ["model", "r", "nmse", "gain", "gain_low", "gain_high", "gain_p", "effect", "effect_p"]
    );

    let files = contents(&report);
    for figure in ["models", "fc", "networks", "regions", "gradient"] {
        for format in ["svg", "png", "pdf"] {
            assert!(
                files.contains_key(Path::new(&format!("figures/{figure}.{format}"))),
                "{figure}.{format}"
            );
        }
    }
    let page = String::from_utf8_lossy(&files[Path::new("report.html")]);
    assert!(page.find("On this synthetic cohort") < page.find("<table") && page.contains("Benkarim O"));
    assert!(!page.contains("src=\"http") && !page.contains("src=\"figures") && !page.contains("<link"));
    assert!(page.contains("beyond age and sex: residual_with_covariates differs from covariates_only"));
    assert!(["ladder.tsv", "tuning.tsv"].iter().all(|name| files.contains_key(Path::new(name))));
    let run: serde_json::Value = serde_json::from_slice(&fs::read(report.join("run.json")).unwrap()).unwrap();
    assert_eq!(run["checksums"]["cohort"]["sc"].as_str().unwrap().len(), 64);
}

#[test]
fn merged_shards_give_the_bytes_of_one_run_and_a_finished_shard_is_not_run_again() {
    let folder = study();
    let job = "evaluate study --model riemannian --model direct --repeats 2 --predictions";
    let [whole, _] = succeeds(folder.path(), &format!("{job} --threads 2 --out whole"));
    for index in 1..=3 {
        succeeds(folder.path(), &format!("{job} --threads 1 --shard {index}/3 --out part{index}"));
    }
    let [merged, _] = succeeds(folder.path(), "merge part3 part1 part2 --out merged");
    assert_eq!(whole, merged);
    assert!(contents(&folder.path().join("whole")) == contents(&folder.path().join("merged")));
    let predictions =
        io::cohort(folder.path().join("merged/predictions/direct"), &Progress::default()).unwrap();
    assert_eq!(predictions.fcs().unwrap().len(), 15);

    let notes =
        |seed| succeeds(folder.path(), &format!("{job} --seed {seed} --shard 1/3 --out part1"))[1].clone();
    let custom = |factor| {
        let model = format!("custom(\"mine\",|c|c.mean_fc().matrix,|mean,sc|mean*{factor})");
        succeeds(folder.path(), &format!("evaluate study --model {model} --shard 1/2 --out mine"))[1].clone()
    };
    assert!(!custom(1).contains("already done") && !custom(2).contains("already done"));
    assert!(notes(0).contains("already done") && !notes(1).contains("already done"));
}

#[test]
fn shards_of_nulls_and_embeddings_are_skipped_once_done_and_merge_to_one_run() {
    let folder = study();
    let jobs = [
        ("embed(c, #{ dimensions: 4, steps: 5, seed: seed } + part + kept)", "embeddings.npz"),
        ("null_networks(sc, #{ n: 5, seed: seed } + part + kept)", "nulls.npz"),
        ("moran(c.atlas, #{ n: 5, seed: seed } + part).surrogates(sc.strength(), kept)", "nulls.npz"),
        ("null_test(shuffles(c, #{ n: 5, seed: seed } + part), |s| s.sc(0).strength(), kept)", "nulls.npz"),
    ];
    for (number, (job, result)) in jobs.into_iter().enumerate() {
        let run = |code: String| {
            let script = format!("let c = cohort(\"study\"); let sc = c.sc(0); {code}");
            fs::write(folder.path().join("job.rhai"), script).unwrap();
            succeeds(folder.path(), "run job.rhai")[1].clone()
        };
        let shard = |index: usize, seed: u64| {
            run(format!(
                "let seed = {seed}; let part = #{{ shard: \"{index}/2\" }}; let kept = #{{ out: \"parts{number}\" }}; {job};"
            ))
        };
        let merge = format!("merge parts{number} --out merged{number}");
        let refusal = || String::from_utf8(connectolab(folder.path(), &merge).stderr).unwrap();

        assert!(!shard(2, 1).contains("already done") && refusal().contains("missing shards: 1/2"), "{job}");
        shard(1, 0);
        assert!(refusal().contains("shard-2-of-2.npz) are of different jobs"), "{job}");
        assert!(shard(2, 0).contains("will be replaced") && shard(2, 0).contains("already done"), "{job}");

        succeeds(folder.path(), &merge);
        run(format!("let seed = 0; let part = #{{}}; let kept = #{{}}; {job}.save(\"whole.npz\");"));
        let (merged, whole) =
            (folder.path().join(format!("merged{number}")), folder.path().join("whole.npz"));
        assert!(fs::read(merged.join(result)).unwrap() == fs::read(whole).unwrap(), "{job}");
        assert_eq!(merged.join("nulls.tsv").exists(), result == "nulls.npz");
    }
}

#[test]
fn a_papers_script_runs_by_name_anywhere_and_again_beside_its_results() {
    let folder = TempDir::new().unwrap();
    for _ in 0..2 {
        succeeds(folder.path(), "run liu2022 --set subjects=1 --set regions=40");
    }
    assert!(folder.path().join("liu2022/report.html").exists());
    assert!(
        String::from_utf8_lossy(&connectolab(folder.path(), "run liu2021").stderr).contains("`liu2022`?")
    );
}

#[test]
fn a_wrong_call_exits_with_2_and_a_failed_job_with_1() {
    let folder = study();
    let before = contents(&folder.path().join("study"));
    for (line, status, words) in [
        ("evaluate study --folds 3 --train 5", 2, "cannot be used with"),
        ("evaluate study --shard 0/2 --out x", 2, "no shard 0/2"),
        ("evaluate study --model riemanian", 2, "riemannian"),
        ("evaluate study --model direct,residual", 2, "--model direct --model residual"),
        ("evaluate study --model mkl,series(#{a:1,b:2})", 2, "--model mkl --model 'series(#{a:1,b:2})'"),
        ("evaluate nowhere --model direct", 1, "nowhere"),
        ("evaluate study --model direct --folds 99", 1, "99 folds"),
        ("evaluate study --model direct --out study", 2, "holds a cohort"),
        ("merge study --out x", 1, "no shard"),
    ] {
        let output = connectolab(folder.path(), line);
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(status) && message.contains(words), "{line}: {message}");
        assert!(output.stdout.is_empty());
    }
    assert!(contents(&folder.path().join("study")) == before);
}
