//! The REPL through a real pseudo-terminal, and scripts through the command line.

use std::fs::{self, File};
use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use base64::prelude::{BASE64_STANDARD, Engine};
use rexpect::process::{PtyProcess, WaitStatus};
use tempfile::TempDir;

const EXECUTABLE: &str = env!("CARGO_BIN_EXE_connectolab");
/// The editor turns bracketed paste on when it begins to read, and off when it has an input.
const READING: &str = "\x1b[?2004h";
const READ: &str = "\x1b[?2004l";
/// How long a silent REPL is waited for. It makes a hang a failure, and is no measure of speed.
const PATIENCE: Duration = Duration::from_secs(120);
const PLOT: &str = "scatter([1, 2, 3], [1, 3, 2])";

/// The REPL on a terminal of 60 columns, which answers the queries that a real one does.
struct Repl {
    process: PtyProcess,
    keyboard: File,
    screen: Receiver<Vec<u8>>,
    unread: Vec<u8>,
}

impl Repl {
    fn start(folder: &Path, environment: &[(&str, &str)]) -> Self {
        let mut repl = Self::on_terminal(folder, environment, Some("\x1b[?62;22c"));
        repl.until(READING);
        repl
    }

    /// With no `attributes`, the terminal answers nothing.
    fn on_terminal(folder: &Path, environment: &[(&str, &str)], attributes: Option<&'static str>) -> Self {
        let mut command = Command::new("/bin/sh");
        command.args(["-c", "stty cols 60 rows 24; exec \"$0\"", EXECUTABLE]).current_dir(folder).env_clear();
        command.envs([("PATH", "/usr/bin:/bin"), ("TERM", "xterm")]).envs(environment.iter().copied());
        command.env("HOME", folder).env("TMPDIR", folder);
        let mut process = PtyProcess::new(command).unwrap();
        process.set_kill_timeout(Some(1000));
        let [keyboard, mut terminal] = [(); 2].map(|()| process.get_file_handle().unwrap());
        let (sender, screen) = channel();
        std::thread::spawn(move || {
            let (mut buffer, mut recent) = ([0; 4096], Vec::new());
            while let Ok(length @ 1..) = terminal.read(&mut buffer) {
                for &byte in &buffer[..length] {
                    recent.push(byte);
                    let answer = match attributes {
                        Some(_) if recent.ends_with(b"\x1b[6n") => "\x1b[1;1R",
                        Some(attributes) if recent.ends_with(b"\x1b[c") => attributes,
                        _ => continue,
                    };
                    let _ = terminal.write_all(answer.as_bytes());
                }
                let _ = sender.send(buffer[..length].to_vec());
            }
        });
        Self { process, keyboard, screen, unread: Vec::new() }
    }

    fn press(&mut self, keys: &str) {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
    }

    /// The output up to the next `mark`.
    fn until(&mut self, mark: &str) -> String {
        loop {
            if let Some(at) = self.unread.windows(mark.len()).position(|window| window == mark.as_bytes()) {
                let read: Vec<u8> = self.unread.drain(..at + mark.len()).collect();
                return String::from_utf8_lossy(&read[..at]).replace('\r', "");
            }
            match self.screen.recv_timeout(PATIENCE) {
                Ok(bytes) => self.unread.extend(bytes),
                Err(_) => panic!("no {mark:?} in {:?}", String::from_utf8_lossy(&self.unread)),
            }
        }
    }

    /// Types keys and Enter, and returns the answer.
    fn enter(&mut self, keys: &str) -> String {
        self.press(&format!("{keys}\r"));
        self.until(READ);
        self.until(READING).trim().to_owned()
    }

    fn leave(mut self) {
        self.press("\x04");
        let closed = std::iter::repeat_with(|| self.screen.recv_timeout(PATIENCE)).find_map(Result::err);
        assert_eq!(closed, Some(RecvTimeoutError::Disconnected), "Ctrl-D did not end the REPL");
        assert!(matches!(self.process.wait().unwrap(), WaitStatus::Exited(_, 0)));
    }
}

