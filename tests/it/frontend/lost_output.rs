//! What was printed or typed is not lost in silence.

use std::fs::{self, File};

use crate::io::result_folders::{command, ends_with, studies};

#[cfg(target_os = "linux")]
#[test]
fn output_to_a_full_disk_fails_the_command_after_its_files_are_written() {
    let folder = studies();
    let script = folder.path().join("job.rhai");
    fs::write(&script, "print(1);\n[1].save(\"done.csv\");\n").unwrap();
    for line in ["run job.rhai", "", "check a", "evaluate a --model direct", "completions bash", "--help"] {
        let mut job = command(folder.path(), line);
        job.stdin(File::open(&script).unwrap())
            .stdout(File::options().write(true).open("/dev/full").unwrap());
        assert!(ends_with(1, &mut job).contains("cannot write to standard output"), "{line}");
        assert_eq!(
            fs::remove_file(folder.path().join("done.csv")).is_ok(),
            ["run job.rhai", ""].contains(&line)
        );
    }
}

#[test]
fn a_closed_pipe_stops_only_a_script_that_prints_without_end() {
    let folder = studies();
    let unread = |status, line| {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        ends_with(status, command(folder.path(), line).stdout(writer))
    };
    unread(0, "fit a --model direct --out m.npz");
    unread(0, "predict m.npz a --out p");
    unread(0, r#"run -e print(1);[1].save("done.csv")"#);
    assert!(folder.path().join("p/sub-012.tsv").exists() && folder.path().join("done.csv").exists());
    assert!(unread(1, "run -e loop{print(1)}").contains("cannot write to standard output"));
}

#[test]
fn saving_the_inputs_warns_of_a_failed_one_that_changed_a_variable() {
    let folder = tempfile::tempdir().unwrap();
    let warns = |failing: &str| {
        let typed = folder.path().join("typed");
        fs::write(&typed, format!("let rows = [];\n{failing}\n:save again.rhai\n")).unwrap();
        let message = ends_with(1, command(folder.path(), "").stdin(File::open(typed).unwrap()));
        ends_with(0, &mut command(folder.path(), "run again.rhai"));
        let is_marked = fs::read_to_string(folder.path().join("again.rhai")).unwrap().contains(failing);
        assert_eq!(message.contains("may have changed a variable"), is_marked);
        is_marked
    };
    assert!(warns(r#"for i in 0..5 { if i == 2 { throw "stop" } rows.push(i); }"#));
    assert!(warns("let n = 1; absent()"));
    assert!(!warns("let n = absent()") && !warns("print(1); absent()"));
}
