//! A folder of results is one thing: it replaces an earlier run whole, and nothing else.

use std::collections::BTreeMap;
use std::fs;
use std::path::Path;
use std::process::{Command, Output, Stdio};

use connectolab::analysis::{DemoOptions, demo_cohort};
use connectolab::data::{Cohort, Column, Table};
use connectolab::report::Page;
use connectolab::script::Session;
use connectolab::{Progress, io};
use tempfile::TempDir;

type Files = BTreeMap<String, Vec<u8>>;

fn synthetic(subjects: usize) -> Cohort {
    let options = DemoOptions { subjects, regions: 20, extras: false, ..Default::default() };
    demo_cohort(&options, &Progress::default()).unwrap()
}

/// A folder that holds the cohorts `a` and `b`, of 12 and 10 subjects.
pub fn studies() -> TempDir {
    let folder = TempDir::new().unwrap();
    synthetic(12).save(folder.path().join("a")).unwrap();
    synthetic(10).save(folder.path().join("b")).unwrap();
    folder
}

pub fn command(folder: &Path, line: &str) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_connectolab"));
    command.current_dir(folder).args(line.split_whitespace());
    command
}

/// Standard error of a command that must end with this status.
#[track_caller]
pub fn ends_with(status: i32, command: &mut Command) -> String {
    let Output { status: found, stderr, .. } = command.output().unwrap();
    let message = String::from_utf8(stderr).unwrap();
    assert_eq!(found.code(), Some(status), "{command:?}: {message}");
    message
}

/// Every file under a folder, hidden ones too.
fn files(folder: &Path) -> Files {
    let mut found = Files::new();
    for entry in fs::read_dir(folder).unwrap().map(Result::unwrap) {
        let name = entry.file_name().into_string().unwrap();
        if entry.path().is_dir() {
            found.extend(
                files(&entry.path()).into_iter().map(|(inner, bytes)| (format!("{name}/{inner}"), bytes)),
            );
        } else {
            found.insert(name, fs::read(entry.path()).unwrap());
        }
    }
    found
}

fn visible(folder: &Path) -> Files {
    files(folder).into_iter().filter(|(name, _)| !name.starts_with('.')).collect()
}

fn put(folder: &Path, file: &str, text: &str) {
    fs::create_dir_all(folder.join(file).parent().unwrap()).unwrap();
    fs::write(folder.join(file), text).unwrap();
}

/// Makes a folder look as version 0.1.0 wrote it.
fn remove_lists(folder: &Path) {
    for list in files(folder).keys().filter(|name| name.contains(".connectolab-")) {
        fs::remove_file(folder.join(list)).unwrap();
    }
}

/// A page whose files all differ from those of any other `run`.
fn page(run: &str, tables: &[&str]) -> Page {
    let mut page = Page::new(run);
    for name in tables {
        page.attach(name, &Table::new([("run", Column::from_iter([run]))]).unwrap());
    }
    page
}

#[test]
fn a_report_replaces_the_earlier_one_with_or_without_its_list_and_keeps_other_files() {
    let folder = studies();
    let at = |name: &str| folder.path().join(name);
    ends_with(0, &mut command(folder.path(), "evaluate a --model direct --predictions --out listed"));
    for (name, bytes) in files(&at("listed")) {
        put(&at("unlisted"), &name, "");
        fs::write(at("unlisted").join(name), bytes).unwrap();
    }
    remove_lists(&at("unlisted"));
    let own = ["figures/mine.png", "notes.tsv", "predictions/direct/mine.txt", "shards/shard-1-of-2.npz"];
    for out in [at("listed"), at("unlisted")] {
        own.iter().for_each(|file| put(&out, file, "mine"));
        page("second", &["scores"]).save(&out).unwrap();
        let mut expected = Vec::from_iter(own.into_iter().chain([
            ".connectolab-report.json",
            "report.html",
            "run.json",
            "scores.tsv",
        ]));
        expected.sort_unstable();
        assert_eq!(Vec::from_iter(files(&out).into_keys()), expected);
    }
}

#[test]
fn a_cohort_replaces_the_earlier_one_and_keeps_other_files() {
    let folder = TempDir::new().unwrap();
    let (fresh, used) = (folder.path().join("fresh"), folder.path().join("used"));
    synthetic(4).save(&fresh).unwrap();
    put(&fresh, "timeseries/README", "mine");
    for is_listed in [true, false] {
        let options = DemoOptions { subjects: 5, regions: 20, ..Default::default() };
        demo_cohort(&options, &Progress::default()).unwrap().save(&used).unwrap();
        put(&used, "timeseries/README", "mine");
        if !is_listed {
            remove_lists(&used);
        }
        synthetic(4).save(&used).unwrap();
        assert!(files(&used) == files(&fresh) && !used.join("reserve").exists());
    }
}

