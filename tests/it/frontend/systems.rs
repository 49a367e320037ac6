//! What differs from Linux on macOS, on Windows and in a wheel, as far as any system can test it.

use std::fs;
use std::process::Command;

use connectolab::script::Session;
use serde_json::Value;

const CONNECTOLAB: &str = env!("CARGO_BIN_EXE_connectolab");

/// Windows gives a program's first thread 1 MiB.
#[cfg(unix)]
#[test]
fn the_limits_of_a_script_hold_however_small_the_first_threads_stack_is() {
    let script = format!("fn f(n) {{ {}f(n + 1){} }} f(0)", "[".repeat(8), "]".repeat(8));
    let line = r#"ulimit -s 256 && exec "$0" run -e "$1""#;
    let output = Command::new("sh").args(["-c", line, CONNECTOLAB, &script]).output().unwrap();
    assert_eq!(output.status.code(), Some(1), "{}", String::from_utf8_lossy(&output.stderr));
}

#[test]
fn a_path_with_backslashes_gets_a_hint() {
    for code in [r#"cohort("C:\data\study")"#, r#"cohort("C:\Users\anna")"#] {
        let diagnostic = Session::new().eval(code).err().unwrap();
        assert!(diagnostic.to_string().contains("write a path with `/`"), "{diagnostic}");
    }
}

#[test]
fn the_wheels_kernel_is_the_one_that_the_command_installs() {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(CONNECTOLAB);
    let output = command.args(["kernel", "install"]).env("JUPYTER_DATA_DIR", folder.path()).output().unwrap();
    assert!(output.status.success());
    let without_program = |text: &str, words| {
        let mut kernel: Value = serde_json::from_str(text).unwrap();
        kernel["argv"].as_array_mut().unwrap().drain(..words);
        kernel
    };
    let installed = fs::read_to_string(folder.path().join("kernels/connectolab/kernel.json")).unwrap();
    let packed = include_str!("../../../packaging/data/data/share/jupyter/kernels/connectolab/kernel.json");
    assert_eq!(without_program(packed, 3), without_program(&installed, 1));
}