#[test]
fn values_functions_and_ans_last_from_line_to_line_and_through_errors() {
    let folder = TempDir::new().unwrap();
    let mut repl = Repl::start(folder.path(), &[]);
    assert_eq!(repl.enter("let x = 6"), "6");
    assert_eq!(repl.enter("fn twice(n) {\rn * 2\r}"), "");
    assert_eq!(repl.enter("twice(x);"), "");
    assert!(repl.enter("twise(x)").contains("did you mean `twice`?"));
    assert_eq!(repl.enter("ans + x"), "18");
    assert_eq!(repl.enter("\x1b[200~let a = 1\rlet b = 2\ra + b\x1b[201~"), "3");
    assert!(repl.enter("(1 +\r\r").contains("error"));
    repl.leave();
}

#[test]
fn tab_completes_functions_options_methods_and_paths() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("participants.tsv"), "").unwrap();
    let mut repl = Repl::start(folder.path(), &[]);
    let cohort = repl.enter("let study = demo_coh\t(#{ subj\t: 4, regi\t: 16 })");
    assert!(cohort.contains("4 subjects × 16 regions"), "{cohort}");
    assert_eq!(repl.enter("stud\t.atla\t.n_reg\t"), "16");
    assert_eq!(repl.enter("\"partic\t\""), "\"participants.tsv\"");
}

#[test]
fn ctrl_c_stops_a_loop_and_a_fit_and_keeps_the_variables() {
    let folder = TempDir::new().unwrap();
    let mut repl = Repl::start(folder.path(), &[]);
    repl.enter("let kept = 7; let kept_cohort = demo_cohort(#{ subjects: 12, regions: 30 });");
    for endless in [
        "loop { try { for i in 0..1000000000000 { i } } catch {} }",
        "sleep(1e6)",
        "loop { riemannian().fit(kept_cohort) }",
    ] {
        repl.press(&format!("print(100 + 23); {endless}\r"));
        repl.until("123\r");
        repl.press("\x03");
        assert!(repl.until(READING).contains("interrupted"));
        assert_eq!(repl.enter("kept"), "7");
    }
    repl.press("half a line\x03");
    repl.until(READING);
    assert_eq!(repl.enter("kept + 1"), "8");
}

#[test]
fn ctrl_r_finds_a_line_of_an_earlier_session() {
    let folder = TempDir::new().unwrap();
    let mut first = Repl::start(folder.path(), &[]);
    first.enter("1234 * 2");
    first.enter("5");
    first.leave();
    let mut second = Repl::start(folder.path(), &[]);
    second.press("\x12234");
    second.until("* 2");
    second.press("\r");
    assert_eq!(second.enter(""), "2468");
}

#[test]
fn input_is_highlighted_unless_no_color_is_set() {
    let folder = TempDir::new().unwrap();
    for (environment, is_coloured) in [(&[][..], true), (&[("NO_COLOR", "1")], false)] {
        let mut repl = Repl::start(folder.path(), environment);
        repl.press("let a = missing\r");
        let (typed, answer) = (repl.until(READ), repl.until(READING));
        assert_eq!(typed.contains("35mlet"), is_coloured, "{typed:?}");
        assert_eq!(answer.contains('\x1b'), is_coloured, "{answer:?}");
    }
}

#[test]
fn tables_fit_the_terminal() {
    let folder = TempDir::new().unwrap();
    let mut repl = Repl::start(folder.path(), &[]);
    repl.enter("demo_cohort(#{ subjects: 4, regions: 16 });");
    let table = repl.enter("ans.atlas.regions");
    assert!(table.contains("sphere_z") && table.lines().all(|line| line.chars().count() <= 60), "{table}");
}