#[test]
fn predictions_replace_the_earlier_ones_unless_those_are_kept() {
    let folder = studies();
    let run = |status, line| ends_with(status, &mut command(folder.path(), line));
    let out = folder.path().join("p");
    run(0, "fit a --model direct --out m.npz");
    run(0, "predict m.npz a --out p");
    run(0, "predict m.npz b --out p --format csv --keep");
    assert_eq!(visible(&out).len(), 22);
    assert!(run(0, "predict m.npz b --out p").contains("removed 12 predictions"));
    assert_eq!(visible(&out).len(), 10);

    put(&out, "sub-012.tsv", "measured");
    let before = files(&out);
    assert!(run(2, "predict m.npz a --out p").contains("sub-012.tsv") && files(&out) == before);
}

#[test]
fn a_file_that_is_foreign_or_read_only_stops_the_whole_save() {
    let folder = TempDir::new().unwrap();
    let out = folder.path();
    page("first", &["a", "b"]).save(out).unwrap();
    put(out, "c.tsv", "mine");
    let before = files(out);
    assert_eq!(page("second", &["a", "c"]).save(out).unwrap_err().file(), Some(&*out.join("c.tsv")));
    let mut permissions = out.join("b.tsv").metadata().unwrap().permissions();
    permissions.set_readonly(true);
    fs::set_permissions(out.join("b.tsv"), permissions).unwrap();
    assert!(page("second", &["a"]).save(out).unwrap_err().message().contains("read-only"));
    assert!(Table::default().save(out.join("b.tsv")).unwrap_err().message().contains("read-only"));
    assert!(files(out) == before);
}

#[test]
fn a_list_of_version_1_is_read_and_cannot_lead_out_of_its_folder() {
    let folder = TempDir::new().unwrap();
    let out = folder.path().join("out");
    put(folder.path(), "outside.txt", "mine");
    put(&out, "old/old.tsv", "");
    let list =
        r#"{ "format": "connectolab files", "version": 1, "files": ["../outside.txt", "old/old.tsv"] }"#;
    put(&out, ".connectolab-report.json", list);
    page("new", &[]).save(&out).unwrap();
    assert!(folder.path().join("outside.txt").exists() && !out.join("old").exists());
}

#[cfg(unix)]
#[test]
fn a_replaced_file_keeps_its_permissions() {
    use std::os::unix::fs::PermissionsExt;
    let folder = TempDir::new().unwrap();
    let table = folder.path().join("a.tsv");
    let mode = || table.metadata().unwrap().permissions().mode() & 0o777;
    page("first", &["a"]).save(folder.path()).unwrap();
    fs::set_permissions(&table, fs::Permissions::from_mode(0o620)).unwrap();
    page("second", &["a"]).save(folder.path()).unwrap();
    assert_eq!(mode(), 0o620);
    io::write_matrix(&table, ndarray::array![[1.0]].view()).unwrap();
    assert_eq!(mode(), 0o620);
}

