//! The read-evaluate-print loop.

use std::io::{BufRead, IsTerminal, Write, stdin, stdout};
use std::ops::ControlFlow;
use std::process::ExitCode;

use reedline::Signal;

use super::editor::{Editor, PROMPT};
use super::interactive_input::{self, Reply, Shell};
use super::output;
use super::terminal::{self, Terminal};

struct Repl {
    terminal: Terminal,
    shell: Shell,
    inputs: usize,
    has_failed: bool,
}

/// Reads and answers inputs until Ctrl-D. With piped input there is no prompt, and the exit status is 1 if any
/// input failed.
pub fn run() -> ExitCode {
    let terminal = Terminal::new();
    let mut repl = Repl { shell: Shell::new(terminal.session()), terminal, inputs: 0, has_failed: false };
    if !stdin().is_terminal() {
        repl.read_plainly(false);
        return if repl.has_failed { ExitCode::FAILURE } else { ExitCode::SUCCESS };
    }
    let version = env!("CARGO_PKG_VERSION");
    repl.terminal.print(&format!("Connectolab {version} · ? for help · Tab completes · Ctrl-D leaves"));
    repl.terminal.print("Try: let c = demo_cohort()");
    if !suits_the_editor() || repl.read_with_editor().is_err() {
        repl.read_plainly(true);
    }
    ExitCode::SUCCESS
}

/// On a terminal that does not report its cursor, the editor would wait two seconds at every key.
fn suits_the_editor() -> bool {
    stdout().is_terminal()
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
        && crossterm::cursor::position().is_ok()
}

impl Repl {
    fn read_with_editor(&mut self) -> std::io::Result<()> {
        let mut editor = Editor::new(self.terminal.progress());
        loop {
            match editor.read(self.shell.session.completer())? {
                Signal::Success(input) if self.answer(&input).is_break() => return Ok(()),
                Signal::CtrlD => return Ok(()),
                _ => {}
            }
        }
    }

    fn read_plainly(&mut self, prompts: bool) {
        let mut input = String::new();
        loop {
            if prompts {
                let prompt = if input.is_empty() { PROMPT } else { "… " };
                let _ = write!(stdout(), "{prompt}").and_then(|()| stdout().flush());
            }
            let mut line = Vec::new();
            let is_last = !stdin().lock().read_until(b'\n', &mut line).is_ok_and(|length| length > 0);
            input += &String::from_utf8_lossy(&line);
            if !is_last && interactive_input::is_unfinished(&input) {
                continue;
            }
            if self.answer(&std::mem::take(&mut input)).is_break() || is_last {
                return;
            }
        }
    }

    fn answer(&mut self, input: &str) -> ControlFlow<()> {
        if input.trim().is_empty() {
            return ControlFlow::Continue(());
        }
        self.inputs += 1;
        match self.shell.execute(&format!("input {}", self.inputs), input) {
            Ok(Reply::Nothing) => {}
            Ok(Reply::Value(value)) => self.terminal.show(&value),
            Ok(Reply::Help(help)) => self.terminal.show_help(&help),
            Ok(Reply::Quit) => return ControlFlow::Break(()),
            Err(diagnostic) => {
                self.has_failed = true;
                terminal::report(&diagnostic);
                // Nobody is at a pipe to decide what follows an interruption.
                if diagnostic.error().kind() == crate::ErrorKind::Cancelled && !stdin().is_terminal() {
                    return ControlFlow::Break(());
                }
            }
        }
        if output::is_futile() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}