#[test]
fn a_figure_is_inline_where_the_terminal_can_and_else_in_a_file() {
    let folder = TempDir::new().unwrap();
    let is_png = |bytes: Vec<u8>| bytes.starts_with(b"\x89PNG") && bytes.ends_with(b"IEND\xae\x42\x60\x82");

    let kitty = Repl::start(folder.path(), &[("TERM", "xterm-kitty")]).enter(PLOT);
    let chunks = Vec::from_iter(kitty.split_terminator("\x1b\\").map(|chunk| chunk.split_once(';').unwrap()));
    assert!(chunks[0].0.starts_with("\x1b_Ga=T,f=100") && chunks.last().unwrap().0.ends_with("m=0"));
    assert!(chunks.iter().all(|chunk| chunk.1.len() <= 4096));
    assert!(is_png(BASE64_STANDARD.decode(chunks.iter().map(|chunk| chunk.1).collect::<String>()).unwrap()));

    let iterm = Repl::start(folder.path(), &[("TERM_PROGRAM", "iTerm.app")]).enter(PLOT);
    let (_, image) = iterm.strip_prefix("\x1b]1337;File=inline=1").unwrap().split_once(':').unwrap();
    assert!(is_png(BASE64_STANDARD.decode(image.strip_suffix('\x07').unwrap()).unwrap()));

    let mut repl = Repl::on_terminal(folder.path(), &[], Some("\x1b[?62;4;22c"));
    repl.until(READING);
    let sixel = repl.enter(PLOT);
    let (_, image) = sixel.split_once("\x1bPq\"1;1;").unwrap();
    let height: usize = image.split([';', '#']).nth(1).unwrap().parse().unwrap();
    assert_eq!(image.matches('-').count(), height.div_ceil(6));

    let plain = Repl::start(folder.path(), &[]).enter(PLOT);
    assert!(is_png(fs::read(plain.split_once("written to ").unwrap().1).unwrap()));
}

#[test]
fn a_terminal_that_answers_nothing_gets_a_plain_prompt() {
    let folder = TempDir::new().unwrap();
    let mut repl = Repl::on_terminal(folder.path(), &[], None);
    assert!(!repl.until("» ").contains(READING));
    repl.press("6 * 7\n");
    assert_eq!(repl.until("» "), "42\n");
    repl.leave();
}

/// The exit status, standard output and standard error.
fn connectolab(folder: &Path, arguments: &[&str], input: &str) -> (i32, String, String) {
    let mut command = Command::new(EXECUTABLE);
    command
        .args(arguments)
        .current_dir(folder)
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input.as_bytes()).unwrap();
    let output = child.wait_with_output().unwrap();
    let [out, err] = [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    (output.status.code().unwrap(), out, err)
}

#[test]
fn piped_input_goes_on_after_an_error_and_exits_with_1() {
    let folder = TempDir::new().unwrap();
    let (status, out, err) = connectolab(folder.path(), &[], "let a = [1,\n2];\nb\na");
    assert_eq!((status, out.as_str()), (1, "[1, 2]\n"));
    assert!(err.contains("there is no variable `b`") && !err.contains('\x1b'), "{err}");
}

#[test]
fn the_saved_inputs_replay_as_a_script() {
    let folder = TempDir::new().unwrap();
    fs::write(folder.path().join("base.rhai"), "let base = 100;").unwrap();
    let inputs = ":load base.rhai\nfn f(x) { x }\nfn f(x) { 2 * x }\nbroken(\n)\nlet n = 3 // three\n:time f(n)\n\
        print(ans + base)\n:vars\n:save session.rhai\n:save base.rhai\n";
    let (_, out, err) = connectolab(folder.path(), &[], inputs);
    assert!(out.contains("106\n") && out.contains("base  integer  100"), "{out}");
    assert!(err.contains("took") && err.contains("an input of the session"), "{err}");
    assert_eq!(connectolab(folder.path(), &["run", "session.rhai"], ""), (0, "106\n".into(), String::new()));
}

#[test]
fn a_script_takes_a_shebang_settings_and_imports_beside_it() {
    let folder = TempDir::new().unwrap();
    fs::create_dir_all(folder.path().join("study/lib")).unwrap();
    let write = |name: &str, text| fs::write(folder.path().join("study").join(name), text).unwrap();
    write("lib/base.rhai", "fn one() { 1 }");
    write("lib/tools.rhai", "import \"base\" as base;\nfn next(n) { n + base::one() }");
    write(
        "main.rhai",
        "#!/usr/bin/env -S connectolab run\nimport \"lib/tools\" as t;\nprint(t::next(arg(\"n\", 1)));\nassert_close(1, arg(\"x\", 1.0));",
    );
    let run = |setting| connectolab(folder.path(), &["run", "study/main.rhai", "--set", setting], "");
    assert_eq!(run("n=41"), (0, "42\n".into(), String::new()));
    assert!(run("m=41").2.contains("never read the setting `m`"));
    assert!(run("n=many").2.contains("expected an integer, and found `many`"));
    let (status, _, err) = run("x=2");
    assert!(status == 1 && err.contains("main.rhai:4:1") && err.contains("assert_close(1, arg"), "{err}");
    assert_eq!(run("n").0, 2);
}