#[test]
fn nothing_is_saved_over_an_input() {
    let folder = studies();
    let cohort = synthetic(10);
    for (at, id) in cohort.ids().iter().enumerate() {
        cohort.sc(at).unwrap().save(folder.path().join(format!("loose/sc/{id}.csv"))).unwrap();
        cohort.fc(at).unwrap().save(folder.path().join(format!("loose/fc/{id}.csv"))).unwrap();
    }
    let before = files(folder.path());
    let run = |code: &str| Session::new().eval(&code.replace('@', folder.path().to_str().unwrap())).map(drop);
    for code in [
        r#"page("p").attach("regions", cohort("@/a").participants).save("@/a")"#,
        r#"cohort("@/a").to_z().save("@/b/../a")"#,
        r#"cohort("@/a").participants.save("@/a/regions.tsv")"#,
        r#"cohort("@/loose").sc(1).save("@/loose/sc/sub-001.csv")"#,
        r#"cohort(#{ sc: "@/loose/sc/{id}.csv" }).sc(1).save("@/loose/sc/sub-001.csv")"#,
        r#"read_sc("@/loose/sc/sub-002.csv").save("@/loose/sc/sub-002.csv")"#,
        r#"read_table("@/a/participants.tsv"); cohort("@/b").save("@/a")"#,
    ] {
        assert!(run(code).unwrap_err().error().message().contains("overwrite an input"), "{code}");
    }
    for out in ["a", "loose"] {
        let refusal = page("p", &["regions"]).save(folder.path().join(out)).unwrap_err();
        assert!(refusal.message().contains("holds a cohort"));
    }
    assert!(files(folder.path()) == before);

    for _again in 0..2 {
        run(r#"let c = cohort("@/loose"); c.mean_fc().save("@/loose/mean.csv"); c.save("@/loose/copy")"#)
            .unwrap();
    }
    run(r#"let c = cohort("@/a"); allow_overwrite("@/a"); c.to_z().save("@/a")"#).unwrap();
    run(r#"[1].save("@/x.csv"); read_vector("@/x.csv").save("@/x.csv")"#).unwrap();
}

#[test]
fn a_bad_destination_is_refused_before_the_cohort_is_read() {
    let folder = TempDir::new().unwrap();
    put(folder.path(), "file", "");
    for line in [
        "fit absent --model direct --out file/m.npz",
        "evaluate absent --out file",
        "evaluate absent --shard 1/2 --out file/shards",
        "demo --model absent --out file/demo",
        "predict absent.npz absent --out file",
        "merge absent --out file",
    ] {
        assert!(ends_with(2, &mut command(folder.path(), line)).contains("needs a folder"), "{line}");
    }
    assert_eq!(files(folder.path()).len(), 1);
}

#[test]
fn saves_at_once_do_not_mix() {
    let folder = TempDir::new().unwrap();
    for _round in 0..5 {
        std::thread::scope(|scope| {
            for run in ["one", "two", "three", "four"] {
                let out = folder.path();
                scope.spawn(move || page(run, &["a", "b", "c", run]).save(out).unwrap());
            }
        });
        let mut found = files(folder.path());
        assert_eq!(found.len(), 7, "{:?}", found.keys());
        found.retain(|name, _| name.ends_with(".tsv"));
        assert!(found.values().all(|table| *table == found["a.tsv"]));
    }
}

#[test]
fn a_damaged_manifest_is_not_passed_over() {
    let folder = studies();
    remove_lists(&folder.path().join("b"));
    for name in ["a", "b"] {
        put(&folder.path().join(name), "cohort.json", "");
        let refusal = io::cohort(folder.path().join(name), &Progress::default()).unwrap_err();
        assert!(refusal.message().contains("description of the cohort is damaged"));
    }
}

#[test]
fn after_a_kill_the_cohort_is_whole_and_a_later_save_clears_up() {
    let folder = studies();
    let at = |name: &str| folder.path().join(name);
    let (old, new, out) = (visible(&at("a")), visible(&at("b")), at("out"));
    put(
        folder.path(),
        "job.rhai",
        r#"let both = [cohort("b"), cohort("a")]; loop { for c in both { c.save("out"); } }"#,
    );
    for round in 0..12 {
        synthetic(12).save(&out).unwrap();
        assert!(files(&out) == files(&at("a")), "{:?}", files(&out).keys());
        let mut job = command(folder.path(), "run job.rhai").stderr(Stdio::null()).spawn().unwrap();
        // Every other kill comes while the files are moving.
        let sign = if round % 2 == 0 { ".committed" } else { ".connectolab.lock" };
        while !out.join(sign).exists() {
            assert!(job.try_wait().unwrap().is_none());
        }
        std::thread::sleep(std::time::Duration::from_micros(40 * round));
        job.kill().unwrap();
        job.wait().unwrap();
        let read = io::cohort(&out, &Progress::default()).unwrap();
        assert!(read.scans() == synthetic(read.len()).scans());
        let is_part_of = |run: &Files| {
            visible(&out).iter().all(|(name, bytes)| name == "cohort.json" || run.get(name) == Some(bytes))
        };
        assert!(is_part_of(&old) || is_part_of(&new));
    }
}

#[cfg(unix)]
#[test]
fn a_full_disk_leaves_the_earlier_results_and_gives_one_message() {
    let folder = studies();
    let jobs = |cohort: &str| {
        [
            format!("fit {cohort} --model spectral --out m.npz"),
            format!("evaluate {cohort} --model direct --out r"),
            format!("predict m.npz {cohort} --out p"),
        ]
    };
    for line in jobs("a") {
        ends_with(0, &mut command(folder.path(), &line));
    }
    let before = files(folder.path());
    for line in jobs("b") {
        let limited = format!("trap '' XFSZ; ulimit -f 3; exec \"$0\" {line}");
        let mut shell = Command::new("sh");
        shell.current_dir(&folder).args(["-c", &limited, env!("CARGO_BIN_EXE_connectolab")]);
        let message = ends_with(1, &mut shell);
        assert!(
            message.contains("cannot write") && !message.contains(".partial-") && !message.contains("Zip"),
            "{message}"
        );
        assert!(files(folder.path()) == before, "{line}");
    }
}

#[test]
fn saving_a_file_removes_abandoned_temporary_files_and_no_others() {
    let folder = TempDir::new().unwrap();
    for name in [".partial-dead00", ".partial-live00", ".partial-notes.txt"] {
        put(folder.path(), name, "");
    }
    let live = fs::File::options().write(true).open(folder.path().join(".partial-live00")).unwrap();
    live.lock().unwrap();
    page("p", &[]).save(folder.path().join("p.html")).unwrap();
    assert_eq!(
        Vec::from_iter(files(folder.path()).into_keys()),
        [".partial-live00", ".partial-notes.txt", "p.html"]
    );
}
